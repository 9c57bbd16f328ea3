"""Bar charts of tons, with one panel for each pollutant. They are SVG, since loading matplotlib takes longer than
computing a national inventory."""

import re
from collections.abc import Mapping
from pathlib import Path
from xml.etree.ElementTree import Element, ElementTree, SubElement

import pandas as pd

from gridsurr.emissions.pollutants import pollutant_title
from gridsurr.report.numbers import figure

MOST_BARS = 12
_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442", "#999999")  # Okabe and Ito
_PANEL, _GAP, _TOP, _LINE = 420, 30, 30, 18  # pixels
_SVG = "http://www.w3.org/2000/svg"


def draw_bars(path: Path, panels: Mapping[str, pd.DataFrame], title: str, *, stacked: bool = True) -> None:
    """Each panel is a table with a bar for each row and a colour for each column. The longest bars are drawn.

    Bars are measured in percent of their panel and text in pixels, so a page can narrow a panel and keep it legible.
    """
    panels = _with_few_colours(panels)
    colours = dict(zip(dict.fromkeys(name for table in panels.values() for name in table), _COLOURS, strict=False))
    drawn = [_panel(f"{title}: {pollutant_title(name)}", own, colours, stacked) for name, own in panels.items()]
    width, height = (_PANEL + _GAP) * len(drawn), max(int(panel.attrib["height"]) for panel in drawn) + _GAP
    svg = Element("svg", xmlns=_SVG, width=str(width), height=str(height))
    _box(svg, 0, 0, 100, height, "white")
    for number, panel in enumerate(drawn):
        SubElement(svg, "g", transform=f"translate({number * (_PANEL + _GAP) + _GAP / 2} {_GAP / 2})").append(panel)
    ElementTree(svg).write(path, encoding="utf-8")


def panels_of(path: Path) -> list[str]:
    """The markup of each panel of a chart, to stand in a page."""
    return re.findall(r"<g [^>]*>(<svg .*?</svg>)</g>", path.read_text(encoding="utf-8"), re.DOTALL)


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


def _panel(title: str, table: pd.DataFrame, colours: dict[str, str], stacked: bool) -> Element:
    lengths = (table.sum(axis=1) if stacked else table.max(axis=1)).fillna(0)
    shown = table.loc[lengths.sort_values(ascending=False, kind="stable").index[:MOST_BARS]]
    panel = Element("svg", {"font-family": "sans-serif", "font-size": "13", "width": str(_PANEL), "role": "img"})
    SubElement(panel, "title").text = _text(panel, 0, 14, _short(title), weight="bold").text
    cut = f"; the largest {len(shown)} of {len(table)}" * (len(table) > len(shown))
    _text(panel, 0, _TOP + 1, f"Short tons{cut}").set("fill", "#535d6a")
    y = _TOP + 6
    for label, values in shown.iterrows():
        y = _draw_bar(panel, y, label, values, 100 / (lengths.max() or 1), colours, stacked)
    for name in shown.columns[shown.fillna(0).any() | (not stacked)] if len(colours) > 1 else ():
        _box(panel, 0, y + 8, 4, 11, colours[name])
        _text(panel, 6, y := y + _LINE, _short(name))
    panel.set("height", str(y + 6))
    return panel


def _draw_bar(
    panel: Element, y: int, label: object, values: pd.Series, scale: float, colours: dict[str, str], stacked: bool
) -> int:
    """A row's words, and under them its bar or bars. Gives the height reached."""
    y += _LINE
    _text(panel, 0, y - 4, _short(label, 36 if stacked else 28))
    amounts = [values.sum()] if stacked else values
    _text(panel, 100, y - 4, " \u2192 ".join(figure(tons) or "none" for tons in amounts), "end")
    start = 0.0
    for column, tons in values.items():
        if tons > 0:
            bar = _box(panel, start, y, tons * scale, 10 if stacked else 6, colours[str(column)])
            SubElement(bar, "title").text = f"{_short(column)}: {figure(tons)}"
            start += tons * scale * stacked
        y += 7 * (not stacked)
    return y + 12 * stacked


def _box(parent: Element, x: float, y: float, width: float, height: float, fill: str) -> Element:
    return SubElement(parent, "rect", x=f"{x:.2f}%", y=str(y), width=f"{width:.2f}%", height=str(height), fill=fill)


def _text(parent: Element, x: float, y: float, words: str, anchor: str = "start", weight: str = "normal") -> Element:
    text = SubElement(parent, "text", {"text-anchor": anchor, "font-weight": weight}, x=f"{x}%", y=str(y))
    text.text = words
    return text


def _short(label: object, most: int = 48) -> str:
    """Text from a file, cut to fit and kept to what XML can hold."""
    text = "".join(char if char.isprintable() else "?" for char in str(label))
    return text if len(text) <= most else text[: most - 3] + "..."
