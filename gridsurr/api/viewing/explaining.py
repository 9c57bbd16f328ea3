"""The account of a cell's, a county's or a well's tons."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gridsurr.api.calling.command_result import CommandResult, Record
from gridsurr.api.calling.performing import from_python, takes_options_of
from gridsurr.api.gridding.classed_wells import compute_for
from gridsurr.arguments import Sources
from gridsurr.emissions.places import area_code
from gridsurr.emissions.pollutants import pollutant_name
from gridsurr.emissions.summing import SOURCE
from gridsurr.errors import GridsurrError, listing, quoted
from gridsurr.formats.manifest import refuse_leftover
from gridsurr.formats.run_files import read_run_file, saved_runs
from gridsurr.inventory.computing.computed_inventory import Computed
from gridsurr.inventory.outputs.explain import explain_county, explain_growth, explain_well
from gridsurr.inventory.projection.growth_inputs import read_projected
from gridsurr.notes import Notes
from gridsurr.options.calls import Call, is_given
from gridsurr.options.command_options import ExplainOptions
from gridsurr.options.method_options import MethodOptions
from gridsurr.report.numbers import exact

_QUESTION = ("run", "county", "well", "scc", "pollutant")


@dataclass(frozen=True, eq=False, repr=False)
class Explanation(CommandResult):
    """``lines`` are the account, and printing the result prints them.

    A cell's also has ``parts``, with a row for each pollutant, county and SCC, and ``wells``, with one for each well
    and surrogate.
    """

    lines: list[str]
    parts: pd.DataFrame = field(default_factory=pd.DataFrame)
    wells: pd.DataFrame = field(default_factory=pd.DataFrame)

    def headline(self) -> str:
        """The result in a few words."""
        return self.lines[0]

    def summary(self) -> list[Any]:
        """Lines and small tables for the terminal."""
        return list(self.lines)

    def __str__(self) -> str:
        return "\n".join(self.lines)


@takes_options_of("explain")
def explain(source: Sources = (), **options: Any) -> Explanation:
    """Show where a cell's, a county's or a well's tons come from.

    For a cell: each source's county tons times its fraction, and the wells behind it. For a county or a well: each
    equation, its inputs and their sources.

    Args:
        source: The result of `run` or `project`, or the folder of one; or wells, to be computed by ``method``.
        options: As the command's.

    Returns:
        A result to print. That of a cell also has the tables ``parts`` and ``wells``.

    Examples:
        >>> print(explain("examples/methods/appendix-b-wells.csv", method="wrap", well="476"))  # doctest: +ELLIPSIS
        Well 476, county ...
        >>> from gridsurr import run
        >>> wells = pd.DataFrame({"longitude": [-104.8, -104.3], "latitude": 40.6, "gas_mcf": [300, 100]})
        >>> tons = pd.DataFrame({"fips": ["08123"], "scc": "2310020600", "pollutant": "NOX", "tons": 8.0})
        >>> cell = explain(run(wells, inventory=tons, grids=["WRAP36"]), cell=(-104.8, 40.6))
        >>> cell.parts[["county_tons", "fraction", "tons"]].to_numpy().tolist()
        [[8.0, 0.75, 6.0]]
    """
    is_run = isinstance(source, CommandResult) or (isinstance(source, str | Path) and Path(source).is_dir())
    name = "run" if is_run else "wells"
    if name in options and is_given(source):
        raise GridsurrError(f"`{name}=` is given twice: as the source too. Keep one.")
    return from_python(Call.of("explain", {name: source, **options}))


def explain_command(record: Record) -> Explanation:
    """The account that a call asks for."""
    call, notes, _ = record
    asked = call.options(ExplainOptions)
    if asked.cell is not None:
        from gridsurr.api.viewing.cell_accounts import cell_account

        return Explanation(record, *cell_account(record))
    call.refuse(["grid"], "without `cell=`")
    fips = _county(asked)
    source = _source(call, asked, fips, notes)
    if isinstance(source, pd.DataFrame):
        call.refuse_all_but(_QUESTION, "on a projection")
        if not fips:
            raise GridsurrError("A projection has counties but no wells. Give `county=`.")
        return Explanation(record, explain_growth(source, fips, asked.scc, asked.pollutant))
    if asked.well:
        return Explanation(record, explain_well(source, asked.well, asked.scc, asked.pollutant))
    return Explanation(record, explain_county(source, fips, asked.scc, asked.pollutant))


def _county(asked: ExplainOptions) -> str:
    """The county's five digits; empty if a well is asked about."""
    if bool(asked.county) == bool(asked.well):
        raise GridsurrError("Say what to explain: a `cell=`, or either `county=` or `well=`.")
    code = area_code(asked.county or "")
    if code is None or (asked.county and len(code) != 5):
        raise GridsurrError(f"`county=` {quoted(asked.county)} is not a county FIPS code, such as 56035.")
    return code


def _source(call: Call, asked: ExplainOptions, fips: str, notes: Notes) -> Computed | pd.DataFrame:
    """What a method computed, or a projected inventory."""
    run = asked.run
    if run is None:
        return compute_for(call, notes)[1]
    if not isinstance(run, Path):
        call.refuse_all_but(_QUESTION, "on a result, which has its numbers already")
        if hasattr(run, "projected"):
            return run.inventory
        if getattr(run, "computed", None) is None:
            raise GridsurrError("The run computed no inventory, so it has no equations. Ask about a `cell=`.")
        return run.computed
    saved = _saved_call(run, notes)
    refuse_leftover(run / "inventory.csv")
    if saved.command == "project":
        return read_projected(run / "inventory.csv", notes)
    given = {name: value for name, value in call.settings.items() if name not in _QUESTION}
    _, computed = compute_for(replace(saved, settings=saved.settings | given), notes)
    _check_same_tons(run, computed.inventory, fips, asked)
    return computed


def _check_same_tons(folder: Path, again: pd.DataFrame, fips: str, asked: ExplainOptions) -> None:
    """A folder holds no equations, so they are worked again. They must give the tons that it does hold."""
    path = folder / "inventory.csv"
    try:
        stored = pd.read_csv(path, usecols=[*SOURCE, "tons"], dtype=dict.fromkeys(SOURCE, "str") | {"tons": "float64"})
    except (OSError, ValueError):
        raise GridsurrError(f"{path} is gone or was changed, so its tons cannot be explained. Run again.") from None
    sums = [table.astype(dict.fromkeys(SOURCE, "str")).groupby(list(SOURCE))["tons"].sum() for table in (stored, again)]
    rows = pd.DataFrame({"stored": sums[0], "again": sums[1]}).fillna(0.0).reset_index()
    for column, wanted in (("fips", fips), ("scc", asked.scc), ("pollutant", pollutant_name(asked.pollutant))):
        if wanted and rows[column].eq(wanted).any():
            rows = rows[rows[column] == wanted]
    differing = rows[~np.isclose(rows["again"], rows["stored"], rtol=1e-6, atol=1e-12)]
    if len(differing):
        totals = rows[rows["pollutant"].isin(differing["pollutant"])].groupby("pollutant")[["stored", "again"]].sum()
        words = [
            f"{exact(row.stored)} tons of {row.Index} (now {exact(row.again)})"
            if row.stored
            else f"no {row.Index} (now {exact(row.again)} tons)"
            for row in totals.sort_values("stored", ascending=False).itertuples()
        ]
        raise GridsurrError(
            f"The tons in {folder} cannot be explained, since its inputs or this release now give others. The folder "
            f"has {listing(words, 4)}. Its inventory.csv has every row. To explain today's tons, run its run file "
            "again into a new folder."
        )


def _saved_call(folder: Path, notes: Notes) -> Call:
    """The newest call that computed or projected a folder's inventory."""
    for path in saved_runs(folder, "inventory", "run", "project"):
        saved = read_run_file(path, said := Notes(), whole=path.stem != "project")
        if saved.command == "project":
            return saved
        if saved.options(MethodOptions).method:
            notes.extend(said)
            return saved
    raise GridsurrError(f"{folder} holds no saved run that computed or projected an inventory. Name the folder of one.")
