"""What controls leave of each source, where some apply only to new sources.

The dates in the rules part all sources into ages. In each file, an age takes the rule with the latest date that it
falls under, so a later standard replaces an earlier one. The files multiply.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridsurr.errors import GridsurrError, listing
from gridsurr.inventory.projection.particles import Particles
from gridsurr.inventory.projection.rules import Rule, Rules
from gridsurr.notes import Notes
from gridsurr.wells.fips import state_name

GROWTH = "growth"  # the ``after`` of a rule for new sources that gives no date


class Controlled(NamedTuple):
    """What controls leave of some sources.

    Attributes:
        dates: The ``after`` of each age but the oldest, in order.
        left: The share that is left, for each age and source.
        citations: The rules behind each source's, in words.
        used: The sources of the rules that apply to any.
    """

    dates: list[str]
    left: np.ndarray
    citations: list[str]
    used: set[str]

    @property
    def goes_by_age(self) -> np.ndarray:
        """Whether each source's share depends on its age."""
        return np.ptp(self.left, axis=0) > 0

    def mean(self, newer: np.ndarray) -> np.ndarray:
        """The share that is left of each source, from the share of its tons that is ``newer`` than each date."""
        bounds = np.minimum.accumulate(np.vstack([np.ones(self.left.shape[1]), newer, np.zeros(self.left.shape[1])]))
        return np.where(self.goes_by_age, (-np.diff(bounds, axis=0) * self.left).sum(axis=0), self.left[0])


def controlled(sources: pd.DataFrame, files: Sequence[Sequence[Rule]], growth_date: str = "") -> Controlled:
    """Match some sources to files of controls.

    Args:
        sources: Rows of ``fips``, ``scc``, ``pollutant`` and ``tons``.
        files: The rules of each file.
        growth_date: The day after which a projection's growth comes, to order it among the dates.
    """
    afters = {rule.after for rules in files for rule in rules} - {""}
    dates = sorted(afters, key=lambda after: (growth_date if after == GROWTH else after, after))
    left, citations = np.ones((len(dates) + 1, len(sources))), [np.full(len(sources), "", object)]
    used: set[str] = set()
    particles = Particles(sources)
    fine_left = np.ones((len(left), len(particles.whole)))  # of PM2.5, as far as the rules for PM10 hold it
    for file in files:
        factors, assumed = np.ones(len(sources)), np.ones(len(particles.whole))
        for age, after in enumerate(["", *dates]):
            if of_age := [rule for rule in file if rule.after == after]:
                rules = Rules(of_age)
                positions = rules.positions(sources)
                factors = np.where(positions >= 0, rules.factors(positions), factors)
                assumed = particles.assumed(rules, positions, factors, assumed)
                citations.append(particles.cited(rules.citations(positions), factors, assumed))
                used.update(rules.citations(positions))
            left[age] *= factors
            fine_left[age] *= assumed
    left = np.array([particles.corrected(*of_age) for of_age in zip(left, fine_left, strict=True)])
    return Controlled(dates, left, ["; ".join(filter(None, row)) for row in zip(*citations, strict=True)], used)


def tell_idle(files: Sequence[Sequence[Rule]], used: set[str], notes: Notes) -> None:
    """Warn of the rules that apply to nothing. A packet is made for many inventories, so only if none applies."""
    for rules in files:
        if idle := [rule.source for rule in rules if rule.source not in used]:
            say = notes.info if rules[0].packet and len(idle) < len(rules) else notes.warn
            say(f"These controls apply to no row of the inventory: {listing(idle, 4)}.")


def completion_dates(wells: pd.DataFrame) -> np.ndarray:
    """The day on which each well was completed, or else spudded; NaT if neither is known."""
    dates = wells.reindex(columns=["completion_date", "spud_date"]).astype("datetime64[s]")
    return dates["completion_date"].fillna(dates["spud_date"]).to_numpy().astype("datetime64[D]")


def tell_undated(wells: pd.DataFrame, after: str, notes: Notes) -> None:
    """Refuse a state none of whose wells has a date, and warn of single wells with none.

    Args:
        wells: The wells in the counties where a control goes by their dates.
        after: One such control's date.
        notes: Told of the wells that are taken for old.
    """
    is_dated = pd.Series(~np.isnat(completion_dates(wells)), wells.index)
    of_state = is_dated.groupby(wells["fips"].astype("str").str[:2]).any()
    if not of_state.all():
        raise GridsurrError(
            f"A control is for wells completed after {after}, and those of "
            f"{listing(map(state_name, of_state.index[~of_state]))} have no completion or spud date. Add a file that "
            "has their dates; or give the new wells' share of the tons as rule_penetration."
        )
    if not is_dated.all():
        notes.warn(f"Wells with no completion or spud date ({(~is_dated).sum():,}) take no control for new sources.")
