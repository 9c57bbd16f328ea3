"""A smooth colour bar with both ends labelled."""

from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm, SymLogNorm
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D
from matplotlib.transforms import Transform

from gridsurr.report.figures.lettering import LEADING, SMALL, inches_of

THICKNESS, _TICK = 0.1, 0.03  # inches
HEIGHT = THICKNESS + _TICK + SMALL * LEADING / 72 + 0.02
_SHADES = 256


def tick_text(value: float) -> str:
    """A number on a scale, to three digits.

    >>> [tick_text(value) for value in (0.004567, 12345, -2.5e7, 3e-7)]
    ['0.00457', '12,300', '-25 M', '3e-07']
    """
    value = float(f"{value:.3g}")
    if 1e6 <= abs(value) < 1e12:
        return f"{value / 1e6:,.10g} M"
    return f"{value:z,.10g}"


def _candidates(norm: Any) -> list[float]:
    """Round values within a scale, those that most deserve a label first."""
    low, high = norm.vmin, norm.vmax
    if isinstance(norm, SymLogNorm):
        powers = 10.0 ** np.arange(np.floor(np.log10(high)), np.log10(norm.linthresh) - 0.5, -1)
        return [0, *(sign * power for power in powers for sign in (1, -1))]
    if isinstance(norm, LogNorm) and high / low > 9:
        powers = 10.0 ** np.arange(np.floor(np.log10(low)), np.log10(high))
        return [step * power for step in ((1,) if high / low > 200 else (1, 2, 5)) for power in powers]
    middle = [norm.vcenter] if hasattr(norm, "vcenter") else []
    return [*middle, *ticker.MaxNLocator(6, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high)]


def draw_colour_bar(
    axes: Axes, colours: ScalarMappable, values: np.ndarray, box: tuple[float, float, float], inches: Transform
) -> None:
    """Draw the bar. An end that stands for all that lies beyond it says so.

    Args:
        axes: Those of a map, which will hold it.
        colours: The scale and its colours.
        values: Those that are in view.
        box: The bar's left, right and top.
        inches: The transform of ``box``.
    """
    norm: Any = colours.norm
    left, right, top = box
    low, high, foot = float(norm.vmin), float(norm.vmax), top - THICKNESS
    ramp = AxesImage(axes, interpolation="nearest", extent=(left, right, foot, top), transform=inches, clip_on=False)
    ramp.set_data(colours.cmap(np.linspace(0, 1, _SHADES), bytes=True)[None])
    axes.add_image(ramp)
    under, over = values.min() < low - 1e-9 * abs(low), values.max() > high + 1e-9 * abs(high)
    ends = [(left, ("≤ " if under else "") + tick_text(low)), (right, ("≥ " if over else "") + tick_text(high))]
    taken = [(left, left + inches_of(ends[0][1], SMALL)), (right - inches_of(ends[1][1], SMALL), right)]
    labels = [(*ends[0], "left"), (*ends[1], "right")]
    for value in (value for value in _candidates(norm) if low < value < high):
        place, text = left + float(norm(value)) * (right - left), tick_text(value)
        half = inches_of(text, SMALL) / 2
        if all(place + half + 0.07 < start or place - half - 0.07 > end for start, end in taken):
            taken.append((place - half, place + half))
            labels.append((place, text, "center"))
    strokes = [(left, foot), (right, foot), (right, top), (left, top), (left, foot)]
    for place, text, side in labels:
        strokes += [(np.nan, np.nan), (place, foot), (place, foot - _TICK)]
        axes.text(place, foot - _TICK - 0.02, text, size=SMALL, ha=side, va="top", transform=inches)
    axes.add_artist(Line2D(*np.transpose(strokes), color="black", linewidth=0.5, transform=inches, clip_on=False))
