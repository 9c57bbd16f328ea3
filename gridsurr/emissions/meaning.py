"""What an inventory's tons mean: their period, what was not computed, and how much rests on derived factors.

All three stand in the table's own columns, so that they outlast a merge, a filter and a file. ``not_computed`` lists
the SCCs that the row's county lacks for the row's pollutant, joined by ``+``. A gap that has no such row to stand on
goes to another, as ``SCC/POLLUTANT`` in the same county or as ``FIPS/SCC/POLLUTANT`` anywhere.
"""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from gridsurr.emissions.summing import SOURCE
from gridsurr.errors import count, listing
from gridsurr.notes import Notes
from gridsurr.periods import Period, period_of
from gridsurr.tables import empty, labelled

NOT_COMPUTED, ORIGIN = "not_computed", "factor_origin"
_KEYS = dict.fromkeys(SOURCE, "str")


def with_gaps(inventory: pd.DataFrame, gaps: pd.DataFrame) -> pd.DataFrame:
    """The inventory with ``gaps`` (rows of fips, scc and pollutant) in its ``not_computed`` column, if there are any.

    >>> tons = pd.DataFrame({"fips": ["38053"], "scc": "2310010200", "pollutant": "VOC", "tons": 1.0})
    >>> gaps = pd.DataFrame({"fips": ["38053", "38053", "38105"], "pollutant": ["VOC", "NOX", "CO"]})
    >>> gaps["scc"] = "2310000220"
    >>> with_gaps(tons, gaps)["not_computed"].item()
    '2310000220+2310000220/NOX+38105/2310000220/CO'
    """
    inventory = inventory.drop(columns=NOT_COMPUTED, errors="ignore")
    if gaps.empty or inventory.empty:
        return inventory
    rows = inventory[["fips", "pollutant"]].astype("str").reset_index(drop=True)
    group, keys = pd.MultiIndex.from_frame(rows).factorize()
    gaps = gaps[list(SOURCE)].astype(_KEYS)
    own = keys.get_indexer(pd.MultiIndex.from_frame(gaps[["fips", "pollutant"]]))
    firsts = pd.Series(group, rows["fips"]).groupby(level=0).first()
    in_county = firsts.reindex(gaps["fips"]).fillna(-1).to_numpy(int)
    words = gaps["scc"].where(own >= 0, gaps["scc"] + "/" + gaps["pollutant"])
    words = words.where(in_county >= 0, gaps["fips"] + "/" + words)
    hosts = pa.table({"host": np.where(own >= 0, own, in_county.clip(0)), "word": pa.array(words).cast(pa.string())})
    lists = hosts.group_by("host", use_threads=False).aggregate([("word", "list")])
    texts = np.full(len(keys), "", object)
    texts[lists["host"].to_numpy()] = pc.binary_join(lists["word_list"], "+").to_pylist()
    return inventory.assign(**{NOT_COMPUTED: labelled(group, texts)})


def gaps_of(inventory: pd.DataFrame) -> pd.DataFrame:
    """The sources that an inventory names as not computed: rows of fips, scc and pollutant."""
    if NOT_COMPUTED not in inventory:
        return empty(_KEYS)
    rows = inventory[["fips", "pollutant", NOT_COMPUTED]].drop_duplicates().astype("str").dropna()
    found = [
        (*(fips, *parts, pollutant)[:3],) if len(parts) < 3 else (*parts[:2], "/".join(parts[2:]))
        for fips, pollutant, text in rows.to_numpy()
        for parts in (word.split("/") for word in text.split("+") if word)
    ]
    return pd.DataFrame(found, columns=list(SOURCE)).astype(_KEYS).drop_duplicates(ignore_index=True)


@dataclass(frozen=True, eq=False)
class Meaning:
    """``gaps`` is from `gaps_of`. ``derived`` gives each pollutant the share of its tons from derived factors."""

    period: Period = field(default_factory=Period)
    gaps: pd.DataFrame = field(default_factory=lambda: empty(_KEYS))
    derived: dict[str, float] = field(default_factory=dict)

    @classmethod
    def of(cls, inventory: pd.DataFrame) -> "Meaning":
        """What an inventory's columns say."""
        derived = {}
        if ORIGIN in inventory:
            tons = inventory["tons"].where(inventory[ORIGIN].astype("str").str.contains("derived"), 0.0)
            sums = inventory.assign(derived=tons).groupby("pollutant", observed=True)[["derived", "tons"]].sum()
            derived = (sums["derived"] / sums["tons"])[sums["derived"] > 0].to_dict()
        return cls(period_of(inventory), gaps_of(inventory), derived)

    def lacking(self, pollutant: str | None = None) -> str:
        """What was not computed, of one pollutant or of all, in words; empty if nothing."""
        gaps = self.gaps if pollutant is None else self.gaps[self.gaps["pollutant"] == pollutant]
        words = (
            f"SCC {scc} ({listing(own['pollutant'].unique(), 4)}; {count(own['fips'].nunique(), 'county', 'counties')})"
            for scc, own in gaps.groupby("scc")
        )
        return listing(words, 12)

    def tell(self, name: str, sources: int, notes: Notes) -> None:
        """Warn of what a reader of the tons alone would not see. ``sources`` is the number of rows with tons."""
        if len(self.gaps):
            notes.warn(
                f"{name} is incomplete, and so is every total made from it. Not computed, which does not mean zero: "
                f"{self.lacking()}. That is {len(self.gaps):,} of its {len(self.gaps) + sources:,} sources.",
                len(self.gaps) / (len(self.gaps) + sources),
            )
        if not self.period.is_year:
            notes.warn(
                f"{name} holds the tons of {self.period}, not of a year. `annualise=True` scales them up.",
                1 - self.period.share,
            )
        if self.derived:
            shares = listing((f"{share:.0%} of {pollutant}" for pollutant, share in self.derived.items()), 4)
            notes.info(f"{name} rests on derived factors for {shares}.")
