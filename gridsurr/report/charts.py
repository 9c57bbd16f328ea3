"""Bar charts of tons, with one panel for each pollutant."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gridsurr.report.formats import figure

MOST_BARS = 15
_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442", "#999999")  # Okabe and Ito


def draw_bars(path: Path, panels: Mapping[str, pd.DataFrame], title: str, *, stacked: bool = True) -> None:
    """Each panel is a table with a bar for each row and a colour for each column. The longest bars are drawn."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure
    from matplotlib.patches import Patch

    panels = _with_few_colours(panels)
    series = list(dict.fromkeys(name for table in panels.values() for name in table))
    colours = dict(zip(series, _COLOURS, strict=False))
    bars = min(max(len(table) for table in panels.values()), MOST_BARS)
    with rc_context({"text.parse_math": False, "font.size": 9}):
        height = 1.3 + bars * (0.27 if stacked else 0.4) + 0.5 * (len(series) > 1)
        canvas = Figure(figsize=(5.5 * len(panels), height), layout="constrained")
        for axes, (name, table) in zip(canvas.subplots(1, len(panels), squeeze=False)[0], panels.items(), strict=True):
            _draw_panel(axes, name, table, colours, stacked, bars)
        if len(series) > 1:
            keys = [Patch(color=colour, label=_short(name)) for name, colour in colours.items()]
            canvas.legend(handles=keys, loc="outside lower center", ncols=2 * len(panels), frameon=False)
        canvas.suptitle(title, fontweight="bold")
        canvas.savefig(path, dpi=100, metadata={"Software": None})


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


def _draw_panel(axes: Any, name: str, table: pd.DataFrame, colours: dict[str, str], stacked: bool, bars: int) -> None:
    lengths = table.sum(axis=1) if stacked else table.max(axis=1)
    shown = table.loc[lengths.sort_values(ascending=False, kind="stable").index[:MOST_BARS]]
    rows, left = np.arange(len(shown)), np.zeros(len(shown))
    thickness = 0.75 if stacked else 0.8 / len(shown.columns)
    for number, (column, values) in enumerate(shown.items()):
        at = rows if stacked else rows - 0.4 + thickness * (number + 0.5)
        drawn = axes.barh(at, values.fillna(0), thickness, left=left, color=colours[str(column)])
        if stacked:
            left = left + values.fillna(0).to_numpy()
        else:
            axes.bar_label(drawn, [figure(value) or "none" for value in values], padding=3, fontsize=8)
    for row, length in zip(rows, left, strict=True) if stacked else ():
        axes.annotate(figure(length), (length, row), (3, 0), textcoords="offset points", va="center", fontsize=8)
    axes.set_yticks(rows, [_short(label) for label in shown.index])
    axes.set_ylim(bars - 0.4, -0.6)
    axes.set_xlim(0, 1.2 * lengths.max() or 1)
    axes.locator_params(axis="x", nbins=4)
    axes.xaxis.set_major_formatter(lambda value, _: figure(value))
    axes.set_xlabel(f"{name}, short tons" + (f" (largest {len(shown)} of {len(table)})" * (len(table) > len(shown))))
    axes.spines[["top", "right"]].set_visible(False)


def _short(label: object) -> str:
    """Text from a file, cut to fit and kept to what the font can draw."""
    text = "".join(char if char.isprintable() and ord(char) < 0x250 else "?" for char in str(label))
    return text if len(text) <= 34 else text[:31] + "..."
