"""Regions: the shipped counties and states, or any layer of polygons."""

import re
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow.parquet as pq
import shapely

from gridsurr.errors import GridsurrError, count, listing, quoted, suggest
from gridsurr.notes import Notes
from gridsurr.resources import bundled
from gridsurr.spatial.datums import to_nad83
from gridsurr.spatial.points import region_index
from gridsurr.spatial.regions import Regions
from gridsurr.tables import squeeze
from gridsurr.tabular.readers.archives import unpacked_one
from gridsurr.tabular.readers.vector_files import Layer, open_layer
from gridsurr.tabular.values import as_text
from gridsurr.wells.fips import STATES, county_code, region_id

_STATE_WORDS = frozenset(word for names in STATES.values() for word in " ".join(names).lower().split())
_SHAPES_AT_ONCE = 200
_FEATURES_AT_ONCE = 50_000
_STATISTICAL = ("79", "80", "88", "90", "92")  # the LSAD codes of ANVSA, TDSA, OTSA, joint-use OTSA and SDTSA
_CODE_COLUMNS = ("fips", "geoid", "geoid20", "geoid10", "fipsstco", "stcofips", "fipscode", "countyfips", "regioncd")
_NAME_COLUMNS = ("name", "namelsad", "county", "countyname", "tribe", "reservation", "larname", "basin", "id")


@cache
def _shipped(name: str) -> Regions:
    with pq.ParquetFile(bundled(f"shapes/{name}.parquet")) as file:
        labels = file.read(["fips", "name"], use_threads=False)
        batches = file.iter_batches(_SHAPES_AT_ONCE, columns=["geometry"], use_threads=False)
        shapes = [shapely.from_wkb(batch["geometry"].to_numpy(zero_copy_only=False)) for batch in batches]
    return Regions(labels["fips"].to_numpy().astype(str), np.concatenate(shapes), labels["name"].to_numpy())


def counties() -> Regions:
    """The Census Bureau's counties of 2016."""
    return _shipped("counties")


def county_names() -> dict[str, str]:
    """Each county's name by its FIPS code."""
    return dict(zip(counties().ids.tolist(), counties().names.tolist(), strict=True))


def states() -> Regions:
    """The Census Bureau's states."""
    return _shipped("states")


def is_place_word(word: str) -> bool:
    """Whether a lower-case word is a part of a state's name, or is its postal code."""
    return word in _STATE_WORDS


def read_regions(path: Path, column: str | None, notes: Notes, *, by_name: bool = False, crs: Any = None) -> Regions:
    """A layer's polygons, one region for each value of ``column``. ``crs`` serves if the layer states none.

    With no column given, a county code is looked for, or first a name if ``by_name``.
    """
    features, _, name, key = _features(path, column, notes, by_name, crs)
    return _merged(features, name, key, notes)


def read_tribal_lands(path: Path, column: str | None, statistical: bool, notes: Notes, wells: Any = None) -> Regions:
    """Tribal lands by name. The Census Bureau's statistical areas are no reservations, and are taken only if asked.

    Those left out that hold any of ``wells``, a table with ``lon`` and ``lat``, are warned of.
    """
    features, descriptions, name, key = _features(path, column, notes, True, None)
    left = np.isin(descriptions, _STATISTICAL) & (not statistical)
    if left.all() and len(left):
        raise GridsurrError(f"{name} holds statistical areas and no reservation. Add `tribal_statistical=True`.")
    if left.any():
        areas, remedy = (
            _merged(features.where(left), name, key, Notes()),
            "To take them, add `tribal_statistical=True`.",
        )
        notes.info(
            f"{name}: {count(int(left.sum()), 'statistical area')} left out: {listing(areas.ids, 400)}. {remedy}"
        )
        inside = (
            np.array([]) if wells is None else region_index(areas, wells["lon"].to_numpy(), wells["lat"].to_numpy())
        )
        if len(held := inside[inside >= 0]):
            notes.warn(
                f"{count(len(held), 'well')} in the statistical areas {listing(areas.ids[np.unique(held)], 30)} "
                f"count as non-tribal, since those are no reservations or trust lands. {remedy}",
                len(held) / len(inside),
            )
    return _merged(features.where(~left), name, key, notes)


def _features(
    path: Path, column: str | None, notes: Notes, by_name: bool, crs: Any
) -> tuple[Regions, np.ndarray, str, str]:
    """A layer's features in degrees and the LSAD code of each; then the names of the file and of its id column."""
    with unpacked_one(Path(path)) as (file, name):
        layer = open_layer(file, name, notes)
        if not (layer.crs or crs):
            raise GridsurrError(
                f"{name} states no coordinate system. Put its .prj file beside it, or save it with one."
            )
        keys = [*_key_columns(layer, name, column, by_name)]
        keys += [header for header in layer.columns if re.fullmatch(r"lsad\d*", squeeze(header))][:1]
        ids, names, descriptions, shapes = list[str](), list[str](), list[str](), list[Any]()
        for wkb, batch in layer.batches(list(dict.fromkeys(keys)), _FEATURES_AT_ONCE):
            shapes += list(shapely.from_wkb(wkb.to_numpy(zero_copy_only=False), on_invalid="fix"))
            for texts, key in zip((ids, names, descriptions), keys, strict=False):
                texts += as_text(batch[key]).fill_null("").to_pylist()
    degrees = shapely.transform(np.array(shapes, object), to_nad83(layer.crs or crs, name, notes), interleaved=False)
    codes = np.array(ids, str) if by_name else _region_ids(np.array(ids, str), name)
    return Regions(codes, degrees, np.array(names, str)), np.array(descriptions or [""] * len(ids), str), name, keys[0]


def _key_columns(layer: Layer, name: str, column: str | None, by_name: bool) -> tuple[str, str]:
    """The columns of the ids and of the names."""
    columns = {squeeze(header): header for header in layer.columns}
    order = (*_NAME_COLUMNS, *_CODE_COLUMNS) if by_name else (*_CODE_COLUMNS, *_NAME_COLUMNS)
    key = next((key for key in ((squeeze(column),) if column else order) if key in columns), None)
    if key is None:
        problem = f"no column {quoted(column)}.{suggest(column, columns.values())}" if column else "no known id column."
        option = "`tribal_column=` or `plan_column=`" if by_name else "`county_column=`"
        raise GridsurrError(f"{name} has {problem} Name one with {option}: {listing(columns.values(), 20)}.")
    return columns[key], columns.get("name", columns[key])


def _merged(features: Regions, name: str, column: str, notes: Notes) -> Regions:
    """One valid shape for each id."""
    ids, shapes, names = features.ids, features.shapes, features.names
    usable = (ids != "") & (shapely.get_dimensions(shapes) == 2) & np.isfinite(shapely.bounds(shapes)).all(axis=1)
    if not usable.any():
        raise GridsurrError(f"{name} has no polygon with a value in {column}. Pass a layer of polygons.")
    if not usable.all():
        notes.warn(f"{name}: {count(int((~usable).sum()), 'feature')} with no polygon or no {column} left out.")
    ids, names, shapes = ids[usable], names[usable], shapes[usable]
    invalid = ~shapely.is_valid(shapes)
    if invalid.any():
        shapes[invalid] = shapely.make_valid(shapes[invalid], method="structure", keep_collapsed=False)
        notes.info(f"{name}: {count(int(invalid.sum()), 'invalid polygon')} repaired.")
    unique, first, group, sizes = np.unique(ids, return_index=True, return_inverse=True, return_counts=True)
    merged = shapes[first]
    for at in np.flatnonzero(sizes > 1):
        merged[at] = shapely.union_all(shapes[group == at])
    return Regions(unique, merged, names[first])


def _region_ids(ids: np.ndarray, name: str) -> np.ndarray:
    """County codes, or else ids that can stand as one field of a surrogate file."""
    if all(len(text.split(".")[0]) <= 5 and county_code(text) for text in ids if text):
        return np.array([county_code(text) or "" for text in ids], dtype=str)
    plain = np.array([text and region_id(text) for text in ids], dtype=str)
    if len(set(plain)) < len(set(ids)):
        raise GridsurrError(f"{name} has ids that differ only in spaces, punctuation or zeros. Use another column.")
    return plain
