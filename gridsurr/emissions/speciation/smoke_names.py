"""An inventory's pollutants under the names that profiles use: by SMOKE's inventory table, and as coarse particles."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from gridsurr.emissions.speciation.compounds import smoke_name
from gridsurr.emissions.summing import stake
from gridsurr.errors import GridsurrError, listing, quoted, suggest
from gridsurr.notes import Notes
from gridsurr.tables import MONTHS, coded, labelled, stack, used_values

INVTABLE = {"code": "str", "name": "str", "kept": "bool", "factor": "float64", "integrated": "bool"}
_COPY = "_INV"  # SMOKE's platforms keep a second copy of a pollutant under such a name, for their reports


def multiplied(sources: pd.DataFrame, factors: np.ndarray) -> pd.DataFrame:
    """The sources with their tons and their months multiplied.

    Args:
        sources: The table.
        factors: One for each row.
    """
    return sources.assign(**{name: sources[name] * factors for name in ("tons", *MONTHS) if name in sources})


def named(sources: pd.DataFrame, table: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """The sources with SMOKE's ``name``, whether they are ``kept``, and their tons so far as ``tons_in``.

    Args:
        sources: A row for each county, SCC and pollutant.
        table: The user's `INVTABLE`. A pollutant that it lacks takes the built-in name, and one that it gives several
            names gets a row for each.
        notes: Told of what the table drops.
    """
    codes, spelled = coded(sources["pollutant"])
    entries = [_entries(pollutant, table) for pollutant in spelled]
    parts = []
    for number in range(max(map(len, entries), default=1)):
        names, kept, factors = zip(*(rows[min(number, len(rows) - 1)] for rows in entries), strict=True)
        part = sources.assign(name=labelled(codes, names), kept=np.array(kept)[codes], tons_in=sources["tons"])
        part = multiplied(part, np.array(factors)[codes]) if set(factors) != {1} else part
        if number:
            part = part[np.array([len(rows) > number for rows in entries])[codes]].assign(tons_in=0.0)
        parts.append(part)
    result = stack(parts) if len(parts) > 1 else parts[0]
    if not result["kept"].all():
        words, share = stake(result[~result["kept"]], result)
        notes.warn(f"`invtable=` does not keep {words}. The ledger shows them as left out.", share)
    return result


def _entries(pollutant: str, table: pd.DataFrame) -> list[tuple[str, bool, float]]:
    """The name, whether it is kept, and the factor of each thing that a pollutant becomes."""
    lines = table[table["code"] == pollutant.upper()]
    if lines.empty:
        lines = table[table["code"].map(smoke_name) == smoke_name(pollutant)]
    if lines.empty:
        return [(smoke_name(pollutant), True, 1.0)]
    kept = lines[lines["kept"]].drop_duplicates("name")
    originals = kept[~kept["name"].str.endswith(_COPY)]
    rows = (originals if len(originals) else kept)[["name", "kept", "factor"]].itertuples(index=False, name=None)
    return list(rows) or [(lines["name"].iloc[0], False, 1.0)]


def requested(asked: Collection[str], sources: pd.DataFrame) -> set[str]:
    """The names of some pollutants that the user lists. One that the inventory lacks is refused.

    Args:
        asked: The user's spellings.
        sources: From `named`.
    """
    pairs = sources[["pollutant", "name"]].drop_duplicates().astype("str").to_numpy() if asked else []
    found = set()
    for text in asked:
        names = {name for pollutant, name in pairs if smoke_name(text) in (name, smoke_name(pollutant))}
        if not names:
            present = used_values(sources["pollutant"]).tolist()
            raise GridsurrError(
                f"The inventory has no pollutant {quoted(text)}.{suggest(text, present)} It has {listing(present, 30)}."
            )
        found |= names
    return found


def with_coarse_particles(sources: pd.DataFrame, ruled: set[str], listed: set[str], notes: Notes) -> pd.DataFrame:
    """The sources with PM10 turned into PMC = PM10 - PM2.5.

    Args:
        sources: From `named`.
        ruled: The pollutants that the user's GSREF has rows for. PM10 stays if it has rows and PMC has none.
        listed: Those that are passed through or left out. PM10 stays if it is one.
        notes: Told of the change.
    """
    names, present = sources["name"], set(used_values(sources["name"][sources["kept"]]))
    wanted = "PMC" in ruled | listed or ("PM10" not in ruled and "PM2_5" in present)
    if not wanted or "PM10" in listed or "PMC" in present or "PM10" not in present:
        return sources
    keys, amounts = ["fips", "scc"], [name for name in ("tons", "tons_in", *MONTHS) if name in sources]
    ten, fine = (
        sources[names == name].groupby(keys, observed=True)[amounts].sum(min_count=1) for name in ("PM10", "PM2_5")
    )
    fine = fine.reindex(ten.index).fillna(0)
    coarse = ten - fine
    if MONTHS[0] in sources:
        by_month = [part[list(MONTHS)].sum(axis=1) > 0 for part in (ten, fine)]
        if (unlike := (by_month[0] != by_month[1]) & (fine["tons"] > 0)).any():
            fips, scc = unlike.idxmax()[:2]
            raise GridsurrError(
                f"County {fips}, SCC {scc} has months for only one of PM10 and PM2.5. Give both theirs."
            )
    wrong = (coarse < -1e-6 * ten.abs() - 1e-9).any(axis=1)
    if wrong.any():
        fips, scc = wrong.idxmax()[:2]
        raise GridsurrError(f"County {fips}, SCC {scc} has more PM2.5 than PM10, so PMC would be negative. Correct it.")
    notes.info("PM10 is replaced by PMC, which is PM10 less PM2.5.")
    rest = sources[names == "PM10"].drop(columns=amounts).drop_duplicates(keys).join(coarse.clip(lower=0), on=keys)
    label = labelled(np.zeros(len(rest), int), ["PMC"])
    return stack([sources[names != "PM10"], rest.assign(pollutant=label, name=label)[list(sources)]])
