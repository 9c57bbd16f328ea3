"""Bar charts of tons, with one panel for each pollutant. They are SVG, since loading matplotlib takes longer than
computing a national inventory."""

from collections.abc import Mapping
from pathlib import Path
from xml.etree.ElementTree import Element, ElementTree, SubElement

import pandas as pd

from gridsurr.report.numbers import figure

MOST_BARS = 15
_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442", "#999999")  # Okabe and Ito
_PANEL, _LABELS, _BARS, _TOP, _KEY = 550, 215, 260, 62, 275  # pixels


def draw_bars(path: Path, panels: Mapping[str, pd.DataFrame], title: str, *, stacked: bool = True) -> None:
    """Each panel is a table with a bar for each row and a colour for each column. The longest bars are drawn."""
    panels = _with_few_colours(panels)
    series = list(dict.fromkeys(name for table in panels.values() for name in table))
    colours = dict(zip(series, _COLOURS, strict=False))
    keys = series if len(series) > 1 else []
    width, pitch = _PANEL * len(panels), 26 if stacked else 16 * len(series) + 8
    foot, across = _TOP + pitch * min(max(map(len, panels.values())), MOST_BARS) + 14, width // _KEY
    height = foot + 20 * -(-len(keys) // across)
    frame = {"viewBox": f"0 0 {width} {height}", "font-family": "sans-serif", "font-size": "12"}
    svg = Element("svg", frame, xmlns="http://www.w3.org/2000/svg", width=str(width), height=str(height))
    _box(svg, 0, 0, width, height, "white")
    _text(svg, width / 2, 20, title, "middle").attrib.update({"font-size": "15", "font-weight": "bold"})
    for number, (name, table) in enumerate(panels.items()):
        panel = SubElement(svg, "g", transform=f"translate({number * _PANEL + _LABELS} {_TOP})")
        _draw_panel(panel, name, table, colours, pitch, stacked)
    for number, name in enumerate(keys):
        x, y = 20 + _KEY * (number % across), foot + 20 * (number // across)
        _box(svg, x, y, 18, 11, colours[name])
        _text(svg, x + 24, y + 10, _short(name))
    ElementTree(svg).write(path, encoding="utf-8")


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


def _draw_panel(
    panel: Element, name: str, table: pd.DataFrame, colours: dict[str, str], pitch: int, stacked: bool
) -> None:
    lengths = (table.sum(axis=1) if stacked else table.max(axis=1)).fillna(0)
    shown = table.loc[lengths.sort_values(ascending=False, kind="stable").index[:MOST_BARS]]
    scale = _BARS / (lengths.max() or 1)
    cut = f" (largest {len(shown)} of {len(table)})" if len(table) > len(shown) else ""
    _text(panel, 0, -12, f"{_short(name)}, short tons{cut}").set("font-weight", "bold")
    _box(panel, -1, -2, 1, pitch * len(shown), "#555555")
    for row, (label, values) in enumerate(shown.iterrows()):
        _text(panel, -8, (row + 0.5) * pitch + 1, _short(label), "end")
        end = 0.0
        for number, (column, tons) in enumerate(values.items()):
            x, y, thickness = (end, row * pitch, 20) if stacked else (0.0, row * pitch + 16 * number, 15)
            end = x + (tons * scale if tons > 0 else 0.0)
            if end > x:
                bar = _box(panel, x, y, end - x, thickness, colours[str(column)])
                SubElement(bar, "title").text = f"{_short(column)}: {figure(tons)}"
            if not stacked:
                _text(panel, end + 4, y + 12, figure(tons) or "none")
        if stacked:
            _text(panel, end + 4, row * pitch + 14, figure(values.sum()))


def _box(parent: Element, x: float, y: float, width: float, height: float, fill: str) -> Element:
    return SubElement(
        parent, "rect", x=f"{x:.1f}", y=f"{y:.1f}", width=f"{width:.1f}", height=f"{height:.1f}", fill=fill
    )


def _text(parent: Element, x: float, y: float, words: str, anchor: str = "start") -> Element:
    text = SubElement(parent, "text", {"text-anchor": anchor}, x=f"{x:.1f}", y=f"{y:.1f}")
    text.text = words
    return text


def _short(label: object) -> str:
    """Text from a file, cut to fit and kept to what XML can hold."""
    text = "".join(char if char.isprintable() else "?" for char in str(label))
    return text if len(text) <= 32 else text[:29] + "..."
