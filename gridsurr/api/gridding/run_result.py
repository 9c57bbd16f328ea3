"""What the pipeline gives, as Python's tables and as a folder."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd

from gridsurr.api.calling.command_result import CommandResult
from gridsurr.emissions.period_and_gaps import Meaning, computed_rows
from gridsurr.emissions.pollutants import main_pollutants
from gridsurr.errors import count, listing
from gridsurr.formats.run_files import history_of
from gridsurr.formats.smoke.ff10 import FF10_FILE, write_ff10
from gridsurr.formats.smoke.surrogate_folders import write_smoke_files, write_surrogate_set
from gridsurr.formats.staging import Stage
from gridsurr.notes import Notes
from gridsurr.options.command_options import SurrogatesOptions
from gridsurr.options.gridding_options import OutputOptions
from gridsurr.options.map_options import GeotiffOptions
from gridsurr.options.reading_options import WellOptions
from gridsurr.periods import Period
from gridsurr.report.pages.confidential import surrogates_to_show, telling_rows
from gridsurr.report.pages.page import Section
from gridsurr.report.pages.run_page import RunContents, ledger_totals, write_run_page
from gridsurr.spatial.regions import Regions
from gridsurr.surrogates.building import Builder
from gridsurr.surrogates.gap_reports import surrogate_totals
from gridsurr.surrogates.sets import SurrogateSet
from gridsurr.tables import VOLUMES
from gridsurr.tabular.csv_writing import write_csv
from gridsurr.wells.boundaries import read_tribal_lands
from gridsurr.wells.findings import gives_away
from gridsurr.wells.loading import WellSet
from gridsurr.wells.well_sources import wells_frame

if TYPE_CHECKING:
    import geopandas
    import xarray as xr

    from gridsurr.emissions.allocation.placing import Gridded
    from gridsurr.formats.gridded.cf import PollutantVariable
    from gridsurr.inventory.computing.by_well import WellEmissions
    from gridsurr.inventory.computing.computed_inventory import Computed


@dataclass(frozen=True, eq=False, repr=False)
class RunResult(CommandResult):
    """Surrogates, an inventory, and emissions on grids: as many of the three as were asked for.

    ``parts`` holds the same for "tribal" and "non-tribal" land. The other fields are internal; use the properties.
    """

    counties: Regions
    sets: list[SurrogateSet] = field(default_factory=list)
    crossref: pd.DataFrame | None = None
    filled: pd.DataFrame = field(default_factory=pd.DataFrame)
    rows: pd.DataFrame | None = None
    well_set: WellSet | None = None
    computed: "Computed | None" = None
    gridded: dict[str, "Gridded"] = field(default_factory=dict)
    by_well: dict[str, "WellEmissions"] = field(default_factory=dict)
    parts: dict[str, "RunResult"] = field(default_factory=dict)
    caption: str = ""
    builder: Builder | None = None

    @cached_property
    def wells(self) -> "geopandas.GeoDataFrame | None":
        """The wells as `read_wells` gives them, each with its ``well_class``; None if there were none."""
        call, notes, _ = self.record
        return wells_frame(self.well_set, call.options(WellOptions), notes) if self.well_set else None

    @cached_property
    def inventory(self) -> pd.DataFrame | None:
        """The county emissions; None if there were none."""
        if self.rows is None:
            return None
        table = self.rows.drop(columns="surrogate", errors="ignore")
        return table.astype(dict.fromkeys(table.select_dtypes("category"), "str"))

    @cached_property
    def surrogates(self) -> dict[str, pd.DataFrame]:
        """Each grid's surrogate table."""
        from gridsurr.formats.surrogate_sources import surrogate_frame

        return {surrogates.grid.name: surrogate_frame(surrogates, self.crossref) for surrogates in self.sets}

    @cached_property
    def emissions(self) -> dict[str, "xr.Dataset"]:
        """Each grid's tons, laid out as emissions.nc."""
        return {name: self._dataset(gridded, gridded.cells) for name, gridded in self.gridded.items()}

    @cached_property
    def emissions_range(self) -> dict[str, dict[str, "xr.Dataset"]]:
        """Each grid's tons at the "low" and the "high" end of the inventory's range; none if it has no range."""
        from gridsurr.emissions.allocation.range_grids import ends_on_grid

        return {
            name: {end: self._dataset(gridded, placed.cells) for end, placed in ends_on_grid(self.rows, gridded)}
            for name, gridded in self.gridded.items()
        }

    @cached_property
    def emissions_by_well(self) -> dict[str, "xr.Dataset"]:
        """Each grid's tons with each well's own in its cell; none without ``by_well``."""
        return {name: self._dataset(wells.placed, wells.cells) for name, wells in self.by_well.items()}

    def _dataset(self, gridded: "Gridded", cells: Callable[[str], Any]) -> "xr.Dataset":
        from gridsurr.formats.gridded.cf import as_dataset

        values = {variable: cells(variable.pollutant) for variable in self._variables}
        return as_dataset(gridded.surrogates.grid, gridded.meaning, history_of(self.record.call), values)

    @cached_property
    def _variables(self) -> list["PollutantVariable"]:
        from gridsurr.formats.gridded.grid_folder import fields_of

        return fields_of(computed_rows(self.rows))

    @cached_property
    def ledger(self) -> dict[str, pd.DataFrame]:
        """Each grid's account of every county, SCC and pollutant: tons in = on the grid + off it + unplaced."""
        return {name: gridded.ledger.copy(deep=False) for name, gridded in self.gridded.items()}

    @cached_property
    def meaning(self) -> Meaning:
        """The period of the tons, and what they lack."""
        if self.gridded:
            return next(iter(self.gridded.values())).meaning
        return Meaning() if self.rows is None else Meaning.of(self.rows)

    def headline(self) -> str:
        """The result in a few words."""
        parts = [count(len(self.well_set.table), "well")] if self.well_set else []
        if self.rows is not None:
            tons = computed_rows(self.rows).groupby("pollutant", observed=True)["tons"].sum()
            amounts = listing((f"{tons[name]:,.6g} {name}" for name in main_pollutants(tons)), 2)
            parts.append(f"tons {self.meaning.period.per}: {amounts}")
        if self.sets:
            parts.append(f"on {listing(surrogates.grid.name for surrogates in self.sets)}")
        return "; ".join(parts)

    def summary(self) -> list[Any]:
        """Lines and small tables for the terminal."""
        out = self.out
        assert out is not None
        if not self.sets and self.rows is not None:
            from gridsurr.api.inventories import totals_summary

            return totals_summary(self.rows, out)
        lead = f"Wrote {out}. Open {out / 'report.html'}"
        if not self.gridded:
            return [lead, surrogate_totals(self.sets)]
        return [lead, f"Short tons {self.meaning.period.per}:", ledger_totals(self.gridded, most=8)]

    def write_files(self, stage: Stage, notes: Notes) -> None:
        """Write the command's files onto a stage."""
        call, sections = self.record.call, []
        maps = not call.writing.no_maps and (call.options(SurrogatesOptions).maps or call.command != "surrogates")
        self._write_numbers(stage, notes)
        if self.parts:
            sections.append(self._write_parts(stage, notes))
        if self.by_well:
            sections.append(self._write_by_well(stage, notes))
        if self.computed:
            from gridsurr.api.inventories import write_computed

            # With no grid nothing else needs Matplotlib, and two maps would take half as long again as the method.
            sections += write_computed(stage, self.computed, call, notes, charts=maps, county_maps=bool(self.sets))
        flagged = notes.flagged()
        if self.well_set or len(flagged) or not (stage.target / "flagged-wells.csv").exists():
            write_csv(flagged, stage.path("flagged-wells.csv"))
        contents = RunContents(
            call,
            self._period(),
            self.counties,
            self.sets,
            self.filled,
            self.gridded,
            self.well_set,
            self.builder,
            flagged,
            self.caption,
            self._tribal_lands,
        )
        write_run_page(stage, self._title(), contents, sections, notes, maps=maps)

    @cached_property
    def _tribal_lands(self) -> Regions | None:
        places = self.record.call.options(WellOptions)
        if self.well_set or not (self.parts and places.tribal):
            return self.well_set.tribal if self.well_set else None
        return read_tribal_lands(places.tribal, places.tribal_column, places.tribal_statistical, Notes())

    def _period(self) -> str:
        period = self.meaning.period
        if self.rows is None and self.well_set:
            period = Period(self.well_set.year, self.well_set.months or period.months)
        return f"{period}{'' if period.year else ' (the year is not stated)'}"

    def _title(self) -> str:
        period = self.meaning.period
        if self.computed and not self.sets:
            return f"County emissions of {period} by {self.computed.title}"
        title = "Gridded emissions" if self.gridded else "Spatial surrogates"
        if self.gridded and (period.year or not period.is_year):
            title += f" of {period}"
        return f"{self.caption}: {title}" if self.caption else title

    def _write_numbers(self, stage: Stage, notes: Notes) -> None:
        """SMOKE's files, and each grid's ledger and emissions."""
        call = self.record.call
        if self.sets:
            sources = next((gridded.sources for gridded in self.gridded.values()), None)
            write_smoke_files(stage, self.sets, self.crossref, notes, sources)
        if not self.gridded:
            return
        if not (self.computed or stage.was_read(FF10_FILE) or call.command == "allocate"):
            write_ff10(stage.path(FF10_FILE), next(iter(self.gridded.values())).sources, self.meaning, notes)
        if self.builder and self.builder.wells is not None:
            from gridsurr.formats.weighed_wells import WEIGHTS_FILE, write_weighed_wells

            write_weighed_wells(stage.path(WEIGHTS_FILE), self.builder, self.sets)
        for name, gridded in self.gridded.items():
            self._write_grid(stage.folder(name), gridded)

    def _write_grid(self, folder: Stage, gridded: "Gridded") -> None:
        from gridsurr.formats.gridded.grid_folder import write_grid_folder
        from gridsurr.formats.gridded.range_files import write_range

        call = self.record.call
        options = call.options(OutputOptions)
        write_grid_folder(folder, gridded, self._variables, history_of(call), replace(options, geotiff=False))
        if options.geotiff:
            from gridsurr.formats.gridded.geotiff import write_geotiffs

            names = {variable.pollutant: variable.variable for variable in self._variables}
            period, units = gridded.meaning.period, call.options(GeotiffOptions).geotiff_units
            write_geotiffs(folder.folder("geotiff"), gridded.surrogates.grid, names, gridded.cells, period, units)
        write_range(folder, self.rows, gridded, self._variables, history_of(call))

    def _write_parts(self, stage: Stage, notes: Notes) -> Section:
        tables = self._write_reservations(stage)
        for name, part in self.parts.items():
            part._write_numbers(stage.folder(name), notes)
            if part.gridded:
                tables[f"Short tons {self.meaning.period.per} in the {name} part"] = ledger_totals(part.gridded)
        for name, part in self.parts.items():
            assert part.builder is not None
            shown = [surrogates_to_show(each, telling_rows(part.builder, each)) for each in part.sets]
            tables[f"Surrogates of the {name} part"] = surrogate_totals(shown)
        return Section("Tribal lands", "The folders tribal/ and non-tribal/ each hold a whole set of files.", tables)

    def _write_reservations(self, stage: Stage) -> dict[str, pd.DataFrame]:
        """Write the tribal part's tons under the name of each land. Gives the page's table of them."""
        from gridsurr.emissions.allocation.area_tons import BASES, tons_by_area, wells_by_area
        from gridsurr.formats.run_ground import ground_of
        from gridsurr.spatial.areas import points_in

        part, lands = self.parts["tribal"], self._tribal_lands
        if not (lands and self.well_set):
            return {}
        ground = ground_of(part, part.sets[0])
        table = wells_by_area(ground.wells, lands).drop(columns="km2").set_index("area")
        inside = points_in(lands, ground.wells["lon"].to_numpy(), ground.wells["lat"].to_numpy())
        for land, points in inside.groupby("area")["point"]:
            if gives_away(ground.wells, points.to_numpy()):
                table.loc[land, list(VOLUMES)] = float("nan")
        for name, gridded in list(part.gridded.items())[:1]:
            if self.by_well:
                gridded, ground = self.by_well[name].placed, ground_of(self, self.sets[0])
            tons = tons_by_area(gridded, ground, lands)
            tons.insert(3, "tons", tons[BASES].sum(axis=1))
            write_csv(tons, stage.path("tribal/by-area.csv"))
            sums = tons.groupby(["area", "pollutant"])["tons"].sum().unstack(fill_value=0.0)
            table = table.join(sums[main_pollutants(sums.sum())[:6]].rename(columns=lambda name: f"tons of {name}"))
        table = table[table.fillna(0).any(axis=1)].sort_values("wells", ascending=False)
        return {"By tribal land": table.rename_axis("tribal land").reset_index()}

    def _write_by_well(self, stage: Stage, notes: Notes) -> Section:
        from gridsurr.formats.gridded.grid_folder import write_gridded
        from gridsurr.formats.run_folders import BY_WELL_FOLDER
        from gridsurr.formats.weighed_wells import TONS_FILE, write_well_tons

        history = history_of(self.record.call)
        for name, emissions in self.by_well.items():
            folder, grid = stage.folder(name), emissions.gridded.surrogates.grid
            write_csv(emissions.ledger, folder.path("ledger-by-well.csv"))
            write_gridded(
                folder, grid, self.meaning, self._variables, emissions.cells, history, name="emissions-by-well"
            )
            by_well = stage.folder(BY_WELL_FOLDER).folder(name)
            write_surrogate_set(by_well, emissions.placed.surrogates, for_smoke=False)
            write_well_tons(by_well.path(TONS_FILE), emissions.weights)
            self._write_grid(by_well, emissions.placed)
        table = pd.concat([emissions.against_surrogates() for emissions in self.by_well.values()], ignore_index=True)
        write_csv(table, stage.path("by-well-against-surrogates.csv"))
        main = table[(table["surrogate"] == "all") & table["pollutant"].isin(["NOX", "VOC"])]
        for grid, rows in main.groupby("grid"):
            words = " and ".join(f"{row.moved_percent:.3g} % of {row.pollutant}" for row in rows.itertuples())
            notes.info(f"On {grid}, the surrogates put {words} in another cell than the wells' own emissions do.")
        text = (
            "emissions-by-well.nc puts each well's own tons in its cell. Moved is the share of the tons that the "
            "surrogates put in another cell; a peak is the largest cell's tons. "
            "Tons with no located well go by the surrogates in both. The folder by-well/ has each grid's other files "
            "by well, and model-ready takes those."
        )
        return Section("Wells against surrogates", text, [table])
