"""Figures into files: one in any format, or a run's many small PNG files, which share base maps and both cores."""

from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array
from PIL import Image

from gridsurr.options.map_options import MapOptions
from gridsurr.parallel import cores
from gridsurr.report.figures.base_layers import COUNTY, EDGE, STATE, TRIBAL, Surroundings
from gridsurr.report.figures.map_style import WELL_KINDS, colours_of
from gridsurr.report.figures.pixels import Patch, moved, taken_from
from gridsurr.report.figures.views import View

_MOST_BASES = 6


def save(figure: Any, path: Path, options: MapOptions) -> None:
    """Save in the format of the file's name.

    Args:
        figure: A Matplotlib figure.
        path: The file.
        options: How to draw.
    """
    kind = options.format or path.suffix[1:].lower() or "png"
    undated = {"pdf": {"metadata": {"CreationDate": None}}, "svg": {"metadata": {"Date": None}}}
    with rc_context({"pdf.fonttype": 42, "ps.fonttype": 42, "svg.hashsalt": "gridsurr"}):
        figure.savefig(path, format=kind, dpi=options.dpi, **undated.get(kind, {}))


@dataclass
class BaseMap:
    """The borders and names of a view as pixels, with the emptied axes that they were drawn on."""

    view: View
    around: Surroundings
    keys: list[Any]
    axes: Axes
    height: float
    patches: list[Patch] = field(default_factory=list)  # placed from the top of its frame


@dataclass
class Batch:
    """Maps that are drawn one after another. Each is put together and compressed on another thread."""

    pool: ThreadPoolExecutor
    bases: deque[BaseMap] = field(default_factory=lambda: deque(maxlen=_MOST_BASES))
    waiting: deque[Future[None]] = field(default_factory=deque)
    legends: dict[tuple[str, ...], Patch] = field(default_factory=dict)

    def keep(self, base: BaseMap) -> None:
        """Turn what is on a base map's axes into its pixels."""
        lines, names = taken_from(base.axes, self.legends)
        base.patches = [moved(patch, -_top(base.axes)) for patch in (*lines, *names)]
        self.bases.append(base)

    def save(self, base: BaseMap, path: Path, centred: bool) -> None:
        """Save what is now on a base map's axes, under that base map.

        Args:
            base: The base map.
            path: The file.
            centred: Whether its colours are those of a difference.
        """
        data, words = taken_from(base.axes, self.legends)
        patches = [*data, *(moved(patch, _top(base.axes)) for patch in base.patches), *words]
        size, dpi = base.axes.figure.canvas.get_width_height(), base.axes.figure.dpi
        self.waiting.append(self.pool.submit(_write_png, path, size, patches, _palette(centred), dpi))
        while len(self.waiting) > 2 * cores():
            self.waiting.popleft().result()


current_batch: ContextVar[Batch | None] = ContextVar("batch", default=None)


@contextmanager
def many_maps() -> Iterator[None]:
    """Within this, maps that take no option are drawn as a `Batch`. Their files are whole once it ends."""
    outer = current_batch.get()
    with ThreadPoolExecutor(cores()) as pool:
        batch = outer or Batch(pool)
        token = current_batch.set(batch)
        try:
            yield
        finally:
            current_batch.reset(token)
        while not outer and batch.waiting:
            batch.waiting.popleft().result()


def _top(axes: Axes) -> int:
    """The row of pixels in which a map's frame begins."""
    return round(axes.figure.bbox.height - axes.bbox.y1)


def _write_png(path: Path, size: tuple[int, int], patches: list[Patch], palette: Image.Image, dpi: float) -> None:
    picture = Image.new("RGB", size, "white")
    for patch in patches:
        patch.paste(picture)
    picture = picture.quantize(palette=palette.copy(), dither=Image.Dither.NONE)
    picture.save(path, "PNG", dpi=(dpi, dpi), compress_level=4)


@cache
def _palette(centred: bool) -> Image.Image:
    """256 colours, which keep a picture small on a page: the scale's, greys, the lines', and their mixtures."""
    scale = colours_of(MapOptions(), centred)
    ramp, few = (scale(np.linspace(0, 1, size))[:, :3] for size in (140, 14))
    named = [*(style["color"] for style in (COUNTY, STATE, EDGE, TRIBAL)), *(c for _, c in WELL_KINDS.values())]
    lines = to_rgba_array([*named, "#39414b", "#f0c400"])[:, :3]
    greys = np.repeat(np.linspace(0, 1, 24)[:, None], 3, axis=1)
    mixed = [(few + other) / 2 for other in (1, 0.57, 0.1)] + [1 - (1 - lines) * share for share in (0.25, 0.5, 0.75)]
    colours = np.vstack([greys[::-1], ramp, lines, *mixed])
    colours = colours[(colours.min(axis=1) < 0.96) | (colours.min(axis=1) == 1)]  # white stays white
    palette = Image.new("P", (1, 1))
    palette.putpalette(np.rint(255 * colours).astype(np.uint8).tobytes())
    return palette
