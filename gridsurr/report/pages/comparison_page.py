"""The page and the difference maps of two sets of surrogates."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from gridsurr.formats.staging import Stage
from gridsurr.notes import Notes
from gridsurr.options.calls import Call
from gridsurr.options.map_options import MapOptions
from gridsurr.report.pages.page import Section, write_report
from gridsurr.spatial.grid import Grid
from gridsurr.wells import boundaries


def draw_differences(
    stage: Stage,
    grid: Grid,
    differences: Mapping[str, tuple[np.ndarray, str, bool]],
    names: Sequence[str],
    options: MapOptions,
    notes: Notes,
) -> list[Path]:
    """Draw B less A for each code.

    Args:
        stage: Where the files wait.
        grid: The grid.
        differences: For each code: B less A, its name, and whether that is of weights and not of fractions.
        names: Those of A and B.
        options: How to draw.
        notes: Told what was doubted in the outlines.
    """
    from gridsurr.report.figures.maps import draw_cells
    from gridsurr.report.figures.run_maps import surroundings_of
    from gridsurr.report.figures.saving import many_maps

    around, (first, second), paths = surroundings_of(boundaries.counties(), None, options, notes), names, []
    subtitle = f"Red cells have more in {second}, blue cells in {first}. Only counties that both have are drawn"
    with many_maps():
        for label, (difference, name, weighted) in differences.items():
            paths.append(stage.path(f"maps/difference-{label}.{options.format or 'png'}"))
            units = "Change of fraction times county weight" if weighted else "Change in the fraction of the county"
            title = f"{name}: {second} less {first}"
            draw_cells(
                paths[-1], grid, difference, title, units, True, subtitle=subtitle, around=around, options=options
            )
    return paths


def write_comparison(
    path: Path, call: Call, names: list, codes: pd.DataFrame, worst: pd.DataFrame, maps: list[Path], notes: Notes
) -> None:
    """Write the page. The tables are those of `SurrogateComparison`.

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
    codes = codes.rename(columns={"only_in_a": "only in A", "only_in_b": "only in B"})
    sections = [Section("Codes", text, [codes], leads=True)]
    if len(worst):
        sections.append(Section("The counties that differ most", tables=[worst]))
    if maps and maps[0].suffix == ".png":
        sections.append(Section("Difference maps", images=maps))
    elif maps:
        sections.append(Section("Difference maps", "They are in the folder maps/."))
    write_report(path, f"Surrogates compared: {names[0]} and {names[1]}", sections, notes, call=call)
