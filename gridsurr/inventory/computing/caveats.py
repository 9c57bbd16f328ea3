"""The warnings and notes of a computed inventory.

A warning has a stake only where it is measured: the largest share of any pollutant's tons that would change.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from gridsurr.emissions.places import keys_of, place_name
from gridsurr.errors import count, listing
from gridsurr.inventory.computing.computed_inventory import Computed
from gridsurr.inventory.computing.counted_elsewhere import share_of, tons_by_pollutant
from gridsurr.inventory.computing.evaluation import Result, tons_at_wells
from gridsurr.inventory.computing.ranges import ENDS, MEANING, widest_factors
from gridsurr.inventory.computing.well_months import share_of_months_run
from gridsurr.inventory.factor_tables.look_up import DERIVED, ORIGINS, Override
from gridsurr.inventory.methods.combustion_caveats import note_combustion
from gridsurr.inventory.methods.ghgi_tanks import note_tank_vapour
from gridsurr.notes import Notes
from gridsurr.periods import MixedPeriod, Period, place_words
from gridsurr.wells.findings import gives_away
from gridsurr.wells.fips import state_name

FAR_YEARS = 5


def note_caveats(computed: Computed, overrides: Sequence[Override], notes: Notes) -> None:
    """Say what a reader of the tons alone would not see.

    Args:
        computed: The inventory.
        overrides: The user's factors.
        notes: Where it is said.
    """
    _note_periods(computed, notes)
    _note_scaling(computed, notes)
    _note_lost_wells(computed, notes)
    _note_tribal_wells(computed, notes)
    _note_years_of_factors(computed, notes)
    _note_region(computed, notes)
    _note_unused_factors(computed, overrides, notes)
    _note_added_pollutants(computed, notes)
    _note_derived(computed, notes)
    _note_unreported(computed, notes)
    _note_stripper_wells(computed, notes)
    _note_coal_bed_wells(computed, notes)
    note_tank_vapour(computed, notes)
    _note_whole_wells(computed, notes)
    note_combustion(computed, notes)
    _note_range(computed, notes)
    _note_omissions(computed, notes)


def _total(computed: Computed, pollutant: str) -> float:
    return float(computed.inventory["tons"][computed.inventory["pollutant"] == pollutant].sum())


def _places(parts: Sequence[Result], computed: Computed) -> str:
    counties = {fips for part in parts for fips in part.context.activity["fips"]}
    return place_words(counties, computed.periods)


def _note_periods(computed: Computed, notes: Notes) -> None:
    period = computed.period
    if not period.is_year:
        notes.warn(f"The tons are those {period.per}, not of a year. `annualise=True` scales each place's up.")
    if isinstance(period, MixedPeriod) and len({found.year for found, _ in period.places}) > 1:
        earlier = [part for part in computed.parts if part.context.year != period.year]
        for year in sorted({part.context.year for part in earlier}):
            places = _places([part for part in earlier if part.context.year == year], computed)
            notes.warn(f"In {places}, the wells of {year} stand in for {period.year}. Its rows have the year {year}.")
    periods_of: dict[str, set[Period]] = {}
    for part in computed.parts:
        for fips in part.activity.table["fips"].unique():
            periods_of.setdefault(fips, set()).add(part.whole)
    if mixed := sorted(fips for fips, periods in periods_of.items() if len(periods) > 1):
        example = listing(sorted(map(str, periods_of[mixed[0]])))
        notes.warn(
            f"The wells of county {listing(mixed)} cover different periods ({example}). "
            "Each well counts for its own, and the county's rows hold their sum."
        )


def _note_scaling(computed: Computed, notes: Notes) -> None:
    """Say what `annualise=` multiplied."""
    scaled: dict[Period, list[Result]] = {}
    for part in computed.parts:
        if part.facts and part.facts.stretch != 1:
            scaled.setdefault(part.facts.covered, []).append(part)
    for covered, parts in scaled.items():
        notes.warn(
            f"The production of {_places(parts, computed)} covers {covered}. Its volumes were multiplied by "
            f"{1 / covered.share:.4g} to stand for the year."
        )
        for part in parts:
            _note_scaled_events(part, notes)


def _note_scaled_events(part: Result, notes: Notes) -> None:
    facts = part.facts
    assert facts is not None
    events = {"Spuds": (facts.spuds, facts.spud_months), "Completions": (facts.completions, facts.completion_months)}
    for name, (counts, months) in events.items():
        for state in np.unique(facts.state[counts > 0]):
            place = state_name(facts.counties[facts.county[np.argmax(facts.state == state)]])
            if months.periods[state].is_year:
                notes.info(f"{name} in {place} are counted as they are, since the files' dates run through the year.")
            else:
                notes.info(
                    f"{name} in {place} are those of {months.periods[state]} times {months.scales[state]:.4g}, since "
                    "the files' dates end there."
                )


def _note_lost_wells(computed: Computed, notes: Notes) -> None:
    if computed.wells is None or computed.wells["fips"].notna().all():
        return
    lost = computed.wells["fips"].isna()
    amounts = computed.wells.reindex(columns=["oil_bbl", "gas_mcf"]).astype(float).clip(lower=0)
    amounts["producing"] = (amounts > 0).any(axis=1)
    shares = (amounts[lost].sum() / amounts.sum().replace(0, np.nan)).astype(float)
    text = f"The inventory leaves out {count(int(lost.sum()), 'well')} with no county"
    if not gives_away(computed.wells, lost.to_numpy()):
        oil, gas = amounts.loc[lost, ["oil_bbl", "gas_mcf"]].sum()
        text += f", and their {oil:,.0f} bbl of oil and {gas:,.0f} MCF of gas"
    notes.warn(f"{text}.", share=shares.max())


def _note_tribal_wells(computed: Computed, notes: Notes) -> None:
    choice = computed.parts[0].context.tribal_wells
    if choice == "include":
        return
    dropped: set[int] = set()
    for part in computed.parts:
        if part.facts:
            dropped.update(part.facts.wells.index[~part.context.counted[part.activity.row_of_well]])
    what = "the activity" if computed.wells is None else count(len(dropped), "well")
    notes.info(f"Left out, as asked: {what} {'off' if choice == 'only' else 'on'} tribal land.")


def _note_years_of_factors(computed: Computed, notes: Notes) -> None:
    """Warn when a method is used far from its year."""
    far: dict[tuple[str, int], set[int]] = {}
    for part in computed.parts:
        method, year = part.method, part.context.year
        described = method.year_of_factors(year)
        if abs(year - described) > (0 if method.years else FAR_YEARS):
            far.setdefault((method.name, described), set()).add(year)
    for (name, described), years in far.items():
        notes.warn(
            f"The published factors of {name} describe {described}, and this inventory is for "
            f"{listing(sorted(years))}. Equipment and rules have changed, which may touch all its tons: "
            "give that year's values with `factors=`."
        )


def _note_region(computed: Computed, notes: Notes) -> None:
    """Warn when a method is used outside the region that it was made for."""
    for method in {part.method.name: part.method for part in computed.parts}.values():
        if outside := sorted(fips for fips in computed.periods if not fips.startswith(method.area)):
            rule = "Its derived factors do not apply" if method.derived else "Its general factors are used"
            rows = computed.inventory[computed.inventory["fips"].isin(outside)]
            notes.warn(
                f"The method {method.name} was not made for {len(outside):,} of this run's "
                f"{count(len(computed.periods), 'county', 'counties')}, in "
                f"{listing(dict.fromkeys(map(state_name, outside)))}. {rule} there.",
                share=None if method.derived else share_of(rows, "tons", computed.inventory),
            )


def _note_unused_factors(computed: Computed, overrides: Sequence[Override], notes: Notes) -> None:
    """Warn of the user's factors that touch nothing."""
    named: set[str] = set()
    reached: set[str] = set()
    for part in computed.parts:
        factors = part.context.factors
        named.update(where for places in factors.user.values() for where in places)
        reached.update(part.method.averages.fallback_donors)
        for fips in part.context.activity["fips"].unique():
            reached.update(keys_of(fips, factors.basins.get(fips, "")))
    if idle := sorted(named - reached):
        notes.warn(f"Your factors for {listing(map(place_name, idle))} were not used: the run has nothing there.")
    years = sorted({part.context.year for part in computed.parts})
    current = {(row.name.lower(), row.where) for row in overrides if row.year in (None, *years)}
    if dated := [f"{row.name} of {row.year}" for row in overrides if (row.name.lower(), row.where) not in current]:
        notes.warn(
            f"Your factors {listing(dict.fromkeys(dated), 4)} were not used: this inventory is for {listing(years)}. "
            "Add a row for that year, or one with no year."
        )


def _note_added_pollutants(computed: Computed, notes: Notes) -> None:
    read = {name for part in computed.parts for name in part.context.factors.added if name not in part.unread}
    if read:
        added = sorted({name.rpartition(".")[2] for name in read})
        notes.info(f"Your factors add {listing(added)}, for the categories that they name and no others.")
    if unread := dict.fromkeys(name for part in computed.parts for name in part.unread if name not in read):
        notes.warn(
            f"Your factors {listing(unread)} add nothing: no equation of this run reads them, or the method has "
            "its own way to that pollutant. `template=` lists what it reads."
        )


def origins(inventory: pd.DataFrame) -> pd.DataFrame:
    """The share of each pollutant's tons (rows) that rests on each origin of factors (columns)."""
    tons = inventory.groupby(["pollutant", "factor_origin"])["tons"].sum().unstack(fill_value=0.0)
    return tons.div(tons.sum(axis=1), axis=0).reindex(columns=list(ORIGINS), fill_value=0.0)


def _note_derived(computed: Computed, notes: Notes) -> None:
    inventory = computed.inventory
    shares = origins(inventory)[DERIVED]
    shares = shares[shares > 0].sort_values(ascending=False, key=lambda share: share + share.index.isin(["NOX", "VOC"]))
    if len(shares):
        reports = listing(dict.fromkeys(part.method.report for part in computed.parts if part.stand_ins))
        notes.warn(
            f"Derived factors give {listing((f'{share:.0%} of the {name}' for name, share in shares.items()), 4)}. "
            f"Each is a total of {reports} over its activity, and so has that year's equipment. "
            "Your own inputs to the equations replace them, and `no_derived_factors=True` turns them off.",
            share=float(shares.max()),
        )
    lacking: dict[str, tuple[str, ...]] = {}
    for part in computed.parts:
        for stand_in in part.stand_ins:
            if stand_in.begun:
                lacking.setdefault(stand_in.derived.category, stand_in.needs)
    if lacking:
        rows = inventory[inventory["category"].isin(lacking) & inventory["factor_origin"].eq(DERIVED)]
        head = (
            f"Your inputs to some equations are not enough, so derived factors give "
            f"{tons_by_pollutant(rows, 'tons')} without them. Each category still needs:"
        )
        lines = [f"  {category}: {listing(needs, 3)}" for category, needs in lacking.items()]
        notes.warn("\n".join([head, *lines]), share=share_of(rows, "tons", inventory))


def _note_unreported(computed: Computed, notes: Notes) -> None:
    """Say how many wells add nothing to a county's total for want of a value."""
    by_period: dict[Period, Counter[str]] = defaultdict(Counter)
    for part in computed.parts:  # the months and the methods of one period have the same wells
        used = {term.source.activity for term in part.terms if term.tons.any()}
        counts = {name: wells for name, wells in part.activity.unreported.items() if name in used}
        by_period[part.whole] |= Counter(counts)
    unreported: Counter[str] = sum(by_period.values(), Counter())
    if unreported:
        short = (f"{name} ({count(wells, 'well')})" for name, wells in unreported.items())
        notes.warn(
            "Some wells lack a value that their county's other wells have, and add nothing to its "
            f"{listing(short, 12)}. Those totals may be low."
        )


def _count_wells(chosen: Iterable[tuple[Result, np.ndarray]]) -> int:
    """How many different wells are marked in some parts."""
    return len({well for part, marks in chosen if part.facts and marks.any() for well in part.facts.wells.index[marks]})


def _note_stripper_wells(computed: Computed, notes: Notes) -> None:
    limits = [part.limits for part in computed.parts]
    if cut := sum(limit.methane_cut for limit in limits):
        wells = _count_wells((part, np.asarray(part.limits.kept) < 1) for part in computed.parts)
        notes.info(
            f"The factors would have {count(wells, 'gas well')} release more methane than they produce. They release "
            f"what they produce, which is {cut:,.4g} tons less, and their VOC is cut alike."
        )
    if excess := sum(limit.oil_well_excess for limit in limits):
        wells = _count_wells((part, part.limits.is_in_excess) for part in computed.parts)
        notes.warn(
            f"The factors have {count(wells, 'oil well')} release {excess:,.4g} tons more methane than their reported "
            "gas holds. That stands, since an oil well's report often leaves out the gas that it vents.",
            share=excess / (_total(computed, "CH4") or excess),
        )


def _note_coal_bed_wells(computed: Computed, notes: Notes) -> None:
    """Warn where a method gives coal bed wells the VOC of conventional gas."""
    marked, tons, name = [], 0.0, ""
    for part in computed.parts:
        if part.method.knows_coal_bed_gas or part.facts is None:
            continue
        is_coal = part.facts.classes["cbm"] & part.facts.producing
        if is_coal.any():
            marked.append((part, is_coal))
            name = part.method.name
            tons += sum(voc[is_coal].sum() for _, pollutant, voc in tons_at_wells(part) if pollutant == "VOC")
    if tons:
        notes.warn(
            f"The method {name} counts coal bed wells ({_count_wells(marked):,} here) as gas wells, with "
            f"{tons:,.4g} tons of VOC. "
            "Coal bed gas has almost none, so that is too high unless they are the report's own mix of wells. "
            "The method ghgi gives them their own gas.",
            share=tons / (_total(computed, "VOC") or tons),
        )


def _note_whole_wells(computed: Computed, notes: Notes) -> None:
    """Say how many tons come from counting a well for the months in which it did not run."""
    added: dict[str, float] = defaultdict(float)
    marked = []
    for part in computed.parts:
        if part.facts is None or len(part.facts.covered.months) == 1:
            continue
        idle = (1 - share_of_months_run(part.facts.wells, part.facts.covered)) * part.facts.producing
        late = np.flatnonzero(idle)
        marked.append((part, idle > 0))
        for term in part.terms:
            name = term.source.activity
            if len(late) and name in part.activity.by_well and part.method.quantities[name].unit == "well-yr":
                kept = np.broadcast_to(part.limits.share_of(term.source, term.pollutant), len(idle))[late]
                amount = part.activity.by_well[name][late] * idle[late] * kept
                added[term.pollutant] += amount @ term.rate[part.activity.row_of_well[late]]
    if any(added.values()):
        rows = pd.DataFrame({"pollutant": list(added), "tons": list(added.values())})
        notes.info(
            f"Each well counts for the whole period, as in the reports. For the {count(_count_wells(marked), 'well')} "
            f"that ran in only some months, that adds about {tons_by_pollutant(rows, 'tons')}. `monthly=True` counts "
            "each in its own months."
        )


def _note_range(computed: Computed, notes: Notes) -> None:
    """Give the range of the NOx, or else the widest, and the inputs that would narrow it most."""
    widest = widest_factors(computed.parts)
    ranged = {
        name
        for part in computed.parts
        for name, places in part.context.factors.user.items()
        if any(factor.has_range for factor in places.values())
    }
    if idle := sorted(ranged.difference(widest["factor"])):
        notes.warn(f"The low and high of your {listing(idle, 4)} are in no range: no rate with tons here reads them.")
    if not widest["tons"].any():
        return
    pollutant = "NOX" if widest["pollutant"].eq("NOX").any() else widest["pollutant"].iloc[0]
    rows = computed.inventory[computed.inventory["pollutant"] == pollutant]
    tons, low, high = rows[["tons", *ENDS]].sum()
    factors = widest[widest["pollutant"] == pollutant].head(3)
    inputs = listing(f"{row.factor} ({_tons(row.tons)} tons)" for row in factors.itertuples())
    notes.warn(
        f"{pollutant} is {_tons(tons)} tons, from {_tons(low)} to {_tons(high)}. {MEANING} "
        f"Your own value in `factors=` would narrow it most for {inputs}."
    )


def _tons(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def gaps_by_category(computed: Computed) -> pd.DataFrame:
    """What was not computed, one row for each category, with its pollutants, counties and needs in words."""
    rows = []
    for category, gaps in computed.gaps.groupby("category", sort=False):
        counties = sorted({fips for listed in gaps["fips"] for fips in listed})
        needs = dict.fromkeys(need for listed in gaps["needs"] for need in listed)
        place = "every county" if len(counties) == len(computed.periods) else listing(counties, 4)
        rows.append((category, listing(gaps["pollutant"].unique(), 4), place, listing(needs, 3)))
    return pd.DataFrame(rows, columns=["category", "pollutants", "counties", "needs"])


def _note_omissions(computed: Computed, notes: Notes) -> None:
    for reason, rows in computed.left_out.groupby("reason", sort=False):
        states = listing(dict.fromkeys(map(state_name, rows["fips"])))
        notes.info(f"Left out in {states}: {listing(rows['category'].unique(), 12)} ({reason}).")
    gaps = gaps_by_category(computed)
    if len(gaps):
        lines = [f"  {row.category} ({row.pollutants}; {row.counties}): {row.needs}" for row in gaps.itertuples()]
        missing = sum(map(len, computed.gaps["fips"]))
        figures = missing + len(computed.inventory)
        head = f"Not computed, which does not mean zero: {missing:,} of {figures:,} figures. Each category needs:"
        notes.warn("\n".join([head, *lines]))
