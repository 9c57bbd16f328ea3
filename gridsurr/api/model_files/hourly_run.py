"""A run's emissions to the files of speciated emissions that a model reads."""

import calendar
import datetime as dt
from pathlib import Path
from typing import Any

import pandas as pd

from gridsurr import __version__
from gridsurr.api.calling.command_result import Record
from gridsurr.api.calling.performing import from_python, takes_options_of
from gridsurr.api.model_files.hourly_inputs import (
    allocated,
    speciated,
    speciation_profiles,
    temporal_profiles,
)
from gridsurr.api.model_files.hourly_result import HourlyResult
from gridsurr.arguments import Source
from gridsurr.emissions.period_and_gaps import Meaning
from gridsurr.emissions.pollutants import main_pollutants
from gridsurr.emissions.speciation.mechanisms import Mechanism
from gridsurr.emissions.speciation.model_species import tell_ignored
from gridsurr.emissions.streams import Stream, streams_by_area, streams_by_source
from gridsurr.emissions.temporal.hourly_cells import HourlyEmissions
from gridsurr.emissions.temporal.temporal_profiles import Hours
from gridsurr.errors import GridsurrError, argument, listing
from gridsurr.formats.area_layers import read_areas
from gridsurr.formats.models.daily import DayFiles
from gridsurr.formats.models.merged import merged_files
from gridsurr.formats.models.model_files import MODELS, Model, ModelFiles
from gridsurr.formats.models.wrf_domains import wrf_domain
from gridsurr.formats.models.writers import WRITERS
from gridsurr.formats.run_files import read_run_file, saved_runs
from gridsurr.formats.run_ground import ground_of
from gridsurr.notes import Notes
from gridsurr.options.area_options import AreaOptions
from gridsurr.options.calls import Call
from gridsurr.options.command_options import ModelReadyOptions
from gridsurr.options.grid_options import GridOptions
from gridsurr.options.hourly_options import ScenarioOptions, SpeciesOptions, TemporalOptions

MOST_DAYS = 3660


@takes_options_of("model-ready")
def model_ready(run: "Source | None" = None, **options: Any) -> HourlyResult:
    """Speciated emissions for CMAQ, CAMx, GEOS-Chem or WRF-Chem.

    Args:
        run: The result of `run`, or the folder that it wrote.
        options: As the command's.

    Returns:
        A result with ``ledger``, ``totals``, ``ignored``, ``stream_totals`` and ``day(date)``. ``write(out)`` saves
        the model's files.

    Examples:
        >>> import gridsurr
        >>> wells = pd.DataFrame({"longitude": [-104.8], "latitude": 40.6, "gas_mcf": 300})
        >>> tons = pd.DataFrame({"fips": ["08123"], "scc": "2310020600", "pollutant": "CO", "tons": 730.0})
        >>> gridded = gridsurr.run(wells, inventory=tons, grids=["WRAP36"])
        >>> hours = model_ready(gridded, grid="WRAP36", start="2002-07-01", end="2002-07-01", model="cmaq")
        >>> round(hours.totals["tons_on_grid"].item(), 6)
        2.0
    """
    return from_python(Call.of("model-ready", {"run": run, **options}))


def model_ready_command(record: Record) -> HourlyResult:
    """The body of the command ``model-ready``."""
    call, notes, _ = record
    asked = call.options(ModelReadyOptions)
    model = MODELS[asked.model]
    _refuse_idle_options(call, model)
    dates = _dates(asked.start, asked.end, model, notes)
    temporal = temporal_profiles(call.options(TemporalOptions), notes)
    profiles = speciation_profiles(call.options(SpeciesOptions), asked.model, {date.month for date in dates}, notes)
    surrogates, sources, meaning = allocated(call, notes)
    _refuse_days_outside(dates, meaning)
    used = speciated(sources, surrogates, profiles, call, notes)
    species = used.species if model.molar_units else used.species.in_grams()
    emissions = HourlyEmissions(used.sources, used.surrogates, Hours(used.sources, temporal, notes), species)
    streams = _streams(emissions, call, dates, notes)
    files = _files(emissions, profiles.mechanism, streams, call, dates, notes)
    months = emissions.monthly_totals(dates[0], dates[-1])
    tons = pd.Series(sum(total.species_tons for _, total in months), species.names)
    tell_ignored(tons, profiles.mechanism, model.name, notes)
    _tell_mistaken(tons, profiles.mechanism, notes)
    for doubt in files.doubts():
        notes.warn(doubt)
    if not model.emits_at_edge:
        _tell_outer_ring(emissions, dates[0], notes)
    return HourlyResult(record, emissions, files, dates, meaning, used, tons, streams)


def _refuse_idle_options(call: Call, model: Model) -> None:
    scenario = call.options(ScenarioOptions)
    special = {name for other in MODELS.values() for name in other.options}
    if model.by_month and scenario.tag == "sector":  # as its file always is
        special.remove("tag")
    call.refuse(sorted(special - set(model.options)), f"for {model.name}")
    if scenario.tag and scenario.add_to:
        raise GridsurrError(
            "`tag=` keeps streams apart, and `add_to=` merges them with a platform's. Give one of them."
        )
    if scenario.tag == "area" and call.options(AreaOptions).areas is None:
        raise GridsurrError("`tag=` area needs your areas. Give their layer as `areas=`.")
    if scenario.tag != "area" and scenario.scale is None:
        call.refuse(["areas"], "unless a row of `scale=` names an area, or `tag=` is area")


def _streams(emissions: HourlyEmissions, call: Call, dates: list[dt.date], notes: Notes) -> list[Stream]:
    """The parts that are written apart; none if the emissions are written as a whole."""
    asked = call.options(ModelReadyOptions)
    by = "sector" if MODELS[asked.model].by_month else call.options(ScenarioOptions).tag
    if by == "area":
        areas = read_areas(call.options(AreaOptions), notes)
        return streams_by_area(emissions, areas, ground_of(asked.run, emissions.surrogates), dates, notes)
    return streams_by_source(emissions, by, dates) if by else []


def _files(
    emissions: HourlyEmissions,
    mechanism: Mechanism,
    streams: list[Stream],
    call: Call,
    dates: list[dt.date],
    notes: Notes,
) -> ModelFiles:
    """The model's writer for these emissions."""
    asked, scenario = call.options(ModelReadyOptions), call.options(ScenarioOptions)
    model, species, more = MODELS[asked.model], emissions.species, dict[str, Any]()
    if "wrf_domain" in model.options:
        more["domain"] = wrf_domain(scenario.wrf_domain or _griddesc_of(asked.run), emissions.grid)
    parts = [(stream.tag, stream.placed and stream.placed.digest()) for stream in streams]
    digest = emissions.digest(asked.model, __version__, scenario.compress, *parts, *more.values())
    writer = WRITERS[asked.model]
    files = writer(model, mechanism, emissions.grid, species.names, species.molar, digest, scenario.compress, **more)
    if scenario.add_to and isinstance(files, DayFiles):
        return merged_files(files, scenario.add_to, dates, notes)
    return files


def _griddesc_of(run: Any) -> Path | None:
    """The file that a run took its grids from, if it is still there."""
    if isinstance(run, Path):
        paths = saved_runs(run, "run") or saved_runs(run.resolve().parent, "run")
        call = read_run_file(paths[0], Notes(), whole=False) if paths else None
    else:
        call = run.record.call
    path = call.options(GridOptions).griddesc if call else None
    return path if path and path.is_file() else None


def _tell_mistaken(tons: pd.Series, mechanism: Mechanism, notes: Notes) -> None:
    if tons.get(mechanism.mistaken, 0) > 0:
        notes.warn(
            f"{tons[mechanism.mistaken]:,.6g} tons are {mechanism.mistaken}, which the model takes for propene. EPA's "
            "figures for SAPRC07 give that name to propane, which is far less reactive. The built-in profiles of "
            f"{argument('mechanism', 'SAPRC07')} write propane as ALK2, as EPA's do for CAMx.",
            tons[mechanism.mistaken] / tons[[name for name in tons.index if mechanism.reads(name)]].sum(),
        )


def _refuse_days_outside(dates: list[dt.date], meaning: Meaning) -> None:
    """Every place must have tons for every day."""
    for period in {meaning.period, *meaning.by_county.values()}:
        if outside := [date for date in dates if date.month not in period.months]:
            raise GridsurrError(
                f"The run holds the tons of {meaning.period} only, and so not all of {outside[0]}. Ask for days of "
                "those months, or add `annualise=True` to take their rate for the whole year."
            )


def _tell_outer_ring(emissions: HourlyEmissions, date: dt.date, notes: Notes) -> None:
    """CAMx emits nothing in the edge cells of its master grid. The stake is that of the main pollutants on one day."""
    shares = {}
    for pollutant in main_pollutants(emissions.sources.groupby("pollutant", observed=True)["tons"].sum())[:2]:
        cells = emissions.cell_tons(date, pollutant)
        if cells[[0, -1]].any() or cells[:, [0, -1]].any():
            shares[pollutant] = 1 - cells[1:-1, 1:-1].sum() / cells.sum()
    if shares:
        words = listing(f"{100 * share:.3g} % of the {pollutant}" for pollutant, share in shares.items())
        notes.warn(
            f"The grid's outermost cells hold {words}. If it is CAMx's master grid, CAMx emits nothing there.",
            max(shares.values()),
        )


def _dates(first: dt.date, last: dt.date, model: Model, notes: Notes) -> list[dt.date]:
    if last < first:
        raise GridsurrError(f"`end=` {last} is before `start=` {first}. For one day, give the same date twice.")
    for date in (first, last):
        if date.year not in model.years:
            raise GridsurrError(
                f"{date} does not fit {model.name}. Use a year from {model.years[0]} to {model.years[-1]}."
            )
    if model.by_month and (first.day, (last + dt.timedelta(1)).day) != (1, 1):
        first, last = first.replace(day=1), last.replace(day=calendar.monthrange(last.year, last.month)[1])
        notes.info(f"{model.name} takes the means of whole months, so the days are {first} to {last}.")
    if (last - first).days >= MOST_DAYS:
        raise GridsurrError(f"{first} to {last} is more than the limit of {MOST_DAYS:,} days. Split the period.")
    return [first + dt.timedelta(days) for days in range((last - first).days + 1)]
