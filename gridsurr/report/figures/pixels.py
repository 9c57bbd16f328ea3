"""What is on a map's axes, taken off them as pieces that Pillow puts together.

Matplotlib takes ten times as long over images and words, and cannot leave them to another thread.
"""

from functools import cache, lru_cache
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.image import AxesImage
from matplotlib.legend import Legend
from matplotlib.text import Text
from matplotlib.transforms import Affine2D
from PIL import Image, ImageDraw, ImageFont

from gridsurr.report.figures.lettering import LEADING

_KINDS = ("texts", "images", "lines", "collections", "patches", "artists")
_ANCHORS = {"left": "l", "center": "m", "right": "r"}
_RISES = {"top": 0.0, "center": 0.5, "bottom": 1.0, "baseline": 1.0}  # the share of a text that is above its point
_BASELINES = {"top": 0.8, "center": 0.95, "bottom": 1.0, "baseline": LEADING}  # under a line's top, in type sizes


class Patch(NamedTuple):
    """Pixels with their upper left corner. With ``back``, they are first turned into a box of ``size``."""

    pixels: Image.Image
    corner: tuple[int, int]
    size: tuple[int, int] = (0, 0)
    back: tuple[float, ...] = ()

    def paste(self, picture: Image.Image) -> None:
        """Lay it over a picture."""
        pixels = self.pixels.transform(self.size, Image.Transform.AFFINE, self.back) if self.back else self.pixels
        picture.paste(pixels, self.corner, pixels)


@cache
def _font(is_bold: bool, pixels: float) -> ImageFont.FreeTypeFont:
    face = font_manager.FontProperties(family="DejaVu Sans", weight="bold" if is_bold else "normal")
    return ImageFont.truetype(str(font_manager.findfont(face)), pixels, layout_engine=ImageFont.Layout.BASIC)


def _written(text: Text) -> list[Patch]:
    """Each line of a text."""
    x, y = text.get_transform().transform(text.get_position())
    size, lines = float(text.get_fontsize()) * text.figure.dpi / 72, text.get_text().replace(r"\$", "$").split("\n")
    top = text.figure.bbox.height - y - _RISES[text.get_verticalalignment()] * len(lines) * LEADING * size
    style = text.get_fontweight() == "bold", size, to_hex(text.get_color()), bool(text.get_path_effects())
    patches = []
    for number, line in enumerate(lines):
        pixels, left, up = _line(line, _ANCHORS[text.get_horizontalalignment()] + "s", *style)
        baseline = top + (number * LEADING + _BASELINES[text.get_verticalalignment()]) * size
        patches.append(Patch(pixels, (round(x) + left, round(baseline) + up)))
    return patches


@lru_cache(maxsize=512)
def _line(
    text: str, anchor: str, is_bold: bool, size: float, colour: str, has_halo: bool
) -> tuple[Image.Image, int, int]:
    """A line's pixels, and how far their corner is from its anchor."""
    how: dict[str, Any] = {"anchor": anchor, "stroke_width": 2 if has_halo else 0}
    left, top, right, foot = map(int, _font(is_bold, size).getbbox(text, **how))
    pixels = Image.new("RGBA", (right - left, foot - top), f"{'#ffffff' if has_halo else colour}00")
    ImageDraw.Draw(pixels).text((-left, -top), text, colour, _font(is_bold, size), stroke_fill="white", **how)
    return pixels, left, top


def _turned(image: AxesImage) -> Patch:
    colours: Any = image.to_rgba(image.get_array(), bytes=True)  # type: ignore[arg-type]
    (west, east, south, north), height = image.get_extent(), image.figure.bbox.height
    cell = (east - west) / colours.shape[1], (north - south) / colours.shape[0]
    to_data = Affine2D().scale(*cell).translate(west, south)
    to_pixels = to_data + image.get_transform() + Affine2D().scale(1, -1).translate(0, height)
    corners = image.get_transform().transform([(west, south), (east, south), (east, north), (west, north)])
    low, high = corners.min(axis=0), corners.max(axis=0)
    if image.get_clip_on():
        low, high = np.maximum(low, image.axes.bbox.min), np.minimum(high, image.axes.bbox.max)
    left, top, right, foot = (round(side) for side in (low[0], height - high[1], high[0], height - low[1]))
    back = (Affine2D().translate(left, top) + to_pixels.inverted()).get_matrix()
    size = max(right - left, 0), max(foot - top, 0)
    return Patch(Image.fromarray(colours), (left, top), size, tuple(back[:2].ravel()))


def _drawn(artists: list[Any], axes: Axes) -> Patch:
    """Artists as Matplotlib draws them on a clear ground, cut to the rows that they reach."""
    renderer = axes.figure.canvas.get_renderer()  # type: ignore[attr-defined]
    renderer.clear()
    for artist in sorted(artists, key=attrgetter("zorder")):
        artist.draw(renderer)
    pixels = np.asarray(renderer.buffer_rgba())
    rows = np.flatnonzero(pixels.view("<u4").max(axis=(1, 2)) >> 24)
    top, foot = (int(rows[0]), int(rows[-1]) + 1) if len(rows) else (0, 1)
    return Patch(Image.fromarray(pixels[top:foot].copy()), (0, top))


def _legend(legend: Legend, axes: Axes, known: dict[tuple[str, ...], Patch]) -> Patch:
    """A legend, which is drawn only if none with the same entries was."""
    top = round(axes.figure.bbox.height - legend.get_bbox_to_anchor().y1)
    labels = tuple(text.get_text() for text in legend.get_texts())
    if labels not in known:
        known[labels] = moved(_drawn([legend], axes), -top)
    return moved(known[labels], top)


def moved(patch: Patch, down: int) -> Patch:
    """A patch, some pixels further down."""
    return patch._replace(corner=(patch.corner[0], patch.corner[1] + down))


def taken_from(axes: Axes, legends: dict[tuple[str, ...], Patch]) -> tuple[list[Patch], list[Patch]]:
    """Empty some axes. Gives their pictures and lines, and then their words. ``legends`` keeps those that are drawn."""
    added = [artist for kind in _KINDS for artist in getattr(axes, kind)]
    texts = [child for child in axes.get_children() if isinstance(child, Text) and child.get_text()]
    plain = [text for text in texts if text.get_bbox_patch() is None]
    others = [artist for artist in added if artist not in plain and not isinstance(artist, AxesImage)]
    pictures, words = (
        [*map(_turned, axes.images), _drawn(others, axes)],
        [line for text in plain for line in _written(text)],
    )
    if legend := axes.get_legend():
        words.append(_legend(legend, axes, legends))
        added.append(legend)
    for artist in added:
        artist.remove()
    axes.set_title("", loc="left")
    return pictures, words
