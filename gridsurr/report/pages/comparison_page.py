"""The page and the difference maps of two sets of surrogates."""

from pathlib import Path

import numpy as np
import pandas as pd

from gridsurr.notes import Notes
from gridsurr.options.calls import Call
from gridsurr.report.pages.page import Section, write_report
from gridsurr.spatial.grid import Grid


def draw_difference(path: Path, grid: Grid, difference: np.ndarray, name: str, *, weighted: bool) -> None:
    """Draw B less A on a grid. If ``weighted``, it is in the unit of the surrogate's weight.

    Args:
        path: The file.
        grid: The grid.
        difference: B less A, shaped (nrows, ncols).
        name: The surrogate's code and name.
        weighted: Whether the difference is of weights, and not of fractions.
    """
    from gridsurr.report.figures.maps import draw_cells

    units = "Change of fraction times county weight" if weighted else "Fraction of the county, B less A"
    subtitle = "Red cells have more in B, blue cells in A. Only counties that both have are drawn."
    draw_cells(path, grid, difference, f"{name}: B less A", units, diverging=True, subtitle=subtitle)


def write_comparison(
    path: Path, call: Call, names: list, codes: pd.DataFrame, worst: pd.DataFrame, maps: list[Path], notes: Notes
) -> None:
    """Write the page. ``names`` are those of A and B, and the tables are those of `SurrogateComparison`.

    Args:
        path: The file.
        call: The call.
        names: Those of A and B.
        codes: A row for each code.
        worst: The counties that differ most.
        maps: The pictures' files.
        notes: Told what was adjusted or doubted.
    """
    text = [
        f"A is {names[0]}. B is {names[1]}.",
        "A county's share that moved is half the sum of the differences in its fractions. The weight that moved "
        "counts each county by its denominator; the mean counts all counties alike.",
    ]
    sections = [Section("Codes", text, [codes], leads=True)]
    if len(worst):
        sections.append(Section("The counties that differ most", tables=[worst]))
    if maps:
        sections.append(Section("Difference maps", images=maps))
    write_report(path, "Two sets of surrogates compared", sections, notes, call=call)
