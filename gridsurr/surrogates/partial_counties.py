"""The counties of a platform of which our wells hold only a small part, as one operator's file does."""

from collections.abc import Mapping

import pandas as pd

from gridsurr.surrogates.fractions import county_rows
from gridsurr.surrogates.platform_codes import quantity_of
from gridsurr.surrogates.sets import SurrogateSet

_SMALL_PART = 0.25  # of the platform's count or volume, which is of another year
_FEW_CELLS = 0.5
_STEADY = ("wells", "gas", "oil", "water")  # drilling swings too much from year to year to be compared
_PAIR = ["code", "fips"]


def partial_counties(
    ours: SurrogateSet, theirs: pd.DataFrame, names: Mapping[int, str], pairs: pd.DataFrame
) -> pd.DataFrame:
    """The platform's ``code`` and ``fips`` for which our wells are a small part of those behind its own rows.

    That is so if we have under a quarter of its count or volume. It is also so if our wells lie in under half as many
    cells, and those hold under half of its weight, which needs no numerators in its files.

    Args:
        ours: Our surrogates, on the platform's grid.
        theirs: The platform's surrogate table.
        names: The platform's description of each code. Only those of wells are compared.
        pairs: Rows of the platform's ``code``, a ``fips``, and the code of ``ours`` that would take its place.
    """
    of_wells = [code for code, name in names.items() if quantity_of(name)]
    theirs = theirs[theirs["code"].isin(of_wells) & (theirs["source"] == theirs["code"])].astype({"fips": "str"})
    table = ours.table.astype({"fips": "str"})
    areas = {*ours.by_area.values(), ours.default} if len(ours.codes) > 1 else set(ours.by_area.values())
    table = table[~table["source"].isin(areas)]
    found = [_in_few_cells(table, theirs), _of_little_weight(ours, table, theirs, names, pairs)]
    return pd.concat(found, ignore_index=True).drop_duplicates()


def _in_few_cells(ours: pd.DataFrame, theirs: pd.DataFrame) -> pd.DataFrame:
    cells = ours[["fips", "col", "row"]].drop_duplicates()
    rows = theirs[theirs["fips"].isin(cells["fips"].unique())].merge(cells.assign(has_wells=1.0), how="left")
    rows["held"] = rows["fraction"] * rows["has_wells"].fillna(0.0)
    counties = rows.groupby(_PAIR, as_index=False).agg(held=("held", "sum"), cells=("held", "size"))
    our_cells = counties["fips"].map(cells["fips"].value_counts()).astype(float)
    return counties.loc[(counties["held"] < _FEW_CELLS) & (our_cells < _FEW_CELLS * counties["cells"]), _PAIR]


def _of_little_weight(
    surrogates: SurrogateSet, ours: pd.DataFrame, theirs: pd.DataFrame, names: Mapping[int, str], pairs: pd.DataFrame
) -> pd.DataFrame:
    our_totals = county_rows(ours[ours["source"] == ours["code"]])[[*_PAIR, "denominator"]]
    our_totals.columns = pd.Index(["ours", "fips", "our_weight"])
    rows = pairs.merge(county_rows(theirs), on=_PAIR).merge(our_totals, on=["ours", "fips"]).dropna()
    quantity = rows["code"].map(lambda code: quantity_of(names[code]))
    comparable = quantity.isin(_STEADY) & (quantity == rows["ours"].map(lambda c: quantity_of(surrogates.name(c))))
    year_share = surrogates.year_share or 1 / 12  # where it is not stated, the volumes may be one month's
    expected = rows["denominator"].where(quantity == "wells", rows["denominator"] * year_share)
    rows = rows.assign(is_small=rows["our_weight"] < _SMALL_PART * expected, is_count=quantity == "wells")[comparable]
    # A county's largest count of wells speaks for all its codes.
    largest = rows[rows["is_count"]].sort_values("denominator").drop_duplicates("fips", keep="last")
    whole_counties = theirs.loc[theirs["fips"].isin(largest["fips"][largest["is_small"]]), _PAIR]
    return pd.concat([rows.loc[rows["is_small"], _PAIR], whole_counties])
