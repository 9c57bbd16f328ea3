"""What a user of the method combustion must know of its fuel and its years."""

from collections import defaultdict

from gridsurr.errors import listing
from gridsurr.inventory.computing.computed_inventory import Computed
from gridsurr.inventory.computing.evaluation import Result
from gridsurr.inventory.factor_tables.eia_state_totals import LAST_YEAR
from gridsurr.inventory.methods import ghgi_factors
from gridsurr.notes import Notes


def note_combustion(computed: Computed, notes: Notes) -> None:
    """Say which tons rest on wells with no date, and on the figures of an earlier year.

    Args:
        computed: An inventory by any methods.
        notes: Where it is said.
    """
    parts = [part for part in computed.parts if part.method.name == "combustion"]
    nox: dict[str, float] = defaultdict(float)
    for part in parts:
        for term in (term for term in part.terms if term.pollutant == "NOX"):
            nox[_basis(part, term.source.key, term.source.activity)] += term.tons.sum()
    year = max((part.context.year for part in parts), default=0)
    if nox["undated"]:
        notes.warn(
            f"Engines at wells with no date have {nox['undated']:,.5g} tons of NOX. Those wells count as new only as "
            "far as their state's production has grown since subpart JJJJ, which errs high. Give the wells' "
            "completion or spud dates, or the factors undated.before_2008 and undated.before_2011."
        )
    held = []
    if year > LAST_YEAR and nox["undated"] + nox["fuel"]:
        held.append(f"EIA's lease fuel is that of {LAST_YEAR}")
    if year > ghgi_factors.YEARS[-1] and nox["implied"]:
        held.append(f"wells with no flare report flare as their basin did in {ghgi_factors.YEARS[-1]}")
    if held:
        notes.info(f"For want of later figures, {listing(held)}.")
    if nox["undated"] + nox["fuel"] and not len(computed.subtracted):
        notes.info("Lease fuel includes that of permitted engines and heaters. Take those out with `point_sources=`.")


def _basis(part: Result, key: str, activity: str) -> str:
    """What a term's tons rest on: "undated" wells' engines, other "fuel", an "implied" flare, or nothing in doubt."""
    has_ages = "undated.before_2011" in part.context.factors.user
    if key.endswith("_engines") and activity.endswith("_undated") and not has_ages:
        return "undated"
    if key.endswith(("_engines", "_heaters")):
        return "fuel"
    return "implied" if activity.endswith("no_flare_report") else ""
