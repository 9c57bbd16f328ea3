"""The account of one figure: its equation, each input, and where each came from."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np
import pandas as pd

from gridsurr.emissions.period_and_gaps import computed_rows
from gridsurr.errors import GridsurrError, listing, quoted, suggest
from gridsurr.inventory.categories import category_of
from gridsurr.inventory.computing.activity import KEYS, known
from gridsurr.inventory.computing.computed_inventory import Computed
from gridsurr.inventory.computing.evaluation import Result, rate_of
from gridsurr.inventory.computing.method_definition import COUNTY, Inputs, Place, Source, Step
from gridsurr.inventory.computing.ranges import ENDS
from gridsurr.inventory.factor_tables.look_up import SWITCH
from gridsurr.tables import WELL_EXTRAS
from gridsurr.wells.fips import state_name


def explain_county(result: Computed, fips: str, scc: str = "", pollutant: str = "") -> list[str]:
    """Lines that explain a county's tons.

    Args:
        result: The computed inventory.
        fips: The county.
        scc: One SCC, if not all.
        pollutant: One pollutant, if not all.
    """
    if fips not in {*result.periods, *result.inventory["fips"]}:
        raise GridsurrError(f"The run has nothing in county {fips}. It has {listing(sorted(result.periods))}.")
    parts = [part for part in result.parts if part.context.activity["fips"].eq(fips).any()] or result.parts[:1]
    place = ", ".join(filter(None, (fips, state_name(fips), result.basins.get(fips))))
    lines = [f"County {place}: {_title(parts)}"]
    for (code, name), category in _chosen(parts, scc, pollutant).items():
        remarks, body = _account(parts, code, name, fips, partial(_county_terms, fips=fips, quiet=not scc))
        if body or scc:
            lines += ["", f"{category}, SCC {code}, {name}"]
            lines += remarks + body or ["  The county has no activity."]
            lines += _outcome(result, fips, code, name)
    return lines


def _county_terms(part: Result, source: Source, pollutant: str, *, fips: str, quiet: bool) -> list[str]:
    """One source's terms in each place of a county."""
    table = part.context.activity
    in_county = (table["fips"] == fips).to_numpy() & part.context.counted
    rows = table[in_county]
    if source.activity == COUNTY:
        origin = "the share of the year covered"
    else:
        origin = "activity table" if fips in part.activity.given.get(source.activity, ()) else "sum of wells"
    amounts: dict[Place, float] = {}
    values = known(rows, source.activity, np.zeros(len(rows), int))
    for keys, amount in zip(rows[KEYS].to_numpy().tolist(), values, strict=True):
        place = part.method.place_of(part.context, *keys)
        amounts[place] = amounts.get(place, 0.0) + amount
    lines = []
    for place in sorted(place for place in amounts if amounts[place] != 0):
        lines += _term(part, source, pollutant, place, amounts[place], origin, quiet)
    for term in part.terms:
        if term.source == source and term.pollutant == pollutant:
            before_limit = np.nansum(values * term.rate[in_county])
            if (cut := before_limit - term.tons[in_county].sum()) > 1e-9 * before_limit:
                lines.append(f"    Less what its gas wells lack the gas to release: {_number(cut)} tons")
    return lines


def explain_well(result: Computed, well_id: str, scc: str = "", pollutant: str = "") -> list[str]:
    """Lines that explain the tons of one well.

    Args:
        result: The computed inventory.
        well_id: The well's id. An API number may be typed with dashes.
        scc: One SCC, if not all.
        pollutant: One pollutant, if not all.
    """
    if result.wells is None:
        raise GridsurrError("`well=` needs a well file.")
    position = _find_well(result.wells["id"], well_id)
    well = result.wells.iloc[position]
    parts = [part for part in result.parts if _is_counted(part, position)]
    if not parts:
        raise GridsurrError(
            f"Well {well['id']} is not in the inventory: it has no county, or `tribal_wells=` drops it."
        )
    lines = [f"Well {well['id']}, county {well['fips']}, classed as {well['well_class']}: {_title(parts)}"]
    lines += _about_well(parts[0], well, position)
    terms = partial(_well_terms, position=position, quiet=not scc)
    for (code, name), category in _chosen(parts, scc, pollutant).items():
        remarks, body = _account(parts, code, name, well["fips"], terms)
        if body or scc:
            lines += ["", f"{category}, SCC {code}, {name}"]
            lines += remarks + body or ["  This well adds nothing."]
    if len(result.controlled):
        lines += ["", "These tons are before controls."]
    if len(result.subtracted):
        lines += ["", "These tons are before the county's point sources are subtracted."]
    return lines


def _index_in(part: Result, position: int) -> int:
    """Where a well of the whole table stands among a part's wells; -1 if it does not."""
    return -1 if part.facts is None else int(part.facts.wells.index.get_indexer([position])[0])


def _is_counted(part: Result, position: int) -> bool:
    index = _index_in(part, position)
    return index >= 0 and bool(part.context.counted[part.activity.row_of_well[index]])


def _about_well(part: Result, well: pd.Series, position: int) -> list[str]:
    """What the files say of a well, and what the method worked out for it."""
    assert part.facts is not None
    at = f"{well['file']}, line {well['line']}" if "file" in well else ""
    shown = {name: well[name] for name in WELL_EXTRAS if name in well and pd.notna(well[name]) and well[name] != ""}
    lines = [f"  {name} = {_cell(value)}   {at}".rstrip() for name, value in shown.items()]
    for name, (which, values, unit) in part.facts.details.items():
        lines += [f"  {name} = {_number(value)} {unit}" for value in values[which == _index_in(part, position)]]
    if well.get("kind", "unknown") == "unknown" and well["well_class"] in ("oil", "gas"):
        inputs = Inputs(part.context, Place(well["fips"]), trace=True)
        inputs("gas_well_ratio")
        lines.append(_step(inputs.steps[0]).removeprefix("  "))
    return lines


def _well_terms(part: Result, source: Source, pollutant: str, *, position: int, quiet: bool) -> list[str]:
    """One source's term at a well."""
    activity, index = part.activity, _index_in(part, position)
    if source.activity not in activity.by_well or not (amount := activity.by_well[source.activity][index]):
        return []
    place = part.method.place_of(part.context, *activity.table[KEYS].iloc[activity.row_of_well[index]])
    lines = _term(part, source, pollutant, place, amount, "this well", quiet)
    kept = np.broadcast_to(part.limits.share_of(source, pollutant), len(activity.row_of_well))[index]
    if lines and kept < 1:
        lines.append(f"    Times {_number(kept)}, since the well cannot release more methane than it produces")
    return lines


def _account(
    parts: Sequence[Result], scc: str, pollutant: str, fips: str, terms: Callable[[Result, Source, str], list[str]]
) -> tuple[list[str], list[str]]:
    """The remarks on one figure, and its terms in each period. ``terms`` gives the lines of one source."""
    remarks: dict[str, None] = {}
    body = []
    givers = {part.method.name for part in parts if _has_figure(part, fips, scc, pollutant)}
    for part in (part for part in parts if not givers or part.method.name in givers):
        said, sources = _in_effect(part, scc, pollutant, fips)
        remarks.update(dict.fromkeys(said))
        lines = [line for source in sources for line in terms(part, source, pollutant)]
        if lines and len(parts) > 1:
            body.append(f"  {part.period}, by {part.method.name}:")
        body += lines
    return list(remarks), body


def _has_figure(part: Result, fips: str, scc: str, pollutant: str) -> bool:
    terms = (term for term in part.terms if term.source.scc == scc and term.pollutant == pollutant)
    return any(fips in part.rows.named(term.tons > 0) for term in terms)


def explain_growth(projected: pd.DataFrame, fips: str, scc: str = "", pollutant: str = "") -> list[str]:
    """Lines that explain a county's future tons.

    Args:
        projected: A projection's inventory.
        fips: The county.
        scc: One SCC, if not all.
        pollutant: One pollutant, if not all.
    """
    rows = computed_rows(projected)
    for column, wanted in (("fips", fips), ("scc", scc), ("pollutant", pollutant.upper())):
        if wanted and not rows[column].eq(wanted).any():
            raise GridsurrError(
                f"The projection has no {column} {quoted(wanted)} there, only {listing(rows[column].unique())}."
            )
        rows = rows[rows[column] == wanted] if wanted else rows
    lines = [f"County {fips}, {state_name(fips)}, {rows['year'].iloc[0]}"]
    for row in rows.itertuples():
        land = f", {row.tribe}" if getattr(row, "tribe", "") else ""
        steps = [
            Step("base_tons", row.base_tons, "", "the base year's inventory"),
            Step("growth", row.growth, "", row.growth_source),
            Step("added_tons", row.added_tons, "", "new development, or supplied" if row.added_tons else ""),
            Step("control", row.control, "", row.control_source or "none given"),
        ]
        lines += ["", f"{category_of(row.scc)}, SCC {row.scc}, {row.pollutant}{land}"]
        lines += ["  tons = (base_tons x growth + added_tons) x control", *map(_step, steps)]
        lines.append(f"  In the inventory: {_number(row.tons)} tons")
    return lines


def _title(parts: Sequence[Result]) -> str:
    years = listing(sorted({part.context.year for part in parts}))
    methods = dict.fromkeys(f"{part.method.title} ({part.method.report})" for part in parts)
    return f"{years}, by {' and '.join(methods)}"


def _find_well(ids: pd.Series, wanted: str) -> int:
    """A well by its id; an API number may be typed with dashes, or with its last four digits."""
    digits = wanted.replace("-", "").strip()
    text = ids.astype("str")
    for candidate in (wanted, digits, *([digits[:10], digits.zfill(10)] if digits.isdigit() else [])):
        hits = np.flatnonzero(text == candidate)
        if len(hits):
            return int(hits[0])
    raise GridsurrError(f"No well has the id {quoted(wanted)}. The ids look like {listing(text[:2])}.")


def _chosen(parts: Sequence[Result], scc: str, pollutant: str) -> dict[tuple[str, str], str]:
    """The category of each SCC and pollutant that is asked for."""
    sources = [source for part in parts for source in part.method.all_sources]
    codes = {source.scc for source in sources}
    if scc and scc not in codes:
        name = "+".join(dict.fromkeys(part.method.name for part in parts))
        raise GridsurrError(f"{name} has no SCC {quoted(scc)}. It has {listing(sorted(codes), 60)}.")
    sources = [source for source in sources if scc in ("", source.scc)]
    names = list(dict.fromkeys(name for source in sources for name in source.pollutants))
    if pollutant and pollutant.upper() not in names:
        raise GridsurrError(
            f"There is no {quoted(pollutant)} here.{suggest(pollutant, names)} Use one of {listing(names, 20)}."
        )
    chosen: dict[tuple[str, str], str] = {}
    for source in sources:
        for name in source.pollutants:
            if pollutant.upper() in ("", name):
                chosen.setdefault((source.scc, name), source.category)
    return chosen


def _in_effect(result: Result, scc: str, pollutant: str, fips: str) -> tuple[list[str], list[Source]]:
    """The terms of one SCC that count in a county, after a line for each derived factor that replaces its equations."""
    if fips in result.yielded.get((scc, pollutant), ()):
        return [f"  {result.method.name} adds nothing: an earlier method gives this category's {pollutant}."], []
    lines: list[str] = []
    sources: list[Source] = []
    is_replaced = False
    for stand_in in result.stand_ins:
        if stand_in.pollutant != pollutant or fips not in stand_in.counties:
            continue
        derived = stand_in.derived
        is_replaced |= scc in derived.covers
        if derived.scc == scc:
            sources += derived.sources
            if stand_in.needs:
                lines.append(f"  A derived factor stands in for equations that need {listing(stand_in.needs, 3)}.")
        elif scc in derived.covers:
            lines.append(f"  Included in SCC {derived.scc}, by a derived factor.")
    if not is_replaced:
        sources += [source for source in result.method.sources if source.scc == scc and pollutant in source.pollutants]
    return lines, sources


def _term(
    result: Result, source: Source, pollutant: str, place: Place, amount: float, origin: str, quiet: bool
) -> list[str]:
    """One term of an SCC. ``quiet`` drops a term whose rate is 0."""
    inputs = Inputs(result.context, place, trace=True)
    switch = result.context.factors.find(f"{source.key}.included", place.fips)
    if switch.value == 0:
        return [f"  {source.equation}", f"    Left out: {switch.name} = 0   {switch.source}"]
    rate = rate_of(source, pollutant, inputs)
    if quiet and rate == 0:
        return []
    quantity = result.method.quantities.get(source.activity)
    if math.isnan(amount) and quantity:
        origin = f"needs the well column {quantity.needs}" if quantity.needs else "needs an activity table"
    within = place.formation or place.land
    label = f"{source.activity} ({within})" if within else source.activity
    steps = [Step(label, amount, quantity.unit if quantity else "", origin), *inputs.steps]
    if result.facts and origin in ("this well", "sum of wells"):
        settings = Inputs(result.context, place, trace=True)
        for name in result.facts.used:
            if name.startswith(f"{source.key}."):
                settings(name)
        steps += settings.steps
    lines = [f"  {source.equation}", *dict.fromkeys(map(_step, steps))]
    lines += [f"    Missing: {need}" for need in dict.fromkeys(inputs.missing) if not need.startswith("factor")]
    tons = 0.0 if rate == 0 else amount * rate
    product = "not computed" if math.isnan(tons) else f"{_number(amount)} x {_number(rate)} = {_number(tons)} tons"
    return [*lines, f"    -> {product}"]


def _outcome(result: Computed, fips: str, scc: str, pollutant: str) -> Iterator[str]:
    """The last lines of a county's figure: what was taken off or added, and what the inventory has."""

    def rows_of(table: pd.DataFrame) -> pd.DataFrame:
        return table[(table["fips"] == fips) & (table["scc"] == scc) & (table["pollutant"] == pollutant)]

    def total(table: pd.DataFrame, column: str) -> float:
        return 0.0 if table.empty else rows_of(table)[column].sum()

    if removed := total(result.controlled, "removed_tons"):
        yield f"  Less controls: {_number(removed)} tons ({listing(rows_of(result.controlled)['control_source'])})"
    if taken := total(result.subtracted, "subtracted_tons"):
        yield f"  Less point sources: {_number(taken)} tons"
    if added := total(result.supplied, "tons"):
        yield f"  Plus supplied: {_number(added)} tons"
    gaps = result.gaps[(result.gaps["scc"] == scc) & (result.gaps["pollutant"] == pollutant)]
    if any(fips in counties for counties in gaps["fips"]):
        yield "  Not computed: an input above is missing."
        return
    line = f"  In the inventory: {_number(total(result.inventory, 'tons'))} tons"
    if ENDS[0] in result.inventory:
        line += ", from {} to {}".format(*(_number(total(result.inventory, end)) for end in ENDS))
    origin = listing(rows_of(result.inventory)["factor_origin"].unique())
    yield f"{line} (factors: {origin})" if origin else line


def _step(step: Step) -> str:
    unit = f"({step.unit})" if step.unit == SWITCH else step.unit
    return f"    {step.name} = {_number(step.value)} {unit}".rstrip() + f"   {step.source}".rstrip()


def _number(value: float) -> str:
    if math.isnan(value):
        return "MISSING"
    return f"{value:,.0f}" if abs(value) >= 1e6 else f"{value:,.7g}"


def _cell(value: object) -> str:
    if isinstance(value, pd.Timestamp):
        return value.strftime("%Y-%m-%d")
    return _number(float(value)) if isinstance(value, float | np.number) else str(value)
