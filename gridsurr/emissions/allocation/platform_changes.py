"""Which of a platform's sources take our surrogates, which keep its own, why, and how far their tons move."""

from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd
import shapely

from gridsurr.emissions.crossref import UNMATCHED, crossref_table, look_up
from gridsurr.errors import GridsurrError, argument, count, listing, quoted
from gridsurr.notes import Notes
from gridsurr.spatial.grid import Grid
from gridsurr.surrogates.comparing import compare_tables
from gridsurr.surrogates.fractions import county_rows
from gridsurr.wells import boundaries
from gridsurr.wells.fips import STATES, state_code, state_name

_KEY = ["fips", "scc"]
_BORDER_DEGREES = 0.1  # about 10 km
_SLIGHT = 0.01
_NO_CODE, _NOT_CHOSEN = "we have no surrogate for this source", "its state was not chosen"
_NO_WELLS = "we have no wells in the county"
NOTHING_OFFERED = (_NO_CODE, _NOT_CHOSEN, _NO_WELLS)
_PARTIAL = "our wells are a small part of the platform's"


def chosen_states(table: pd.DataFrame, grid: Grid, asked: Sequence[str], notes: Notes) -> set[str]:
    """The states that were asked for; or else those in which a surrogate has weight of its own, strays apart.

    Args:
        table: Our surrogates.
        grid: The grid.
        asked: The states that the user named.
        notes: Told what was adjusted or doubted.
    """
    rows = table[(table["source"] == table["code"]) & table["fips"].astype("str").str.fullmatch(r"\d{5}")]
    weighted = rows.assign(state=rows["fips"].astype("str").str[:2])
    weighted = weighted[weighted["state"].isin(STATES)]
    if not (states := set(weighted["state"])):
        raise GridsurrError("The surrogates have no weight in any county of the USA, so there is nothing to add.")
    for text in (text for text in asked if state_code(text) not in states):
        names = listing(sorted(map(state_name, states)), 60)
        raise GridsurrError(f"`states=` has {quoted(text)}, but the surrogates have weight only in {names}.")
    if strays := set() if asked else _stray_states(weighted, grid):
        doubted = sorted(weighted["fips"][weighted["state"].isin(strays)].unique())
        notes.warn(
            f"The weight in {listing(sorted(map(state_name, strays)), 60)} looks like stray wells of another state's "
            f"file, so county {listing(doubted)} keeps the platform's "
            f"surrogates. To change it too, give {argument('states', sorted(STATES[state][0] for state in states))}."
        )
    chosen = {code for text in asked if (code := state_code(text))} or states - strays
    notes.info(f"The changes are for {listing(sorted(map(state_name, chosen)), 60)}. Other states are as they were.")
    return chosen


def _stray_states(weighted: pd.DataFrame, grid: Grid) -> set[str]:
    """States whose cells all lie on the border of one with more weight, or that have one cell and little weight.

    `wells.state_lines` keeps strays out of new surrogates. This is for those of earlier releases and other programs.
    """
    weights = (
        weighted["numerator"]
        .fillna(weighted["fraction"])
        .groupby([weighted["state"], weighted["code"]])
        .sum()
        .unstack(fill_value=0)
    )
    share, shapes, strays = (weights / weights.sum()).median(axis=1), boundaries.states(), set()
    for state, rows in weighted.groupby("state"):
        cells, larger = rows[["col", "row"]].drop_duplicates(), shapes.subset(share.index[share > share[state]])
        if not len(larger):
            continue
        x, y = (centre[:, None] for centre in grid.centres(cells["col"], cells["row"]))
        ring = np.array([[-1, 1, 1, -1], [-1, -1, 1, 1]]) / 2
        outlines = shapely.polygons(np.stack(grid.unproject(x + ring[0] * grid.xcell, y + ring[1] * grid.ycell), -1))
        near = np.unique(shapely.STRtree(larger.shapes).query(outlines, "dwithin", _BORDER_DEGREES)[0])
        on_border = len(near) == len(cells) and (cells["col"] > 0).all()
        if on_border or (len(cells) == 1 and share[state] < _SLIGHT):
            strays.add(str(state))
    return strays


def _has(pairs: pd.DataFrame, codes: pd.Series, fips: pd.Series) -> np.ndarray:
    known = pd.MultiIndex.from_arrays([pairs["code"].astype("int64"), pairs["fips"].astype("str")])
    return pd.MultiIndex.from_arrays([codes, fips]).isin(known)


def decided(
    sources: pd.DataFrame,
    ours: pd.DataFrame,
    theirs: pd.DataFrame,
    partial: pd.DataFrame,
    states: Collection[str],
    with_fallbacks: bool,
) -> pd.DataFrame:
    """The sources with ``changed``, ``why`` and ``code_after``.

    Args:
        sources: Rows of ``fips``, the platform's ``code_before``, and the code of ours that is ``offered`` for it.
        ours: Our surrogate table, under the platform's numbers.
        theirs: The ``code`` and ``fips`` for which the platform has rows.
        partial: Those of them of which our wells hold a small part.
        states: The states that may change.
        with_fallbacks: Whether a gap that we filled may replace the platform's rows.
    """
    counties, offered, fips = county_rows(ours), sources["offered"], sources["fips"]
    filled = _has(counties[counties["source"] != counties["code"]], offered, fips)
    rules = (
        (offered == UNMATCHED, False, _NO_CODE),
        (~fips.str[:-3].isin(states), False, _NOT_CHOSEN),
        (~_has(counties, offered, fips), False, _NO_WELLS),
        (_has(partial, sources["code_before"], fips), False, _PARTIAL),
        (~filled, True, "we have weight of our own"),
        (~_has(theirs, sources["code_before"], fips), True, "ours is a fallback, but the platform had no rows"),
        (filled & with_fallbacks, True, "ours is a fallback, taken as asked"),
        (filled, False, "ours is only a fallback"),
    )
    first = np.argmax([np.asarray(applies) for applies, _, _ in rules], axis=0)
    changed, why = (np.array([rule[at] for rule in rules])[first] for at in (1, 2))
    return sources.assign(changed=changed, why=why, code_after=np.where(changed, offered, sources["code_before"]))


def with_moves(sources: pd.DataFrame, ours: pd.DataFrame, theirs: pd.DataFrame, grid: Grid) -> pd.DataFrame:
    """Decided sources with ``share_moved``: the part of the county's tons that goes to other cells.

    It is 1 where the platform placed none, and blank where its file for the code could not be read.

    Args:
        sources: From `decided`.
        ours: Our surrogate table, under the platform's numbers.
        theirs: The platform's surrogate table.
        grid: The grid.
    """
    moved = pd.Series(0.0, sources.index)
    for (before, after), rows in sources[sources["changed"]].groupby(["code_before", "code_after"]):
        old, new = (
            table[(table["code"] == code) & table["fips"].isin(rows["fips"].unique())].astype({"fips": "str"})
            for table, code in ((theirs, before), (ours, after))
        )
        shares = compare_tables(old, new, grid)[0].set_index("fips")["moved"].fillna(1.0)
        known = before == UNMATCHED or (theirs["code"] == before).any()
        moved[rows.index] = rows["fips"].map(shares).fillna(0.0) if known else np.nan
    return sources.assign(share_moved=moved)


def rows_to_add(platform: pd.DataFrame, sources: pd.DataFrame) -> pd.DataFrame:
    """AGREF rows that, in place of the platform's for the same region and SCC, give each source its ``code_after``.

    ``sources`` are decided, and hold every county of the states concerned. A state gets one row for an SCC if all its
    counties agree. SMOKE reads an SCC that ends in 000 as its whole family, so the platform's other SCCs of such a
    family get rows that keep their codes. Our own SCCs never rely on a family's row, since a platform may set
    FULLSCC_ONLY.
    """
    sources = sources.assign(code=sources["code_after"], state=sources["fips"].str[:2] + "000")
    sources["alike"] = sources.groupby(["state", "scc"])["code"].transform("nunique") == 1
    rows = crossref_table([])
    for is_family in (True, False):  # family rows first, since they change what the others match
        now = sources[(sources["scc"].str.endswith("000") == is_family) & (sources["code"] != UNMATCHED)]
        for level in ("state", "fips"):
            wrong = look_up(now, pd.concat([rows, platform]).drop_duplicates(_KEY))[0] != now["code"]
            taken, alike = now["changed"], now["alike"]
            needed = (wrong | taken) & alike if level == "state" else wrong | taken & ~alike
            new = crossref_table(now.loc[needed, [level, "scc", "code"]].drop_duplicates().itertuples(index=False))
            rows = pd.concat([rows, new], ignore_index=True)
    return rows.sort_values(_KEY, ignore_index=True)


def tell_kept(sources: pd.DataFrame, notes: Notes) -> None:
    """Say where a surrogate of ours was passed over, and whether anything changed at all."""
    if not sources["changed"].any():
        notes.warn("No source of the platform changes. The report says why.")
    if partial := sorted(sources["fips"][sources["why"] == _PARTIAL].unique()):
        names = boundaries.county_names()
        counties = listing((f"{fips} {names.get(fips, '')}".strip() for fips in partial), 40)
        notes.warn(
            f"In {counties}, {_PARTIAL}, as in one operator's file. The platform's surrogates stay there. Add the "
            "county's other wells, or `with_partial=True`."
        )
    if len(kept := sources[sources["why"] == "ours is only a fallback"]):
        notes.info(
            f"In {count(kept['fips'].nunique(), 'county', 'counties')} our surrogate "
            f"{listing(kept['offered'].unique())} is only a fallback, so the platform's stays. "
            "`with_fallbacks=True` replaces it."
        )
