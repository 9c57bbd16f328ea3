"""The account of one figure: its equation, each input, and where each came from."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from gridsurr.errors import GridsurrError, listing, quoted, suggest
from gridsurr.inventory.activity import known
from gridsurr.inventory.categories import category_of
from gridsurr.inventory.engine import Result, rate_of
from gridsurr.inventory.factors import SWITCH
from gridsurr.inventory.model import COUNTY, Inputs, Source, Step
from gridsurr.tables import WELL_EXTRAS
from gridsurr.wells.fips import state_name


def explain_county(result: Result, fips: str, scc: str = "", pollutant: str = "") -> list[str]:
    """Lines that explain a county's tons, for one SCC and pollutant or for all."""
    table = result.context.activity
    if fips not in {*table["fips"], *result.inventory["fips"]}:
        raise GridsurrError(f"The run has nothing in county {fips}. It has {listing(sorted(set(table['fips'])))}.")
    basin = result.context.factors.basins.get(fips)
    lines = [f"County {fips}, {state_name(fips)}{f', {basin}' if basin else ''}: {_title(result)}"]
    rows = table[(table["fips"] == fips) & result.context.counted]
    groups = rows["group"] if result.method.group_by == "formation" else pd.Series("", rows.index)
    for (code, name), sources in _chosen(result, scc, pollutant).items():
        body: list[str] = []
        remarks, in_effect = _in_effect(result, sources, name, fips)
        for source in in_effect:
            values = pd.Series(known(rows, source.activity, np.zeros(len(rows), int)), rows.index)
            amounts = values.groupby(groups).sum(min_count=1)
            if source.activity == COUNTY:
                origin = "the share of the year covered"
            else:
                origin = "activity table" if fips in result.activity.given.get(source.activity, ()) else "sum of wells"
            for formation, amount in amounts[amounts != 0].items():
                body += _term(result, source, name, (fips, str(formation)), amount, origin, quiet=not scc)
        if body or scc:
            lines += [
                "",
                f"{sources[0].category}, SCC {code}, {name}",
                *(remarks + body or ["  The county has no activity."]),
            ]
            lines += _outcome(result, fips, code, name)
    return lines


def explain_well(result: Result, well_id: str, scc: str = "", pollutant: str = "") -> list[str]:
    """Lines that explain the tons of one well."""
    facts, activity = result.facts, result.activity
    if facts is None:
        raise GridsurrError("`well=` needs a well file.")
    index = _find_well(facts.wells["id"], well_id)
    well, row = facts.wells.iloc[index], activity.row_of_well[index]
    if row < 0 or not result.context.counted[row]:
        raise GridsurrError(
            f"Well {well['id']} is not in the inventory: it has no county, or `tribal_wells=` drops it."
        )
    fips, group = activity.table.iloc[row][["fips", "group"]]
    kind = next(kind for kind, members in facts.classes.items() if members[index])
    lines = [f"Well {well['id']}, county {fips}, classed as {kind}: {_title(result)}"]
    at = f"{well['file']}, line {well['line']}" if "file" in well else ""
    shown = {name: well[name] for name in WELL_EXTRAS if name in well and pd.notna(well[name]) and well[name] != ""}
    lines += [f"  {name} = {_cell(value)}   {at}".rstrip() for name, value in shown.items()]
    for name, (which, values, unit) in facts.details.items():
        lines += [f"  {name} = {_number(value)} {unit}" for value in values[which == index]]
    if "gas_well_ratio" in facts.used and well["kind"] != kind:
        ratio = Inputs(result.context, fips, trace=True)
        ratio("gas_well_ratio")
        lines.append(_step(ratio.steps[0]).removeprefix("  "))
    place = (fips, group if result.method.group_by == "formation" else "")
    for (code, name), sources in _chosen(result, scc, pollutant).items():
        body: list[str] = []
        remarks, in_effect = _in_effect(result, sources, name, fips)
        for source in in_effect:
            if source.activity in activity.by_well and (amount := activity.by_well[source.activity][index]):
                body += _term(result, source, name, place, amount, "this well", quiet=not scc)
        if body or scc:
            lines += [
                "",
                f"{sources[0].category}, SCC {code}, {name}",
                *(remarks + body or ["  This well adds nothing."]),
            ]
    if len(result.subtracted):
        lines += ["", "These tons are before the county's point sources are subtracted."]
    return lines


def explain_growth(projected: pd.DataFrame, fips: str, scc: str = "", pollutant: str = "") -> list[str]:
    """Lines that explain a county's future tons."""
    rows = projected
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


def _title(result: Result) -> str:
    return f"{result.context.year}, by {result.method.title} ({result.method.report})"


def _find_well(ids: pd.Series, wanted: str) -> int:
    """A well by its id; an API number may be typed with dashes, or with its last four digits."""
    digits = wanted.replace("-", "").strip()
    text = ids.astype("str")
    for candidate in (wanted, digits, *([digits[:10], digits.zfill(10)] if digits.isdigit() else [])):
        hits = np.flatnonzero(text == candidate)
        if len(hits):
            return int(hits[0])
    raise GridsurrError(f"No well has the id {quoted(wanted)}. The ids look like {listing(text[:2])}.")


def _chosen(result: Result, scc: str, pollutant: str) -> dict[tuple[str, str], list[Source]]:
    sources = result.method.all_sources
    codes = {source.scc for source in sources}
    if scc and scc not in codes:
        raise GridsurrError(f"{result.method.name} has no SCC {quoted(scc)}. It has {listing(sorted(codes), 60)}.")
    sources = tuple(source for source in sources if scc in ("", source.scc))
    names = list(dict.fromkeys(name for source in sources for name in source.pollutants))
    if pollutant and pollutant.upper() not in names:
        raise GridsurrError(
            f"There is no {quoted(pollutant)} here.{suggest(pollutant, names)} Use one of {listing(names, 20)}."
        )
    chosen: dict[tuple[str, str], list[Source]] = {}
    for source in sources:
        for name in source.pollutants:
            if pollutant.upper() in ("", name):
                chosen.setdefault((source.scc, name), []).append(source)
    return chosen


def _in_effect(result: Result, sources: list[Source], pollutant: str, fips: str) -> tuple[list[str], list[Source]]:
    """The terms of one SCC that count in a county, after a line for each derived factor that replaces its equations."""
    scc = sources[0].scc
    used = [own for own in result.stand_ins if own.pollutant == pollutant and fips in own.counties]
    covering = [own.derived for own in used if scc in own.derived.covers]
    lines = [f"  Included in SCC {derived.scc}, by a derived factor." for derived in covering if derived.scc != scc]
    kept: list[Source] = []
    for own in (own for own in used if own.derived.scc == scc):
        kept += own.derived.sources
        lines += [f"  A derived factor stands in for equations that need {listing(own.needs, 3)}."] * bool(own.needs)
    return lines, kept + [source for source in sources if not covering and source in result.method.sources]


def _term(
    result: Result, source: Source, pollutant: str, place: tuple[str, str], amount: float, origin: str, quiet: bool
) -> list[str]:
    """One term of an SCC. ``quiet`` drops a term whose rate is 0."""
    inputs = Inputs(result.context, *place, trace=True)
    switch = result.context.factors.find(f"{source.key}.included", place[0])
    if switch.value == 0:
        return [f"  {source.equation}", f"    Left out: {switch.name} = 0   {switch.source}"]
    rate = rate_of(source, pollutant, inputs)
    if quiet and rate == 0:
        return []
    quantity = result.method.quantities.get(source.activity)
    if math.isnan(amount) and quantity:
        origin = f"needs the well column {quantity.needs}" if quantity.needs else "needs an activity table"
    label = f"{source.activity} ({place[1]})" if place[1] else source.activity
    steps = [Step(label, amount, quantity.unit if quantity else "", origin), *inputs.steps]
    if result.facts and origin in ("this well", "sum of wells"):
        settings = Inputs(result.context, *place, trace=True)
        for name in result.facts.used:
            if name.startswith(f"{source.key}."):
                settings(name)
        steps += settings.steps
    lines = [f"  {source.equation}", *dict.fromkeys(map(_step, steps))]
    lines += [f"    Missing: {need}" for need in dict.fromkeys(inputs.missing) if not need.startswith("factor")]
    tons = 0.0 if rate == 0 else amount * rate
    product = "not computed" if math.isnan(tons) else f"{_number(amount)} x {_number(rate)} = {_number(tons)} tons"
    return [*lines, f"    -> {product}"]


def _outcome(result: Result, fips: str, scc: str, pollutant: str) -> Iterator[str]:
    def own(table: pd.DataFrame) -> pd.DataFrame:
        return table[(table["fips"] == fips) & (table["scc"] == scc) & (table["pollutant"] == pollutant)]

    def total(table: pd.DataFrame, column: str) -> float:
        return 0.0 if table.empty else own(table)[column].sum()

    if taken := total(result.subtracted, "subtracted_tons"):
        yield f"  Less point sources: {_number(taken)} tons"
    if added := total(result.supplied, "tons"):
        yield f"  Plus supplied: {_number(added)} tons"
    gaps = result.gaps[(result.gaps["scc"] == scc) & (result.gaps["pollutant"] == pollutant)]
    if any(fips in counties for counties in gaps["fips"]):
        yield "  Not computed: an input above is missing."
    else:
        origin = listing(own(result.inventory)["factor_origin"].unique())
        yield f"  In the inventory: {_number(total(result.inventory, 'tons'))} tons" + f" (factors: {origin})" * bool(
            origin
        )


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
