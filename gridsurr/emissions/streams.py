"""A run's emissions cut into streams that sum to the whole: by state, basin, sector or the user's own areas."""

import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import chain
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridsurr.emissions.allocation.area_shares import BY_CELLS, Ground, cell_shares
from gridsurr.emissions.places import geologic_basins
from gridsurr.emissions.temporal.hourly_cells import Day, HourlyEmissions
from gridsurr.errors import GridsurrError, listing
from gridsurr.notes import Notes
from gridsurr.resources import bundled_rows
from gridsurr.spatial.areas import pieces_of
from gridsurr.spatial.regions import Regions
from gridsurr.tables import coded
from gridsurr.wells.fips import STATES, is_tribe

MOST_STREAMS = 99  # CAMx takes 100 files for a grid
OTHER = "other"
_OIL_AND_GAS = "2310"
_ISAM_TAGS = ("ICO", "BCO", "OTH", "BID")  # which ISAM adds by itself
_LONGEST_LABEL = 40
_ROW = ["code", "fips", "col", "row"]


class Tag(NamedTuple):
    """A stream's ``name``; its ``label``, which is fit for a file's name; and a ``code`` of up to three characters."""

    name: str
    label: str
    code: str


@dataclass(frozen=True, eq=False)
class Stream:
    """A part of the emissions: the ``chosen`` sources, or else all of them as far as they are ``placed`` in an area."""

    tag: Tag
    chosen: np.ndarray | None = None
    placed: HourlyEmissions | None = None

    def part_of(self, whole: Day) -> Day:
        """The stream's part of some hours of all the emissions."""
        if self.placed is not None:
            return whole.placed_by(self.placed)
        assert self.chosen is not None
        return whole.of_sources(self.chosen)


@cache
def _sectors() -> list[dict[str, str]]:
    return bundled_rows("emissions/data/sectors.csv")


def sector_of(scc: str) -> str:
    """The sector of an SCC.

    >>> [sector_of(scc) for scc in ("2310111700", "2310111401", "2310021500", "2310000220", "2401001000")]
    ['oil_exploration', 'oil_production', 'gas_exploration', 'mixed_exploration', 'other']
    """
    starts = {_OIL_AND_GAS + start: row["sector"] for row in _sectors() for start in row["starts"].split()}
    return starts.get(max(filter(scc.startswith, starts), key=len, default=""), OTHER)


def _state_of(fips: str) -> str:
    if is_tribe(fips):
        return "tribal"
    return STATES[fips[:2]][0] if len(fips) == 5 and fips.isdecimal() and fips[:2] in STATES else OTHER


def _basin_of(fips: str) -> str:
    return geologic_basins().get(fips, OTHER)


_GROUPINGS = {"state": ("fips", _state_of), "basin": ("fips", _basin_of), "sector": ("scc", sector_of)}


def tags_of(names: Sequence[str]) -> list[Tag]:
    """Distinct labels and codes for some names. ISAM takes a code with no underscore.

    >>> [tag[1:] for tag in tags_of(["San Juan Basin", "San Joaquin Basin", "oil_production", "other"])]
    [('San_Juan_Basin', 'SAN'), ('San_Joaquin_Basin', 'S01'), ('oil_production', 'OPR'), ('other', 'RST')]
    """
    usual = {row["sector"]: row["code"] for row in _sectors()} | {OTHER: "RST"}
    tags: list[Tag] = []
    for name in names:
        label = re.sub(r"[^A-Za-z0-9]+", "_", name).strip("_")[:_LONGEST_LABEL] or "area"
        labels = chain([label], (f"{label}_{number}" for number in range(2, len(names) + 2)))
        code = usual.get(name, label.replace("_", "")[:3].upper())
        codes = chain([code], (f"{code[0]}{number:02d}" for number in range(1, 100)))
        taken_labels, taken_codes = {tag.label.lower() for tag in tags}, {*_ISAM_TAGS, *(tag.code for tag in tags)}
        label = next(label for label in labels if label.lower() not in taken_labels)
        tags.append(Tag(name, label, next(code for code in codes if code not in taken_codes)))
    return tags


def _reaching_grid(emissions: HourlyEmissions, dates: list[dt.date]) -> np.ndarray:
    """The sources with tons on the grid in these days or any others, so that each month's job has the same streams."""
    reaching = emissions.reaches_grid()
    if emissions.surrogates.monthly:
        for _, total in emissions.monthly_totals(dates[0], dates[-1]):
            reaching = reaching | (total.placed[0] > 0)
    return reaching


def _checked_tags(names: list[str], by: str) -> list[Tag]:
    if not names:
        raise GridsurrError(f"No emissions fall on the grid, so there is no {by} to write. Check the run's grid.")
    if len(names) > MOST_STREAMS:
        raise GridsurrError(f"That makes {len(names)} streams, and the limit is {MOST_STREAMS}. Join some areas.")
    return tags_of(names)


def streams_by_source(emissions: HourlyEmissions, by: str, dates: list[dt.date]) -> list[Stream]:
    """A stream for each state, basin or sector that has tons on the grid.

    Args:
        emissions: The whole.
        by: ``state``, ``basin`` or ``sector``.
        dates: The run's days.
    """
    column, name_of = _GROUPINGS[by]
    codes, values = coded(emissions.sources[column])
    number, names = pd.factorize(np.array([name_of(value) for value in values], object), sort=True)
    group = number[codes]
    present = np.unique(group[_reaching_grid(emissions, dates)])
    tags = _checked_tags(names[present].tolist(), by)
    return [Stream(tag, chosen=group == at) for tag, at in zip(tags, present, strict=True)]


def streams_by_area(
    emissions: HourlyEmissions, areas: Regions, ground: Ground, dates: list[dt.date], notes: Notes
) -> list[Stream]:
    """A stream for each area that has tons on the grid, and one for all the rest. A well goes to its smallest area.

    Args:
        emissions: The whole.
        areas: The user's.
        ground: What the surrogates were made of.
        dates: The run's days.
        notes: Told of overlaps, and of tons that are shared by cells.
    """
    pieces, holders = pieces_of(areas)
    shares = cell_shares(emissions.surrogates, ground, pieces, once=True)
    shares = shares[shares["code"].isin(emissions.sources["surrogate"]) & (shares["col"] > 0)]
    if any(len(holders[piece]) > 1 for piece in shares["area"].unique()):
        notes.warn("Some areas overlap. So that the streams sum to the whole, tons in two go to the smaller one alone.")
    if (shares["basis"] == BY_CELLS).any():
        notes.warn("Some tons are not placed by the run's surrogates of wells, so an area takes its share of a cell.")
    owner = shares["area"].map({piece: names[0] for piece, names in holders.items()})
    parts = [(str(name), _within(emissions, rows, rest=False)) for name, rows in shares.groupby(owner)]
    parts.append((OTHER, _within(emissions, shares, rest=True)))
    parts = [(name, placed) for name, placed in parts if _reaching_grid(placed, dates).any()]
    if empty := sorted(set(areas.ids.tolist()) - {name for name, _ in parts}):
        notes.info(f"No tons lie on the grid in {listing(empty, 8)}, so there is no stream for it.")
    tags = _checked_tags([name for name, _ in parts], "area")
    return [Stream(tag, placed=placed) for tag, (_, placed) in zip(tags, parts, strict=True)]


def _within(emissions: HourlyEmissions, shares: pd.DataFrame, *, rest: bool) -> HourlyEmissions:
    """The emissions with only these shares of each surrogate's cells on the grid; or with only the rest."""
    surrogates, tables = emissions.surrogates, []
    for month, table in enumerate([surrogates.table, *surrogates.monthly]):
        inside = shares[shares["month"] == month].groupby(_ROW, as_index=False)["share"].sum()
        share = table[_ROW].astype({"fips": "str"}).merge(inside, how="left")["share"].fillna(0.0).to_numpy(float)
        if rest:
            share = np.where(share > 1 - 1e-9, 0.0, 1 - share)
        kept = (share > 0) | (np.arange(len(table)) == 0)  # a table is never empty
        tables.append(table.assign(fraction=table["fraction"] * share)[kept])
    cut = replace(surrogates, table=tables[0], monthly=tuple(tables[1:]))
    return HourlyEmissions(emissions.sources, cut, emissions.hours, emissions.species)
