"""What a set of surrogates lacks, and why: missing inputs, filled gaps, and weight off the grid."""

from collections.abc import Callable, Collection
from dataclasses import replace

import pandas as pd

from gridsurr.errors import GridsurrError, argument, count, listing
from gridsurr.notes import Notes
from gridsurr.surrogates.building import Builder
from gridsurr.surrogates.definitions import CodeSet
from gridsurr.surrogates.fractions import county_rows
from gridsurr.surrogates.sets import SurrogateSet
from gridsurr.surrogates.well_weights import WellWeights
from gridsurr.wells.fips import STATES, state_name
from gridsurr.wells.loading import WellSet

Stakes = Callable[[list[int]], float | None]


def supported(
    codes: CodeSet, wells: WellSet, stakes: Stakes, used: Collection[int], fill: str, notes: Notes
) -> CodeSet:
    """The set without the codes that the wells cannot support and no SCC uses. Says what each of them lacks.

    Args:
        codes: The surrogates that were asked for.
        wells: The wells.
        stakes: Gives the share of the tons that some codes place; None where there is no inventory.
        used: The codes that an SCC uses.
        fill: Which gaps are filled.
        notes: Told what is lacking.
    """
    if not (wells.table["lon"].notna() & wells.table["fips"].notna()).any():
        coordinates = argument("columns", ["longitude=X", "latitude=Y"])
        raise GridsurrError(
            f"No well in {listing(wells.table['file'].unique())} has a usable location in a county. Add a file of "
            f"locations with the same API numbers, or name the coordinates, as in {coordinates}. "
            "See also: gridsurr inspect"
        )
    weights, definitions = WellWeights(wells.table, wells.year, notes), dict(codes.definitions)
    lacking: dict[tuple[str, bool], list[int]] = {}
    for d in (d for d in codes.written if d.needs_wells):
        if inputs := weights.lacking(d):
            definitions[d.code] = replace(d, write=d.code in used)
            lacking.setdefault((" or ".join(inputs), d.code in used), []).append(d.code)
    for (what, written), which in lacking.items():
        names = listing((f"{code} ({definitions[code].name})" for code in which), 12)
        if not written:
            notes.info(f"The wells have no {what}, so surrogate {names} is not written.")
            continue
        outcome = "left empty" if fill == "none" else "made of the fallbacks alone"
        text, share = f"The wells have no {what}, so surrogate {names} is {outcome}.", stakes(which)
        if share == 0:
            notes.info(text)
        else:
            notes.warn(text, share)
    result = replace(codes, definitions=definitions)
    return result if result.written else codes


def filled_counties(surrogates: SurrogateSet, names: dict[int, str], pairs: pd.DataFrame | None) -> pd.DataFrame:
    """Each gap that was filled: code, fips, source and its name, and the county's tons under that code.

    Args:
        surrogates: One grid's surrogates.
        names: Each code's name.
        pairs: The codes and counties that have emissions, from `tons_by_pair`.
    """
    table = surrogates.table
    gaps = county_rows(table[table["source"] != table["code"]])[["code", "fips", "source"]]
    gaps["filled_from"] = gaps["source"].map(lambda code: names.get(code, f"surrogate {code}"))
    return gaps if pairs is None else gaps.merge(pairs, how="left").fillna({"tons": 0.0})


def tell_gaps(builder: Builder, sets: list[SurrogateSet], gaps: pd.DataFrame, notes: Notes) -> None:
    """Say what was filled, which surrogates have no weight at all, and what lies off each grid.

    Args:
        builder: What made the surrogates.
        sets: Each grid's surrogates.
        gaps: The gaps, from `filled_counties`.
        notes: Told what was adjusted or doubted.
    """
    for code, rows in gaps.groupby("code"):
        sources = ", ".join(f"{n:,} from {name}" for name, n in rows["filled_from"].value_counts().items())
        counties = count(len(rows), "county", "counties")
        notes.info(f"Surrogate {code} ({sets[0].name(code)}) has no weight in {counties}. Filled: {sources}.")
    _tell_weightless(builder, notes)
    of_wells = gaps[[builder.codes.definitions[code].needs_wells for code in gaps["code"]]] if len(gaps) else gaps
    states = {fips[:2] for fips in of_wells["fips"]} - {fips[:2] for fips in builder.well_counties}
    if names := sorted(state_name(state) for state in states if state in STATES):
        notes.info(f"No wells were given for {listing(names, 60)}; gaps there are filled by county area.")
    for surrogates in sets:
        on_grid = surrogates.table["col"] > 0
        if not (on_grid & (surrogates.table["source"] == surrogates.table["code"])).any():
            notes.warn(f"Nothing lies on the grid {surrogates.grid.name}. Check that it is the right one.", 1.0)
        elif builder.wells is not None:
            off = int(((builder.cells[surrogates.grid][0] == 0) & builder.wells["lon"].notna().to_numpy()).sum())
            if off:
                notes.info(f"{count(off, 'well')} off {surrogates.grid.name}; their share of each county stays off it.")


def _tell_weightless(builder: Builder, notes: Notes) -> None:
    """A surrogate whose columns are there and that still has no weight. `tell_fallbacks` warns of its tons."""
    weights = builder.weights
    for d in (d for d in builder.codes.written if d.needs_wells):
        if weights and not weights.lacking(d) and builder.unfilled(d.code, builder.grids[0]).empty:
            notes.info(f"Surrogate {d.code} ({d.name}) has no weight of its own: {weights.why_none(d)}.")


def surrogate_totals(sets: list[SurrogateSet]) -> pd.DataFrame:
    """For each grid and code: its counties, those that were filled, and its own weight on and off the grid."""
    rows = []
    for surrogates in sets:
        code, source, col, weight = (surrogates.table[c].to_numpy() for c in ("code", "source", "col", "numerator"))
        first = ~surrogates.table.duplicated(["code", "fips"]).to_numpy()
        for number in surrogates.codes:
            of_code = code == number
            unfilled = of_code & (source == code)
            counts = int((first & of_code).sum()), int((first & of_code & ~unfilled).sum())
            weights = weight[unfilled & (col > 0)].sum(), weight[unfilled & (col == 0)].sum()
            rows.append((surrogates.grid.name, number, surrogates.name(number), *counts, *weights))
    columns = ["grid", "code", "name", "counties", "filled", "weight_on_grid", "weight_off_grid"]
    return pd.DataFrame(rows, columns=columns)
