"""What can be drawn of a folder, a file, a result, a Dataset or an inventory."""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from gridsurr.emissions.period_and_gaps import computed_rows
from gridsurr.emissions.pollutants import main_pollutants, pollutant_name, pollutant_title, variable_names
from gridsurr.emissions.summing import SOURCE
from gridsurr.errors import GridsurrError, listing, quoted, suggest
from gridsurr.formats.foreign_grids import foreign_tons, open_foreign
from gridsurr.formats.gridded.cf import grid_of_dataset, open_emissions
from gridsurr.formats.gridded.grid_folder import EMISSIONS_FILE
from gridsurr.formats.gridded.mass_units import SHORT_TONS, mass_of
from gridsurr.formats.manifest import is_current, refuse_leftover
from gridsurr.formats.run_folders import LEDGER_FILE, grid_folders
from gridsurr.formats.smoke.file_kinds import smoke_kind
from gridsurr.formats.smoke.surrogate_folders import read_surrogate_set
from gridsurr.notes import Notes
from gridsurr.options.calls import Call
from gridsurr.options.command_options import DrawingOptions
from gridsurr.options.map_options import MapOptions
from gridsurr.options.reading_options import InventoryOptions, WellOptions
from gridsurr.periods import Period, period_of
from gridsurr.report.figures.map_layers import (
    MapLayer,
    county_layers,
    difference_layer,
    filled_of,
    pollutant_layer,
    surrogate_layers,
)
from gridsurr.report.side_names import side_names
from gridsurr.spatial.grid import Grid
from gridsurr.surrogates.sets import SurrogateSet
from gridsurr.tables import squeeze

_INVENTORY_FILES = ("inventory.csv", "inventory-ff10.csv")
_BY_SCC_FILE = "emissions-by-scc.nc"


class Drawable(NamedTuple):
    """The layers of one grid, or of counties if ``grid`` is None. Each is made when it is called for."""

    grid: Grid | None
    period: Period
    pollutants: dict[str, Callable[[], MapLayer]]
    others: Iterable[MapLayer] = ()


class _OnGrid(NamedTuple):
    """One grid of a run's result."""

    result: Any
    name: str


def places_in(source: Any, grids: Sequence[str]) -> dict[str, Any]:
    """The grids of a run by name, those asked for or all: their folders, or their parts of a result.

    Any other source is its own one place, with an empty name.
    """
    places: dict[str, Any]
    current: dict[str, Any]
    if isinstance(source, Path):
        if not source.exists():
            raise GridsurrError(
                f"{source} is not there. Name a run's folder, emissions.nc, surrogates or an inventory."
            )
        places = {folder.resolve().name: folder for folder in grid_folders(source)}
        current = {name: folder for name, folder in places.items() if _is_renewed(folder)}
        if not current and not grids and is_current(source / "inventory.csv"):  # an inventory replaced a run
            return {"": source}
    else:
        places = current = {name: _OnGrid(source, name) for name in getattr(source, "gridded", ())}
    if not places:
        return {"": source}
    names = {name.upper(): name for name in places}
    for name in (name for name in grids if name.upper() not in names):
        label = source if isinstance(source, Path) else "The run"
        raise GridsurrError(f"{label} has no grid {name} to draw.{suggest(name, places)} There is: {listing(places)}.")
    return {names[name.upper()]: places[names[name.upper()]] for name in grids} or current or places


def _is_renewed(folder: Path) -> bool:
    return is_current(folder / "SRGDESC.txt") or is_current(folder / EMISSIONS_FILE)


def layers_asked(place: Any, call: Call, notes: Notes) -> tuple[Grid | None, Iterable[MapLayer]]:
    """The grid of one place, and the layers of it that the call asks for.

    Args:
        place: One of `places_in`.
        call: The call.
        notes: Told what was adjusted or doubted.
    """
    asked = call.options(DrawingOptions)
    drawable = _drawable(place, call, notes)
    if asked.grids and not (drawable.grid and drawable.grid.name.upper() in map(str.upper, asked.grids)):
        shown = f"is on {drawable.grid.name}" if drawable.grid else "is by county"
        raise GridsurrError(f"`grids=` is {listing(asked.grids)}, but what is to be drawn {shown}. Leave it out.")
    chosen = [_known(name, drawable.pollutants) for name in asked.pollutants] or list(drawable.pollutants)
    if asked.minus is not None:
        return drawable.grid, _differences(drawable, chosen, call, notes)
    call.refuse(["minus_variables"], "without `minus=`")
    others = () if asked.pollutants or asked.sccs else drawable.others
    return drawable.grid, chain((drawable.pollutants[name]() for name in chosen), others)


def _known(asked: str, pollutants: Iterable[str]) -> str:
    """The pollutant meant by its code, its variable or its compound's name."""
    names = {pollutant_title(pollutant).partition(" (")[0].upper(): pollutant for pollutant in pollutants}
    names |= {variable: pollutant for pollutant, variable in variable_names(pollutants).items()}
    names |= {pollutant.upper(): pollutant for pollutant in pollutants}
    for name in (asked.upper(), pollutant_name(asked)):
        if name in names:
            return names[name]
    raise GridsurrError(
        f"There is no variable {quoted(asked)} to draw.{suggest(asked, pollutants)} There is "
        f"{listing(pollutants, 20) or 'none'}."
    )


def _drawable(place: Any, call: Call, notes: Notes) -> Drawable:
    asked = call.options(DrawingOptions)
    if isinstance(place, _OnGrid):
        gridded = place.result.gridded[place.name]
        drawable = _of_dataset(place.result.emissions[place.name], call)
        return _with_gaps(drawable, gridded.surrogates, gridded.allocation.ledger, asked.sccs)
    if hasattr(place, "data_vars"):
        return _of_dataset(place, call)
    if isinstance(place, Path) and re.fullmatch(r"\.nc[f4]?", place.suffix.lower()):
        drawable = _of_dataset(open_emissions(place), call)
        if place.name in (EMISSIONS_FILE, _BY_SCC_FILE) and is_current(place.with_name("SRGDESC.txt")):
            return _with_saved_gaps(drawable, read_surrogate_set(place.parent, Notes()), place.parent, asked.sccs)
        return drawable
    if not isinstance(place, Path) or _is_inventory(place):
        return _of_inventory(place, call, notes)
    file = place / (_BY_SCC_FILE if asked.sccs and (place / _BY_SCC_FILE).exists() else EMISSIONS_FILE)
    if asked.pollutants or asked.sccs or asked.minus is not None or not is_current(place / "SRGDESC.txt"):
        refuse_leftover(file)
    surrogates = read_surrogate_set(place, notes)
    drawable = _of_dataset(open_emissions(file), call) if is_current(file) else Drawable(None, Period(), {})
    drawable = _with_saved_gaps(drawable, surrogates, place, asked.sccs)
    return drawable._replace(grid=surrogates.grid, others=surrogate_layers(surrogates))


def _with_saved_gaps(drawable: Drawable, surrogates: SurrogateSet, folder: Path, sccs: tuple[str, ...]) -> Drawable:
    if not (drawable.grid and drawable.grid.same_cells(surrogates.grid) and is_current(folder / LEDGER_FILE)):
        return drawable
    columns = dict.fromkeys(SOURCE, "str") | {"surrogate": "Int64", "tons_in": "float64"}
    try:
        ledger = pd.read_csv(
            folder / LEDGER_FILE, usecols=list(columns), dtype=columns, keep_default_na=False, na_values=[""]
        )
    except ValueError as error:
        raise GridsurrError(f"{folder / LEDGER_FILE} is not as gridsurr wrote it ({error}). Run it again.") from None
    return _with_gaps(drawable, surrogates, ledger.dropna().astype({"pollutant": "category"}), sccs)


def _with_gaps(drawable: Drawable, surrogates: SurrogateSet, ledger: pd.DataFrame, sccs: tuple[str, ...]) -> Drawable:
    """Each pollutant's layer with its gap-filled counties."""
    rows = ledger[ledger["scc"].isin(sccs)] if sccs else ledger

    def layer(name: str) -> MapLayer:
        return drawable.pollutants[name]()._replace(filled=filled_of(surrogates, rows[rows["pollutant"] == name]))

    return drawable._replace(pollutants={name: partial(layer, name) for name in drawable.pollutants})


def _is_inventory(path: Path) -> bool:
    if path.is_dir():
        has_grids = any(map(_is_renewed, grid_folders(path)))
        return not has_grids and any((path / name).is_file() for name in _INVENTORY_FILES)
    return smoke_kind(path) not in ("SRGDESC", "AGPRO")


def _of_dataset(emissions: Any, call: Call) -> Drawable:
    call.refuse(["growth"], "on a grid: draw the folder that project wrote")
    grid, period = grid_of_dataset(emissions), Period.parse(emissions.attrs.get("period", "year"))
    if sccs := call.options(DrawingOptions).sccs:
        if "source" not in emissions.dims:
            raise GridsurrError(f"`sccs=` needs {_BY_SCC_FILE}, which a run writes with `by_scc=True`.")
        emissions = emissions.isel(source=_of_sccs(pd.Series(emissions["scc"].astype(str)), sccs).to_numpy())
    fields = {name: field for name, field in emissions.items() if {"x", "y"} <= set(field.dims)}
    stated = {field.attrs["pollutant"]: name for name, field in fields.items() if "pollutant" in field.attrs}
    # Arithmetic on a Dataset may drop a variable's attributes, or make a new variable.
    stated |= {name: name for name in fields if name not in (*stated.values(), "lat", "lon", "cell_area")}
    stated |= {name: name for name in fields if name in stated}  # a variable's name wins over a copied attribute
    layers = {
        pollutant: partial(_cell_layer, fields[name], pollutant, period, call) for pollutant, name in stated.items()
    }
    return Drawable(grid, period, dict(layers))


def _cell_layer(field: Any, pollutant: str, period: Period, call: Call) -> MapLayer:
    """A variable in its own units. One that is no mass in a cell, such as a flux, is drawn as it stands."""
    summed = field.sum([name for name in field.dims if name not in ("x", "y")])
    values = summed.transpose("y", "x").sortby(["y", "x"]).fillna(0).to_numpy()
    name, units = re.sub(r"\W", "_", field.name), field.attrs.get("units", "")
    mass = mass_of(units) if units else SHORT_TONS
    incomplete = bool(field.attrs.get("not_computed"))
    layer = pollutant_layer(name, pollutant, values, period, incomplete, mass or SHORT_TONS)
    if mass is None:
        if call.options(MapOptions).units:
            raise GridsurrError(f"{field.name} is in {quoted(units)}, which `units=` cannot convert. Leave that out.")
        about = "Incomplete: some sources were not computed" if incomplete else ""
        layer = layer._replace(about=about, units=units, per="")
    return _of_sources(layer, call.options(DrawingOptions).sccs)


def _of_sccs(sccs: pd.Series, wanted: tuple[str, ...]) -> pd.Series:
    if absent := sorted(set(wanted) - set(sccs)):
        raise GridsurrError(f"There is no SCC {quoted(absent[0])} to draw. There is {listing(sorted(set(sccs)), 12)}.")
    return sccs.isin(wanted)


def _of_sources(layer: MapLayer, sccs: tuple[str, ...]) -> MapLayer:
    if not sccs:
        return layer
    name = f"{layer.name}-{squeeze('-'.join(sccs[:3]))}"
    return layer._replace(name=name, about=f"SCC {listing(sccs, 4)}. {layer.about}")


def _of_inventory(source: Any, call: Call, notes: Notes) -> Drawable:
    from gridsurr.inventory.projection.growth_inputs import read_projected
    from gridsurr.inventory.reading.checked import read_stated

    asked, has_layer = call.options(DrawingOptions), bool(call.options(WellOptions).counties)
    call.refuse(["wells"], "on a map of counties")
    table = read_stated(source, call.options(InventoryOptions), notes, named_regions=has_layer)
    account = getattr(source, "inventory", source)
    if isinstance(source, Path) and is_current(source / "projection-packet.txt"):
        account = read_projected(source / "inventory.csv", notes)
    is_projection = "base_tons" in getattr(account, "columns", ())
    if is_projection:
        base = account.astype(dict.fromkeys(SOURCE, "str")).groupby(list(SOURCE))["base_tons"].sum()
        table = table.join(base, list(SOURCE))
        table["base_tons"] = table["base_tons"].mask(table.duplicated(list(SOURCE)))
    else:
        call.refuse(["growth"], "on an inventory that is no projection. Name the folder that project wrote")
    if asked.sccs:
        table = table[_of_sccs(table["scc"], asked.sccs)]
    order = main_pollutants(computed_rows(table).groupby("pollutant", observed=True)["tons"].sum())

    def layer(name: str, growth: bool = asked.growth) -> MapLayer:
        return _of_sources(next(county_layers(table, [name], growth)), asked.sccs)

    others = (layer(name, True) for name in order if is_projection and not asked.growth)
    return Drawable(None, period_of(table), {name: partial(layer, name) for name in order}, others)


def _differences(first: Drawable, chosen: list[str], call: Call, notes: Notes) -> Iterable[MapLayer]:
    call.refuse(["growth"], "with `minus=`")
    asked = call.options(DrawingOptions)
    names = side_names([asked.source, asked.minus], call.options(MapOptions).labels)
    if (foreign := open_foreign(asked.minus)) is not None:
        return [_less_foreign(first, chosen, foreign, names, call, notes)]
    call.refuse(["minus_variables"], "on a run or an inventory. Choose with `pollutants=`")
    if first.grid:
        (place,) = places_in(asked.minus, [first.grid.name]).values()
        second = _drawable(place, call, notes)
        if not (second.grid and first.grid.same_cells(second.grid)):
            raise GridsurrError(f"`minus=` is not on the cells of {first.grid.name}. Allocate both on one grid.")
    else:
        second = _of_inventory(asked.minus, call, notes)
    if first.period.months != second.period.months:
        raise GridsurrError(
            f"The first covers {first.period} and `minus=` {second.period}. Run both with `annualise=True`."
        )
    if not (shared := [name for name in chosen if name in second.pollutants]):
        raise GridsurrError(
            f"`minus=` has no {listing(chosen) or 'emissions'}. It has {listing(second.pollutants) or 'none'}."
        )
    if alone := {*chosen, *(() if asked.pollutants else second.pollutants)} - set(shared):
        notes.warn(f"Only one of the two has {listing(sorted(alone))}, so no difference is drawn of it.")
    return (difference_layer(first.pollutants[name](), second.pollutants[name](), names) for name in shared)


def _less_foreign(
    first: Drawable, chosen: list[str], foreign: Any, names: list[str], call: Call, notes: Notes
) -> MapLayer:
    """One pollutant less someone else's grid, which may reach much further. The view is that of the first."""
    if first.grid is None or len(chosen) != 1:
        raise GridsurrError(
            "Someone else's NetCDF file is subtracted from one pollutant on a grid. Name a run, and choose with "
            f"`pollutants=`: {listing(first.pollutants, 20)}."
        )
    ours, variables = first.pollutants[chosen[0]](), call.options(DrawingOptions).minus_variables
    tons = foreign_tons(foreign, variables, chosen[0], first.grid, first.period, notes)
    theirs = pollutant_layer(ours.name, chosen[0], tons, first.period)
    return difference_layer(ours, theirs, names)._replace(focus=ours.values)
