"""The WRAP method's activity, well by well: Russell and Pollack (2005), chapter 2 and Appendix B."""

import re

import numpy as np
import pandas as pd

from gridsurr.errors import GridsurrError, count
from gridsurr.inventory.computing.method_definition import Quantity
from gridsurr.inventory.computing.well_facts import WellFacts
from gridsurr.inventory.methods import wrap_pumps as pumps

_RAN = "oil_bbl or gas_mcf"
QUANTITIES = {
    "drilled_foot_days": Quantity(
        "ft day",
        "Sum over the wells spudded of their formation's mean depth times its mean days from spud to completion",
        "spud_date, completion_date and depth_ft",
    ),
    "gas_mcf": Quantity("MCF", "Gas from all wells", "gas_mcf"),
    "cbm_pump_hp_hr": Quantity("hp-hr", "Work of CBM pump engines, idling included", "water_bbl and depth_ft"),
    "gas_well_gas_mcf": Quantity("MCF", "Gas from gas wells, without CBM", "gas_mcf"),
    "uncontrolled_condensate_bbl": Quantity("bbl", "Oil from gas wells whose tanks are not controlled", "oil_bbl"),
    "controlled_condensate_bbl": Quantity("bbl", "Oil from gas wells whose tanks are controlled", "oil_bbl"),
    "oil_bbl": Quantity("bbl", "Oil from oil wells", "oil_bbl"),
    "gas_wells": Quantity("well-yr", "Active gas wells, without CBM; a new well counts for its part of the year", _RAN),
    "oil_wells": Quantity("well-yr", "Active oil wells; a new well counts for its part of the year", _RAN),
    "gas_completions": Quantity("count", "Gas wells completed, without CBM", "completion_date"),
}

# Table 2-20, with all but the letters dropped
_COAL_BEDS = ("fruitlandcoal", "castlerockparkvermejo", "stubblefieldcanyonratonvermejo", "vanbremmercanyonvermejo")


def activity(facts: WellFacts) -> dict[str, np.ndarray]:
    """Each of `QUANTITIES` at every well."""
    days = _operating_days(facts)
    well_years = facts.of_single_wells(np.where(facts.completions > 0, 1.0, facts.active) * days / facts.year_days)
    condensate = facts.at(facts.oil_bbl, "gas")
    has_controls = facts.factor("condensate_tanks.controls") == 1
    threshold = facts.factor("condensate_tanks.threshold")
    condensate = np.where(has_controls & (threshold > 0), facts.of_single_wells(condensate), condensate)
    controlled = has_controls & (condensate > threshold * days)
    in_doubt = has_controls & np.isnan(condensate)
    return {
        "drilled_foot_days": _foot_days(facts),
        "gas_mcf": facts.gas_mcf,
        "cbm_pump_hp_hr": facts.of_single_wells(_pump_hp_hr(facts)),
        "gas_well_gas_mcf": facts.at(facts.gas_mcf, "gas"),
        "uncontrolled_condensate_bbl": np.where(controlled, 0.0, condensate),
        "controlled_condensate_bbl": np.where(controlled | in_doubt, condensate, 0.0),
        "oil_bbl": facts.at(facts.oil_bbl, "oil"),
        "gas_wells": facts.at(well_years, "gas"),
        "oil_wells": facts.at(well_years, "oil"),
        "gas_completions": facts.at(facts.completions, "gas"),
    }


def in_coal_bed(facts: WellFacts) -> np.ndarray:
    """Which wells produce from coal. New Mexico's files name no CBM wells, so the report finds them by formation."""
    codes, names = facts.labels("formation")
    coal = [any(bed in re.sub("[^a-z]", "", name) for bed in _COAL_BEDS) for name in names]
    in_new_mexico = np.array([fips.startswith("35") for fips in facts.counties] + [False])[facts.county]
    return np.array([*coal, False])[codes] & in_new_mexico


def _operating_days(facts: WellFacts) -> np.ndarray:
    """Appendix B: a well completed in the year runs from the first day of that month."""
    months = facts.completion_months
    by_state = []
    for period, scale in zip(months.periods, months.scales, strict=True):
        from_month = np.cumsum(period.days[::-1])[::-1]
        by_state.append(scale * np.array([from_month[0], *np.where(from_month > 0, from_month, from_month[0])]))
    days = np.array(by_state)[facts.state, facts.month_of("completion_date")]
    facts.details["operating days"] = (np.arange(len(days)), days, "day")
    return days


def _foot_days(facts: WellFacts) -> np.ndarray:
    """Calculation 1: every well drilled takes the mean depth and duration of its formation."""
    result = facts.spuds.copy()
    which = np.flatnonzero(result > 0)
    days = (facts.date("completion_date")[which] - facts.date("spud_date")[which]) / np.timedelta64(1, "D")
    if (days < 0).any():
        early = facts.wells.iloc[which[days < 0]]
        facts.notes.warn(f"{count(len(early), 'well')} completed before the spud date took the mean drilling time.")
        if {"file", "line", "id"} <= set(early.columns):
            facts.notes.flag(early["file"], early["line"], early["id"], "completed before it was spudded")
    groups = _peer_groups(facts, which, facts.factor("drill_rigs.state_mean", which) == 1)
    depth = _mean_of_peers(_depth_ft(facts, which), groups)
    duration = _mean_of_peers(np.where(days < 0, np.nan, days), groups)
    facts.details["mean depth of the wells drilled to its formation"] = (which, depth, "ft")
    facts.details["their mean time from spud to completion"] = (which, duration, "day")
    result[which] *= depth * duration
    return result


def _depth_ft(facts: WellFacts, which: np.ndarray) -> np.ndarray:
    depth = facts.number("depth_ft")[which]
    return np.where(depth > 0, depth, np.nan)


def _peer_groups(facts: WellFacts, which: np.ndarray, whole_state: np.ndarray) -> list[np.ndarray]:
    """Table 2-4: the formation, or the commonest one in the field, or else the field; and then the state."""
    wells = pd.DataFrame({column: facts.labels(column)[0][which] for column in ("formation", "field")})
    wells["state"] = facts.state[which]
    named = wells[(wells["formation"] >= 0) & (wells["field"] >= 0)]
    counts = named.groupby(["state", "field", "formation"]).size().sort_values(ascending=False, kind="stable")
    commonest = counts.reset_index().drop_duplicates(["state", "field"])[["state", "field", "formation"]]
    guess = wells[["state", "field"]].merge(commonest, how="left")["formation"].fillna(-1).to_numpy(int)
    formation = np.where(wells["formation"] >= 0, wells["formation"], guess)
    local = np.where(formation >= 0, 2 * formation, 2 * wells["field"].to_numpy() + 1)
    state = wells["state"].to_numpy()
    nearest = pd.factorize(local.astype(np.int64) * (facts.state.max(initial=0) + 1) + state)[0]
    return [np.where((local < 0) | whole_state, -1, nearest), state]


def _mean_of_peers(values: np.ndarray, groups: list[np.ndarray]) -> np.ndarray:
    """For each well, the mean in the first of its groups that has a value. Group -1 is none."""
    result = np.full(len(values), np.nan)
    for group in groups:
        means = pd.Series(values).groupby(group).transform("mean").to_numpy()
        result = np.where(np.isnan(result) & (group >= 0), means, result)
    return result


def _pump_hp_hr(facts: WellFacts) -> np.ndarray:
    """Calculations 4 to 7, and idling. A well with no depth takes the mean of the CBM wells like it."""
    result = np.where(facts.classes["cbm"], facts.water_bbl, 0.0)
    coal = np.flatnonzero(facts.classes["cbm"] & (facts.county >= 0))
    depth = _depth_ft(facts, coal)
    depth = np.where(np.isnan(depth), _mean_of_peers(depth, _peer_groups(facts, coal, np.zeros(1, bool))), depth)
    wet = result[coal] > 0
    which, depth = coal[wet], depth[wet]
    if not len(which):
        return result

    def positive(name: str) -> np.ndarray:
        values = facts.factor(f"cbm_pumps.{name}", which)
        if (values == 0).any():
            raise GridsurrError(f"The factor cbm_pumps.{name} is 0, but must be above it.")
        return values

    pumping_hours = positive("pumping_hours") * facts.period
    flow_cfs = result[which] * pumps.CUBIC_FT_PER_BBL / (pumping_hours * 3600)
    friction = pumps.friction_head_ft(
        flow_cfs=flow_cfs,
        length_ft=depth,
        diameter_ft=positive("pipe_diameter"),
        centistokes=positive("viscosity"),
        hazen_williams=positive("hazen_williams"),
    )
    hp = pumps.engine_hp(
        flow_cfs=flow_cfs,
        head_ft=depth + friction,
        pump_efficiency=positive("pump_efficiency"),
        generator_efficiency=positive("generator_efficiency"),
    )
    idle_hours = facts.factor("cbm_pumps.idle_hours", which) * facts.period
    result[which] = hp * (pumping_hours + facts.factor("cbm_pumps.idle_load", which) * idle_hours)
    facts.details["depth pumped"] = (which, depth, "ft")
    facts.details["head lost to friction"] = (which, friction, "ft")
    facts.details["engine power while pumping"] = (which, np.asarray(hp), "hp")
    return result
