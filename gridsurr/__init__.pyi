# Written by docs/make_signatures.py. Change the code, and run that.
"""Put county oil and gas emissions where the wells are."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

import geopandas
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from xarray import Dataset

from gridsurr.api.calling.command_result import CommandResult
from gridsurr.api.comparing_inventories import InventoryComparison
from gridsurr.api.gridding.run_result import RunResult
from gridsurr.api.inventories import ProjectionResult
from gridsurr.api.model_files.gas_profiles import GasProfile
from gridsurr.api.model_files.hourly_result import HourlyResult
from gridsurr.api.surrogate_files.area_summary import AreaSummary
from gridsurr.api.surrogate_files.checking import CheckResult
from gridsurr.api.surrogate_files.compare_and_regrid import RegridResult, SurrogateComparison, SurrogateSummary
from gridsurr.api.surrogate_files.platforms import PlatformResult
from gridsurr.api.viewing.explaining import Explanation
from gridsurr.api.viewing.inputs_and_grids import Listing
from gridsurr.arguments import Definitions, File, Source, Sources
from gridsurr.errors import GridsurrError as GridsurrError
from gridsurr.errors import GridsurrWarning as GridsurrWarning
from gridsurr.inputs import Input as Input
from gridsurr.spatial.grid import Grid

__all__ = [
    "GridsurrError",
    "GridsurrWarning",
    "Input",
    "add_to_platform",
    "allocate",
    "check",
    "compare",
    "compare_inventories",
    "compute_inventory",
    "draw_map",
    "explain",
    "gas_profile",
    "get_grid",
    "inspect",
    "layer_surrogate",
    "make_surrogates",
    "model_ready",
    "open_run",
    "project",
    "project_inventory",
    "read_inventory",
    "read_surrogates",
    "read_wells",
    "regrid",
    "run",
    "summarise",
    "write_surrogates",
]
__version__: str

def add_to_platform(
    surrogates: Source,
    *,
    out: File | None = None,
    overwrite: bool = False,
    srgdesc: File | None = None,
    agref: File | None = None,
    srgpro_path: File | None = None,
    renumber: str | Sequence[str] | Mapping[Any, Any] | None = (),
    states: str | int | Sequence[str | int] | None = (),
    in_place: bool = False,
    with_fallbacks: bool = False,
    with_partial: bool = False,
    inventory: Source | Sequence[Source] | None = (),
) -> PlatformResult:
    """Put our surrogates into a copy of a modelling platform."""

def allocate(
    inventory: Sources,
    surrogates: Source,
    *,
    grid: Grid | str | None = None,
    agref: File | None = None,
    out: File | None = None,
    overwrite: bool = False,
    year: int | None = None,
    inventory_sheet: str | int | None = None,
    period: str | int | None = None,
    decimal: str | None = None,
    only_scc: str | int | Sequence[str | int] | None = (),
    only_state: str | int | Sequence[str | int] | None = (),
    annualise: bool = False,
    no_maps: bool = False,
    by_scc: bool = False,
    geotiff: bool = False,
    geopackage: bool = False,
    flux: bool = False,
    counties: File | None = None,
    county_column: str | int | None = None,
) -> tuple[xr.Dataset, pd.DataFrame]:
    """County emissions on a grid. Monthly tons take their month's surrogates, where there are any."""

def check(*files: File | CommandResult | Sequence[File]) -> CheckResult:
    """Find what SMOKE would reject, rescale or set to zero, and whether a folder mixes two runs."""

def compare(
    a: Source,
    b: Source,
    *,
    pairs: str | Sequence[str] | Mapping[Any, Any] | None = (),
    out: File | None = None,
    overwrite: bool = False,
    no_maps: bool = False,
) -> SurrogateComparison:
    """Say how B differs from A, on the cells that both grids have."""

def compare_inventories(
    first: Source,
    second: Source,
    *,
    out: File | None = None,
    overwrite: bool = False,
    no_maps: bool = False,
    decimal: str | None = None,
    only_scc: str | int | Sequence[str | int] | None = (),
    only_state: str | int | Sequence[str | int] | None = (),
    annualise: bool = False,
) -> InventoryComparison:
    """Set two inventories of the same months side by side, and rank what a reviewer should look at."""

def compute_inventory(
    wells: Sources | None = None,
    *,
    method: str = "wrap",
    out: File | None = None,
    overwrite: bool = False,
    no_maps: bool = False,
    factors: Source | None = None,
    activity: Source | None = None,
    survey: Source | None = None,
    basins: Source | None = None,
    point_sources: Source | Sequence[Source] | None = (),
    point_matches: Source | None = None,
    controls: Source | Sequence[Source] | None = (),
    supplied: Source | Sequence[Source] | None = (),
    tribal_wells: str | None = "include",
    annualise: bool = False,
    no_derived_factors: bool = False,
    gas_well_ratio: float | None = None,
    monthly: bool = False,
    only_scc: str | int | Sequence[str | int] | None = (),
    only_state: str | int | Sequence[str | int] | None = (),
    year: int | None = None,
    period: str | int | None = None,
    crs: Any = None,
    state: str | int | None = None,
    columns: str | Sequence[str] | Mapping[Any, Any] | None = (),
    sheet: str | int | Sequence[str | int] | None = (),
    where: str | int | None = None,
    decimal: str | None = None,
    well_codes: File | None = None,
    no_sold: bool = False,
    county_tolerance: float | None = 10.0,
    counties: File | None = None,
    county_column: str | int | None = None,
    tribal: File | None = None,
    tribal_column: str | int | None = None,
    tribal_statistical: bool = False,
    scheduler: str | int | None = None,
    workers: int | None = None,
) -> pd.DataFrame:
    """County emissions in short tons, by a published method."""

def draw_map(
    emissions: xr.Dataset | Source,
    pollutant: str,
    path: File | None = None,
    *,
    ax: Axes | None = None,
    grids: str | int | Sequence[str | int] | None = (),
    sccs: str | int | Sequence[str | int] | None = (),
    minus: Dataset | Source | None = None,
    growth: bool = False,
    overwrite: bool = False,
    extent: Any = None,
    units: str | None = None,
    colour_range: Any = None,
    colours: Any = None,
    linear: bool = False,
    title: str | int | None = None,
    size: Any = None,
    dpi: int | None = 150,
    format: str | None = None,
    counties: File | None = None,
    county_column: str | int | None = None,
    scheduler: str | int | None = None,
    workers: int | None = None,
) -> Axes:
    """Draw one pollutant, by cell or by county, into a file or on your own axes."""

def explain(
    source: Sources = (),
    *,
    wells: Source | Sequence[Source] | None = (),
    run: Source | None = None,
    cell: Any = None,
    grid: str | int | None = None,
    county: str | int | None = None,
    well: str | int | None = None,
    scc: str | int | None = "",
    pollutant: str | int | None = "",
    method: str | int | None = None,
    factors: Source | None = None,
    activity: Source | None = None,
    survey: Source | None = None,
    basins: Source | None = None,
    point_sources: Source | Sequence[Source] | None = (),
    point_matches: Source | None = None,
    controls: Source | Sequence[Source] | None = (),
    supplied: Source | Sequence[Source] | None = (),
    tribal_wells: str | None = "include",
    annualise: bool = False,
    no_derived_factors: bool = False,
    gas_well_ratio: float | None = None,
    monthly: bool = False,
    year: int | None = None,
    period: str | int | None = None,
    crs: Any = None,
    state: str | int | None = None,
    columns: str | Sequence[str] | Mapping[Any, Any] | None = (),
    sheet: str | int | Sequence[str | int] | None = (),
    where: str | int | None = None,
    decimal: str | None = None,
    well_codes: File | None = None,
    no_sold: bool = False,
    county_tolerance: float | None = 10.0,
    counties: File | None = None,
    county_column: str | int | None = None,
    tribal: File | None = None,
    tribal_column: str | int | None = None,
    tribal_statistical: bool = False,
    scheduler: str | int | None = None,
    workers: int | None = None,
) -> Explanation:
    """Show where a cell's, a county's or a well's tons come from."""

def gas_profile(
    analysis: File,
    *,
    out: File | None = None,
    overwrite: bool = False,
    name: str | int | None = "GAS",
    model: str | None = "cmaq",
    basis: str | None = None,
    sccs: str | int | Sequence[str | int] | None = (),
    regions: str | int | Sequence[str | int] | None = (),
) -> GasProfile:
    """Turn a gas analysis into a CB6 speciation profile."""

def get_grid(
    name: str,
    *,
    griddesc: File | None = None,
    earth_radius: float = ...,
    btrim: int | None = None,
    wrf_ref_lat: float | None = None,
) -> Grid:
    """A built-in grid, or one from your own file."""

def inspect(
    *files: Sources,
    flagged: File | None = None,
    save: File | None = None,
    overwrite: bool = False,
    only_scc: str | int | Sequence[str | int] | None = (),
    only_state: str | int | Sequence[str | int] | None = (),
    year: int | None = None,
    period: str | int | None = None,
    crs: Any = None,
    state: str | int | None = None,
    columns: str | Sequence[str] | Mapping[Any, Any] | None = (),
    sheet: str | int | Sequence[str | int] | None = (),
    where: str | int | None = None,
    decimal: str | None = None,
    well_codes: File | None = None,
    no_sold: bool = False,
    county_tolerance: float | None = 10.0,
    gas_well_ratio: float | None = None,
    counties: File | None = None,
    county_column: str | int | None = None,
    tribal: File | None = None,
    tribal_column: str | int | None = None,
    tribal_statistical: bool = False,
    scheduler: str | int | None = None,
    workers: int | None = None,
) -> Listing:
    """Show how well files and inventories are understood: columns, totals, adjustments and problems."""

def layer_surrogate(
    layer: Source,
    grid: Grid | str,
    *,
    code: int,
    weight: str | None = None,
    where: str | None = None,
    name: str | None = None,
    sccs: Sequence[str] = (),
    counties: File | None = None,
    county_column: str | None = None,
    crs: str | None = None,
) -> pd.DataFrame:
    """One surrogate from points, lines, polygons or a raster."""

def make_surrogates(
    wells: Sources,
    grid: Grid | str,
    *,
    inventory: Sources | None = None,
    definitions: Definitions = (),
    out: File | None = None,
    overwrite: bool = False,
    griddesc: File | None = None,
    btrim: int | None = None,
    wrf_ref_lat: float | None = None,
    earth_radius: float | None = 6370000.0,
    codes: str | None = "wrap",
    renumber: str | Sequence[str] | Mapping[Any, Any] | None = (),
    fill: str | None = "needed",
    monthly: bool = False,
    agref: File | None = None,
    where: str | int | None = None,
    year: int | None = None,
    period: str | int | None = None,
    crs: Any = None,
    state: str | int | None = None,
    columns: str | Sequence[str] | Mapping[Any, Any] | None = (),
    sheet: str | int | Sequence[str | int] | None = (),
    decimal: str | None = None,
    well_codes: File | None = None,
    no_sold: bool = False,
    county_tolerance: float | None = 10.0,
    gas_well_ratio: float | None = None,
    counties: File | None = None,
    county_column: str | int | None = None,
) -> pd.DataFrame:
    """Each cell's share of its county's gas, oil, CBM water and wells drilled."""

def model_ready(
    run: Source | None = None,
    *,
    grid: Any = None,
    start: date | str | None = None,
    end: date | str | None = None,
    model: str | None = None,
    out: File | None = None,
    overwrite: bool = False,
    no_maps: bool = False,
    period: str | int | None = None,
    annualise: bool = False,
    tref: File | None = None,
    tpro_monthly: File | None = None,
    tpro_weekly: File | None = None,
    tpro_daily: File | None = None,
    tpro_hourly: File | None = None,
    holidays: File | None = None,
    costcy: File | None = None,
    daylight: str | None = "smoke",
    full_scc_only: bool = False,
    mechanism: str | int | None = None,
    integrate: bool = False,
    nhapexclude: File | None = None,
    invtable: File | None = None,
    gspro: File | Sequence[File] | None = (),
    gsref: File | Sequence[File] | None = (),
    gscnv: File | Sequence[File] | None = (),
    gspro_combo: File | None = None,
    pass_through: str | int | Sequence[str | int] | None = (),
    leave_out: str | int | Sequence[str | int] | None = (),
    scale: Source | None = None,
    add_to: File | Sequence[File] | None = (),
    tag: str | None = None,
    wrf_domain: File | None = None,
    compress: bool = False,
    areas: Source | None = None,
    area_column: str | int | None = None,
    radius: float | None = None,
) -> HourlyResult:
    """Speciated emissions for CMAQ, CAMx, GEOS-Chem or WRF-Chem."""

def open_run(folder: File) -> RunResult:
    """The result that wrote a folder, with the folder's own numbers and the warnings that its run gave."""

def project(
    base: Source,
    *,
    out: File | None = None,
    overwrite: bool = False,
    no_maps: bool = False,
    to: int | None = None,
    scenario: Any = None,
    forecast: Source | None = None,
    plans: Source | None = None,
    plan_areas: File | None = None,
    plan_column: str | int | None = None,
    wells: Source | Sequence[Source] | None = (),
    new_wells: Source | Sequence[Source] | None = (),
    plugged: Source | None = None,
    controls: Source | Sequence[Source] | None = (),
    nonroad: bool = False,
    supplied: Source | Sequence[Source] | None = (),
    year: int | None = None,
    inventory_sheet: str | int | None = None,
    period: str | int | None = None,
    decimal: str | None = None,
    only_scc: str | int | Sequence[str | int] | None = (),
    only_state: str | int | Sequence[str | int] | None = (),
    annualise: bool = False,
    crs: Any = None,
    state: str | int | None = None,
    columns: str | Sequence[str] | Mapping[Any, Any] | None = (),
    sheet: str | int | Sequence[str | int] | None = (),
    where: str | int | None = None,
    well_codes: File | None = None,
    no_sold: bool = False,
    county_tolerance: float | None = 10.0,
    gas_well_ratio: float | None = None,
    counties: File | None = None,
    county_column: str | int | None = None,
    tribal: File | None = None,
    tribal_column: str | int | None = None,
    tribal_statistical: bool = False,
    scheduler: str | int | None = None,
    workers: int | None = None,
) -> ProjectionResult:
    """Carry an inventory to a future year. Its period, and what was not computed, go with it."""

def project_inventory(
    inventory: Source,
    *,
    base_year: int | None = None,
    out: File | None = None,
    overwrite: bool = False,
    no_maps: bool = False,
    to: int | None = None,
    scenario: Any = None,
    forecast: Source | None = None,
    plans: Source | None = None,
    plan_areas: File | None = None,
    plan_column: str | int | None = None,
    wells: Source | Sequence[Source] | None = (),
    new_wells: Source | Sequence[Source] | None = (),
    plugged: Source | None = None,
    controls: Source | Sequence[Source] | None = (),
    nonroad: bool = False,
    supplied: Source | Sequence[Source] | None = (),
    inventory_sheet: str | int | None = None,
    period: str | int | None = None,
    decimal: str | None = None,
    only_scc: str | int | Sequence[str | int] | None = (),
    only_state: str | int | Sequence[str | int] | None = (),
    annualise: bool = False,
    crs: Any = None,
    state: str | int | None = None,
    columns: str | Sequence[str] | Mapping[Any, Any] | None = (),
    sheet: str | int | Sequence[str | int] | None = (),
    where: str | int | None = None,
    well_codes: File | None = None,
    no_sold: bool = False,
    county_tolerance: float | None = 10.0,
    gas_well_ratio: float | None = None,
    counties: File | None = None,
    county_column: str | int | None = None,
    tribal: File | None = None,
    tribal_column: str | int | None = None,
    tribal_statistical: bool = False,
    scheduler: str | int | None = None,
    workers: int | None = None,
) -> pd.DataFrame:
    """An inventory in a future year: tons = (base_tons x growth + added_tons) x control."""

def read_inventory(
    source: Sources,
    *,
    sheet: str | None = None,
    year: int | None = None,
    period: str | int | None = None,
    decimal: str | None = None,
    only_scc: str | int | Sequence[str | int] | None = (),
    only_state: str | int | Sequence[str | int] | None = (),
    annualise: bool = False,
) -> pd.DataFrame:
    """County emissions from any file that the commands take."""

def read_surrogates(path: Source, *, grid: Grid | str | None = None, agref: File | None = None) -> pd.DataFrame:
    """Surrogates from SMOKE's files, ours or anyone's, with their months and their cross-reference."""

def read_wells(
    *sources: Sources,
    use_sold: bool = True,
    extra: Sequence[str] = (),
    codes: str = "wrap",
    year: int | None = None,
    period: str | int | None = None,
    crs: Any = None,
    state: str | int | None = None,
    columns: str | Sequence[str] | Mapping[Any, Any] | None = (),
    sheet: str | int | Sequence[str | int] | None = (),
    where: str | int | None = None,
    decimal: str | None = None,
    well_codes: File | None = None,
    no_sold: bool = False,
    county_tolerance: float | None = 10.0,
    gas_well_ratio: float | None = None,
    counties: File | None = None,
    county_column: str | int | None = None,
    tribal: File | None = None,
    tribal_column: str | int | None = None,
    tribal_statistical: bool = False,
) -> geopandas.GeoDataFrame:
    """One row for each well, from files or (Geo)DataFrames."""

def regrid(
    surrogates: Source,
    grid: Grid | str,
    *,
    out: File | None = None,
    overwrite: bool = False,
    griddesc: File | None = None,
    btrim: int | None = None,
    wrf_ref_lat: float | None = None,
) -> RegridResult:
    """Cut surrogates to a window of their grid, or sum them to a coarser grid in which it nests."""

def run(
    wells: Sources = (),
    *,
    inventory: Source | Sequence[Source] | None = (),
    by_well: bool = False,
    out: File | None = None,
    overwrite: bool = False,
    grids: Any = (),
    griddesc: File | None = None,
    btrim: int | None = None,
    wrf_ref_lat: float | None = None,
    earth_radius: float | None = 6370000.0,
    codes: str | None = "wrap",
    definitions: Definitions | None = None,
    renumber: str | Sequence[str] | Mapping[Any, Any] | None = (),
    fill: str | None = "needed",
    monthly: bool = False,
    agref: File | None = None,
    year: int | None = None,
    inventory_sheet: str | int | None = None,
    period: str | int | None = None,
    decimal: str | None = None,
    only_scc: str | int | Sequence[str | int] | None = (),
    only_state: str | int | Sequence[str | int] | None = (),
    annualise: bool = False,
    method: str | int | None = None,
    factors: Source | None = None,
    activity: Source | None = None,
    survey: Source | None = None,
    basins: Source | None = None,
    point_sources: Source | Sequence[Source] | None = (),
    point_matches: Source | None = None,
    controls: Source | Sequence[Source] | None = (),
    supplied: Source | Sequence[Source] | None = (),
    tribal_wells: str | None = "include",
    no_derived_factors: bool = False,
    gas_well_ratio: float | None = None,
    no_maps: bool = False,
    by_scc: bool = False,
    geotiff: bool = False,
    geopackage: bool = False,
    flux: bool = False,
    crs: Any = None,
    state: str | int | None = None,
    columns: str | Sequence[str] | Mapping[Any, Any] | None = (),
    sheet: str | int | Sequence[str | int] | None = (),
    where: str | int | None = None,
    well_codes: File | None = None,
    no_sold: bool = False,
    county_tolerance: float | None = 10.0,
    counties: File | None = None,
    county_column: str | int | None = None,
    tribal: File | None = None,
    tribal_column: str | int | None = None,
    tribal_statistical: bool = False,
    scheduler: str | int | None = None,
    workers: int | None = None,
    surrogates: Source | Sequence[Source] | None = (),
    control: File | None = None,
    maps: bool = False,
    layer: Source | None = None,
    weight: str | int | None = None,
    code: int | None = None,
    name: str | int | None = None,
    sccs: str | int | Sequence[str | int] | None = (),
    template: File | None = None,
) -> RunResult:
    """Make surrogates from wells, and put an inventory on the grids: the whole job, or either half of it."""

def summarise(
    surrogates: Source,
    *,
    by: str | None = "state",
    basins: Source | None = None,
    mask: bool = False,
    out: File | None = None,
    overwrite: bool = False,
    areas: Source | None = None,
    area_column: str | int | None = None,
    radius: float | None = None,
) -> SurrogateSummary | AreaSummary:
    """Total a run's tons in your own areas, or surrogates by county, basin or state."""

def write_surrogates(
    surrogates: pd.DataFrame,
    out: File,
    *,
    grid: Grid | str | None = None,
    agref: File | None = None,
    overwrite: bool = False,
) -> None:
    """Write AGREF.txt and GRIDDESC into a folder, and AGPRO.txt, SRGDESC.txt and the settings into its grid's."""
