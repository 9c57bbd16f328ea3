"""A run's emissions to daily files of hourly species, for CMAQ or CAMx."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from gridsurr import __version__
from gridsurr.api.calling.command_result import CommandResult, Record
from gridsurr.api.calling.output_names import claim
from gridsurr.api.calling.performing import from_python, takes_options_of
from gridsurr.api.model_files.hourly_inputs import (
    Speciated,
    allocated,
    speciated,
    speciation_profiles,
    temporal_profiles,
)
from gridsurr.arguments import Source
from gridsurr.emissions.period_and_gaps import Meaning, computed_rows, with_gaps
from gridsurr.emissions.pollutants import main_pollutants
from gridsurr.emissions.speciation.gas_analysis import MODEL_NAMES
from gridsurr.emissions.speciation.shipped_profiles import mechanism_of
from gridsurr.emissions.temporal.hourly_cells import Day, HourlyEmissions
from gridsurr.emissions.temporal.temporal_profiles import Hours
from gridsurr.errors import GridsurrError, count, listing
from gridsurr.formats.gridded.daily import MODELS, DayFiles, Model
from gridsurr.formats.gridded.merged import MergedFiles, merged_files
from gridsurr.formats.gridded.resuming import Days, tidy_waiting
from gridsurr.formats.run_folders import grid_folders
from gridsurr.formats.smoke.ff10 import write_ff10
from gridsurr.formats.smoke.speciation_used import USED_FILES, write_used
from gridsurr.formats.staging import Stage
from gridsurr.notes import Notes
from gridsurr.options.calls import Call
from gridsurr.options.command_options import ModelReadyOptions
from gridsurr.options.hourly_options import ScenarioOptions, SpeciesOptions, TemporalOptions
from gridsurr.parallel import map_pieces, progress
from gridsurr.report.pages.hourly_page import draw_pictures, profile_table, write_hourly_report
from gridsurr.tabular.csv_writing import write_csv

MOST_DAYS = 3660
_CHANGED_FF10 = "inventory-used-ff10.csv"
_PRINTED = [
    "pollutant",
    "tons_in",
    "tons_scaled",
    "tons_integrated",
    "tons_calendar",
    "tons_on_grid",
    "tons_off_grid",
    "tons_unplaced",
    "tons_as_species",
]


class HourlyAccount(NamedTuple):
    """The ledger of some days, their tons by hour and pollutant, and their amounts by day and species."""

    ledger: pd.DataFrame
    series: pd.DataFrame
    daily: np.ndarray


@dataclass(frozen=True, eq=False, repr=False)
class HourlyResult(CommandResult):
    """Some days of hourly species. A month can take gigabytes, so the cells are worked out when asked for."""

    emissions: HourlyEmissions
    files: DayFiles
    dates: list[dt.date]
    meaning: Meaning
    speciation: Speciated
    _accounts: list[HourlyAccount] = field(default_factory=list)
    _suffix: list[str] = field(default_factory=lambda: [""])  # of the tables that were written last

    @property
    def ledger(self) -> pd.DataFrame:
        """Each source from its tons in the inventory to its species."""
        return (self._accounts[0] if self._accounts else self._each_day(lambda *_: None)).ledger

    @property
    def totals(self) -> pd.DataFrame:
        """The ledger's sums for each pollutant."""
        ledger = computed_rows(self.ledger)
        sums = ledger.groupby("pollutant", as_index=False)[[c for c in ledger if c.startswith("tons_")]].sum()
        return sums.astype({"pollutant": "str"})

    def day(self, date: dt.date | str) -> Any:
        """One day's species as an xarray Dataset, with the values and units of its file, before any `add_to`.

        Args:
            date: One of the result's days.
        """
        import xarray as xr

        date, model = ModelReadyOptions.rows()["start"].checked("date", date), self.files.model
        if date not in self.dates:
            raise GridsurrError(f"{date} is not among the days, {self.dates[0]} to {self.dates[-1]}.")
        day = self.emissions.day(date, model.steps)
        variables = {
            name: (("time", "y", "x"), day.cells(number, model.seconds), {"units": units})
            for number, (name, units) in enumerate(zip(self.files.species, self.files.units, strict=True))
        }
        return xr.Dataset(variables, {"time": pd.date_range(date, periods=model.steps, freq="h")})

    def headline(self) -> str:
        """The result in a few words."""
        species, grid = count(len(self.files.species), "species", "species"), self.emissions.grid.name
        return f"{species} for {self.files.model.name} on {grid}, {self.dates[0]} to {self.dates[-1]}"

    def summary(self) -> list[Any]:
        """Lines and small tables for the terminal."""
        assert self.out is not None
        label = "tons_in_year" if self.meaning.period.is_year else "tons_in_period"
        first, page = self.out / self.files.name(self.dates[0]), self.out / _page_name(self.out, self._suffix[0])
        table = self.totals.filter(_PRINTED).rename(columns={"tons_in": label})
        return [table, f"{count(len(self.dates), 'day')}, from {first}. Open {page}"]

    def _each_day(self, use: Callable[[dt.date, Day], None]) -> HourlyAccount:
        emissions, dates = self.emissions, self.dates
        pa.default_memory_pool().release_unused()  # what reading took, which Arrow would otherwise keep
        placed, hourly, daily = np.zeros((3, len(emissions.sources))), [], []
        with progress("Days", len(dates)) as advance:
            for date in dates:
                use(date, day := emissions.day(date, self.files.steps))
                placed += day.placed
                hourly.append(day.pollutant_tons.T)
                daily.append(day.species_totals)
                del day  # before the next is made
                advance()
        times = pd.date_range(dates[0], periods=24 * len(dates), freq="h")
        ledger = with_gaps(emissions.ledger(dates[0], dates[-1], placed), self.meaning.gaps)
        self._accounts[:] = [
            HourlyAccount(ledger, pd.DataFrame(np.concatenate(hourly), times, emissions.pollutants), np.array(daily))
        ]
        return self._accounts[0]

    def write_files(self, stage: Stage, notes: Notes) -> None:
        """Write the command's files.

        Args:
            stage: The folder that is being written.
            notes: Told of what is doubted.
        """
        files, dates, species = self.files, self.dates, self.emissions.species
        if isinstance(files, MergedFiles):
            _refuse_replacing(files, stage.target)
        claim(self.record.call, map(files.name, dates), stage.target)
        self._write_for_smoke(stage, notes)
        days = Days(files, dates, stage.target, notes)

        def write_day(date: dt.date, day: Day) -> None:
            if date in days.missing:
                cells = partial(day.cells, seconds=files.model.seconds)
                days.write(stage, date, map_pieces(cells, range(len(species.names)), local=True))

        ledger, series, daily = self._each_day(write_day)
        _tell(self.totals, notes)
        suffix = self._suffix[0] = days.suffix()
        write_csv(ledger, stage.path(f"hourly-ledger{suffix}.csv"))
        amounts = pd.DataFrame({"species": species.names, "unit": np.where(species.molar, "moles", "grams")})
        by_day = pd.DataFrame({"date": map(str, dates)}).merge(amounts, how="cross").assign(amount=daily.ravel())
        write_csv(by_day, stage.path(f"daily-species{suffix}.csv"))
        hours = series.set_axis(series.index.strftime("%Y-%m-%dT%H:00Z")).reset_index(names="utc")
        write_csv(hours, stage.path(f"hourly-tons{suffix}.csv"))
        write_hourly_report(
            stage.path(_page_name(stage.target, suffix)),
            f"Emissions for {files.model.name} on {self.emissions.grid.name}, {dates[0]} to {dates[-1]}",
            {
                "ledger": self.totals,
                "species": amounts.assign(amount=daily.sum(axis=0)),
                "profiles": profile_table(self.emissions),
            },
            [] if self.record.call.writing.no_maps else draw_pictures(stage, self.emissions, dates[0], series, suffix),
            notes,
            self.record.call,
        )
        days.hand_over(stage)

    def _write_for_smoke(self, stage: Stage, notes: Notes) -> None:
        used = self.speciation
        if read := [name for name in USED_FILES.values() if stage.was_read(name)]:
            notes.warn(f"{read[0]} is an input of this run, so the files for SMOKE beside it are not renewed.")
            return
        write_used(stage, used.sources, used.species, used.codes, used.haps, notes)
        if used.changed is not None:
            period = replace(self.meaning.period, year=self.meaning.period.year or self.dates[0].year)
            write_ff10(stage.path(_CHANGED_FF10), used.changed, Meaning(period), Notes())
        elif (stage.target / _CHANGED_FF10).exists():
            stage.path(_CHANGED_FF10).write_text("# Not used in this run.\n", newline="\n")

    def save(self, out: Path, notes: Notes) -> None:
        """Write the folder, and then remove the days that waited."""
        super().save(out, notes)
        tidy_waiting(self.files, self.dates, out)


@takes_options_of("model-ready")
def model_ready(run: "Source | None" = None, **options: Any) -> HourlyResult:
    """Hourly, speciated emissions for CMAQ or CAMx.

    Args:
        run: The result of `run`, or the folder that it wrote.
        options: As the command's.

    Returns:
        A result with ``ledger``, ``totals`` and ``day(date)``. ``write(out)`` saves a file for each day of UTC.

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
    asked, scenario, naming = (
        call.options(ModelReadyOptions),
        call.options(ScenarioOptions),
        call.options(SpeciesOptions),
    )
    model = MODELS[asked.model]
    dates = _dates(asked.start, asked.end, model)
    mechanism_of(naming.mechanism, asked.model)  # only to refuse one that the profiles are not for
    temporal = temporal_profiles(call.options(TemporalOptions), notes)
    profiles = speciation_profiles(naming, asked.model, {date.month for date in dates}, notes)
    surrogates, sources, meaning = allocated(call, notes)
    _refuse_days_outside(dates, meaning)
    used = speciated(sources, profiles, call, notes)
    sources, species = used.sources, used.species
    emissions = HourlyEmissions(sources, surrogates, Hours(sources, temporal, notes), species)
    digest = emissions.digest(asked.model, __version__, scenario.compress)
    files = DayFiles(model, emissions.grid, species.names, species.molar, digest, scenario.compress)
    if scenario.add_to:
        files = merged_files(files, scenario.add_to, dates, notes)
    for name, in_model in MODEL_NAMES[asked.model].items():
        if name in species.names and in_model not in species.names and "HC3" not in species.names:
            notes.warn(f"{model.name}'s recent CB6 takes {name} as {in_model}. Check that the GSPRO is for this model.")
    if asked.model == "camx":
        _tell_outer_ring(emissions, dates[0], notes)
    return HourlyResult(record, emissions, files, dates, meaning, used)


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


def _refuse_replacing(files: MergedFiles, out: Path) -> None:
    for day in files.days.values():
        if (out / day.path.name).resolve() == day.path.resolve():
            raise GridsurrError(f"The copy of {day.path} would replace it. Choose another folder as `out=`.")


def _page_name(out: Path, suffix: str) -> str:
    """A run's own report stays."""
    return f"model-ready{suffix}.html" if grid_folders(out) else f"report{suffix}.html"


def _dates(first: dt.date, last: dt.date, model: Model) -> list[dt.date]:
    if last < first:
        raise GridsurrError(f"`end=` {last} is before `start=` {first}. For one day, give the same date twice.")
    for date in (first, last):
        if date.year not in model.years:
            raise GridsurrError(
                f"{date} does not fit {model.name}. Use a year from {model.years[0]} to {model.years[-1]}."
            )
    if (last - first).days >= MOST_DAYS:
        raise GridsurrError(f"{first} to {last} is more than the limit of {MOST_DAYS:,} days. Split the period.")
    return [first + dt.timedelta(days) for days in range((last - first).days + 1)]


def _percents(shares: pd.Series) -> str:
    return listing(f"{name} {100 * share:+.3g} %" for name, share in shares.items())


def _tell(totals: pd.DataFrame, notes: Notes) -> None:
    """Name what a reader of the files alone would not see."""
    rows = totals.set_index("pollutant")
    calendar = rows["tons_calendar"] / rows["tons_in"].where(rows["tons_in"] > 0)
    if len(calendar := calendar[calendar.abs() > 1e-6]):
        notes.info(f"A year of hours differs from the annual tons: {_percents(calendar)}. The ledger shows it.")
    mass = rows["tons_profile"] / (rows["tons_on_grid"] + rows["tons_conversion"])
    if len(mass := mass[mass.abs() > 1e-3]):
        text = f"The species' mass differs from the pollutant's: {_percents(mass)}. The ledger shows it."
        notes.warn(text, mass.abs().max())
    if lost := [f"{tons:.4g} tons of {name}" for name, tons in rows["tons_unplaced"].items() if tons]:
        places = rows[["tons_on_grid", "tons_off_grid", "tons_unplaced"]].sum(axis=1)
        share = (rows["tons_unplaced"] / places).max()
        notes.warn(f"Unplaced in the run, and so not in these files: {listing(lost)}.", share)
    if not rows["tons_on_grid"].any():
        notes.warn("No emissions fall on the grid in these days, so the files hold only zeros.", 1.0)
