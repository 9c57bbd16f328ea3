"""An inventory and the user's growth and control tables to a future year, and the files that hold it."""

from pathlib import Path

import pandas as pd

from gridsurr.emissions.places import county_basins
from gridsurr.errors import GridsurrError
from gridsurr.formats.staging import staged
from gridsurr.inventory.eis import with_nei_codes
from gridsurr.inventory.projection import growth_inputs
from gridsurr.inventory.projection.projecting import project
from gridsurr.inventory.reconcile import tons_by_pollutant
from gridsurr.inventory.summaries import with_places
from gridsurr.jobs.inventory import county_names, given_tons, write_summaries, write_tables
from gridsurr.notes import Notes
from gridsurr.options.method_options import ProjectionOptions
from gridsurr.options.reading_options import WellOptions
from gridsurr.report.inventory_sections import growth_sections
from gridsurr.report.page import write_report
from gridsurr.tabular.csv_writing import write_csv


def make_projection(
    base: Path, options: ProjectionOptions, reading: WellOptions, out: Path, notes: Notes, *, charts: bool = True
) -> pd.DataFrame:
    """All that `gridsurr project` does. Gives the future inventory, with its places and categories."""
    if (out / "inventory.csv").resolve() == (base / "inventory.csv").resolve():
        raise GridsurrError(f"--out {out} would replace the base year's inventory. Choose another folder.")
    with staged(out, "project", notes) as stage:
        future = project(given_tons(base, notes), options, reading, notes)
        write_tables(stage, future.table, future.year)
        # An inventory that a method computed reaches SMOKE as our FF10 file, with the NEI's pollutant codes.
        coded = with_nei_codes(future.table) if "category" in future.table else future.table
        growth_inputs.write_packet(stage.path("projection-packet.txt"), coded, future.base_year, future.year)
        _note_unwritten(future.table, notes)
        if future.plans is not None:
            write_csv(future.plans.pieces, stage.path("summaries/plans.csv"))
            write_csv(notes.flagged(), stage.path("summaries/flagged-wells.csv"))
        table = with_places(future.table, county_names(), county_basins())
        folder = stage.folder("summaries") if charts else None
        sections = growth_sections(table, future.base_year, future.year, future.plans, folder)
        sections += write_summaries(stage, table, charts)
        write_report(stage.path("report.html"), f"County emissions projected to {future.year}", sections, notes)
    return table


def _note_unwritten(table: pd.DataFrame, notes: Notes) -> None:
    new = table[table.groupby(["fips", "scc", "pollutant"])["base_tons"].transform("sum") == 0]
    if new["tons"].any():
        notes.warn(
            f"projection-packet.txt lacks {tons_by_pollutant(new, 'tons')} that have no base year's tons to multiply. "
            "inventory-ff10.csv holds the whole future year."
        )
