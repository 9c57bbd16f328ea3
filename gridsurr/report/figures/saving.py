"""Figures into files: one in any format, or a run's many small PNG files, which share base maps and both cores."""

from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cache
from operator import attrgetter
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgba_array
from matplotlib.image import AxesImage
from matplotlib.transforms import Affine2D
from PIL import Image

from gridsurr.options.map_options import MapOptions
from gridsurr.parallel import cores
from gridsurr.report.figures.base_layers import COUNTY, EDGE, STATE, TRIBAL, Surroundings
from gridsurr.report.figures.map_style import WELL_KINDS, colours_of
from gridsurr.report.figures.views import View

_MOST_BASES = 6
_MOVED = ("texts", "images", "lines", "collections", "patches", "artists")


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
    pixels: Image.Image | None = None


@dataclass
class Batch:
    """Maps that are drawn one after another. Each is put together and compressed on another thread."""

    pool: ThreadPoolExecutor
    bases: deque[BaseMap] = field(default_factory=lambda: deque(maxlen=_MOST_BASES))
    waiting: deque[Future[None]] = field(default_factory=deque)

    def keep(self, base: BaseMap) -> None:
        """Turn what is on a base map's axes into its pixels."""
        picture = _taken_from(base.axes)
        left, top = _corner(base.axes)
        base.pixels = picture.crop(
            (left, top, left + round(base.axes.bbox.width) + 4, top + round(base.axes.bbox.height) + 4)
        )
        self.bases.append(base)

    def save(self, base: BaseMap, path: Path, centred: bool) -> None:
        """Save what is now on a base map's axes, under that base map.

        Args:
            base: The base map.
            path: The file.
            centred: Whether its colours are those of a difference.
        """
        images = [_placed(image) for image in base.axes.images]
        layers = images, _taken_from(base.axes), base.pixels, _corner(base.axes)
        self.waiting.append(self.pool.submit(_write_png, path, *layers, _palette(centred), base.axes.figure.dpi))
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


def _corner(axes: Axes) -> tuple[int, int]:
    """The pixel a little above and to the left of a map's frame."""
    return round(axes.bbox.x0) - 2, round(axes.figure.bbox.height - axes.bbox.y1) - 2


def _taken_from(axes: Axes) -> Image.Image:
    """Draw all but the images of some axes on a clear ground, and remove everything from them."""
    canvas = axes.figure.canvas
    assert isinstance(canvas, FigureCanvasAgg)
    renderer, legend = canvas.get_renderer(), axes.get_legend()
    renderer.clear()
    added = [artist for kind in _MOVED for artist in getattr(axes, kind)] + ([legend] if legend else [])
    titles = [child for child in axes.get_children() if child not in added and getattr(child, "get_text", str)()]
    for artist in sorted([*added, *titles], key=attrgetter("zorder")):
        if not isinstance(artist, AxesImage):
            artist.draw(renderer)
    for artist in added:
        artist.remove()
    axes.set_title("", loc="left")
    return Image.fromarray(np.array(renderer.buffer_rgba()))


def _placed(image: AxesImage) -> tuple[Image.Image, tuple[int, int, int, int], tuple[float, ...]]:
    """An image's colours, the pixels that it may cover, and the affine map from those pixels to its own."""
    colours = image.to_rgba(image.get_array(), bytes=True)  # type: ignore[arg-type]
    west, east, south, north = image.get_extent()
    to_data = (
        Affine2D().scale((east - west) / colours.shape[1], (north - south) / colours.shape[0]).translate(west, south)
    )
    height = image.figure.bbox.height
    to_pixels = to_data + image.get_transform() + Affine2D().scale(1, -1).translate(0, height)
    box = image.axes.bbox if image.get_clip_on() else image.get_window_extent()
    left, top, right, foot = (round(side) for side in (box.x0, height - box.y1, box.x1, height - box.y0))
    back = (Affine2D().translate(left, top) + to_pixels.inverted()).get_matrix()
    return Image.fromarray(colours), (left, top, right, foot), tuple(back[:2].ravel())


def _write_png(
    path: Path, images: list[Any], drawn: Image.Image, base: Any, corner: tuple[int, int], palette: Any, dpi: float
) -> None:
    picture = Image.new("RGB", drawn.size, "white")
    for image, (left, top, right, foot), back in images:
        turned = image.transform((right - left, foot - top), Image.Transform.AFFINE, back)
        picture.paste(turned, (left, top), turned)
    picture.paste(drawn, (0, 0), drawn)
    picture.paste(base, corner, base)
    picture.quantize(palette=palette.copy(), dither=Image.Dither.NONE).save(
        path, "PNG", dpi=(dpi, dpi), compress_level=4
    )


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
