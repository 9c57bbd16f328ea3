"""A run's annual emissions to daily files of hourly species, for CMAQ or CAMx."""

import datetime as dt
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridsurr import __version__
from gridsurr.emissions.allocate import Allocation
from gridsurr.emissions.coverage import tons_by_pair, with_distant_counties
from gridsurr.emissions.gas import MODEL_NAMES
from gridsurr.emissions.hourly import HourlyEmissions
from gridsurr.emissions.hours import Hours
from gridsurr.emissions.species import speciate, with_coarse_particles
from gridsurr.errors import GridsurrError, listing
from gridsurr.formats.gridded.daily import MODELS, DayFiles, Model
from gridsurr.formats.gridded.resuming import Days
from gridsurr.formats.run_folders import grid_folders, read_allocation
from gridsurr.formats.staging import staged
from gridsurr.jobs.profiles import ProfileOptions, speciation_profiles, temporal_profiles
from gridsurr.notes import Notes
from gridsurr.parallel import map_pieces, progress
from gridsurr.report.hourly_page import draw_pictures, write_hourly_report
from gridsurr.surrogates.repairs import ROUNDING
from gridsurr.surrogates.sets import SurrogateSet
from gridsurr.tabular.csv_writing import write_csv
from gridsurr.wells import boundaries

MOST_DAYS = 3660


class ModelReady(NamedTuple):
    """The ledger's totals for each pollutant, the daily files, and the page."""

    totals: pd.DataFrame
    files: list[Path]
    report: Path


def model_ready(
    run: Path,
    grid_name: str,
    period: tuple[dt.date, dt.date],
    model: str,
    options: ProfileOptions,
    out: Path,
    notes: Notes,
    *,
    maps: bool = True,
) -> ModelReady:
    """Write a file for each day of UTC in ``period``, both ends included, and the ledger and report of them all."""
    dates = _dates(*period, MODELS[model])
    temporal, speciation = temporal_profiles(options, notes), speciation_profiles(options)
    surrogates, sources = _allocated(run, grid_name, notes)
    sources = with_coarse_particles(sources, speciation, notes)
    species = speciate(sources, speciation, notes)
    emissions = HourlyEmissions(sources, surrogates, Hours(sources, temporal, notes), species)
    files = DayFiles(MODELS[model], emissions.grid, species.names, species.molar, emissions.digest(model, __version__))
    for name, own in MODEL_NAMES[model].items():
        if name in species.names and own not in species.names:
            notes.warn(
                f"{files.model.name}'s recent CB6 takes {name} as {own}. Check that the GSPRO is for this model."
            )
    days = Days(files, dates, out, notes)
    placed, hourly, daily = np.zeros((len(sources), 3)), [], []
    with staged(out, "model-ready", notes) as stage:
        with progress("Days", len(dates)) as advance:
            for date in dates:
                day = emissions.day(date, files.model.steps)
                if date in days.missing:
                    cells = partial(day.cells, seconds=files.model.seconds)
                    days.write(stage, date, map_pieces(cells, range(len(species.names)), local=True))
                placed += day.placed
                hourly.append(day.pollutant_tons.T)
                daily.append(day.species_totals)
                advance()
        ledger = emissions.ledger(*period, placed)
        totals = ledger.groupby("pollutant", as_index=False)[[c for c in ledger if c.startswith("tons_")]].sum()
        _tell(totals, notes)
        write_csv(ledger, stage.path("hourly-ledger.csv"))
        amounts = pd.DataFrame({"species": species.names, "unit": np.where(species.molar, "moles", "grams")})
        by_day = pd.DataFrame({"date": map(str, dates)}).merge(amounts, how="cross").assign(amount=np.ravel(daily))
        write_csv(by_day, stage.path("daily-species.csv"))
        times = pd.date_range(dates[0], periods=24 * len(dates), freq="h")
        series = pd.DataFrame(np.concatenate(hourly), times, emissions.pollutants)
        write_csv(
            series.set_axis(times.strftime("%Y-%m-%dT%H:00Z")).reset_index(names="utc"), stage.path("hourly-tons.csv")
        )
        page = "model-ready.html" if grid_folders(out) else "report.html"  # a run's own report stays
        write_hourly_report(
            stage.path(page),
            f"Emissions for {files.model.name} on {emissions.grid.name}, {dates[0]} to {dates[-1]}",
            {"ledger": totals, "species": amounts.assign(amount=np.sum(daily, axis=0))},
            draw_pictures(stage, emissions, dates[0], series) if maps else [],
            notes,
        )
        days.hand_over(stage)
    days.tidy()
    return ModelReady(totals, [out / files.name(date) for date in dates], out / page)


def _dates(first: dt.date, last: dt.date, model: Model) -> list[dt.date]:
    if last < first:
        raise GridsurrError(f"--end {last} is before --start {first}. For one day, give the same date twice.")
    for date in (first, last):
        if date.year not in model.years:
            raise GridsurrError(
                f"{date} does not fit {model.name}. Use a year from {model.years[0]} to {model.years[-1]}."
            )
    if (last - first).days >= MOST_DAYS:
        raise GridsurrError(f"{first} to {last} is more than the limit of {MOST_DAYS:,} days. Split the period.")
    return [first + dt.timedelta(days) for days in range((last - first).days + 1)]


def _allocated(run: Path, grid_name: str, notes: Notes) -> tuple[SurrogateSet, pd.DataFrame]:
    """A run's surrogates and sources, once they have given its own ledger again."""
    surrogates, sources = read_allocation(run, grid_name, notes)
    if any(run.glob("*/emissions-by-well.nc")):
        notes.warn(f"The hours follow the surrogates, as in emissions.nc; the grids by well in {run} are not used.")
    ledger = Allocation(sources, surrogates).ledger
    differs = (ledger["tons_on_grid"] - sources.pop("tons_on_grid")).abs() > 2 * ROUNDING * sources["tons"]
    if differs.any():
        raise GridsurrError(
            f"The surrogates in {run} do not give its ledger in {listing(sources['fips'][differs].unique(), 4)}. "
            "One of the two was changed after the run. Run the allocation again."
        )
    if ledger["tons_unplaced"].any():
        surrogates = with_distant_counties(surrogates, tons_by_pair(ledger, "tons_unplaced"), boundaries.counties())
    return surrogates, sources


def _tell(totals: pd.DataFrame, notes: Notes) -> None:
    """Name what a reader of the files alone would not see."""
    rows = totals.set_index("pollutant")
    converted = rows["tons_on_grid"] + rows["tons_conversion"]
    for share, least, say, words in (
        (rows["tons_calendar"] / rows["tons_in"], 1e-6, notes.info, "A year of hours differs from the annual tons"),
        (rows["tons_profile"] / converted, 1e-3, notes.warn, "The species' mass differs from the pollutant's"),
    ):
        if found := [f"{name} {100 * value:+.3g} %" for name, value in share[share.abs() > least].items()]:
            say(f"{words}: {listing(found)}. The ledger shows it.")
    if lost := [f"{tons:.4g} tons of {name}" for name, tons in rows["tons_unplaced"].items() if tons]:
        notes.warn(f"Unplaced in the run, and so not in these files: {listing(lost)}.")
    if not rows["tons_on_grid"].any():
        notes.warn("No emissions fall on the grid in these days, so the files hold only zeros.")
