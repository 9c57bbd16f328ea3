"""Bar charts of tons, with one panel for each pollutant. Each is its own SVG, so that a page can rearrange them."""

import io
import re
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from gridsurr.emissions.pollutants import pollutant_title
from gridsurr.report.numbers import figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_BARS = 12
_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442", "#999999")  # Okabe and Ito
_WIDTH, _GAP, _HEAD, _ROW, _KEY = 380, 30, 38, 32, 19  # points: a panel, between two, its title, a bar, a key's line
_STYLE = {"svg.fonttype": "none", "svg.hashsalt": "gridsurr", "font.size": 13, "text.parse_math": False}
_NO_METADATA = dict.fromkeys(("Creator", "Date", "Format", "Type"))


def draw_bars(path: Path, panels: Mapping[str, pd.DataFrame], title: str, *, stacked: bool = True) -> None:
    """Draw the longest bars of each pollutant, side by side in one SVG file.

    Args:
        path: The file.
        panels: For each pollutant, a table with a bar for each row and a colour for each column.
        title: What the bars show.
        stacked: Put a row's columns end to end, and not one under the other.
    """
    panels = _with_few_colours(panels)
    colours = dict(zip(dict.fromkeys(name for table in panels.values() for name in table), _COLOURS, strict=False))
    drawn = [_panel(f"{title}: {pollutant_title(name)}", table, colours, stacked) for name, table in panels.items()]
    width, height = (_WIDTH + _GAP) * len(drawn), max(height for _, height in drawn) + _GAP
    lines = [f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" style="background: white">']
    for number, (svg, _) in enumerate(drawn):
        lines.append(
            f'<g class="panel" transform="translate({number * (_WIDTH + _GAP) + _GAP / 2} {_GAP / 2})">{svg}</g>'
        )
    path.write_text("\n".join([*lines, "</svg>\n"]), encoding="utf-8", newline="\n")


def panels_of(path: Path) -> list[str]:
    """The markup of each panel of a chart, to stand in a page."""
    return re.findall(r'<g class="panel"[^>]*>(<svg .*?</svg>)', path.read_text(encoding="utf-8"), re.DOTALL)


def _with_few_colours(panels: Mapping[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """The columns that matter most in any panel keep a colour, and the rest become one."""
    shares = pd.concat([table.sum() / (table.sum().sum() or 1) for table in panels.values()], axis=1).max(axis=1)
    if len(shares) <= len(_COLOURS):
        return dict(panels)
    kept = list(shares.nlargest(len(_COLOURS) - 1).index)
    return {
        name: table.reindex(columns=kept).assign(Other=table.drop(columns=kept, errors="ignore").sum(axis=1))
        for name, table in panels.items()
    }


def _panel(title: str, table: pd.DataFrame, colours: dict[str, str], stacked: bool) -> tuple[str, int]:
    """One panel's SVG element, and its height."""
    from matplotlib import rc_context
    from matplotlib.backends.backend_svg import FigureCanvasSVG
    from matplotlib.figure import Figure
    from matplotlib.patches import Patch

    lengths = (table.sum(axis=1) if stacked else table.max(axis=1)).fillna(0)
    shown = table.loc[lengths.sort_values(ascending=False, kind="stable").index[:MOST_BARS]]
    if stacked:
        shown = shown.loc[:, shown.fillna(0).any()]
    keys = [Patch(color=colours[name], label=_short(name)) for name in shown] if len(colours) > 1 else []
    bars_height, keys_height = _ROW * max(len(shown), 1), _KEY * len(keys) + 8
    height = _HEAD + bars_height + keys_height
    subtitle = f"Short tons; the largest {len(shown)} of {len(table)}" if len(table) > len(shown) else "Short tons"
    text = io.StringIO()
    with rc_context(_STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the reader's own fonts draw the text
        page = Figure(figsize=(_WIDTH / 72, height / 72), frameon=False)
        page.text(0, 1 - 14 / height, _short(title, 46), weight="bold")
        page.text(0, 1 - 31 / height, subtitle, color="#535d6a")
        axes = page.add_axes((0, keys_height / height, 1, bars_height / height))
        axes.set(xlim=(0, lengths.max() or 1), ylim=(max(len(shown), 1), 0))
        axes.set_axis_off()
        _draw_rows(axes, shown, colours, stacked)
        if keys:
            page.legend(handles=keys, loc="lower left", frameon=False, borderaxespad=0, borderpad=0, labelspacing=0.4)
        FigureCanvasSVG(page).print_svg(text, metadata=_NO_METADATA)
    content = text.getvalue().partition("</defs>")[2].strip()  # what comes before would style the whole page
    return f'<svg role="img" width="{_WIDTH}" height="{height}" viewBox="0 0 {_WIDTH} {height}">{content}', height


def _draw_rows(axes: "Axes", table: pd.DataFrame, colours: dict[str, str], stacked: bool) -> None:
    """Each row's words and tons, and under them its bar or bars."""
    for row, (label, values) in enumerate(table.iterrows()):
        amounts = [values.sum()] if stacked else values
        tons = " \u2192 ".join(figure(amount) or "none" for amount in amounts)
        axes.text(0, row + 0.45, _short(label, 32 if stacked else 24))
        axes.text(axes.get_xlim()[1], row + 0.45, tons, horizontalalignment="right")
    thickness = 0.32 if stacked else 0.4 / len(table.columns)
    ends = np.zeros(len(table))
    for number, (name, column) in enumerate(table.fillna(0).items()):
        rows = np.flatnonzero(column > 0)
        tops = rows + 0.57 + (0 if stacked else number * thickness)
        how = {"left": ends[rows], "color": colours[str(name)], "align": "edge", "clip_on": False}
        axes.barh(tops, column.to_numpy(float)[rows], thickness, **how)  # type: ignore[arg-type]
        if stacked:
            ends += column.to_numpy(float).clip(0)


def _short(label: object, most: int = 44) -> str:
    """Text from a file, cut to fit and kept to what XML can hold."""
    text = "".join(char if char.isprintable() else "?" for char in str(label))
    return text if len(text) <= most else text[: most - 3] + "..."
