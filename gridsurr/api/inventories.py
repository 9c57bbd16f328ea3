"""County inventories: their folder, and a future year."""

from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

from gridsurr.api.calling.command_result import CommandResult, Record
from gridsurr.api.calling.performing import from_python, takes_options_of
from gridsurr.arguments import Source
from gridsurr.emissions.period_and_gaps import Meaning, computed_rows, gaps_of, with_gaps
from gridsurr.emissions.places import county_basins
from gridsurr.emissions.summing import SOURCE
from gridsurr.errors import GridsurrError, count
from gridsurr.formats.smoke.ff10 import FF10_FILE, write_ff10
from gridsurr.formats.staging import Stage
from gridsurr.inventory.computing.computed_inventory import Computed
from gridsurr.inventory.computing.counted_elsewhere import tons_by_pollutant
from gridsurr.inventory.computing.from_options import chosen_method
from gridsurr.inventory.outputs.eis import NEI_CODES, caveat_table, staging_tables, with_nei_codes
from gridsurr.inventory.outputs.summaries import (
    activity_table,
    in_usual_order,
    not_computed,
    summaries,
    totals,
    with_places,
)
from gridsurr.inventory.projection.future_tons import ACCOUNT, SUPPLIED
from gridsurr.inventory.projection.packet import write_packet
from gridsurr.inventory.projection.projecting import Projected
from gridsurr.inventory.projection.projecting import project as project_table
from gridsurr.inventory.reading.checked import read_stated
from gridsurr.notes import Notes
from gridsurr.options.calls import Call
from gridsurr.options.command_options import ComputeOptions, ProjectOptions
from gridsurr.options.method_options import MethodOptions, ProjectionOptions
from gridsurr.options.reading_options import InventoryOptions, WellOptions
from gridsurr.periods import TONS, Period, period_of
from gridsurr.report.pages.inventory_sections import (
    growth_sections,
    method_sections,
    review_sections,
    summary_sections,
)
from gridsurr.report.pages.page import Section, write_report
from gridsurr.tables import MONTHS
from gridsurr.tabular.csv_writing import write_csv
from gridsurr.wells.boundaries import county_names
from gridsurr.wells.fips import country_of, state_name
from gridsurr.wells.inference.reading import stated_state

_MOST_PRINTED = 6  # pollutants


def write_inventory(
    stage: Stage, inventory: pd.DataFrame, call: Call, notes: Notes, controlled: pd.DataFrame | None = None
) -> None:
    """Write an inventory as inventory.csv, as FF10 and, where it is a year's in the USA, as EIS staging tables.

    Args:
        stage: The folder.
        inventory: The table, with its rows of what was not computed.
        call: The call that made it.
        notes: Told of what a file leaves out.
        controlled: The sources to which a control was applied.
    """
    write_csv(inventory, stage.path("inventory.csv"))
    meaning, rows = Meaning.of(inventory), computed_rows(inventory)
    coded = replace(meaning, gaps=meaning.gaps.replace({"pollutant": NEI_CODES}))
    write_ff10(stage.path(FF10_FILE), with_nei_codes(rows), coded, notes)
    _write_eis(stage, _of_states_asked(rows, call, notes), meaning, call, controlled, notes)


def _of_states_asked(rows: pd.DataFrame, call: Call, notes: Notes) -> pd.DataFrame:
    """An agency submits its own state: that of ``state``, if it is given. ``only_state`` has cut the rows already."""
    states, asked = rows["fips"].astype("str").str[:2], stated_state(call.options(WellOptions).state)
    if asked is None or asked not in set(states) or call.options(InventoryOptions).only_state:
        if states.nunique() > 1:
            notes.info(f"The EIS tables hold {states.nunique()} states. `only_state=` gives one state's.")
        return rows
    if (states != asked).any():
        others = tons_by_pollutant(rows[states != asked], "tons")
        notes.info(f"The EIS tables are {state_name(asked)}'s, and leave out {others} in other states.")
    return rows[states == asked]


def _write_eis(
    stage: Stage, rows: pd.DataFrame, meaning: Meaning, call: Call, controlled: pd.DataFrame | None, notes: Notes
) -> None:
    counties = rows["fips"].astype("str")
    periods = {fips: meaning.by_county.get(fips, meaning.period) for fips in counties.unique()}
    in_usa = counties.map({fips: country_of(fips) == 0 for fips in periods})
    of_the_year = counties.map({fips: found == Period(meaning.period.year) for fips, found in periods.items()})
    if not of_the_year.any():
        notes.info(f"The EIS tables are for a whole year, so they are left out for {meaning.period}.")
    elif not of_the_year.all():
        others = tons_by_pollutant(rows[~of_the_year], "tons")
        notes.warn(f"The EIS tables are for all of {meaning.period.year}, and leave out {others} of other periods.")
    if of_the_year.any() and not in_usa.all():
        notes.info(f"The EIS tables leave out the {tons_by_pollutant(rows[~in_usa], 'tons')} outside the USA.")
    fit = rows[in_usa & of_the_year]
    if len(fit) or (stage.target / "eis").is_dir():  # an earlier year's tables must not pass for these
        states = {fips[:2] for fips in fit["fips"].unique()}
        gaps = meaning.gaps[meaning.gaps["fips"].str[:2].isin(states)]
        method = (call.options(MethodOptions).method or "").lower()
        tables = staging_tables(fit, method, pd.DataFrame() if controlled is None else controlled)
        for name, table in (tables | {"not-computed-or-derived": caveat_table(fit, gaps)}).items():
            write_csv(table, stage.path(f"eis/{name}.csv"))


def _write_summaries(
    stage: Stage, table: pd.DataFrame, meaning: Meaning, charts: bool, county_maps: bool = True
) -> list[Section]:
    """The summaries of a table from `with_places`, as files and for the report."""
    tables = summaries(table)
    for name, summary in tables.items():
        write_csv(summary, stage.path(f"summaries/by-{name}.csv"))
    return summary_sections(table, tables, stage.folder("summaries") if charts else None, county_maps, meaning)


def write_computed(
    stage: Stage, result: Computed, call: Call, notes: Notes, *, charts: bool, county_maps: bool
) -> list[Section]:
    """Write a method's inventory with its activity, its gaps and its summaries. Gives the report's sections.

    Args:
        stage: The folder.
        result: The inventory.
        call: The call that made it.
        notes: Told of what a file leaves out.
        charts: Draw charts of the summaries.
        county_maps: Draw maps of the counties with them.
    """
    write_inventory(stage, result.inventory, call, notes, result.controlled)
    write_csv(activity_table(result), stage.path("summaries/activity.csv"))
    write_csv(not_computed(result), stage.path("not-computed.csv"))
    if call.options(MethodOptions).point_sources:
        write_csv(result.subtracted, stage.path("summaries/point-sources.csv"))
        write_csv(result.unmatched_points, stage.path("summaries/point-sources-unmatched.csv"))
    if call.options(MethodOptions).controls:
        write_csv(result.controlled, stage.path("summaries/controls.csv"))
    table = with_places(result.inventory, county_names(), result.basins)
    about, *details = method_sections(result)
    return [about, *_write_summaries(stage, table, Meaning.of(result.inventory), charts, county_maps), *details]


def totals_summary(inventory: pd.DataFrame, out: Path) -> list[Any]:
    """An inventory's main pollutants by category, for the terminal.

    Args:
        inventory: The table.
        out: The folder that it was written to.
    """
    table = with_places(inventory, {}, {})
    shown = table[table["pollutant"].isin(in_usual_order(table["pollutant"])[:_MOST_PRINTED])]
    period, summary = period_of(inventory), totals(shown, ["category"])
    label = "Total, short tons" if period.is_year else f"Total, short tons {period.per}"
    summary.loc[len(summary)] = totals(shown.assign(category=label), ["category"]).iloc[0]
    if all(name in table for name in TONS):
        for end, words in zip(TONS[1:], ("Low end of the range", "High end"), strict=True):
            summary.loc[len(summary)] = totals(shown.assign(category=words), ["category"], end).iloc[0]
    lines = [summary, f"Wrote {out / 'inventory.csv'}. Open {out / 'report.html'}"]
    if lacking := gaps_of(inventory)["scc"].nunique():
        lines.append(
            f"The inventory is incomplete: {count(lacking, 'SCC')} not computed. See {out / 'not-computed.csv'}"
        )
    return lines


@dataclass(frozen=True, eq=False, repr=False)
class FormResult(CommandResult):
    """A blank form for a method's inputs."""

    def summary(self) -> list[Any]:
        """Lines and small tables for the terminal."""
        path = self.record.call.options(ComputeOptions).template
        return [f"Wrote {path}. Fill in what you know, and pass it as `factors=`."]


def make_form(record: Record) -> FormResult:
    """Write a blank form. One that is there may be filled in, so it is replaced only with `overwrite=`."""
    from gridsurr.inventory.user_tables.blank_forms import write_template

    call = record.call
    files = call.options(ComputeOptions)
    path = files.template
    assert path is not None
    if files.wells or call.writing.out is not None:
        raise GridsurrError(
            "`template=` only writes a form. Leave out the wells and `out=`; run again when it is filled."
        )
    methods = chosen_method(call.options(MethodOptions))
    if path.suffix.lower() not in (".xlsx", ".csv"):
        raise GridsurrError(f"`template=` {path} must end in .xlsx, or in .csv for the factors alone.")
    if path.exists() and not call.writing.overwrite:
        raise GridsurrError(f"{path} exists, and may hold your values. Choose another name, or add `overwrite=True`.")
    path.parent.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(dir=path.parent) as folder:
        write_template(Path(folder, path.name), methods)
        Path(folder, path.name).replace(path)
    return FormResult(record)


@dataclass(frozen=True, eq=False, repr=False)
class ProjectionResult(CommandResult):
    """``inventory`` is the future year's, with each term of its equation."""

    inventory: pd.DataFrame
    projected: Projected

    def headline(self) -> str:
        """The result in a few words."""
        return f"{tons_by_pollutant(self.inventory, 'tons')} in {period_of(self.inventory)}"

    def summary(self) -> list[Any]:
        """Lines and small tables for the terminal."""
        assert self.out is not None
        return totals_summary(self.inventory, self.out)

    def write_files(self, stage: Stage, notes: Notes) -> None:
        """Write the command's files.

        Args:
            stage: The folder that is being written.
            notes: Told of what is doubted.
        """
        table, future, charts = self.inventory, self.projected, not self.record.call.writing.no_maps
        if stage.was_read():
            raise GridsurrError(
                f"{stage.target} holds the base year's inventory, which would be replaced. Choose another `out=`."
            )
        write_inventory(stage, table, self.record.call, notes)
        write_packet(stage.path("projection-packet.txt"), table, future.base_year, future.year, notes)
        if len(gaps := gaps_of(table)) or (stage.target / "not-computed.csv").exists():
            write_csv(
                gaps.groupby(["scc", "pollutant"], as_index=False)["fips"].agg(" ".join), stage.path("not-computed.csv")
            )
        if future.plans is not None:
            write_csv(future.plans.pieces, stage.path("summaries/plans.csv"))
        if future.wells is not None:
            growth = future.wells.table.rename(columns={"source": "growth_source"})
            write_csv(growth.drop(columns="review"), stage.path("summaries/growth-by-wells.csv"))
            write_csv(growth[growth["review"]].drop(columns="review"), stage.path("summaries/growth-to-review.csv"))
        if future.plans is not None or future.wells is not None:
            write_csv(notes.flagged(), stage.path("summaries/flagged-wells.csv"))
        table = with_places(table, county_names(), county_basins())
        folder = stage.folder("summaries") if charts else None
        sections = growth_sections(table, future.base_year, future.year, future.plans, folder)
        sections += review_sections(future.wells)
        sections += _write_summaries(stage, table, Meaning.of(self.inventory), charts)
        write_report(
            stage.path("report.html"),
            f"County emissions projected to {period_of(self.inventory)}",
            sections,
            notes,
            call=self.record.call,
        )


@takes_options_of("project")
def project(base: Source, **options: Any) -> ProjectionResult:
    """Carry an inventory to a future year. Its period, and what was not computed, go with it.

    Args:
        base: Anything that `read_inventory` takes, or the result of `run`.
        options: As the command's.

    Returns:
        A result with ``inventory`` and ``notes``. ``write(out)`` saves the command's folder.

    Examples:
        >>> base = pd.DataFrame({"fips": ["56035"], "scc": "2310000220", "pollutant": "NOX", "tons": 100.0})
        >>> project(base, year=2020, to=2030, scenario=pd.DataFrame({"fips": ["WY"], "factor": 1.5}))
        <ProjectionResult: 150 tons of NOX in 2030; 0 warnings>
    """
    return from_python(Call.of("project", {"base": base, **options}))


def project_command(record: Record) -> ProjectionResult:
    """The body of the command ``project``."""
    call, notes, _ = record
    source, options = call.options(ProjectOptions).base, call.options(ProjectionOptions)
    base = read_stated(source, call.options(InventoryOptions), notes)
    period = period_of(base)
    if not period.is_year and (options.plans is not None or options.supplied):
        raise GridsurrError(
            f"The inventory covers {period}, and `plans=` and `supplied=` add a year's tons. Add `annualise=True`."
        )
    future = project_table(base, options, call.options(WellOptions), notes)
    table, gaps = future.table, gaps_of(base).assign(year=future.year)
    supplied = pd.MultiIndex.from_frame(table.loc[table["growth_source"] == SUPPLIED, ["fips", "scc"]])
    gaps = gaps[~pd.MultiIndex.from_frame(gaps[["fips", "scc"]]).isin(supplied)]
    return ProjectionResult(record, with_gaps(_with_further_columns(table, source), gaps), future)


def _with_further_columns(table: pd.DataFrame, base: Any) -> pd.DataFrame:
    """A DataFrame's further columns come back with its rows, where each source has one row."""
    if not isinstance(base, pd.DataFrame) or not set(SOURCE).issubset(base.columns):
        return table
    keys = [*SOURCE, *(["tribe"] if "tribe" in base and "tribe" in table else [])]
    further = [name for name in base if name not in (*table, *ACCOUNT, "not_computed") and name not in MONTHS]
    columns = base[[*keys, *further]].astype(dict.fromkeys(keys, "str")).drop_duplicates(keys)
    table = table.merge(columns, how="left", on=keys) if further else table
    if "ozone_day_lb" in further:
        table["ozone_day_lb"] *= table["tons"] / table["base_tons"].where(table["base_tons"] > 0)
    return table
