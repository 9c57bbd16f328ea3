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
    whole family, so the platform's other SCCs of such a family get rows that keep their codes. Our own SCCs never
    rely on a family's row, since a platform may set FULLSCC_ONLY.
    """
    own = sorted(set(ours["scc"]) - {ANY_SCC})
    relatives = {scc for scc in platform["scc"] if scc[:-3] + "000" in own}
    sources = pd.MultiIndex.from_product([sorted(counties), sorted({*own, *relatives})], names=_KEY).to_frame(False)
    before, offered = look_up(sources, platform)[0], look_up(sources, ours)[0]
    has_rows = pd.MultiIndex.from_arrays([offered, sources["fips"]]).isin(pd.MultiIndex.from_frame(covered))
    taken = has_rows & sources["scc"].isin(own).to_numpy()
    sources = sources.assign(code=np.where(taken, offered, before), state=sources["fips"].str[:2] + "000", taken=taken)
    sources["alike"] = sources.groupby(["state", "scc"])["code"].transform("nunique") == 1
    rows = crossref_table([])
    for is_family in (True, False):  # family rows first, since they change what the others match
        now = sources[(sources["scc"].str.endswith("000") == is_family) & (sources["code"] != UNMATCHED)]
        for level in ("state", "fips"):
            wrong = look_up(now, pd.concat([rows, platform]).drop_duplicates(_KEY))[0] != now["code"]
            needed = (wrong | now["taken"]) & now["alike"] if level == "state" else wrong | now["taken"] & ~now["alike"]
            new = crossref_table(now.loc[needed, [level, "scc", "code"]].drop_duplicates().itertuples(index=False))
            rows = pd.concat([rows, new], ignore_index=True)
    return rows.sort_values(_KEY, ignore_index=True)
