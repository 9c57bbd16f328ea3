"""FF10 nonpoint files, as SMOKE's Smkinven reads them."""

import re
from pathlib import Path

import pandas as pd

from gridsurr.emissions.meaning import NOT_COMPUTED, ORIGIN, Meaning, with_gaps
from gridsurr.emissions.summing import SOURCE, summed
from gridsurr.notes import Notes
from gridsurr.tables import MONTHS, coded, labelled
from gridsurr.tabular.csv_writing import write_csv
from gridsurr.wells.fips import COUNTRIES, country_of

FF10_FILE = "inventory-ff10.csv"
NO_YEAR = "No year was given. SMOKE stops without one, so its earliest stands in"  # beside #YEAR=1971, in format 1
COMMENTED = "#DESC=The comments name what was not computed, and where the factors came from"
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
    """One row for each county, SCC and pollutant, with the months where the inventory has them."""
    kept = [*SOURCE, "tons", *(name for name in (*MONTHS, ORIGIN) if name in inventory)]
    rows, period = _with_comments(with_gaps(summed(inventory[kept]), meaning.gaps)), meaning.period
    codes, regions = coded(rows["fips"])
    digits = [country_of(region) for region in regions]
    rows = rows.rename(columns={"tons": "ann_value"} | {month: f"{month}_value" for month in MONTHS}).assign(
        country_cd=labelled(codes, [COUNTRIES[digit] for digit in digits]),
        region_cd=labelled(codes, [region[bool(digit) :] for region, digit in zip(regions, digits, strict=True)]),
        poll=rows["pollutant"].astype("category").map(ff10_code),
    )
    head = [f"#YEAR={period.year}"] * bool(period.year) + ["#DESC=Written by gridsurr"]
    head += [f"#DESC=The tons of {period} only"] * (not period.is_year) + [COMMENTED] * ("comment" in rows)
    if not period.year:
        notes.warn(
            f"No input states a year, so {path.name} has no #YEAR line, and SMOKE's Smkinven stops without one. "
            "Give `year=`. No ton depends on it.",
            0.0,
        )
    present = [country for country in COUNTRIES if country in rows["country_cd"].cat.categories] or ["US"]
    for number, country in enumerate(present):  # SMOKE takes the country from the heading, not from the row
        own = rows if len(present) == 1 else rows[rows["country_cd"] == country]
        if number:
            write_csv(own, more := path.with_suffix(".more"), columns=FIELDS)
            with path.open("ab") as file:
                file.write(f"#COUNTRY={country}\n".encode() + more.read_bytes().partition(b"\n")[2])
            more.unlink()
        else:
            write_csv(own, path, ["#FORMAT=FF10_NONPOINT", f"#COUNTRY={country}", *head], FIELDS)


def _with_comments(rows: pd.DataFrame) -> pd.DataFrame:
    """Our own columns as the comment, which has no space or comma at which SMOKE would split it."""
    parts = [
        (f"{name}=" + rows[name].astype("str").replace("", None).str.replace(r"[\s,;]+", "+", regex=True) + "&").fillna(
            ""
        )
        for name in (ORIGIN, NOT_COMPUTED)
        if name in rows
    ]
    return rows.assign(comment=sum(parts[1:], parts[0]).str.removesuffix("&")) if parts else rows


def without_comments(rows: pd.DataFrame) -> pd.DataFrame:
    """Rows as read, with the columns that `write_ff10` put in their comments."""
    if "comment" not in rows:
        return rows
    codes, texts = coded(rows["comment"])
    said = [dict(part.partition("=")[::2] for part in text.split("&")) for text in texts]
    names = [name for name in (ORIGIN, NOT_COMPUTED) if any(name in own for own in said)]
    return rows.assign(**{name: labelled(codes, [own.get(name, "") for own in said]) for name in names})
