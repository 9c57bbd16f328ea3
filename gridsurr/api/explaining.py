"""The account of a cell's, a county's or a well's tons."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gridsurr.api.doors import from_python, takes_options_of
from gridsurr.api.pipeline import compute_for
from gridsurr.api.results import CommandResult, Record
from gridsurr.emissions.places import area_code
from gridsurr.errors import GridsurrError, quoted
from gridsurr.formats.run_files import read_run_file, saved_runs
from gridsurr.inventory.explain import explain_county, explain_growth, explain_well
from gridsurr.inventory.projection.growth_inputs import read_projected
from gridsurr.notes import Notes
from gridsurr.options.calls import Call


@dataclass(frozen=True, eq=False, repr=False)
class Explanation(CommandResult):
    """``lines`` are the account, and printing the result prints them."""

    lines: list[str]

    def headline(self) -> str:
        return self.lines[0]

    def summary(self) -> list[Any]:
        return list(self.lines)

    def __str__(self) -> str:
        return "\n".join(self.lines)


@takes_options_of("explain")
def explain(source: Any = (), **options: Any) -> Any:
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
    return from_python(Call.of("explain", {"run" if is_run else "wells": source, **options}))


def explain_command(record: Record) -> CommandResult:
    call, notes, _ = record
    if "cell" in call:
        from gridsurr.api.cell_accounts import cell_account

        return cell_account(record)
    call.refuse(["grid"], "without `cell=`")
    fips, run, what = _county(call), call["run"], (call["scc"], call["pollutant"])
    if isinstance(run, Path):
        saved = _saved_call(run, notes)
        call = call.over(saved.settings)
        projected = read_projected(run / "inventory.csv", notes) if saved.command == "project" else None
    else:
        projected = run.inventory if hasattr(run, "projected") else None
    if projected is not None:
        if not fips:
            raise GridsurrError("A projection has counties but no wells. Give `county=`.")
        return Explanation(record, explain_growth(projected, fips, *what))
    result = getattr(run, "computed", None) or compute_for(call, notes)[1]
    return Explanation(
        record, explain_county(result, fips, *what) if fips else explain_well(result, call["well"], *what)
    )


def _county(call: Call) -> str:
    """The county's five digits; empty if a well is asked about."""
    if ("county" in call) == ("well" in call):
        raise GridsurrError("Say what to explain: a `cell=`, or either `county=` or `well=`.")
    code = area_code(call["county"] or "")
    if code is None or ("county" in call and len(code) != 5):
        raise GridsurrError(f"`county=` {quoted(call['county'])} is not a county FIPS code, such as 56035.")
    return code


def _saved_call(folder: Path, notes: Notes) -> Call:
    """The newest call that computed or projected a folder's inventory."""
    for path in saved_runs(folder, "inventory", "run", "project"):
        saved = read_run_file(path, said := Notes(), whole=path.stem != "project")
        if saved.command == "project":
            return saved
        if "method" in saved:
            notes.extend(said)
            return saved
    raise GridsurrError(f"{folder} holds no saved run that computed or projected an inventory. Name the folder of one.")
