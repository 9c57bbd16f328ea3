"""Whether the surrogates cover an inventory's counties, and words for where they do not."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from gridsurr.emissions.crossref import NO_SURROGATE
from gridsurr.emissions.summing import stake
from gridsurr.errors import count, listing
from gridsurr.notes import Notes
from gridsurr.spatial.grid import Grid
from gridsurr.spatial.polygons import area_weights
from gridsurr.spatial.regions import Regions
from gridsurr.surrogates.fractions import to_surrogate
from gridsurr.surrogates.gaps import with_aliases
from gridsurr.surrogates.sets import SurrogateSet
from gridsurr.tables import SURROGATE, coded, joint_codes, stack, sum_by, used_values
from gridsurr.wells.fips import CHANGES, country_of, describe_change, is_state, is_tribe, present_code, state_name

_BROOMFIELD, _BROOMFIELD_FROM = "08014", ("08001", "08013", "08059", "08123")


def tons_by_pair(rows: pd.DataFrame, tons: str = "tons") -> pd.DataFrame:
    """``code``, ``fips`` and the tons of all pollutants, for each surrogate and county that has any."""
    region, ids = coded(rows["fips"])
    codes = rows["surrogate"].to_numpy()
    keys = joint_codes((codes, int(codes.max(initial=0)) + 1), (region, len(ids)))
    keys, sums = sum_by(keys, rows[tons].to_numpy(float))
    code, county = np.divmod(keys.astype(np.int64), max(len(ids), 1))
    return pd.DataFrame({"code": code, "fips": ids[county], "tons": sums})[(sums > 0) & (code != NO_SURROGATE)]


def aliases_of(regions: Collection[str], known: Collection[str], notes: Notes) -> dict[str, str]:
    """For each region whose code is not ``known``, the one known county that took its place.

    Args:
        regions: An inventory's regions.
        known: The ids of the regions that have a boundary or a surrogate.
        notes: Told what was adjusted or doubted.
    """
    present = set(known)
    aliases = {old: new for old in sorted(regions) if (new := present_code(old, present)) != old}
    for old, new in aliases.items():
        say = notes.info if CHANGES.get(old, CHANGES.get(new)).same else notes.warn  # type: ignore[union-attr]
        say(f"County {describe_change(old)} of the inventory takes the surrogates of {describe_change(new)}.")
    return aliases


def aliased(surrogates: SurrogateSet, aliases: dict[str, str]) -> SurrogateSet:
    """The surrogates with a copy of a county's rows under each other code that ``aliases`` give it."""
    return surrogates.changed(lambda table: with_aliases(table, aliases)) if aliases else surrogates


def _absent(surrogates: SurrogateSet, pairs: pd.DataFrame) -> pd.DataFrame:
    """The codes and counties of ``pairs`` for which the surrogates have no row."""
    there = surrogates.table[["code", "fips"]].drop_duplicates()
    return pairs.merge(there, how="left", indicator=True).query("_merge == 'left_only'")


def _with_rows(surrogates: SurrogateSet, rows: pd.DataFrame) -> SurrogateSet:
    extra = rows[list(SURROGATE)].astype(SURROGATE)
    return surrogates.changed(
        lambda table: stack([table, extra]).sort_values(["code", "fips"], kind="stable", ignore_index=True)
    )


def with_area_fill(surrogates: SurrogateSet, pairs: pd.DataFrame, counties: Regions) -> SurrogateSet:
    """Our own surrogates with the gaps filled that `run` would have filled, had it known the inventory.

    Args:
        surrogates: Any set. Only the codes of its ``by_area`` are filled, so another program's stay as they are.
        pairs: The codes and counties that have emissions, from `tons_by_pair`.
        counties: The boundaries.
    """
    if not surrogates.by_area:
        return surrogates
    today = aliases_of(set(pairs["fips"]), {*counties.ids.tolist(), *used_values(surrogates.table["fips"])}, Notes())
    wanted = pairs.loc[pairs["code"].isin(surrogates.by_area), ["code", "fips"]].replace({"fips": today})
    absent = _absent(surrogates, wanted.drop_duplicates())[["code", "fips"]]
    regions = counties.subset(absent["fips"])
    if not len(regions):
        return surrogates
    areas = to_surrogate(area_weights(regions, surrogates.grid), 0).drop(columns=["code", "source"])
    rows = absent.merge(areas, on="fips")
    return _with_rows(surrogates, rows.assign(source=rows["code"].map(surrogates.by_area)))


def with_distant_counties(surrogates: SurrogateSet, pairs: pd.DataFrame, counties: Regions) -> SurrogateSet:
    """A surrogate file has no row for a county that lies wholly off its grid. Such tons are off it, not unplaced.

    Args:
        surrogates: One grid's surrogates.
        pairs: The codes and counties that have emissions, from `tons_by_pair`.
        counties: The boundaries.
    """
    absent = _absent(surrogates, pairs)
    distant = absent[absent["fips"].isin(_off_grid(counties.subset(absent["fips"]), surrogates.grid))]
    if distant.empty:
        return surrogates
    rows = distant.assign(col=0, row=0, fraction=1.0, numerator=np.nan, denominator=np.nan, source=distant["code"])
    return _with_rows(surrogates, rows)


def _off_grid(regions: Regions, grid: Grid) -> set[str]:
    if not len(regions):
        return set()
    weights = area_weights(regions, grid)
    return set(regions.ids).difference(weights["fips"][weights["col"] > 0])


def tell_unplaced(ledger: pd.DataFrame, known: Collection[str], notes: Notes) -> None:
    """Name every region with unplaced tons, under the reason. Sources that have no surrogate are named by `match`.

    Args:
        ledger: The account of every ton.
        known: The ids of the regions that have a boundary or a surrogate.
        notes: Told what was adjusted or doubted.
    """
    lost = ledger[(ledger["tons_unplaced"] > 0).to_numpy() & (ledger["surrogate"] != NO_SURROGATE).to_numpy()]
    groups: dict[str, dict[str, str]] = {}
    for fips, codes in tons_by_pair(lost, "tons_unplaced").groupby("fips")["code"]:
        reason, name = _why_unplaced(str(fips), codes, known)
        groups.setdefault(reason, {})[str(fips)] = name
    for reason, names in groups.items():
        tons, share = stake(lost[lost["fips"].isin(names)], ledger, "tons_unplaced", "tons_in")
        where = f"{count(len(names), 'region')}: {listing(names.values(), 12)}"
        notes.warn(f"Tons are unplaced in {where}. That is {tons}. The cause: {reason}.", share)


def _why_unplaced(region: str, codes: pd.Series, known: Collection[str]) -> tuple[str, str]:
    """The reason, and the region as the message names it."""
    if is_state(region):
        return "a state's total is no county's; share it among the counties", f"{region} ({state_name(region)})"
    if is_tribe(region):
        reason = "a tribe's row names no county; make the surrogates with a layer of its land, as `tribal=`"
        return reason, region
    if region in known:
        reason = "their surrogate has no row for them, and SMOKE would set them to zero; use gridsurr run, or "
        return reason + "make the surrogates with `fill='all'`", f"{region} (surrogate {listing(codes)})"
    if country_of(region):
        reason = "they are outside the USA; use surrogates for that country, whose regions start with SMOKE's digit"
        return reason, f"{region} ({state_name(region)})"
    reason = "the boundaries have no such county; correct the code, or pass boundaries that have it as `counties=`"
    return reason, describe_change(region)


def tell_counties_without_emissions(inventory: pd.DataFrame, well_counties: set[str], notes: Notes) -> None:
    """Name the counties that have wells and no row in an inventory.

    Args:
        inventory: The county emissions.
        well_counties: The counties that have wells.
        notes: Told what was adjusted or doubted.
    """
    listed = {present_code(region, well_counties) for region in used_values(inventory["fips"])}
    if without := sorted(well_counties - listed):
        counties = count(len(without), "county has", "counties have")
        notes.info(f"{counties} wells and no row in the inventory: {listing(without)}.")
    if _BROOMFIELD in without and listed.intersection(_BROOMFIELD_FROM):
        notes.warn(
            f"Broomfield ({_BROOMFIELD}) was formed in 2001 from {listing(_BROOMFIELD_FROM)}. It has wells and no "
            "emissions. If the inventory counts them in those counties, give the wells those counties' codes."
        )


def tell_fallbacks(inventory: pd.DataFrame, filled: pd.DataFrame, notes: Notes) -> None:
    """Warn of the tons that a fallback places. ``filled`` is from `filled_counties`, with its ``tons``.

    Args:
        inventory: The county emissions.
        filled: The gaps, from `filled_counties`.
        notes: Told what was adjusted or doubted.
    """
    used = filled[filled["tons"] > 0].sort_values("tons", ascending=False, kind="stable")
    if len(used):
        near = inventory[inventory["fips"].isin(used["fips"].unique())].astype({"fips": "str"})
        rows = near.merge(used[["code", "fips"]].rename(columns={"code": "surrogate"}))
        tons, share = stake(rows, inventory)
        words = [f"{row.fips} ({row.code} from {row.filled_from})" for row in used.itertuples()]
        notes.warn(
            f"Emissions in these counties have no weight of their own, and took a fallback: {listing(words)}. "
            f"That is {tons}.",
            share,
        )
