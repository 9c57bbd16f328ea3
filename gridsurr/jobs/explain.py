"""`gridsurr explain`: the account of a county's or a well's tons."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from gridsurr.emissions.places import area_code
from gridsurr.errors import GridsurrError, quoted
from gridsurr.inventory.explain import explain_county, explain_growth, explain_well
from gridsurr.inventory.projection.growth_inputs import read_projected
from gridsurr.jobs.inventory import MethodOptions, load_and_compute
from gridsurr.notes import Notes
from gridsurr.options.reading_options import WellOptions


@dataclass(frozen=True)
class Question:
    """What to explain: the flags of the same names."""

    county: str | None = None
    well: str | None = None
    scc: str = ""
    pollutant: str = ""

    def fips(self) -> str:
        """The county's five digits; empty if a well is asked about."""
        if bool(self.county) == bool(self.well):
            raise GridsurrError("Say what to explain: either --county FIPS or --well ID.")
        code = area_code(self.county or "")
        if code is None or (self.county and len(code) != 5):
            raise GridsurrError(f"--county {quoted(self.county)} is not a county FIPS code, such as 56035.")
        return code


def explain(
    paths: Sequence[Path], reading: WellOptions, options: MethodOptions, question: Question, notes: Notes
) -> list[str]:
    """Compute the inventory again, and trace one part of it."""
    fips = question.fips()
    result = load_and_compute(paths, reading, options, notes)
    if question.well:
        return explain_well(result, question.well, question.scc, question.pollutant)
    return explain_county(result, fips, question.scc, question.pollutant)


def explain_projection(folder: Path, question: Question, notes: Notes) -> list[str]:
    """A projection's inventory.csv carries its own account."""
    if not question.fips():
        raise GridsurrError(f"{folder} holds a projection, which has counties but no wells. Give --county.")
    table = read_projected(folder / "inventory.csv", notes)
    return explain_growth(table, question.fips(), question.scc, question.pollutant)
