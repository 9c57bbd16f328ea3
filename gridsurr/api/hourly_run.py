"""A run's emissions to daily files of hourly species, for CMAQ or CAMx; and a profile made from a gas analysis."""

import datetime as dt
import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gridsurr import __version__
from gridsurr.api.doors import from_python, takes_options_of
from gridsurr.api.results import CommandResult, Record
from gridsurr.emissions.gas import MODEL_NAMES, cb6_profile
from gridsurr.emissions.hourly import Day, HourlyEmissions
from gridsurr.emissions.hours import Hours, TemporalProfiles
from gridsurr.emissions.meaning import Meaning, with_gaps
from gridsurr.emissions.species import SpeciationProfiles, speciate, with_coarse_particles
from gridsurr.emissions.summing import SOURCE
from gridsurr.errors import GridsurrError, count, listing, quoted
from gridsurr.formats.gridded.daily import MODELS, DayFiles, Model
from gridsurr.formats.gridded.resuming import Days, tidy_waiting
from gridsurr.formats.run_folders import grid_folders, read_gridded
from gridsurr.formats.smoke import speciation, temporal
from gridsurr.formats.smoke.rule_fields import rule_key
from gridsurr.formats.staging import Stage
from gridsurr.notes import Notes
from gridsurr.options.calls import Call
from gridsurr.options.hourly_options import GasOptions, SpeciesOptions, TemporalOptions
from gridsurr.parallel import map_pieces, progress
from gridsurr.periods import Period, annualised, with_period
from gridsurr.report.hourly_page import draw_pictures, write_hourly_report
from gridsurr.surrogates.sets import SurrogateSet
from gridsurr.tabular.csv_writing import write_csv
from gridsurr.wells.fips import county_code, state_code

MOST_DAYS = 3660
_PRINTED = [
    "pollutant",
    "tons_in",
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
    _accounts: list[HourlyAccount] = field(default_factory=list)

    @property
    def ledger(self) -> pd.DataFrame:
        """Each source from its tons in the inventory to its species."""
        return (self._accounts[0] if self._accounts else self._each_day(lambda *_: None)).ledger

    @property
    def totals(self) -> pd.DataFrame:
        """The ledger's sums for each pollutant."""
        ledger = self.ledger
        return ledger.groupby("pollutant", as_index=False)[[c for c in ledger if c.startswith("tons_")]].sum()

    def day(self, date: dt.date | str) -> Any:
        """One day's species as an xarray Dataset, with the values and units of its file.

        Args:
            date: One of the result's days.
        """
        import xarray as xr

        date, model = self.record.call.rows["start"].checked("date", date), self.files.model
        if date not in self.dates:
            raise GridsurrError(f"{date} is not among the days, {self.dates[0]} to {self.dates[-1]}.")
        day = self.emissions.day(date, model.steps)
        variables = {
            name: (("time", "y", "x"), day.cells(number, model.seconds), {"units": units})
            for number, (name, units) in enumerate(zip(self.files.species, self.files.units, strict=True))
        }
        return xr.Dataset(variables, {"time": pd.date_range(date, periods=model.steps, freq="h")})

    def headline(self) -> str:
        species, grid = count(len(self.files.species), "species", "species"), self.emissions.grid.name
        return f"{species} for {self.files.model.name} on {grid}, {self.dates[0]} to {self.dates[-1]}"

    def summary(self) -> list[Any]:
        assert self.out is not None
        label = "tons_in_year" if self.meaning.period.is_year else "tons_in_period"
        first, page = self.out / self.files.name(self.dates[0]), self.out / _page_name(self.out)
        table = self.totals[_PRINTED].rename(columns={"tons_in": label})
        return [table, f"{count(len(self.dates), 'day')}, from {first}. Open {page}"]

    def _each_day(self, use: Callable[[dt.date, Day], None]) -> HourlyAccount:
        emissions, dates = self.emissions, self.dates
        placed, hourly, daily = np.zeros((len(emissions.sources), 3)), [], []
        with progress("Days", len(dates)) as advance:
            for date in dates:
                use(date, day := emissions.day(date, self.files.model.steps))
                placed += day.placed
                hourly.append(day.pollutant_tons.T)
                daily.append(day.species_totals)
                advance()
        times = pd.date_range(dates[0], periods=24 * len(dates), freq="h")
        ledger = with_gaps(emissions.ledger(dates[0], dates[-1], placed), self.meaning.gaps)
        self._accounts[:] = [
            HourlyAccount(ledger, pd.DataFrame(np.concatenate(hourly), times, emissions.pollutants), np.array(daily))
        ]
        return self._accounts[0]

    def write_files(self, stage: Stage, notes: Notes) -> None:
        files, dates, species = self.files, self.dates, self.emissions.species
        days = Days(files, dates, stage.target, notes)

        def write_day(date: dt.date, day: Day) -> None:
            if date in days.missing:
                cells = partial(day.cells, seconds=files.model.seconds)
                days.write(stage, date, map_pieces(cells, range(len(species.names)), local=True))

        ledger, series, daily = self._each_day(write_day)
        _tell(self.totals, notes)
        write_csv(ledger, stage.path("hourly-ledger.csv"))
        amounts = pd.DataFrame({"species": species.names, "unit": np.where(species.molar, "moles", "grams")})
        by_day = pd.DataFrame({"date": map(str, dates)}).merge(amounts, how="cross").assign(amount=daily.ravel())
        write_csv(by_day, stage.path("daily-species.csv"))
        hours = series.set_axis(series.index.strftime("%Y-%m-%dT%H:00Z")).reset_index(names="utc")
        write_csv(hours, stage.path("hourly-tons.csv"))
        write_hourly_report(
            stage.path(_page_name(stage.target)),
            f"Emissions for {files.model.name} on {self.emissions.grid.name}, {dates[0]} to {dates[-1]}",
            {"ledger": self.totals, "species": amounts.assign(amount=daily.sum(axis=0))},
            [] if self.record.call["no_maps"] else draw_pictures(stage, self.emissions, dates[0], series),
            notes,
        )
        days.hand_over(stage)

    def save(self, out: Path, notes: Notes) -> None:
        super().save(out, notes)
        tidy_waiting(self.files, out)


@takes_options_of("model-ready")
def model_ready(run: Any = None, **options: Any) -> HourlyResult:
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
    call, notes, _ = record
    model = call["model"]
    dates = _dates(call["start"], call["end"], MODELS[model])
    temporal = temporal_profiles(call.options(TemporalOptions), notes)
    profiles = speciation_profiles(call.options(SpeciesOptions))
    surrogates, sources, meaning = _allocated(call, notes)
    if outside := [date for date in dates if date.month not in meaning.period.months]:
        raise GridsurrError(
            f"The run holds the tons of {meaning.period} only, and says nothing of {outside[0]}. Ask for days of "
            "those months, or add `annualise=True` to take their rate for the whole year."
        )
    sources = with_coarse_particles(sources, profiles, notes)
    species = speciate(sources, profiles, notes)
    emissions = HourlyEmissions(sources, surrogates, Hours(sources, temporal, notes), species, meaning.period.months)
    files = DayFiles(MODELS[model], emissions.grid, species.names, species.molar, emissions.digest(model, __version__))
    for name, own in MODEL_NAMES[model].items():
        if name in species.names and own not in species.names:
            notes.warn(
                f"{files.model.name}'s recent CB6 takes {name} as {own}. Check that the GSPRO is for this model."
            )
    return HourlyResult(record, emissions, files, dates, meaning)


def _page_name(out: Path) -> str:
    """A run's own report stays."""
    return "model-ready.html" if grid_folders(out) else "report.html"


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


def _allocated(call: Call, notes: Notes) -> tuple[SurrogateSet, pd.DataFrame, Meaning]:
    """A run's surrogates and sources, for the period that the call states."""
    run = call["run"]
    gridded = read_gridded(run, getattr(call["grid"], "name", call["grid"]), notes)
    if any(run.glob("*/emissions-by-well.nc")) if isinstance(run, Path) else run.by_well:
        notes.warn("The hours follow the surrogates, as in emissions.nc; the run's grids by well are not used.")
    sources, meaning = gridded.sources.astype(dict.fromkeys(SOURCE, "str")), gridded.meaning
    period = meaning.period.stated(call["period"], "the run")
    sources = with_period(sources, period) if call["period"] else sources
    if call["annualise"]:
        sources, period = annualised(sources.assign(year=period.year), notes), Period(period.year)
    replace(meaning, period=Period()).tell("The run's inventory", len(sources), notes)
    return gridded.covering, sources, replace(meaning, period=period)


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
        places = rows[["tons_on_grid", "tons_off_grid", "tons_unplaced"]].sum(axis=1)
        share = (rows["tons_unplaced"] / places).max()
        notes.warn(f"Unplaced in the run, and so not in these files: {listing(lost)}.", share)
    if not rows["tons_on_grid"].any():
        notes.warn("No emissions fall on the grid in these days, so the files hold only zeros.", 1.0)


def temporal_profiles(options: TemporalOptions, notes: Notes) -> TemporalProfiles | None:
    o = options
    paths = {"MONTHLY": o.tpro_monthly, "WEEKLY": o.tpro_weekly, "DAILY": o.tpro_daily, "HOURLY": o.tpro_hourly}
    if o.tref is None:
        if any(paths.values()) or o.holidays:
            raise GridsurrError("Temporal profiles and holidays apply through a cross-reference. Give it with `tref=`.")
        notes.info(
            "There is no `tref=`, so every hour of the year has equal tons; or of the month, if months are given."
        )
        return None
    return TemporalProfiles(
        temporal.read_tref(o.tref, notes),
        {kind: temporal.read_tpro(path, kind) for kind, path in paths.items() if path},
        temporal.read_holidays(o.holidays) if o.holidays else {},
        temporal.read_costcy(o.costcy) if o.costcy else None,
        o.daylight,
        o.full_scc_only,
    )


def speciation_profiles(options: SpeciesOptions) -> SpeciationProfiles:
    if (options.gspro or options.gscnv) and not options.gsref:
        raise GridsurrError("Speciation profiles apply through a cross-reference. Give it with `gsref=`.")
    passed, left = (
        tuple(name.strip() for text in texts for name in text.split(",") if name.strip())
        for texts in (options.pass_through, options.leave_out)
    )
    splits, rules = speciation.read_gspro(options.gspro), speciation.read_gsref(options.gsref)
    return SpeciationProfiles(splits, rules, speciation.read_gscnv(options.gscnv), passed, left, options.full_scc_only)


def _region(text: str) -> str:
    code = f"{state}000" if (state := state_code(text)) else county_code(text)
    if text and code is None:
        raise GridsurrError(f"`regions=` {quoted(text)} is no state and no county's FIPS code, such as ND or 38053.")
    return code or ""


@dataclass(frozen=True, eq=False, repr=False)
class GasProfile(CommandResult):
    """``species`` has each one's mass fraction of TOG and its grams per mole."""

    species: pd.DataFrame
    tog_per_voc: float
    keys: list[tuple[str, str]]

    def headline(self) -> str:
        return f"{len(self.species)} species, {self.tog_per_voc:.4g} tons of TOG in a ton of VOC"

    def summary(self) -> list[Any]:
        table = self.species.set_axis(["species", "mass fraction of TOG", "grams per mole"], axis=1)
        files = f"Wrote GSPRO.txt, GSREF.txt, GSCNV.txt in {self.out}"
        return [table, f"A ton of VOC comes with {self.tog_per_voc:.4g} tons of TOG. {files}"]

    def write_files(self, stage: Stage, notes: Notes) -> None:
        speciation.write_speciation(stage, self.record.call["name"], self.species, self.tog_per_voc, self.keys)


@takes_options_of("gas-profile")
def gas_profile(analysis: Any, **options: Any) -> GasProfile:
    """Turn a gas analysis into a CB6 speciation profile.

    Args:
        analysis: A file with the components and their mole or weight percent.
        options: As the command's.

    Returns:
        A result with ``species`` and ``tog_per_voc``. ``write(out)`` saves GSPRO, GSREF and GSCNV.

    Examples:
        >>> "PAR" in gas_profile("examples/model-ready/gas-analysis.csv", sccs="2310021300").species["species"].tolist()
        True
    """
    return from_python(Call.of("gas-profile", {"analysis": analysis, **options}))


def gas_profile_command(record: Record) -> GasProfile:
    call, notes, _ = record
    options = call.options(GasOptions)
    if not re.fullmatch(r"\w{1,10}", options.name, re.ASCII):
        raise GridsurrError(f"`name=` {quoted(options.name)} cannot name a profile. Use up to ten letters and digits.")
    regions, sccs = options.regions or ("",), options.sccs or ("",)
    keys = [rule_key(_region(region), scc, "", "`sccs=`")[:2] for region in regions for scc in sccs]
    parts, basis = speciation.read_analysis(call["analysis"], options.basis, notes)
    splits, tog_per_voc = cb6_profile(parts, by_weight=basis == "weight")
    splits["species"] = splits["species"].replace(MODEL_NAMES[options.model])
    notes.info(f"{call['analysis'].name} is read as shares by {basis}.")
    if not options.sccs:
        notes.warn(
            "With no `sccs=`, the profile applies to all VOC, also that of engines and tanks, which is other gas."
        )
    return GasProfile(record, splits, tog_per_voc, list(dict.fromkeys(keys)))
