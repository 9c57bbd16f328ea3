"""Which point sources are upstream, and which of a method's sources each point SCC overlaps."""

from dataclasses import dataclass

from gridsurr.errors import GridsurrError, listing, quoted, suggest
from gridsurr.inventory.categories import category_names
from gridsurr.inventory.user_tables.method_inputs import TableSource, user_table
from gridsurr.notes import Notes
from gridsurr.resources import bundled_rows

_SHIPPED = "inventory/data/point-matches.csv"


@dataclass(frozen=True)
class PointMatches:
    """The upstream ``naics`` codes; and the ``categories`` or SCCs that each beginning of a point SCC overlaps."""

    naics: tuple[str, ...]
    categories: dict[str, tuple[str, ...]]

    def is_upstream(self, naics: str) -> bool:
        """Whether a code is one of ours, lies under one, or is a group of at least three digits over one."""
        return any(naics.startswith(code) or (len(naics) > 2 and code.startswith(naics)) for code in self.naics)

    def overlapped(self, scc: str) -> tuple[str, ...]:
        """The categories of the longest beginning that fits a point SCC.

        >>> read_point_matches(None, Notes()).overlapped("0040400312")
        ('Oil tanks',)
        """
        scc = scc.lstrip("0")
        start = next((scc[:size] for size in range(len(scc), 0, -1) if scc[:size] in self.categories), "")
        return tuple(name for name in self.categories.get(start, ()) if name != "none")


def read_point_matches(source: TableSource | None, notes: Notes) -> PointMatches:
    """The shipped table, with its NAICS codes, its SCCs or both replaced by those of the user's.

    Args:
        source: The user's table, if there is one.
        notes: Told of what is doubted.
    """
    shipped = _matches([(row["naics"], row["scc"], row["category"]) for row in bundled_rows(_SHIPPED)])
    if source is None:
        return shipped
    also = {"pointscc": "scc", "nonpointscc": "category", "naicscode": "naics"}
    table = user_table(source, ("naics", "scc", "category"), [], notes, label="point match", also=also)
    rows = zip(table.cells.index, *map(table.text, ("naics", "scc", "category")), strict=True)
    given = _matches([_checked_row(table.at(line), *cells) for line, *cells in rows])
    if not (given.naics or given.categories):
        raise GridsurrError(f"{table.name} has no rows. It needs the columns scc and category, or naics.")
    return PointMatches(given.naics or shipped.naics, given.categories or shipped.categories)


def _checked_row(at: str, naics: str, scc: str, category: str) -> tuple[str, str, str]:
    naics, scc = naics.removesuffix(".0"), scc.removesuffix(".0").replace("-", "").rstrip("xX*").lstrip("0")
    if not (naics + scc).isdecimal() or bool(scc) != bool(category):
        raise GridsurrError(f"{at}: give a NAICS code, or the first digits of a point SCC with its category.")
    known = {name.lower(): name for name in (*category_names(), "none", "")}
    category = category.removesuffix(".0")
    if category.lower() not in known and not (category.isdecimal() and len(category) == 10):
        raise GridsurrError(
            f"{at}: {quoted(category)} is no category.{suggest(category, category_names())} "
            f"Give a nonpoint SCC, none, or one of {listing(category_names(), 30)}."
        )
    return naics, scc, known.get(category.lower(), category)


def _matches(rows: list[tuple[str, str, str]]) -> PointMatches:
    categories: dict[str, tuple[str, ...]] = {}
    for _, scc, category in rows:
        if scc:
            categories[scc] = (*categories.get(scc, ()), category)
    return PointMatches(tuple(naics for naics, *_ in rows if naics), categories)
