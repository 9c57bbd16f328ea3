"""Surrogates made of other surrogates."""

import numpy as np
import pandas as pd

from gridsurr.tables import SURROGATE


def merge(terms: list[tuple[float, pd.DataFrame]], code: int) -> pd.DataFrame:
    """The weighted sum of surrogates' fractions.

    A county that some of them lack is shared among the others in proportion, as in EPA's Surrogate Tool.
    """
    rows = pd.concat([table.assign(term=at) for at, (_, table) in enumerate(terms)], ignore_index=True)
    factors = np.array([factor for factor, _ in terms])
    present = rows.drop_duplicates(["fips", "term"]).assign(factor=lambda table: factors[table["term"]])
    counties = present.groupby("fips")["factor"].agg(["sum", "size"])
    scale = (1 / counties["sum"]).where(counties["size"] < len(terms), 1.0)
    rows["fraction"] *= factors[rows["term"]] * scale.reindex(rows["fips"]).to_numpy()
    merged = rows.groupby(["fips", "col", "row"], as_index=False)["fraction"].sum()
    merged = merged.assign(code=code, source=code, numerator=merged["fraction"], denominator=1.0)
    return merged[list(SURROGATE)].astype(SURROGATE)
