"""Emissions on a latitude-longitude grid that someone else wrote, brought onto our grid with their mass kept."""

import re
from collections.abc import Sequence
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from gridsurr.emissions.pollutants import pollutant_name
from gridsurr.errors import GridsurrError, listing, quoted, suggest
from gridsurr.formats.gridded.mass_units import mass_of
from gridsurr.notes import Notes
from gridsurr.periods import Period
from gridsurr.spatial.grid import Grid
from gridsurr.spatial.points import cell_totals
from gridsurr.spatial.polygons import area_weights
from gridsurr.spatial.regions import Regions
from gridsurr.tables import KG_IN_A_TON

_RADIUS_M = 6_371_000.0
_AVOGADRO = 6.02214076e23
_GRAMS_IN_A_MOLE = {
    "CH4": 16.043,
    "CO2": 44.009,
    "CO": 28.01,
    "NOX": 46.005,
    "SO2": 64.066,
    "NH3": 17.031,
    "N2O": 44.013,
}
_SQUARE_METRES = {"cm": 1e-4, "m": 1.0, "km": 1e6}
_SECONDS = {"s": 1, "sec": 1, "second": 1, "h": 3600, "hr": 3600, "hour": 3600, "d": 86_400, "day": 86_400}
_YEAR = ("a", "y", "yr", "year")
_AREA = re.compile(r"/\s*(cm|km|m)2|(cm|km|m)-2")
_TIME = re.compile(r"/\s*({0})\b|(?<![a-z])({0})-1".format("|".join([*_SECONDS, *_YEAR])))
_AXES = {"lat": ("lat", "latitude", "degrees_north"), "lon": ("lon", "longitude", "degrees_east")}


def open_foreign(source: Any) -> Any:
    """A NetCDF file or a Dataset that gridsurr did not write, as a Dataset; None for anything else."""
    import xarray as xr

    if isinstance(source, Path) and re.fullmatch(r"\.nc[f4]?", source.suffix.lower()) and source.is_file():
        try:
            with xr.open_dataset(source, engine="netcdf4", decode_timedelta=False) as opened:
                source = opened  # xarray opens it again for the variables that are read
        except (OSError, ValueError) as error:
            raise GridsurrError(f"{source} cannot be read as NetCDF ({error}). Check that it is whole.") from None
    return source if isinstance(source, xr.Dataset) and "grid" not in source.attrs else None


def foreign_tons(
    dataset: Any, variables: Sequence[str], pollutant: str, grid: Grid, period: Period, notes: Notes
) -> np.ndarray:
    """The short tons that a Dataset puts in each cell of a grid during a period.

    Args:
        dataset: From `open_foreign`.
        variables: Those to add up, where ``*`` stands for any letters. Without them: the only one, or the pollutant's.
        pollutant: What they hold.
        grid: The grid.
        period: The months and the year.
        notes: Told what was read, and how much of it lies on the grid.
    """
    lat, lon = (_axis(dataset, name) for name in _AXES)
    dataset = dataset.sortby([lat, lon])
    south_north, west_east = np.clip(_edges(dataset[lat]), -90, 90), _edges(dataset[lon])
    area_m2 = np.outer(np.diff(np.sin(np.radians(south_north))), np.radians(np.diff(west_east))) * _RADIUS_M**2
    names, tons = _chosen(dataset, (lat, lon), variables, pollutant), np.zeros(area_m2.shape)
    for field in (dataset[name] for name in names):
        kg, is_flux = _kg_in(field, pollutant, period)
        values = _of_period(field, (lat, lon), period).transpose(lat, lon).fillna(0).to_numpy().astype(float)
        tons += values * kg * (area_m2 if is_flux else 1) / KG_IN_A_TON
    cells = _on_grid(tons, west_east, south_north, grid)
    notes.info(
        f"`minus=` has {tons.sum():,.6g} short tons of {pollutant} {period.per} in {listing(names, 6)}, "
        f"and {cells.sum():,.6g} of them lie on {grid.name}."
    )
    return cells


def _axis(dataset: Any, which: str) -> str:
    for name, values in dataset.coords.items():
        if values.dims == (name,) and {str(name).lower(), values.attrs.get("units")} & set(_AXES[which]):
            return str(name)
    raise GridsurrError(
        f"`minus=` was not written by gridsurr, and has no axis of {_AXES[which][1]}s. Give a latitude-longitude grid."
    )


def _edges(axis: Any) -> np.ndarray:
    centres = axis.to_numpy().astype(float)
    steps = np.diff(centres)
    if not len(steps) or steps.min() <= 0 or steps.max() > 2.1 * steps.min():
        raise GridsurrError(f"The {axis.name} of `minus=` has gaps or only one value, so its cells have no size.")
    return np.concatenate([[centres[0] - steps[0] / 2], centres[:-1] + steps / 2, [centres[-1] + steps[-1] / 2]])


def _chosen(dataset: Any, axes: tuple[str, str], asked: Sequence[str], pollutant: str) -> list[str]:
    known = [str(name) for name, field in dataset.items() if set(axes) <= set(field.dims)]
    known = [name for name in known if not re.search(r"(^|_)area$", name.lower())]
    for pattern in (pattern for pattern in asked if not any(fnmatchcase(name, pattern) for name in known)):
        raise GridsurrError(f"`minus=` has no {quoted(pattern)}.{suggest(pattern, known)} It has {listing(known, 40)}.")
    if asked:
        return [name for name in known if any(fnmatchcase(name, pattern) for pattern in asked)]
    found = [name for name in known if pollutant_name(name) == pollutant] or known
    words = set(re.split(r"[^A-Z0-9]+", found[0].upper())) if found else set()
    if len(found) != 1 or (pollutant not in words and words & _GRAMS_IN_A_MOLE.keys()):
        raise GridsurrError(f"Say what to subtract from {pollutant} with `minus_variables=`: {listing(known, 40)}.")
    return found


def _kg_in(field: Any, pollutant: str, period: Period) -> tuple[float, bool]:
    """The kilograms that one of a variable's units comes to in a period, and whether that is on each square metre."""
    units = str(field.attrs.get("units", ""))
    text = re.sub(r"\^|\*\*|[{}]", "", units.translate(str.maketrans("⁻¹²_", "-12 "))).replace(" per ", "/")
    area, time = _AREA.search(text), _TIME.search(text)
    amount = re.sub(
        rf"(?i)\(?\b({re.escape(pollutant)}|(/\s*)?(grid ?)?cell(-1)?)\b\)?", "", _TIME.sub("", _AREA.sub(" ", text))
    )
    amount = amount.strip(" .*/")
    if re.fullmatch(r"molec(ules?|s)?|mol(es?)?", amount.lower()) and pollutant in _GRAMS_IN_A_MOLE:
        kg = _GRAMS_IN_A_MOLE[pollutant] / 1000 / (_AVOGADRO if amount.lower().startswith("molec") else 1)
    else:
        kg = 1e9 if amount == "Tg" else getattr(mass_of(amount), "kg", 0.0)
    if not (kg and time) or amount.lower() in ("ton", "tons"):
        raise GridsurrError(
            f"{field.name} of `minus=` is in {quoted(units)}, which is no known rate of {pollutant}. Give it units "
            "such as kg m-2 s-1, molec cm-2 s-1, Mg km-2 yr-1, tonne/yr or short_ton/yr."
        )
    span = time[1] or time[2]
    spans = period.share if span in _YEAR else period.days.sum() * 86_400 / _SECONDS[span]
    return kg * spans / (_SQUARE_METRES[area[1] or area[2]] if area else 1), bool(area)


def _of_period(field: Any, axes: tuple[str, str], period: Period) -> Any:
    """A variable's mean over a period, where it has one value, each year's, or each month's."""
    field = field.squeeze([name for name in field.dims if name not in axes and field.sizes[name] == 1], drop=True)
    others = [name for name in field.dims if name not in axes]
    if not others:
        return field
    if len(others) == 1 and field[others[0]].dtype.kind in "MO" and hasattr(field[others[0]], "dt"):
        [time] = others
        if len(np.unique(field[time].dt.year)) > 1:
            field = field.isel({time: field[time].dt.year == period.year})
        if field.sizes[time] == 1:
            return field.squeeze(time, drop=True)
        if sorted(field[time].dt.month.to_numpy()) == list(range(1, 13)):
            field = field.isel({time: field[time].dt.month.isin(period.months)})
            return field.fillna(0).weighted(field[time].dt.days_in_month).mean(time)
    raise GridsurrError(
        f"{field.name} of `minus=` varies by {listing(others)}, and it is not clear what belongs to {period}. "
        "Save the part to subtract as a file of its own."
    )


def _on_grid(tons: np.ndarray, lon: np.ndarray, lat: np.ndarray, grid: Grid) -> np.ndarray:
    """Each cell's tons, shared by area among the grid's cells that it overlaps."""
    rows, cols = np.nonzero(tons)
    turns = 360 * np.round((lon[cols] + lon[cols + 1]) / 720)
    west, east, south, north = lon[cols] - turns, lon[cols + 1] - turns, lat[rows], lat[rows + 1]
    x, y = grid.project((west + east) / 2, (south + north) / 2)
    reach = max(np.diff(lon).max(), np.diff(lat).max()) * (1 if grid.is_latlon else 250_000)
    near = np.ones(len(x), bool)
    for centres, edges in ((x, grid.x_edges), (y, grid.y_edges)):
        near &= (centres > edges[0] - reach) & (centres < edges[-1] + reach)
    if not near.any():
        raise GridsurrError(f"No emissions of `minus=` lie on {grid.name}. Check its variables and its coordinates.")
    ids = np.char.zfill(np.arange(near.sum()).astype(str), 9)
    boxes = shapely.segmentize(shapely.box(west[near], south[near], east[near], north[near]), 0.25)
    weights = area_weights(Regions(ids, boxes, ids), grid)
    owner, weight = weights["fips"].cat.codes.to_numpy(), weights["weight"].to_numpy()
    placed = tons[rows, cols][near][owner] * weight / np.bincount(owner, weight)[owner]
    return cell_totals(grid, weights["col"].to_numpy(), weights["row"].to_numpy(), placed)
