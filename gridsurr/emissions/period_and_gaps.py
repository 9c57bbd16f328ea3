"""What an inventory's tons mean: their period, what was not computed, and how much rests on derived factors.

All three stand in the table itself, so that they outlast a merge, a filter and a file. A source that was not computed
is a row of its own: its tons are blank, and ``not_computed`` says what it needs.

An FF10 file cannot have a row without tons. There, and in the tables of format 1, ``not_computed`` is a code on another
row: the SCCs that the row's county lacks for the row's pollutant, joined by ``+``. A gap with no such row to stand on
is written as ``SCC/POLLUTANT`` in the same county, or as ``FIPS/SCC/POLLUTANT`` anywhere.
"""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from gridsurr.emissions.summing import SOURCE
from gridsurr.errors import count, listing
from gridsurr.notes import Notes
from gridsurr.periods import MixedPeriod, Period, period_of, periods_by_county
from gridsurr.tables import empty, labelled

NOT_COMPUTED, ORIGIN = "not_computed", "factor_origin"
_KEYS = dict.fromkeys(SOURCE, "str")
_GAPS = _KEYS | {NOT_COMPUTED: "str"}
_NO_REASON = "an input is missing"
_ABOUT_A_GAP = ("category", "method")  # columns that a gap's row keeps, where the table has them


def _is_gap(inventory: pd.DataFrame) -> np.ndarray:
    """Which rows stand for a source that was not computed. In a ledger the tons are ``tons_in``."""
    if NOT_COMPUTED not in inventory:
        return np.zeros(len(inventory), bool)
    reasons = inventory[NOT_COMPUTED]
    tons = inventory["tons" if "tons" in inventory else "tons_in"]
    return (tons.isna() & reasons.notna() & (reasons != "")).to_numpy()


def computed_rows(inventory: pd.DataFrame) -> pd.DataFrame:
    """An inventory or a ledger without the rows of what was not computed, and without that column."""
    if NOT_COMPUTED not in inventory:
        return inventory
    return inventory[~_is_gap(inventory)].drop(columns=NOT_COMPUTED).reset_index(drop=True)


def gaps_of(inventory: pd.DataFrame) -> pd.DataFrame:
    """The sources that an inventory names as not computed, by rows of their own or by the codes of format 1.

    Returns:
        Rows of ``fips``, ``scc``, ``pollutant`` and ``not_computed``, which says what each needs.
    """
    if NOT_COMPUTED not in inventory:
        return empty(_GAPS)
    is_gap = _is_gap(inventory)
    kept = [*_GAPS, *(name for name in (*_ABOUT_A_GAP, "year") if name in inventory)]
    gaps = inventory.loc[is_gap, kept].astype(_GAPS)
    has_code = ~is_gap & (inventory[NOT_COMPUTED].notna() & (inventory[NOT_COMPUTED] != "")).to_numpy()
    if has_code.any():
        gaps = pd.concat([gaps, _decoded(inventory[has_code])], ignore_index=True)
    return gaps.drop_duplicates(list(SOURCE), ignore_index=True)


def _decoded(inventory: pd.DataFrame) -> pd.DataFrame:
    """The gaps that the codes of `with_gap_codes` name."""
    found = []
    rows = inventory[["fips", "pollutant", NOT_COMPUTED]].drop_duplicates().astype("str").dropna()
    for fips, pollutant, code in rows.to_numpy():
        for word in code.split("+"):
            parts = word.split("/", 2)
            if " " in word or not any(letter.isdigit() for letter in parts[0]):
                continue  # blank, or the words of a gap's row whose tons the user has filled in
            if len(parts) == 1:
                found.append((fips, word, pollutant))
            else:
                found.append((fips, *parts)[-3:])
    return pd.DataFrame(found, columns=list(SOURCE)).assign(**{NOT_COMPUTED: _NO_REASON}).astype(_GAPS)


def with_gaps(inventory: pd.DataFrame, gaps: pd.DataFrame) -> pd.DataFrame:
    """The inventory's rows that have tons, and after them a row with no tons for each gap.

    Args:
        inventory: An inventory or a ledger. Gaps that it names already are dropped.
        gaps: Rows of ``fips``, ``scc`` and ``pollutant``, as from `gaps_of`.

    Examples:
        >>> tons = pd.DataFrame({"fips": ["38053"], "scc": "2310010200", "pollutant": "VOC", "tons": 1.0})
        >>> gaps = pd.DataFrame({"fips": ["38053"], "scc": "2310000220", "pollutant": "NOX"})
        >>> with_gaps(tons, gaps)[["pollutant", "tons", "not_computed"]].to_numpy().tolist()
        [['VOC', 1.0, ''], ['NOX', nan, 'an input is missing']]
    """
    inventory = computed_rows(inventory)
    if gaps.empty:
        return inventory
    rows = gaps[[*SOURCE, *(name for name in _ABOUT_A_GAP if name in gaps and name in inventory)]].astype(_KEYS)
    rows[NOT_COMPUTED] = gaps.get(NOT_COMPUTED, _NO_REASON)
    if "year" in inventory:
        rows["year"] = _years_of_gaps(gaps, inventory)
    if "tribe" in inventory:
        rows["tribe"] = ""
    if "surrogate" in inventory:
        rows["surrogate"] = 0
    kinds = dict.fromkeys(inventory.select_dtypes("category"), "category")
    table = pd.concat([inventory.assign(**{NOT_COMPUTED: ""}), rows], ignore_index=True)
    return table.astype({NOT_COMPUTED: "str"} | dict.fromkeys(kinds, "str")).astype(kinds)


def _years_of_gaps(gaps: pd.DataFrame, inventory: pd.DataFrame) -> pd.Series:
    """The year of each gap's county in the inventory; or else the gap's own, or else the inventory's latest."""
    years = pd.to_numeric(inventory["year"], errors="coerce")
    found = gaps["fips"].astype("str").map(years.groupby(inventory["fips"].astype("str")).max())
    if "year" in gaps:
        found = found.fillna(pd.to_numeric(gaps["year"], errors="coerce"))
    found = found.fillna(years.max())
    return found.astype(years.dtype) if found.notna().all() else found


def with_gap_codes(inventory: pd.DataFrame, gaps: pd.DataFrame) -> pd.DataFrame:
    """The inventory's rows that have tons, with its gaps as codes on them, for an FF10 file's comments.

    Args:
        inventory: The table.
        gaps: As from `gaps_of`.

    Examples:
        >>> tons = pd.DataFrame({"fips": ["38053"], "scc": "2310010200", "pollutant": "VOC", "tons": 1.0})
        >>> gaps = pd.DataFrame({"fips": ["38053", "38053", "38105"], "pollutant": ["VOC", "NOX", "CO"]})
        >>> with_gap_codes(tons, gaps.assign(scc="2310000220"))["not_computed"].item()
        '2310000220+2310000220/NOX+38105/2310000220/CO'
    """
    inventory = computed_rows(inventory)
    if gaps.empty or inventory.empty:
        return inventory
    hosts = inventory[["fips", "pollutant"]].astype("str").reset_index(drop=True).drop_duplicates()
    row_of_pollutant = dict(zip(zip(hosts["fips"], hosts["pollutant"], strict=True), hosts.index, strict=True))
    firsts = hosts["fips"].drop_duplicates()
    row_of_county = dict(zip(firsts, firsts.index, strict=True))
    words: dict[int, list[str]] = {}
    for fips, scc, pollutant in gaps[list(SOURCE)].to_numpy().tolist():
        if (fips, pollutant) in row_of_pollutant:
            row, word = row_of_pollutant[fips, pollutant], scc
        elif fips in row_of_county:
            row, word = row_of_county[fips], f"{scc}/{pollutant}"
        else:
            row, word = 0, f"{fips}/{scc}/{pollutant}"
        words.setdefault(row, []).append(word)
    positions = np.zeros(len(inventory), int)
    positions[list(words)] = np.arange(1, len(words) + 1)
    return inventory.assign(**{NOT_COMPUTED: labelled(positions, ["", *map("+".join, words.values())])})


@dataclass(frozen=True, eq=False)
class Meaning:
    """What a reader of the tons alone would not see.

    Attributes:
        period: The months and the year; a `MixedPeriod` where counties differ in theirs.
        gaps: From `gaps_of`.
        derived: For each pollutant, the share of its tons that rests on derived factors.
        by_county: Each county's period, if the period is mixed.
    """

    period: Period = field(default_factory=Period)
    gaps: pd.DataFrame = field(default_factory=lambda: empty(_GAPS))
    derived: dict[str, float] = field(default_factory=dict)
    by_county: dict[str, Period] = field(default_factory=dict)

    @classmethod
    def of(cls, inventory: pd.DataFrame) -> "Meaning":
        """What an inventory's rows and columns say."""
        derived = {}
        if ORIGIN in inventory:
            is_derived = inventory[ORIGIN].astype("str").str.contains("derived", na=False)
            tons = inventory[["pollutant", "tons"]].assign(derived=inventory["tons"].where(is_derived, 0.0))
            sums = tons.groupby("pollutant", observed=True).sum()
            derived = (sums["derived"] / sums["tons"])[sums["derived"] > 0].to_dict()
        period = period_of(inventory)
        by_county = periods_by_county(inventory) if isinstance(period, MixedPeriod) else {}
        return cls(period, gaps_of(inventory), derived, by_county)

    def with_years(self, table: pd.DataFrame) -> pd.DataFrame:
        """A table of counties with each row's ``year``, which is blank if it is not known."""
        if not self.by_county:
            return table.assign(year=self.period.year)
        years = {fips: period.year for fips, period in self.by_county.items()}
        return table.assign(year=table["fips"].astype("str").map(years).astype("Int16"))

    def lacking(self, pollutant: str | None = None) -> str:
        """What was not computed, of one pollutant or of all, in words; empty if nothing."""
        if self.gaps.empty:
            return ""
        gaps = self.gaps if pollutant is None else self.gaps[self.gaps["pollutant"] == pollutant]
        words = []
        for scc, rows in gaps.groupby("scc"):
            counties = count(rows["fips"].nunique(), "county", "counties")
            words.append(f"SCC {scc} ({listing(rows['pollutant'].unique(), 4)}; {counties})")
        return listing(words, 12)

    def tell(self, name: str, sources: int, notes: Notes) -> None:
        """Warn of the gaps, and of tons that are not of one whole year.

        Args:
            name: The inventory's, to begin each sentence.
            sources: How many rows it has.
            notes: Where the warnings go.
        """
        self.tell_gaps(name, notes)
        if not self.period.is_year:
            notes.warn(f"{name} holds the tons of {self.period}, not of a year. `annualise=True` scales them up.")
        elif isinstance(self.period, MixedPeriod):
            notes.warn(f"{name} holds the tons of {self.period}: the earlier year stands in for {self.period.year}.")

    def tell_gaps(self, name: str, notes: Notes) -> None:
        """Warn of what was not computed, and note what rests on derived factors.

        Args:
            name: The inventory's.
            notes: Told of what is doubted.
        """
        if len(self.gaps):
            notes.warn(
                f"{name} is incomplete, and so is every total made from it. Not computed, which does not mean zero: "
                f"{self.lacking()}."
            )
        if self.derived:
            shares = listing((f"{share:.0%} of {pollutant}" for pollutant, share in self.derived.items()), 4)
            notes.info(f"{name} rests on derived factors for {shares}.")
