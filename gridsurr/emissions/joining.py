"""The cross-reference rows that hand some of a platform's sources to new surrogates, and no others."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from gridsurr.emissions.crossref import ANY_SCC, UNMATCHED, crossref_table, look_up

_KEY = ["fips", "scc"]


def rows_to_add(
    platform: pd.DataFrame, ours: pd.DataFrame, covered: pd.DataFrame, counties: Collection[str]
) -> pd.DataFrame:
    """Rows that, in place of the platform's for the same region and SCC, give each source the right code.

    ``counties`` are all those of the states concerned, and ``covered`` the ``code`` and ``fips`` that our surrogates
    have. A source takes our code where its SCC is in ``ours`` and its county is covered; otherwise it keeps the
    platform's. A state gets one row for an SCC if all its counties agree. SMOKE reads an SCC that ends in 000 as its
    whole family, so the platform's other SCCs of such a family get rows that keep their codes.
    """
    own = sorted(set(ours["scc"]) - {ANY_SCC})
    relatives = {scc for scc in platform["scc"] if scc[:-3] + "000" in own}
    sources = pd.MultiIndex.from_product([sorted(counties), sorted({*own, *relatives})], names=_KEY).to_frame(False)
    before, offered = look_up(sources, platform)[0], look_up(sources, ours)[0]
    has_rows = pd.MultiIndex.from_arrays([offered, sources["fips"]]).isin(pd.MultiIndex.from_frame(covered))
    taken = has_rows & sources["scc"].isin(own).to_numpy()
    sources = sources.assign(code=np.where(taken, offered, before), state=sources["fips"].str[:2] + "000")
    by_state = sources.groupby(["state", "scc"])["code"].agg(["first", "nunique"])
    alike = by_state[(by_state["nunique"] == 1) & (by_state["first"] != UNMATCHED)]["first"]
    rows = crossref_table([])
    for is_family in (True, False):  # family rows first, since they change what the others match
        now = sources[(sources["scc"].str.endswith("000") == is_family) & (sources["code"] != UNMATCHED)]
        for level in ("state", "fips"):
            wrong = now[look_up(now, pd.concat([rows, platform]).drop_duplicates(_KEY))[0] != now["code"]]
            if level == "state":
                wrong = wrong[pd.MultiIndex.from_frame(wrong[["state", "scc"]]).isin(alike.index)]
            new = crossref_table(wrong[[level, "scc", "code"]].drop_duplicates().itertuples(index=False))
            rows = pd.concat([rows, new], ignore_index=True)
    return rows.sort_values(_KEY, ignore_index=True)
