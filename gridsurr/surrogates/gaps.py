"""Counties that a surrogate lacks, which SMOKE would set to zero."""

from collections.abc import Collection, Iterable, Mapping

import pandas as pd

from gridsurr.tables import stack


def fill_gaps(
    table: pd.DataFrame, fallbacks: Iterable[pd.DataFrame], code: int, counties: Collection[str] | None = None
) -> pd.DataFrame:
    """One code's table, with each missing county taken from the first fallback that has it.

    ``counties`` are those to cover; None means all that any fallback has. A fallback is asked for only while a
    gap remains, so pass a generator when they are costly. Filled rows keep their ``source``.

    Args:
        table: The code's own rows.
        fallbacks: Other codes' rows, in turn.
        code: The surrogate's code.
        counties: The ids to cover.
    """
    parts, covered, remaining = [table], set(table["fips"].unique()), iter(fallbacks)
    while (counties is None or not covered.issuperset(counties)) and (fallback := next(remaining, None)) is not None:
        found = set(fallback["fips"].unique()) - covered
        found = found if counties is None else found.intersection(counties)
        if found:
            parts.append(fallback[fallback["fips"].isin(found)].assign(code=code))
            covered |= found
    return stack(parts).sort_values("fips", kind="stable", ignore_index=True) if len(parts) > 1 else table


def with_aliases(table: pd.DataFrame, aliases: Mapping[str, str]) -> pd.DataFrame:
    """The table with a copy of a county's rows under each other code that it goes by, where that code has none."""
    copies = []
    for alias, county in aliases.items():
        has_own = table["code"][table["fips"] == alias].unique()
        copies.append(table[(table["fips"] == county) & ~table["code"].isin(has_own)].assign(fips=alias))
    return stack([table, *copies]).sort_values(["code", "fips"], kind="stable", ignore_index=True) if copies else table
