"""An inventory carried to a future year: Russell and Pollack (2005), chapter 4, Calculation 3."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from gridsurr.errors import count, listing
from gridsurr.inventory.categories import category_of, driver_of
from gridsurr.inventory.computing.computed_inventory import AMOUNTS, KEY
from gridsurr.inventory.computing.counted_elsewhere import share_of, tons_by_pollutant
from gridsurr.inventory.computing.ranges import ENDS
from gridsurr.inventory.factor_tables.look_up import DERIVED, PUBLISHED, USER
from gridsurr.inventory.projection.controls import controlled, tell_idle
from gridsurr.inventory.projection.new_sources import Ages, newer_shares
from gridsurr.inventory.projection.particles import Particles
from gridsurr.inventory.projection.plans import PlanGrowth
from gridsurr.inventory.projection.rules import Rule, Rules
from gridsurr.inventory.projection.well_growth import WellGrowth
from gridsurr.notes import Notes
from gridsurr.tables import MONTHS
from gridsurr.wells.fips import state_name

ACCOUNT = ["base_tons", "growth", "added_tons", "control", "growth_source", "control_source"]
HELD, SUPPLIED, NEW = "no factor: held", "supplied", "new development"


def project_inventory(
    inventory: pd.DataFrame,
    ages: Ages,
    notes: Notes,
    *,
    scenario: Sequence[Rule] = (),
    forecast: Sequence[Rule] = (),
    plans: PlanGrowth | None = None,
    wells: WellGrowth | None = None,
    controls: Sequence[Sequence[Rule]] = (),
    standards: Sequence[Rule] = (),
    supplied: pd.DataFrame | None = None,
    added: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """tons = (base_tons x growth + added_tons) x control, with the columns of `ACCOUNT` to show it.

    Args:
        inventory: The base year's rows that have tons.
        ages: The two years, and any wells that tell new sources from old.
        notes: Told of tons that no factor covers.
        scenario: Growth factors.
        forecast: Growth factors that come before the scenario's.
        plans: Growth that comes before both.
        wells: Growth by two years' wells, which also comes before both.
        controls: The rules of each file. The files multiply.
        standards: Shipped controls, which multiply with them.
        supplied: Future tons that replace the base year's rows of the same county and SCC.
        added: New development that no plan gives.
    """
    table = inventory.drop(columns=ACCOUNT, errors="ignore").astype(dict.fromkeys(KEY, "str"))
    table = table.assign(base_tons=table["tons"], added_tons=0.0).reset_index(drop=True)
    table["growth"], table["growth_source"] = _growth(table, Rules(forecast), Rules(scenario))
    if plans is not None:
        table = _with_added(_with_plans(table, plans.pieces), plans.added, notes)
    if wells is not None:
        table = _with_wells(table, wells, notes)
    if added is not None:
        table = _with_added(table, added, notes)
    table["control"], table["control_source"] = _controls(table, controls, standards, ages, notes)
    table["tons"] = (table["base_tons"] * table["growth"] + table["added_tons"]) * table["control"]
    _scale_parts(table)
    if supplied is not None:
        table = _with_supplied(table, supplied, notes)
        table = table.assign(**{end: table[end].fillna(table["tons"]) for end in ENDS if end in table})
    _note_growth(table, notes)
    table["year"] = ages.year
    if "category" in table:
        table["category"] = table["category"].astype("str").fillna(table["scc"].map(category_of))
    if "factor_origin" in table:
        origin = table["factor_origin"].astype("str").mask(table["growth_source"] == SUPPLIED, USER)
        table["factor_origin"] = origin.fillna(PUBLISHED if plans is None else DERIVED)  # a plan takes the state's mean
    if "tribe" in table:
        table["tribe"] = table["tribe"].astype("str").fillna("")
    others = [name for name in table if name not in (*KEY, "tons", *ACCOUNT)]
    return table[[*KEY, "tons", *others, *ACCOUNT]].sort_values(KEY, kind="stable", ignore_index=True)


def _growth(table: pd.DataFrame, forecast: Rules, scenario: Rules) -> tuple[np.ndarray, np.ndarray]:
    """Each row's factor and its source."""
    first, second = forecast.positions(table), scenario.positions(table)
    factors, particles = scenario.factors(second), Particles(table)
    assumed = particles.assumed(scenario, second, factors)
    citations = particles.cited(np.where(second >= 0, scenario.citations(second), HELD), factors, assumed)
    factors = np.where(first >= 0, forecast.factors(first), particles.corrected(factors, assumed))
    return factors, np.where(first >= 0, forecast.citations(first), citations)


def _controls(
    table: pd.DataFrame, files: Sequence[Sequence[Rule]], standards: Sequence[Rule], ages: Ages, notes: Notes
) -> tuple[np.ndarray, list[str]]:
    """What is left of each row after the most specific control of each file, and the sources of those."""
    grown = table.assign(tons=table["base_tons"] * table["growth"] + table["added_tons"])
    found = controlled(grown, [*files, standards], ages.growth_date)
    tell_idle(files, found.used, notes)
    if standards and found.used.isdisjoint(rule.source for rule in standards):
        notes.warn("`nonroad=True` changes nothing: the inventory has no exhaust of rigs, fracturing or CBM pumps.")
    newer = newer_shares(table, found, ages, notes)
    citations = list(found.citations)
    for at in np.flatnonzero(found.goes_by_age):
        first_new = int(np.argmax(found.left[:, at] != found.left[0, at])) - 1
        citations[at] += f"; new sources have {newer[first_new, at]:.1%} of the tons"
    return found.mean(newer), citations


def _plan_source(share: float, plan: str, rest: str) -> str:
    if not share:
        return rest
    return f"plan {plan}" if share > 1 - 1e-9 else f"plan {plan} for {share:.1%}; the rest by {rest}"


def _with_plans(table: pd.DataFrame, pieces: pd.DataFrame) -> pd.DataFrame:
    """A county partly in a plan grows by the plan for its share there, and by the scenario for the rest."""
    inside = pieces[pieces["base"] > 0].assign(part=pieces["share"] * pieces["growth"])
    by_county = inside.groupby(["fips", "driver"]).agg(
        share=("share", "sum"), part=("part", "sum"), plan=("plan", listing)
    )
    found = by_county.reindex(pd.MultiIndex.from_arrays([table["fips"], table["scc"].map(driver_of)]))
    share, part = found["share"].fillna(0.0).to_numpy(float), found["part"].fillna(0.0).to_numpy(float)
    sources = list(map(_plan_source, share, found["plan"], table["growth_source"]))
    return table.assign(growth=part + (1 - share) * table["growth"], growth_source=sources)


def _with_wells(table: pd.DataFrame, wells: WellGrowth, notes: Notes) -> pd.DataFrame:
    """Where the wells give no ratio, a forecast or a scenario may; and otherwise the row is held, with the reason.

    A county that the wells add to keeps its base tons, or its growth would count twice.
    """
    found = table[["fips", "scc"]].merge(wells.table, how="left", on=["fips", "scc"])
    is_new = pd.MultiIndex.from_frame(table[KEY]).isin(pd.MultiIndex.from_frame(wells.added[KEY]))
    grows = found["growth"].notna()
    is_held = ~grows & found["source"].notna() & ((table["growth_source"] == HELD) | is_new)
    table["growth"] = found["growth"].where(grows, table["growth"].mask(is_held, 1.0))
    table["growth_source"] = table["growth_source"].mask(grows, found["source"])
    table.loc[is_held, "growth_source"] = "held: " + found["source"][is_held].astype("str")
    if len(held := table[is_held & (table["base_tons"] > 0)]):
        head = f"{tons_by_pollutant(held, 'base_tons')} are held at the base year's level, since:"
        lines = [
            f"  {reason} (SCC {listing(rows['scc'].unique(), 3)}; county {listing(rows['fips'].unique(), 3)})"
            for reason, rows in held.groupby(found["source"], sort=False)
        ]
        notes.warn("\n".join([head, *lines]), share=share_of(held, "base_tons", table, "base_tons"))
    table = _with_added(table, wells.added[[*KEY, "tons"]], notes)
    sources = table[KEY].merge(wells.added, how="left", on=KEY)["source"].where(table["added_tons"] > 0)
    return table.assign(growth_source=sources.fillna(table["growth_source"]))


def _with_added(table: pd.DataFrame, added: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """New tons join the county's non-tribal row, or make one."""
    if added.empty:
        return table
    notes.info(
        f"New development where the base year has none adds {tons_by_pollutant(added, 'tons')}, before controls."
    )
    open_land = table["tribe"].astype("str").fillna("") == "" if "tribe" in table else np.ones(len(table), bool)
    hosts = table[open_land].drop_duplicates(KEY)[KEY].reset_index(names="host")
    added = added.astype(dict.fromkeys(KEY, "str")).merge(hosts, how="left", on=KEY)
    joined = added.dropna(subset="host")
    table.loc[joined["host"].astype(int), "added_tons"] = joined["tons"].to_numpy()
    alone = added[added["host"].isna()]
    rows = alone[KEY].assign(base_tons=0.0, growth=1.0, added_tons=alone["tons"], growth_source=NEW)
    return pd.concat([table, rows], ignore_index=True)


def _scale_parts(table: pd.DataFrame) -> None:
    """Months, the ozone-season day and the ends of a range keep their share of the tons."""
    ratio = (table["tons"] / table["base_tons"]).where(table["base_tons"] != 0).mask(table["tons"] == 0, 0.0)
    for name in AMOUNTS[1:]:
        if name in table:
            table[name] = pd.to_numeric(table[name], errors="coerce") * ratio
    for name in (name for name in ENDS if name in table):  # new development has no range of its own
        table[name] = table[name].fillna(table["tons"])


def _with_supplied(table: pd.DataFrame, supplied: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """An agency's own projection stands for every row of its counties and SCCs."""
    given = supplied.astype(dict.fromkeys(KEY, "str"))
    given = given[[name for name in given if name in (*KEY, "tons", "tribe", *MONTHS)]]
    pairs = pd.MultiIndex.from_frame(given[["fips", "scc"]])
    replaced = pd.MultiIndex.from_frame(table[["fips", "scc"]]).isin(pairs)
    notes.info(
        f"Supplied: {tons_by_pollutant(given, 'tons')}, in place of {count(int(replaced.sum()), 'row')} of the base "
        f"year ({tons_by_pollutant(table[replaced], 'base_tons')})."
    )
    keys = [*KEY, *(["tribe"] if "tribe" in table or "tribe" in given else [])]
    new = given.assign(added_tons=given["tons"], base_tons=0.0)
    old = table[replaced].assign(tons=0.0, added_tons=0.0).drop(columns=list(MONTHS), errors="ignore")
    rows = pd.concat([new, old], ignore_index=True)
    if "tribe" in keys:
        rows["tribe"] = rows["tribe"].astype("str").fillna("")
    amounts = ["tons", "base_tons", "added_tons", *(name for name in MONTHS if name in given)]
    rows = rows.groupby(keys, as_index=False)[amounts].sum(min_count=1)
    rows = rows.assign(growth=0.0, control=1.0, growth_source=SUPPLIED, control_source="")
    return pd.concat([table[~replaced], rows], ignore_index=True)


def _note_growth(table: pd.DataFrame, notes: Notes) -> None:
    def places(rows: pd.DataFrame) -> str:
        states = listing(dict.fromkeys(map(state_name, rows["fips"])), 5)
        return f"{count(rows['fips'].nunique(), 'county', 'counties')} of {states}"

    source = table["growth_source"].astype("str")
    held, default = table[source.str.endswith(HELD)], table[source.str.endswith(", 00000")]
    if len(held):
        notes.warn(
            f"No growth factor applies to {tons_by_pollutant(held, 'base_tons')} in {places(held)} (SCC "
            f"{listing(held['scc'].unique(), 4)}). They are held at the base year's level.",
            share=share_of(held, "base_tons", table, "base_tons"),
        )
    if len(default):
        notes.warn(
            f"Appendix D has no county factor for {tons_by_pollutant(default, 'base_tons')} in {places(default)}. They "
            "took its factor for everywhere (00000), which is no forecast for those counties.",
            share=share_of(default, "base_tons", table, "base_tons"),
        )
