"""Controls on a computed inventory. One for new sources goes by each well's own tons and date."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from gridsurr.errors import GridsurrError
from gridsurr.inventory.computing.computed_inventory import AMOUNTS, KEY
from gridsurr.inventory.computing.evaluation import Result, tons_at_wells
from gridsurr.inventory.projection.controls import (
    GROWTH,
    Controlled,
    completion_dates,
    controlled,
    tell_idle,
    tell_undated,
)
from gridsurr.inventory.projection.rules import Rule
from gridsurr.notes import Notes


def with_controls(
    parts: list[Result], files: Sequence[Sequence[Rule]], notes: Notes
) -> tuple[list[Result], pd.DataFrame]:
    """The results with their tons controlled, and an account of the tons removed from each source.

    Args:
        parts: A method's results.
        files: The rules of each file of controls.
        notes: Told of rules that apply to nothing, and of wells with no date.
    """
    if undated := [rule for rules in files for rule in rules if rule.after == GROWTH]:
        raise GridsurrError(
            f"{undated[0].source} is for new sources, and an inventory has no growth. Give its completed_after."
        )
    results, accounts, used = [], [], set()
    for part in parts:
        rows = part.inventory
        found = controlled(rows, files)
        left, well_shares = found.left[0], _shares_at_wells(part, found, notes)
        if found.goes_by_age.any():
            left = _by_wells(part, found, well_shares)
        inventory = rows.assign(**{name: rows[name] * left for name in AMOUNTS if name in rows})
        results.append(replace(part, inventory=inventory, left_at_wells=well_shares))
        accounts.append(rows[KEY].assign(removed_tons=rows["tons"] * (1 - left), control_source=found.citations))
        used |= found.used
    tell_idle(files, used, notes)
    account = pd.concat(accounts).query("removed_tons > 0")
    return results, account.groupby([*KEY, "control_source"], as_index=False)["removed_tons"].sum()


def _shares_at_wells(part: Result, found: Controlled, notes: Notes) -> dict[tuple[str, str], np.ndarray]:
    """For each SCC and pollutant that is controlled, the share that is left at each well."""
    if part.facts is None:
        return {}
    rows, wells = part.inventory.reset_index(drop=True), part.facts.wells
    if found.goes_by_age.any():
        tell_undated(wells[wells["fips"].isin(rows["fips"][found.goes_by_age])], found.dates[0], notes)
    dates = completion_dates(wells)
    age = (dates[:, None] > np.array(found.dates, "datetime64[D]")).sum(axis=1)
    shares = {}
    for (scc, pollutant), sources in rows[(found.left < 1).any(axis=0)].groupby(KEY[1:]):
        of_county = sources.drop_duplicates("fips")
        at = pd.Index(of_county["fips"]).get_indexer(wells["fips"].astype("str"))
        shares[str(scc), str(pollutant)] = np.where(at >= 0, found.left[age, of_county.index[at]], 1.0)
    return shares


def _by_wells(part: Result, found: Controlled, shares: dict[tuple[str, str], np.ndarray]) -> np.ndarray:
    """The share that is left of each row: where it goes by age, the mean of its wells', weighted by their tons."""
    rows = part.inventory.reset_index(drop=True)
    means = [pd.DataFrame(columns=[*KEY, "tribe", "mean"])]
    if part.facts is not None:
        places = part.facts.wells.reindex(columns=["fips", "tribe"]).astype("str").fillna("")
        for scc, pollutant, tons in (figure for figure in tons_at_wells(part) if figure[:2] in shares):
            sums = places.assign(tons=tons, left=tons * shares[scc, pollutant]).groupby(["fips", "tribe"]).sum()
            means.append((sums["left"] / sums["tons"]).reset_index(name="mean").assign(scc=scc, pollutant=pollutant))
    mean = rows[[*KEY, "tribe"]].merge(pd.concat(means[1:] or means), how="left")["mean"].to_numpy(float)
    if len(lacking := rows[found.goes_by_age & np.isnan(mean) & (rows["tons"] > 0)]):
        raise GridsurrError(
            f"A control for new sources covers SCC {lacking['scc'].iloc[0]} in {lacking['fips'].iloc[0]}, whose tons "
            "are not computed well by well. Give the new sources' share of them as rule_penetration."
        )
    return np.where(found.goes_by_age & ~np.isnan(mean), mean, found.left[0])
