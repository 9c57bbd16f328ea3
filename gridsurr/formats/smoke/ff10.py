"""FF10 nonpoint files, as SMOKE's Smkinven reads them."""

import re
from pathlib import Path

import pandas as pd

from gridsurr.emissions.period_and_gaps import NOT_COMPUTED, ORIGIN, Meaning, computed_rows, with_gap_codes
from gridsurr.emissions.summing import SOURCE, summed
from gridsurr.notes import Notes
from gridsurr.periods import MixedPeriod, Period
from gridsurr.tables import MONTHS, coded, labelled
from gridsurr.tabular.csv_writing import write_csv
from gridsurr.wells.fips import COUNTRIES, country_of

FF10_FILE = "inventory-ff10.csv"
NO_YEAR = "No year was given. SMOKE stops without one, so its earliest stands in"  # beside #YEAR=1971, in format 1
COMMENTED = "#DESC=The comments name what was not computed, and where the factors came from"
_IN_COMMENTS = (ORIGIN, "year", NOT_COMPUTED)  # a year is there only if the rows differ in theirs
FIELDS = (
    "country_cd", "region_cd", "tribal_code", "census_tract_cd", "shape_id", "scc", "emis_type", "poll", "ann_value",
    "ann_pct_red", "control_ids", "control_measures", "current_cost", "cumulative_cost", "projection_factor",
    "reg_codes", "calc_method", "calc_year", "date_updated", "data_set_id", *(f"{month}_value" for month in MONTHS),
    *(f"{month}_pctred" for month in MONTHS), "comment",
)  # fmt: skip


def ff10_code(pollutant: str) -> str:
    """A pollutant's name without what SMOKE would split it at."""
    return re.sub(r"""[\s,;"'!]+""", "_", pollutant)


def write_ff10(path: Path, inventory: pd.DataFrame, meaning: Meaning, notes: Notes) -> None:
    """Write one row for each county, SCC and pollutant, with the months where the inventory has them.

    Args:
        path: The file.
        inventory: The tons.
        meaning: Their period and what was not computed, which go into the heading and the comments.
        notes: Told if there is no year.
    """
    kept = [*SOURCE, "tons", *(name for name in (*MONTHS, ORIGIN) if name in inventory)]
    rows, period = with_gap_codes(summed(computed_rows(inventory)[kept]), meaning.gaps), meaning.period
    if len({found.year for found in meaning.by_county.values()}) > 1:
        rows = meaning.with_years(rows)
    rows = _as_fields(_with_comments(rows))
    if not period.year:
        notes.warn(
            f"No input states a year, so {path.name} has no #YEAR line, and SMOKE's Smkinven stops without one. "
            "Give `year=`. No ton depends on it."
        )
    present = [country for country in COUNTRIES if country in rows["country_cd"].cat.categories] or ["US"]
    for number, country in enumerate(present):  # SMOKE takes the country from the heading, not from the row
        in_country = rows if len(present) == 1 else rows[rows["country_cd"] == country]
        if number:
            write_csv(in_country, more := path.with_suffix(".more"), columns=FIELDS)
            with path.open("ab") as file:
                file.write(f"#COUNTRY={country}\n".encode() + more.read_bytes().partition(b"\n")[2])
            more.unlink()
        else:
            write_csv(in_country, path, _heading(country, period, "comment" in rows), FIELDS)


def _heading(country: str, period: Period, has_comments: bool) -> list[str]:
    lines = ["#FORMAT=FF10_NONPOINT", f"#COUNTRY={country}"]
    if period.year:
        lines.append(f"#YEAR={period.year}")
    lines.append("#DESC=Written by gridsurr")
    if isinstance(period, MixedPeriod):
        lines += [f"#DESC=The tons of {found} in {places}" for found, places in period.places]
    elif not period.is_year:
        lines.append(f"#DESC=The tons of {period} only")
    if has_comments:
        lines.append(COMMENTED)
    return lines


def _as_fields(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows under the names of `FIELDS`. A region abroad loses its country's digit."""
    codes, regions = coded(rows["fips"])
    return rows.rename(columns={"tons": "ann_value"} | {month: f"{month}_value" for month in MONTHS}).assign(
        country_cd=labelled(codes, [COUNTRIES[country_of(region)] for region in regions]),
        region_cd=labelled(codes, [region[1:] if country_of(region) else region for region in regions]),
        poll=rows["pollutant"].astype("category").map(ff10_code),
    )


def _with_comments(rows: pd.DataFrame) -> pd.DataFrame:
    """Our own columns as the comment, which has no space or comma at which SMOKE would split it."""
    parts = []
    for name in (name for name in _IN_COMMENTS if name in rows):
        values = rows[name].astype("str").replace("", None).str.replace(r"[\s,;]+", "+", regex=True)
        parts.append((f"{name}=" + values + "&").fillna(""))
    return rows.assign(comment=sum(parts[1:], parts[0]).str.removesuffix("&")) if parts else rows


def without_comments(rows: pd.DataFrame) -> pd.DataFrame:
    """Rows as read, with the columns that `write_ff10` put in their comments."""
    if "comment" not in rows:
        return rows
    codes, texts = coded(rows["comment"])
    said = [dict(part.partition("=")[::2] for part in text.split("&")) for text in texts]
    names = [name for name in _IN_COMMENTS if any(name in comment for comment in said)]
    return rows.assign(**{name: labelled(codes, [comment.get(name, "") for comment in said]) for name in names})
