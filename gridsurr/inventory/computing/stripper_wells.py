"""A well cannot release more gas than it produces.

A factor for each well is the mean of a nation or a basin, so at a stripper well it can pass all the methane that comes
out of the ground. At a gas well, what the factors for each well release is cut until the two are equal. An oil well's
reported gas often leaves out what it vents and what its oil holds, so its excess is only measured.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

import numpy as np

from gridsurr.inventory.computing.activity import Activity
from gridsurr.inventory.computing.method_definition import Method, Source, Term
from gridsurr.inventory.computing.well_facts import WellFacts

# EPA's inputs to the analysis of its 2022 supplemental proposal for oil and gas, as in ghgi.csv.
METHANE_BY_VOLUME, METHANE_TONS_PER_MCF = 0.829, 0.020815
_MADE_BY_BURNING = ("NOX", "CO", "SO2", "PM10", "PM2_5", "N2O", "NH3")


@dataclass(frozen=True)
class Limits:
    """What wells cannot release.

    Attributes:
        kept: At each well, the share that is left of what the factors for each well release.
        activities: The quantities that count wells.
        methane_cut: The tons of methane that were taken off.
        oil_well_excess: The tons by which oil wells pass their reported gas.
        is_in_excess: Which wells do.
    """

    kept: np.ndarray | float = 1.0
    activities: Collection[str] = ()
    methane_cut: float = 0.0
    oil_well_excess: float = 0.0
    is_in_excess: np.ndarray = field(default_factory=lambda: np.zeros(0, bool))

    def applies_to(self, source: Source, pollutant: str) -> bool:
        """Whether a source's pollutant is cut: it goes by the well, and it escapes unburned.

        Args:
            source: The source.
            pollutant: The pollutant.
        """
        return source.activity in self.activities and pollutant not in _MADE_BY_BURNING

    def share_of(self, source: Source, pollutant: str) -> np.ndarray | float:
        """The share of a source's pollutant that is left at each well.

        Args:
            source: The source.
            pollutant: The pollutant.
        """
        return self.kept if self.applies_to(source, pollutant) else 1.0


def limit_to_produced(method: Method, terms: Sequence[Term], activity: Activity, facts: WellFacts | None) -> Limits:
    """Cut the terms' tons, in place, where a gas well would release more methane than it produces.

    Args:
        method: The method, for the units of its quantities.
        terms: All its terms.
        activity: The quantities at each well.
        facts: The wells, if there are any.
    """
    methane = [term for term in terms if term.pollutant == "CH4" and term.source.activity in activity.by_well]
    if facts is None or not methane:
        return Limits()

    def in_units(*units: str) -> list[str]:
        return [name for name, quantity in method.quantities.items() if quantity.unit in units]

    per_well = _tons_at_wells(methane, activity, in_units("well-yr"))
    by_volume = _tons_at_wells(methane, activity, in_units("MCF", "bbl"))
    produced = np.where(facts.gas_mcf > 0, facts.gas_mcf * _methane_by_volume(facts) * METHANE_TONS_PER_MCF, np.inf)
    is_gas_well = facts.classes["gas"] | facts.classes["cbm"]
    cut = np.where(is_gas_well, np.clip(per_well + by_volume - produced, 0, per_well), 0.0)
    excess = np.where(facts.classes["oil"], np.maximum(per_well - produced, 0), 0.0)
    kept = 1 - np.divide(cut, per_well, out=np.zeros(len(cut)), where=cut > 0)
    limits = Limits(kept, in_units("well-yr") if cut.any() else (), cut.sum(), excess.sum(), excess > 0)
    limited = np.flatnonzero(cut)
    rows = activity.row_of_well[limited]
    for term in terms:
        if term.source.activity in activity.by_well and limits.applies_to(term.source, term.pollutant):
            lost = activity.by_well[term.source.activity][limited] * term.rate[rows] * (1 - kept[limited])
            term.tons[:] = np.maximum(term.tons - np.bincount(rows, lost, len(term.tons)), 0)
    return limits


def _methane_by_volume(facts: WellFacts) -> np.ndarray | float:
    """The nation's share, or the place's if that is lower. A basin's analysis leaves out the inert gases."""
    if "gas.methane_by_volume" not in facts.factors.fields:
        return METHANE_BY_VOLUME
    return np.fmin(facts.factor("gas.methane_by_volume"), METHANE_BY_VOLUME)


def _tons_at_wells(terms: Sequence[Term], activity: Activity, names: Collection[str]) -> np.ndarray:
    """Each well's tons from those of the terms that have one of some quantities."""
    tons = np.zeros(len(activity.row_of_well))
    for name in names:
        if rates := [term.rate for term in terms if term.source.activity == name]:
            tons += activity.by_well[name] * np.append(np.sum(rates, axis=0), 0.0)[activity.row_of_well]
    return tons
