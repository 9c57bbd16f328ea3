"""The year that a run is about, from the periods and spud dates that its files hold."""

from collections.abc import Collection

from gridsurr.errors import GridsurrError, argument, listing
from gridsurr.notes import Notes


def choose_year(asked: int | None, produced: Collection[int], spudded: Collection[int], notes: Notes) -> int | None:
    """The year asked for; else the one that the production states; else that of all the spud dates."""
    span = f"{min(spudded)} to {max(spudded)}" if spudded else ""
    if asked and produced and asked not in produced:
        raise GridsurrError(
            f"{argument('year', asked)}: the files hold production for {listing(sorted(produced), 40)} only. "
            f"If they were misread, `columns=` names the column of periods, and {argument('columns', ['year=none'])} "
            "sets a title aside."
        )
    if not asked and len(produced) > 1:
        raise GridsurrError(f"The files hold production for {listing(sorted(produced), 40)}. Choose one with `year=`.")
    if not asked and not produced and len(spudded) > 1:
        raise GridsurrError(
            f"The spud dates run from {span}, and no column gives the year of production. "
            "Say with `year=` in which year the wells drilled are to be counted."
        )
    year = asked or next(iter(produced or spudded), None)
    if year and spudded and not min(spudded) <= year <= max(spudded):
        if not produced:
            raise GridsurrError(
                f"{argument('year', year)} lies outside the spud dates, which run from {span}. Check the year."
            )
        notes.warn(f"The spud dates run from {span}, so no well counts as drilled in {year}.")
    return year
