"""A figure's words: their glyphs, their subscripts, their width and their lines."""

import re
from functools import cache
from textwrap import shorten
from typing import Any

from matplotlib import font_manager, patheffects
from matplotlib.ft2font import FT2Font

SMALL = 7  # points: nothing on a figure is smaller
LEADING = 1.3  # a line's height, in type sizes
HALO = [patheffects.withStroke(linewidth=2, foreground="white")]
_FORMULA = re.compile(r"\b(PM)(2[._]?5|10)(?![\d.]\d)|\b(?:NO[Xx2]|SO[Xx2]|CO2[Ee]?|CH4|NH3|N2O|H2S|C2H6)\b")
_LOWERED = str.maketrans("0123456789XxE", "₀₁₂₃₄₅₆₇₈₉ₓₓe")
_BOLDER = 1.14


@cache
def _font() -> FT2Font:
    font = FT2Font(font_manager.findfont("DejaVu Sans"))
    font.set_size(100, 72)
    return font


@cache
def _advance(letter: str) -> float:
    """A letter's width in type sizes, or 0 if the font lacks it."""
    return _font().load_char(ord(letter)).linearHoriAdvance / 65536 / 100 if _font().get_char_index(ord(letter)) else 0


def plain(text: str, most: int = 400) -> str:
    """Someone's words in the glyphs of the font, and never read as a formula."""
    words = "".join(letter if _font().get_char_index(ord(letter)) else "?" for letter in " ".join(text.split()))
    return shorten(words, most, placeholder="...").replace("$", r"\$")


def with_subscripts(text: str) -> str:
    """Pollutants as a chemist writes them.

    >>> with_subscripts("NOX, PM25-PRI, PM2.5, PM10 and CH4, but not WRAP12")
    'NOₓ, PM₂.₅-PRI, PM₂.₅, PM₁₀ and CH₄, but not WRAP12'
    """

    def lowered(found: Any) -> str:
        return "PM₂.₅" if found[1] and found[2] != "10" else found[0].translate(_LOWERED)

    return _FORMULA.sub(lowered, text)


def inches_of(text: str, size: float, *, bold: bool = False) -> float:
    """The width of one line.

    Args:
        text: The line.
        size: Its size in points.
        bold: Whether it is bold.
    """
    return sum(map(_advance, text)) * size / 72 * (_BOLDER if bold else 1.02)


def wrapped(text: str, size: float, inches: float, *, bold: bool = False) -> list[str]:
    """The lines of a text that is to fit a width.

    Args:
        text: The words.
        size: Their size in points.
        inches: The width.
        bold: Whether they are bold.
    """
    lines: list[str] = []
    for word in plain(text).split():
        if lines and inches_of(f"{lines[-1]} {word}", size, bold=bold) <= inches:
            lines[-1] += f" {word}"
            continue
        lines.append("")
        for letter in re.findall(r"\\\$|.", word):  # a word that is longer than a line is broken
            if inches_of(lines[-1] + letter, size, bold=bold) > inches:
                lines.append("")
            lines[-1] += letter
    return lines


def height_of(lines: list[str], size: float) -> float:
    """The inches that some lines take."""
    return len(lines) * size * LEADING / 72
