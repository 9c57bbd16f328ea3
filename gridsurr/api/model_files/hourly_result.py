"""The result of model-ready: its ledger, and the writing of its files."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from gridsurr.api.calling.command_result import CommandResult
from gridsurr.api.calling.output_names import claim
from gridsurr.api.model_files.hourly_inputs import (
    Speciated,
)
from gridsurr.emissions.period_and_gaps import Meaning, computed_rows, with_gaps
from gridsurr.emissions.speciation.model_species import ignored_species, in_tons
from gridsurr.emissions.streams import Stream, Tag
from gridsurr.emissions.temporal.hourly_cells import Day, HourlyEmissions
from gridsurr.errors import GridsurrError, count, listing
from gridsurr.formats.models.daily import DayFiles
from gridsurr.formats.models.hemco import HemcoFiles
from gridsurr.formats.models.merged import MergedFiles
from gridsurr.formats.models.model_files import ModelFiles
from gridsurr.formats.models.resuming import Days, tidy_waiting
from gridsurr.formats.run_folders import grid_folders
from gridsurr.formats.smoke.ff10 import write_ff10
from gridsurr.formats.smoke.speciation_used import USED_FILES, write_used
from gridsurr.formats.staging import Stage
from gridsurr.notes import Notes
from gridsurr.options.command_options import ModelReadyOptions
from gridsurr.parallel import map_pieces, progress
from gridsurr.report.pages.hourly_page import draw_pictures, profile_table, write_hourly_report
from gridsurr.tabular.csv_writing import write_csv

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
    """Some days of hourly species. A month can take gigabytes, so the cells are worked out when asked for.

    ``species_tons`` is the mass of each species on the grid in those days.
    """

    emissions: HourlyEmissions
    files: ModelFiles
    dates: list[dt.date]
    meaning: Meaning
    speciation: Speciated
    species_tons: pd.Series
    streams: list[Stream]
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

    @property
    def ignored(self) -> pd.Series:
        """The tons of each species that the model does not take."""
        return self.species_tons[ignored_species(self.files.species, self.files.mechanism)]

    @property
    def stream_totals(self) -> pd.DataFrame:
        """Each stream with its tons of each pollutant on the grid; empty if the emissions are written as a whole."""
        tons = np.zeros((len(self.streams), len(self.emissions.pollutants)))
        if self.streams:
            for _, total in self.emissions.monthly_totals(self.dates[0], self.dates[-1]):
                tons += [stream.part_of(total).pollutant_tons[:, 0] for stream in self.streams]
        tags = pd.DataFrame(self._tags, columns=["stream", "label", "tag"])
        pollutants = pd.DataFrame({"pollutant": self.emissions.pollutants})
        return tags.merge(pollutants, how="cross").assign(tons_on_grid=tons.ravel())

    @property
    def _tags(self) -> list[Tag]:
        return [stream.tag for stream in self.streams]

    @property
    def _names(self) -> list[str]:
        return self.files.names(self.dates, self._tags)

    def _values(self, day: Day, species: int) -> np.ndarray:
        return self.files.in_units(species, day.cells(species, self.files.model.seconds))

    def day(self, date: dt.date | str) -> Any:
        """One day's species as an xarray Dataset, by the hour in the model's units, before any `add_to` or `tag`.

        Args:
            date: One of the result's days.
        """
        import xarray as xr

        date, model = ModelReadyOptions.rows()["start"].checked("date", date), self.files.model
        if date not in self.dates:
            raise GridsurrError(f"{date} is not among the days, {self.dates[0]} to {self.dates[-1]}.")
        day = self.emissions.day(date, model.steps)
        variables = {
            name: (("time", "y", "x"), self._values(day, number), {"units": units})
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
        first, page = self.out / self._names[0], self.out / _page_name(self.out, self._suffix[0])
        table = self.totals.filter(_PRINTED).rename(columns={"tons_in": label})
        lines = [f"{self.files.model.name} ignores {in_tons(self.ignored)}."] if len(self.ignored) else []
        if self.streams:
            lines.append(f"{count(len(self.streams), 'stream')}: {listing((tag.name for tag in self._tags), 12)}.")
        return [table, *lines, f"{count(len(self.dates), 'day')}, from {first}. Open {page}"]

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
        files, dates = self.files, self.dates
        if isinstance(files, MergedFiles):
            _refuse_replacing(files, stage.target)
        claim(self.record.call, self._names, stage.target)
        self._write_for_smoke(stage, notes)
        days, suffix = None, ""
        if isinstance(files, DayFiles):
            days = self._write_days(stage, files, notes)
            suffix = days.suffix()
        elif isinstance(files, HemcoFiles):
            files.write(stage.path(self._names[0]), dates, self.emissions, self.streams, self.meaning.lacking())
            self._each_day(lambda *_: None)
        for name, lines in files.settings(stage.target.resolve(), dates, self._tags).items():
            stage.path(name).write_text("\n".join(lines) + "\n", encoding="utf-8", newline="\n")
        _tell(self.totals, notes)
        self._suffix[0] = suffix
        self._write_accounts(stage, suffix, notes)
        if days:
            days.hand_over(stage)

    def _write_days(self, stage: Stage, whole: DayFiles, notes: Notes) -> Days:
        streams = whole.of_streams(self._tags)
        days = Days(streams, self.dates, stage.target, notes)

        def write_day(date: dt.date, day: Day) -> None:
            for number, files in enumerate(streams):
                if (files, date) in days.missing:
                    values = partial(self._values, self.streams[number].part_of(day) if self.streams else day)
                    days.write(stage, files, date, map_pieces(values, range(len(files.species)), local=True))

        self._each_day(write_day)
        return days

    def _write_accounts(self, stage: Stage, suffix: str, notes: Notes) -> None:
        """The tables and the page."""
        files, dates, species = self.files, self.dates, self.emissions.species
        ledger, series, daily = self._accounts[0]
        if len(streams := self.stream_totals):
            write_csv(streams, stage.path(f"streams{suffix}.csv"))
        write_csv(ledger, stage.path(f"hourly-ledger{suffix}.csv"))
        amounts = pd.DataFrame({"species": species.names, "unit": np.where(species.molar, "moles", "grams")})
        by_day = pd.DataFrame({"date": map(str, dates)}).merge(amounts, how="cross").assign(amount=daily.ravel())
        write_csv(by_day, stage.path(f"daily-species{suffix}.csv"))
        hours = series.set_axis(series.index.strftime("%Y-%m-%dT%H:00Z")).reset_index(names="utc")
        write_csv(hours, stage.path(f"hourly-tons{suffix}.csv"))
        write_hourly_report(
            stage.path(_page_name(stage.target, suffix)),
            f"Emissions for {files.model.name} on {self.emissions.grid.name}, {dates[0]} to {dates[-1]}",
            files.mechanism.name,
            {
                "ledger": self.totals,
                "species": amounts.assign(
                    amount=daily.sum(axis=0),
                    tons=self.species_tons.to_numpy(),
                    model=np.where(amounts["species"].isin(self.ignored.index), "ignores it", ""),
                ),
                "streams": streams,
                "profiles": profile_table(self.emissions),
            },
            [] if self.record.call.writing.no_maps else draw_pictures(stage, self.emissions, dates[0], series, suffix),
            notes,
            self.record.call,
        )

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
        tidy_waiting(self._names, out)


def _refuse_replacing(files: MergedFiles, out: Path) -> None:
    for day in files.days.values():
        if (out / day.path.name).resolve() == day.path.resolve():
            raise GridsurrError(f"The copy of {day.path} would replace it. Choose another folder as `out=`.")


def _page_name(out: Path, suffix: str) -> str:
    """A run's own report stays."""
    return f"model-ready{suffix}.html" if grid_folders(out) else f"report{suffix}.html"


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
