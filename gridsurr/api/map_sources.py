"""What can be drawn of a folder, a file, a Dataset or an inventory."""

import re
from collections.abc import Callable, Iterable
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from gridsurr.emissions.pollutants import main_pollutants, pollutant_name, pollutant_title, variable_names
from gridsurr.emissions.summing import SOURCE
from gridsurr.errors import GridsurrError, listing, quoted, suggest
from gridsurr.formats.gridded.cf import grid_of_dataset, open_emissions
from gridsurr.formats.gridded.totals import EMISSIONS_FILE
from gridsurr.formats.run_folders import grid_folders
from gridsurr.formats.smoke.file_kinds import smoke_kind
from gridsurr.formats.smoke.surrogate_folders import read_surrogate_set
from gridsurr.notes import Notes
from gridsurr.options.calls import Call
from gridsurr.options.reading_options import InventoryOptions
from gridsurr.periods import Period, period_of
from gridsurr.report.map_layers import MapLayer, county_layers, difference_layer, pollutant_layer, surrogate_layers
from gridsurr.spatial.grid import Grid
from gridsurr.tables import squeeze

_INVENTORY_FILES = ("inventory.csv", "inventory-ff10.csv")


class Drawable(NamedTuple):
    """The layers of one grid, or of counties if ``grid`` is None. Each is made when it is called for."""

    grid: Grid | None
    period: Period
    pollutants: dict[str, Callable[[], MapLayer]]
    others: Iterable[MapLayer] = ()


def places_in(source: Any, grids: Iterable[str]) -> list[Any]:
    """The grids' folders of a run, those asked for or all; or the source itself."""
    if not isinstance(source, Path):
        return [source]
    if not source.exists():
        raise GridsurrError(f"{source} is not there. Name a run's folder, emissions.nc, surrogates or an inventory.")
    if not (places := grid_folders(source)):
        return [source]
    names = {place.resolve().name.upper(): place for place in places}
    for name in (name for name in grids if name.upper() not in names):
        known = [place.resolve().name for place in places]
        raise GridsurrError(f"{source} has no grid {name} to draw.{suggest(name, known)} There is: {listing(known)}.")
    return [names[name.upper()] for name in grids] or places


def layers_asked(place: Any, call: Call, notes: Notes) -> tuple[Grid | None, Iterable[MapLayer]]:
    """The grid of one place, and the layers of it that the call asks for."""
    own = _drawable(place, call, notes)
    chosen = [_known(name, own.pollutants) for name in call["pollutants"]] or list(own.pollutants)
    if "minus" in call:
        return own.grid, _differences(own, chosen, call, notes)
    others = () if "pollutants" in call or "sccs" in call else own.others
    return own.grid, chain((own.pollutants[name]() for name in chosen), others)


def _known(asked: str, pollutants: Iterable[str]) -> str:
    """The pollutant meant by its code, its variable or its compound's name."""
    names = {pollutant_title(own).partition(" (")[0].upper(): own for own in pollutants}
    names |= {variable: own for own, variable in variable_names(pollutants).items()}
    names |= {own.upper(): own for own in pollutants}
    for name in (name for name in (asked.upper(), pollutant_name(asked)) if name in names):
        return names[name]
    raise GridsurrError(
        f"There is no variable {quoted(asked)} to draw.{suggest(asked, pollutants)} There is "
        f"{listing(pollutants, 20) or 'none'}."
    )


def _drawable(place: Any, call: Call, notes: Notes) -> Drawable:
    if hasattr(place, "data_vars"):
        return _of_dataset(place, call)
    if isinstance(place, Path) and re.fullmatch(r"\.nc[f4]?", place.suffix.lower()):
        return _of_dataset(open_emissions(place), call)
    if not isinstance(place, Path) or _is_inventory(place):
        return _of_inventory(place, call, notes)
    surrogates = read_surrogate_set(place, notes)
    file = place / (
        "emissions-by-scc.nc" if "sccs" in call and (place / "emissions-by-scc.nc").exists() else EMISSIONS_FILE
    )
    own = _of_dataset(open_emissions(file), call) if file.is_file() else Drawable(None, Period(), {})
    return own._replace(grid=surrogates.grid, others=surrogate_layers(surrogates))


def _is_inventory(path: Path) -> bool:
    if path.is_dir():
        return not grid_folders(path) and any((path / name).is_file() for name in _INVENTORY_FILES)
    return smoke_kind(path) not in ("SRGDESC", "AGPRO")


def _of_dataset(emissions: Any, call: Call) -> Drawable:
    call.refuse(["growth"], "on a grid: draw the folder that project wrote")
    grid, period = grid_of_dataset(emissions), Period.parse(emissions.attrs.get("period", "year"))
    if "sccs" in call:
        if "source" not in emissions.dims:
            raise GridsurrError("`sccs=` needs emissions-by-scc.nc, which a run writes with `by_scc=True`.")
        emissions = emissions.isel(source=_of_sccs(pd.Series(emissions["scc"].astype(str)), call).to_numpy())
    fields = {name: own for name, own in emissions.items() if {"x", "y"} <= set(own.dims)}
    stated = {own.attrs["pollutant"]: name for name, own in fields.items() if "pollutant" in own.attrs}
    # Arithmetic on a Dataset may drop a variable's attributes, or make a new variable.
    stated |= {name: name for name in fields if name not in (*stated.values(), "lat", "lon", "cell_area")}
    return Drawable(grid, period, {p: partial(_cell_layer, fields[n], p, period, call) for p, n in stated.items()})


def _cell_layer(field: Any, pollutant: str, period: Period, call: Call) -> MapLayer:
    if field.attrs.get("units", "").startswith("kg"):
        raise GridsurrError(f"{field.name} is a flux, not tons. Draw {EMISSIONS_FILE}, with `units='kg/km2'`.")
    tons = field.sum([name for name in field.dims if name not in ("x", "y")]).transpose("y", "x").sortby(["y", "x"])
    name, incomplete = re.sub(r"\W", "_", field.name), bool(field.attrs.get("not_computed"))
    return _of_source(pollutant_layer(name, pollutant, tons.fillna(0).to_numpy(), period, incomplete), call)


def _of_sccs(sccs: pd.Series, call: Call) -> pd.Series:
    for scc in sorted(set(call["sccs"]) - set(sccs)):
        raise GridsurrError(f"There is no SCC {quoted(scc)} to draw. There is {listing(sorted(set(sccs)), 12)}.")
    return sccs.isin(call["sccs"])


def _of_source(layer: MapLayer, call: Call) -> MapLayer:
    if "sccs" not in call:
        return layer
    name = f"{layer.name}-{squeeze('-'.join(call['sccs'][:3]))}"
    return layer._replace(name=name, about=f"SCC {listing(call['sccs'], 4)}. {layer.about}")


def _of_inventory(source: Any, call: Call, notes: Notes) -> Drawable:
    from gridsurr.inventory.projection.growth_inputs import read_projected
    from gridsurr.inventory.reading.checked import read_stated

    table = read_stated(source, call.options(InventoryOptions), notes, named_regions="counties" in call)
    account = getattr(source, "inventory", source)
    if isinstance(source, Path) and (source / "projection-packet.txt").is_file():
        account = read_projected(source / "inventory.csv", notes)
    if is_projection := "base_tons" in getattr(account, "columns", ()):
        base = account.astype(dict.fromkeys(SOURCE, "str")).groupby(list(SOURCE))["base_tons"].sum()
        table = table.join(base, list(SOURCE)).assign(
            base_tons=lambda own: own["base_tons"].mask(own.duplicated(list(SOURCE)))
        )
    else:
        call.refuse(["growth"], "on an inventory that is no projection. Name the folder that project wrote")
    table = table[_of_sccs(table["scc"], call)] if "sccs" in call else table
    order = main_pollutants(table.groupby("pollutant", observed=True)["tons"].sum())

    def layer(name: str, growth: bool = call["growth"]) -> MapLayer:
        return _of_source(next(county_layers(table, [name], growth)), call)

    others = (layer(name, True) for name in order if is_projection and not call["growth"])
    return Drawable(None, period_of(table), {name: partial(layer, name) for name in order}, others)


def _differences(own: Drawable, chosen: list[str], call: Call, notes: Notes) -> Iterable[MapLayer]:
    call.refuse(["growth"], "with `minus=`")
    places = places_in(call["minus"], [own.grid.name] if own.grid else [])
    other = _drawable(places[0], call, notes) if own.grid else _of_inventory(call["minus"], call, notes)
    if own.grid and not (other.grid and own.grid.same_cells(other.grid)):
        raise GridsurrError(f"`minus=` is not on the cells of {own.grid.name}. Allocate both on one grid.")
    if own.period.months != other.period.months:
        raise GridsurrError(
            f"The first covers {own.period} and `minus=` {other.period}. Run both with `annualise=True`."
        )
    if not (shared := [name for name in chosen if name in other.pollutants]):
        raise GridsurrError(
            f"`minus=` has no {listing(chosen) or 'emissions'}. It has {listing(other.pollutants) or 'none'}."
        )
    if alone := {*chosen, *(() if "pollutants" in call else other.pollutants)} - set(shared):
        notes.warn(f"Only one of the two has {listing(sorted(alone))}, so no difference is drawn of it.")
    names = _names(call["source"], call["minus"])
    return (difference_layer(own.pollutants[name](), other.pollutants[name](), names) for name in shared)


def _names(first: Any, second: Any) -> tuple[str, str]:
    """The last parts of two paths that tell them apart."""
    if isinstance(first, Path) and isinstance(second, Path):
        for pair in zip(first.resolve().parts[::-1], second.resolve().parts[::-1], strict=False):
            if pair[0] != pair[1]:
                return pair
    return "The first", "the second"
