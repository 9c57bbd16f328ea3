"""A figure's layout, in inches: its headings, its panels, and under them its scale, legend and footer."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure
from matplotlib.transforms import ScaledTranslation, Transform

from gridsurr.errors import GridsurrError
from gridsurr.options.map_options import MapOptions
from gridsurr.report.figures import colour_bar
from gridsurr.report.figures.lettering import LEADING, SMALL, height_of, inches_of, with_subscripts, wrapped
from gridsurr.report.figures.map_style import size_of
from gridsurr.report.figures.views import View

USUAL_WIDTH = 7.0  # inches: a page prints it at its own size
_TALLEST = 6.0  # inches of maps, unless a height is asked for
_MARGIN, _GAP, _DEGREES = 0.06, 0.07, 0.14  # round the figure; between its parts; for a graticule's labels
_NARROWEST_PANEL, _LONGEST_BAR, _NARROW = 1.55, 4.2, 5
_KEY, _KEY_ROW = 2.9 * SMALL / 72, 1.45 * SMALL / 72  # a legend's sign with its gaps, and its row
_GREY = "#444444"


class Words(NamedTuple):
    """A figure's words. ``units`` are those on its scale, if it has one; ``panels`` has a heading for each panel."""

    title: str
    subtitle: str
    units: str
    footer: str = ""
    panels: tuple[str, ...] = ("",)


@dataclass
class Layout:
    """Where everything goes on a figure of some ``width``. ``keys`` are the legend's entries."""

    words: Words
    keys: list[Any]
    options: MapOptions
    width: float
    across: int = 0  # the number of panels that belong in one row

    def __post_init__(self) -> None:
        room, count = self.width - 2 * _MARGIN, len(self.words.panels)
        self.sizes = (9, SMALL) if self.width < _NARROW else (11, 8)
        self.title = wrapped(with_subscripts(self.words.title), self.sizes[0], room - _DEGREES, bold=True)
        self.subtitle = [] if self.options.no_subtitle else wrapped(self.words.subtitle, self.sizes[1], room - _DEGREES)
        self.footer = [] if self.options.no_footer else wrapped(self.words.footer, SMALL, room)
        self.degrees = _DEGREES if self.options.graticule else 0.0
        self.units = wrapped(self.words.units, self.sizes[1], min(room - self.degrees, _LONGEST_BAR))
        most = max(int((room - self.degrees) / _NARROWEST_PANEL), 1)
        self.columns = min(self.across or (2 if count == 4 else 3), count, most)
        self.rows = -(-count // self.columns)
        self.panel_width = self._whole((room - self.degrees - _GAP * (self.columns - 1)) / self.columns)
        self.headings = [wrapped(with_subscripts(text), 8, self.panel_width, bold=True) for text in self.words.panels]
        self.heading = max(height_of(lines, 8) + 0.03 if lines else 0 for lines in self.headings)
        widths = [inches_of(key.get_label(), SMALL) + _KEY for key in self.keys]
        fits = (n for n in range(len(widths), 1, -1) if sum(map(max, np.array_split(widths, n))) <= room - self.degrees)
        self.key_columns = next(fits, 1)

    def _whole(self, inches: float) -> float:
        """A length in whole pixels, so that one base map fits every figure of a set."""
        return int(inches * self.options.dpi + 1e-6) / self.options.dpi

    @property
    def above(self) -> float:
        """The inches over the first row of maps."""
        return _MARGIN + height_of(self.title, self.sizes[0]) + height_of(self.subtitle, self.sizes[1]) + 0.04

    @property
    def _steps(self) -> tuple[float, float, float]:
        """How far under the maps the scale, the legend and the footer begin."""
        scale = self.degrees + _GAP
        legend = scale + (colour_bar.HEIGHT + height_of(self.units, self.sizes[1]) + 0.04 if self.units else 0)
        return scale, legend, legend + -(-len(self.keys) // self.key_columns) * _KEY_ROW + 0.02

    @property
    def below(self) -> float:
        """The inches under the last row of maps."""
        return self._whole(self._steps[2] + height_of(self.footer, SMALL) + _MARGIN)

    def panel_height(self, view: View) -> float:
        """The inches of one map: what the height that was asked for leaves, or else what suits the view."""
        size = size_of(self.options)
        if len(size) < 2:
            return self._whole(min(self.panel_width * view.shape, _TALLEST / min(self.rows, 2)) + 1e-4)
        height = (size[1] - self.above - self.below + _GAP) / self.rows - self.heading - _GAP
        if height < 0.5:
            raise GridsurrError(
                f"`size=` leaves no room for the map under lettering of {SMALL} points. Give a width alone or a "
                "greater height, or add `no_subtitle=True` and `no_footer=True`."
            )
        return height

    def arrange(self, figure: Figure, panels: list[Axes], height: float) -> None:
        """Size a figure, and put its panels in their places.

        Args:
            figure: The figure.
            panels: Its axes.
            height: That of each.
        """
        step = height + self.heading + _GAP
        whole = [*size_of(self.options), 0, 0][1] or self._whole(self.below + self.rows * step - _GAP + self.above)
        figure.set_size_inches(self.width, whole + 1e-9)
        for number, axes in enumerate(panels):
            row, column = divmod(number, self.columns)
            left = self._whole(_MARGIN + self.degrees + column * (self.panel_width + _GAP))
            foot = self.below + (self.rows - 1 - row) * step
            axes.set_position((left / self.width, foot / whole, self.panel_width / self.width, height / whole))

    def make_room(self, axes: Axes) -> None:
        """Shrink the user's axes to hold what goes under the map, unless their figure lays itself out."""
        if axes.figure.figure.get_layout_engine() is None:
            box, inches = axes.get_position(original=True), axes.figure.bbox.height / axes.figure.dpi
            rise = min(max(self.below / inches - min(box.y0, 0.05), 0), box.height / 2)
            axes.set_position((box.x0, box.y0 + rise, box.width, box.height - rise))

    def write(self, panels: list[Axes], colours: ScalarMappable | None, values: np.ndarray) -> None:
        """Write the words, the scale and the legend round some panels.

        Args:
            panels: The maps' axes.
            colours: Their scale, if they have one.
            values: Those that are in view.
        """
        first, last = panels[0], panels[(self.rows - 1) * self.columns]
        over, under = _inches_from(first, 1), _inches_from(last, 0)
        lines: dict[str, Any] = {"linespacing": LEADING / 1.1}
        how: dict[str, Any]
        rise = self.heading + 0.04 + height_of(self.subtitle, self.sizes[1])
        if len(panels) == 1:
            first.set_title(
                "\n".join(self.title), loc="left", size=self.sizes[0], weight="bold", pad=72 * rise + 3, y=1
            )
        else:
            how = {"size": self.sizes[0], "weight": "bold", "va": "bottom", "transform": over}
            first.text(-self.degrees, rise, "\n".join(self.title), **how)
            for axes, heading in zip(panels, self.headings, strict=True):
                axes.set_title("\n".join(heading), loc="left", size=8, weight="bold", pad=4, y=1)
        left, grey = -self.degrees, {"color": _GREY, **lines}
        if self.subtitle:
            how = {"size": self.sizes[1], "va": "bottom", "transform": over, **grey}
            first.text(left if len(panels) > 1 else 0, self.heading + 0.04, "\n".join(self.subtitle), **how)
        scale, legend, footer = self._steps
        if colours:
            length = min(self.width - 2 * _MARGIN - self.degrees - 0.01, _LONGEST_BAR)
            colour_bar.draw_colour_bar(last, colours, values, (0, length, -scale), under)
            how = {"size": self.sizes[1], "ha": "center", "va": "top", "transform": under, **lines}
            last.text(length / 2, -scale - colour_bar.HEIGHT, "\n".join(self.units), **how)
        if self.keys:
            tight: dict[str, Any] = {
                "borderaxespad": 0,
                "borderpad": 0,
                "columnspacing": 1,
                "handletextpad": 0.4,
                "handlelength": 1.5,
            }
            place: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (0, -legend), "bbox_transform": under}
            last.legend(
                handles=self.keys,
                ncols=self.key_columns,
                frameon=False,
                fontsize=SMALL,
                labelspacing=0.35,
                **tight,
                **place,
            )
        if self.footer:
            last.text(left, -footer, "\n".join(self.footer), size=SMALL, va="top", transform=under, **grey)


def _inches_from(axes: Any, up: float) -> Transform:
    """A transform in inches from the lower (0) or upper (1) left corner of some axes, wherever those are moved."""
    return axes.figure.dpi_scale_trans + ScaledTranslation(0, up, axes.transAxes)


def look_at(axes: Axes, view: View) -> None:
    """Make axes show a view. Whatever is drawn on them in the grid's coordinates is turned with it."""
    axes.set_axis_off()
    axes.set(xlim=view.extent[:2], ylim=view.extent[2:], aspect=view.stretch, autoscale_on=False)
    axes.transData = view.turn + (axes.transScale + axes.transLimits + axes.transAxes)
