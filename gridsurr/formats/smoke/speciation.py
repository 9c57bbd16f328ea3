"""SMOKE's speciation files: GSPRO, GSREF, GSCNV and GSPRO_COMBO.

A platform's files serve every sector. So a faulty line whose subject is clear is kept with its ``fault``, and stops
only a run that needs it.
"""

import math
from collections.abc import Collection, Sequence
from pathlib import Path

import pandas as pd

from gridsurr.emissions.rule_matching import KEY
from gridsurr.emissions.speciation.compounds import smoke_name
from gridsurr.emissions.speciation.profile_choice import GSCNV, GSPRO, GSREF, ORIGIN
from gridsurr.errors import GridsurrError, listing, quoted
from gridsurr.formats.smoke.rule_fields import amount, is_unset, records, rule_key, tell_skipped
from gridsurr.notes import Notes
from gridsurr.tabular.text import whole_number

_WEIGHTS_WITHIN = 1e-3  # of 1, as Spcmat asks of a line of GSPRO_COMBO


def _amounts(texts: Sequence[str], place: str, what: str) -> tuple[list[float], str]:
    """Some numbers; or as many NaN, and the fault."""
    try:
        return [amount(text, place, what) for text in texts], ""
    except GridsurrError as error:
        return [math.nan] * len(texts), str(error)


def _frame(rows: list[tuple], columns: dict[str, str]) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=[*columns, *ORIGIN]).astype(columns | ORIGIN)


def _without_repeats(table: pd.DataFrame, key: list[str], what: str) -> pd.DataFrame:
    """A repeated row counts once. Rows that contradict each other are all at fault."""
    table = table.drop_duplicates([name for name in table if name not in ORIGIN], ignore_index=True)
    places = table[table.duplicated(key, keep=False)].groupby(key)["place"]
    faults = places.transform("last") + f" gives another {what} than " + places.transform("first") + ". Remove one."
    return table.assign(fault=faults.astype("str").reindex(table.index).fillna(table["fault"]))


def read_gspro(paths: Sequence[Path]) -> pd.DataFrame:
    """Each profile's species, from some GSPRO files."""
    rows = []
    for path in paths:
        for place, fields in records(path, 3, "profile, pollutant, species, split factor, divisor, mass fraction", 7):
            factors, fault = _amounts(fields[3:6], place, "a factor")
            if factors[1] < 1e-6 or not all(fields[:6]) or fields[6].isdecimal():
                fault = (
                    f"{place} is {quoted(' '.join(fields).strip())}. Give three names and three numbers with decimal "
                    "points; the divisor is grams per mole, or 1 for particles."
                )
            if not all(fields[:2]):
                raise GridsurrError(fault)
            rows.append((fields[0], smoke_name(fields[1]), fields[2], *factors, place, fault))
    return _without_repeats(_frame(rows, GSPRO), ["profile", "pollutant", "species"], "factor for the same species")


def read_gsref(paths: Sequence[Path], notes: Notes) -> pd.DataFrame:
    """The rows for county sources, which have no MACT code, SIC code or facility.

    Args:
        paths: The files.
        notes: Told of what is doubted.
    """
    rows, skipped = [], []
    for path in dict.fromkeys(paths):
        for place, fields in records(path, 3, "SCC, profile, pollutant, and optionally the region", 13):
            key = rule_key(fields[3], fields[0], fields[2], place)
            (weight,), fault = _amounts(fields[12:13], place, "the weight")
            fault = "" if fields[12] in ("", "-9") else fault
            if misplaced := not key[2] or not fields[1] or "." in fields[4] + fields[5]:
                fault = (
                    f"{place} is {quoted(';'.join(fields).rstrip(';'))}. A row needs a profile in field 2 and a "
                    "pollutant in field 3, and a weight belongs in field 13."
                )
            if not key[2]:
                raise GridsurrError(fault)
            if fields[6]:
                if is_unset(fields[6]):
                    skipped.append(place)
            elif misplaced or (is_unset(fields[4]) and (is_unset(fields[5]) or key[1])):
                rows.append((*key, fields[1], weight, place, fault))
    if paths and not rows:
        raise GridsurrError(f"No row of {listing(paths)} is for county sources: fields 5 to 7 must be empty in those.")
    tell_skipped(skipped, 7, notes)
    return _weighed(_frame(rows, GSREF))


def _weighed(rules: pd.DataFrame) -> pd.DataFrame:
    """Rules with a weight each. As in SMOKE, the weights of a profile that a source has twice are added."""
    mixed = rules.groupby(KEY)["weight"].transform("count") > 0
    bare = mixed & rules["weight"].isna() & (rules["fault"] == "")
    lacking = rules["place"] + " has no weight, and another row for the same sources has. Give it one."
    single = _without_repeats(rules[~mixed], KEY, "profile for the same sources").assign(weight=1.0)
    several = rules.assign(fault=rules["fault"].mask(bare, lacking))[mixed].groupby([*KEY, "profile"], sort=False)
    return pd.concat([single, _added(several)], ignore_index=True)


def _added(rules: pd.api.typing.DataFrameGroupBy) -> pd.DataFrame:
    return rules.agg({"weight": "sum", "place": "first", "fault": "max"}).reset_index()


def read_gscnv(paths: Sequence[Path]) -> pd.DataFrame:
    """Factors by profile, or by region and SCC under a line that names the two pollutants."""
    rows = []
    for path in paths:
        pair: list[str] = []
        for place, fields in records(path, 2, "VOC, TOG, profile, factor"):
            (factor,), fault = _amounts(fields[-1:], place, "the factor")
            if len(fields) == 2 and fields[0][:1].isalpha():
                pair = [smoke_name(name) for name in fields]
            elif len(fields) == 4 and fields[0][:1].isalpha() and all(fields):
                rows.append(("", "", smoke_name(fields[0]), fields[2], smoke_name(fields[1]), factor, place, fault))
            elif pair and len(fields) <= 3:
                region, scc = ["", *fields][-3:-1]
                rows.append((*rule_key(region, scc, pair[0], place), "", pair[1], factor, place, fault))
            else:
                raise GridsurrError(f"{place} is {quoted(' '.join(fields))}. A line is: VOC, TOG, profile, factor.")
    table = _without_repeats(_frame(rows, GSCNV), [*KEY, "profile"], "factor")
    targets = _without_repeats(table[["pollutant", "to", "place"]].assign(fault=""), ["pollutant"], "pollutant")
    faults = table["pollutant"].map(targets.groupby("pollutant")["fault"].first()).astype("str")
    return table.assign(fault=table["fault"].mask(faults > "", faults))


def read_combos(path: Path | None, months: Collection[int]) -> pd.DataFrame:
    """GSPRO_COMBO in the form of `read_gsref`.

    Period 0 is always. Others are taken for months, as in EPA's platforms, unless 1 is the only one: that is the
    period that Spcmat reads by default.

    Args:
        path: The file, if any.
        months: Those of the run's days.
    """
    layout = "pollutant, region, period, the number of profiles, then each profile and its weight"
    lines = []
    if path:
        lines = [
            (place, fields, whole_number(fields[2], place, "the period")) for place, fields in records(path, 4, layout)
        ]
    by_month = any(period > 1 for _, _, period in lines)
    if by_month:
        lines = [line for line in lines if line[2] <= 0 or line[2] in months]
    rows: list[tuple] = []
    seen: dict[tuple, tuple] = {}
    for place, fields, period in lines:
        size, key = whole_number(fields[3], place, "the number of profiles"), rule_key(fields[1], "", fields[0], place)
        if size <= 0:
            continue
        profiles, (weights, fault) = fields[4::2][:size], _amounts(fields[5::2][:size], place, "a weight")
        earlier = seen.setdefault(key, (place, fields[3:]))
        if by_month and period > 0 and len(months) > 1:
            fault = f"{place} is for month {period} alone, and the days lie in several. Run a month at a time."
        elif earlier[1] != fields[3:]:
            fault = f"{place} gives other profiles than {earlier[0]}. Remove one."
        else:
            fault = _fault_of_weights(weights, size, place, layout) or fault
        if fault:
            rows.append((*key, "", 0.0, place, fault))
        elif earlier[0] == place:
            rows += [(*key, profile, weight, place, "") for profile, weight in zip(profiles, weights, strict=True)]
    return _added(_frame(rows, GSREF).groupby([*KEY, "profile"], sort=False))


def _fault_of_weights(weights: list[float], size: int, place: str, layout: str) -> str:
    if len(weights) < size:
        return f"{place} has {len(weights)} of its {size} profiles. A line is: {layout}."
    if abs(sum(weights) - 1) > _WEIGHTS_WITHIN:
        return f"{place}: the weights sum to {sum(weights):g}. They must sum to 1."
    return ""
