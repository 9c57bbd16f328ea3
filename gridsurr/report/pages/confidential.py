"""Wells that their file marks confidential. A page is made to be mailed, so it shows the volume of none of them."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from gridsurr.errors import count
from gridsurr.surrogates.building import Builder
from gridsurr.surrogates.sets import SurrogateSet
from gridsurr.surrogates.well_weights import weight_column
from gridsurr.wells.findings import FEWEST_SUMMED

if TYPE_CHECKING:
    from gridsurr.emissions.allocation.placing import Gridded

_SITE = ["fips", "col", "row"]


def is_confidential(wells: pd.DataFrame) -> np.ndarray:
    """Which rows of a table of wells are marked confidential."""
    if "confidential" not in wells:
        return np.zeros(len(wells), bool)
    return wells["confidential"].astype("boolean").to_numpy(bool, na_value=False)


def shared_name(wells: int) -> str:
    """The name of the row that some confidential wells share."""
    return count(wells, "confidential well")


def telling_rows(builder: Builder, surrogates: SurrogateSet) -> pd.DataFrame:
    """Each ``source``, county and cell whose weight is the volume of too few wells, of which one is confidential."""
    found = [pd.DataFrame(columns=["source", *_SITE])]
    if builder.wells is None or not (is_secret := is_confidential(builder.wells)).any():
        return found[0]
    col, row = builder.cells[surrogates.grid]
    row = np.where(col > 0, row, 0)
    cell = row.astype(np.int64) * (surrogates.grid.ncols + 1) + col
    near = np.flatnonzero(np.isin(cell, cell[is_secret]) & builder.wells["lon"].notna().to_numpy())
    wells = builder.weighed_wells(near, [replace(surrogates, monthly=())]).assign(col=col[near], row=row[near])
    wells = wells.assign(is_secret=is_secret[near]).astype({"fips": "str"})
    for code, definition in builder.codes.definitions.items():
        if weight_column(code) in wells and any(unit in str(definition.weight).lower() for unit in ("bbl", "mcf")):
            sites = wells[wells[weight_column(code)] > 0].groupby(_SITE)["is_secret"].agg(["size", "any"])
            found.append(sites[(sites["size"] < FEWEST_SUMMED) & sites["any"]].reset_index().assign(source=code))
    return pd.concat(found)[["source", *_SITE]]


def surrogates_to_show(surrogates: SurrogateSet, telling: pd.DataFrame) -> SurrogateSet:
    """The surrogates with the `telling_rows` moved off the grid, and without their weight."""

    def without(table: pd.DataFrame) -> pd.DataFrame:
        keys = pd.MultiIndex.from_frame(table[list(telling)].astype({"fips": "str"}))
        is_telling = keys.isin(list(telling.itertuples(index=False, name=None)))
        return table.assign(**{name: table[name].mask(is_telling, 0) for name in ("col", "row", "numerator")})

    return surrogates.changed(without) if len(telling) else surrogates


def emissions_to_show(gridded: "Gridded", surrogates: SurrogateSet) -> "Gridded":
    """The emissions as `surrogates_to_show` place them. Tons in proportion to a volume would give it away."""
    from gridsurr.emissions.allocation.sparse_product import Allocation

    return replace(gridded, surrogates=surrogates, allocation=Allocation(gridded.sources, surrogates))
