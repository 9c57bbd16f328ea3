"""The commands: what each is for, and which options it takes. Their bodies are in `api.calling.command_bodies`."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from gridsurr.options import command_options as of
from gridsurr.options.area_options import AreaOptions
from gridsurr.options.declaring import Option, Options
from gridsurr.options.grid_options import GridOptions
from gridsurr.options.gridding_options import (
    ClusterOptions,
    LayerOptions,
    OutputOptions,
    PlatformOptions,
    SurrogateOptions,
)
from gridsurr.options.hourly_options import GasOptions, ScenarioOptions, SpeciesOptions, TemporalOptions
from gridsurr.options.map_options import GeotiffOptions, MapOptions
from gridsurr.options.method_options import MethodOptions, ProjectionOptions
from gridsurr.options.reading_options import InventoryOptions, WellOptions


class Subject(NamedTuple):
    """Options that belong together, under a title."""

    title: str
    rows: dict[str, Option]


def subject(kind: type[Options], *only: str) -> Subject:
    """The options of a class: all, or ``only`` those named."""
    return Subject(kind.__doc__ or "", {name: row for name, row in kind.rows().items() if name in only or not only})


def _writing(words: str = "", *, required: bool = True, maps: bool = False, **details: str) -> Subject:
    """The options of a command that writes. ``words`` and ``details`` change the row of ``out``."""
    title, rows = subject(of.WritingOptions)
    rows["out"] = replace(rows["out"], help=words or rows["out"].help, required=required, **details)  # type: ignore[arg-type]
    if not maps:
        del rows["no_maps"]
    return Subject(title, rows)


@dataclass(frozen=True)
class Command:
    """A command's help and options.

    The first line of ``about`` is the summary. With one of the options in ``without_out``, no folder need be named.
    """

    name: str
    task: str
    about: str
    example: str
    subjects: tuple[Subject, ...]
    without_out: tuple[str, ...] = ()

    @cached_property
    def rows(self) -> dict[str, Option]:
        """Each option by the name of its argument. One that two subjects have stands with the first."""
        rows: dict[str, Option] = {}
        for part in self.subjects:
            rows |= {name: row for name, row in part.rows.items() if name not in rows}
        return rows


_READING = subject(WellOptions), subject(ClusterOptions)
_PART = subject(InventoryOptions, "only_scc", "only_state")

_START, _GRID, _COUNTY, _MODEL, _SETS, _LOOK = (
    "Start here",
    "Surrogates and gridded emissions",
    "County inventories",
    "Files for a model",
    "Work with sets of surrogates",
    "Look at results",
)

_COMMANDS = (
    Command(
        "demo",
        _START,
        "Run the whole job on synthetic wells in the western states.",
        "gridsurr demo",
        (_writing(required=False, maps=True, default="gridsurr-demo"),),
    ),
    Command(
        "inspect",
        _START,
        "Show how well files and inventories are understood.\n\nIt prints their columns, totals, adjustments and "
        "problems, and computes nothing.",
        "gridsurr inspect gridsurr-demo/wells.csv",
        (subject(of.InspectOptions), subject(of.WritingOptions, "overwrite"), _PART, *_READING),
    ),
    Command(
        "grids",
        _START,
        "List the built-in grids, or those of your own file.\n\nWith `out=` it writes their GRIDDESC.",
        "gridsurr grids --griddesc examples/wrf/namelist.wps --btrim 0",
        (_writing("A folder in which to write the GRIDDESC.", required=False), subject(GridOptions)),
    ),
    Command(
        "run",
        _GRID,
        "Make surrogates from wells, and grid an inventory with them.\n\nThe inventory is a file (`inventory=`) or is "
        "computed (`method=`). A run file in place of the wells runs the command that it names.",
        "gridsurr run gridsurr-demo/wells.csv --inventory gridsurr-demo/inventory.csv --grid WRAP36 --out out",
        (
            subject(of.RunOptions),
            _writing(),
            *map(
                subject, (GridOptions, SurrogateOptions, InventoryOptions, MethodOptions, OutputOptions, GeotiffOptions)
            ),
            *_READING,
        ),
    ),
    Command(
        "surrogates",
        _GRID,
        "Make SMOKE's surrogate files from wells, a layer or control files.",
        "gridsurr surrogates gridsurr-demo/wells.csv --grid WRAP12 --out surrogates",
        (
            subject(of.SurrogatesOptions),
            _writing(),
            *map(subject, (GridOptions, SurrogateOptions, LayerOptions)),
            *_READING,
        ),
        without_out=("control",),
    ),
    Command(
        "allocate",
        _GRID,
        "Grid an inventory with surrogates that exist, ours or anyone's.",
        "gridsurr allocate --inventory gridsurr-demo/inventory.csv --surrogates gridsurr-demo/WRAP36 --out out",
        (
            subject(of.AllocateOptions),
            _writing(),
            subject(InventoryOptions),
            subject(OutputOptions),
            subject(GeotiffOptions),
            Subject("Places and years", subject(WellOptions, "year", "counties", "county_column").rows),
        ),
    ),
    Command(
        "inventory",
        _COUNTY,
        "Compute county emissions from wells, or from county activity.",
        "gridsurr inventory gridsurr-demo/wells.csv --method wrap --out base",
        (
            subject(of.ComputeOptions),
            _writing(maps=True),
            subject(MethodOptions),
            Subject("A part of the inventory", _PART.rows),
            *_READING,
        ),
        without_out=("template",),
    ),
    Command(
        "project",
        _COUNTY,
        "Carry an inventory to a future year.\n\n`year=` is the base year, if the inventory does not state it.",
        "gridsurr project gridsurr-demo/inventory.csv --scenario wrap-2018 --out future",
        (
            subject(of.ProjectOptions),
            _writing(maps=True),
            subject(ProjectionOptions),
            subject(InventoryOptions),
            *_READING,
        ),
    ),
    Command(
        "compare-inventories",
        _COUNTY,
        "Set two inventories side by side, by county and category.",
        "gridsurr compare-inventories gridsurr-demo/inventory.csv gridsurr-demo/inventory-ff10.csv",
        (
            subject(of.CompareInventoriesOptions),
            _writing("Also write the tables by county, and a report.", required=False, maps=True),
            subject(InventoryOptions, "annualise", "decimal", "only_scc", "only_state"),
        ),
    ),
    Command(
        "model-ready",
        _MODEL,
        "Write speciated emissions for CMAQ, CAMx, GEOS-Chem or WRF-Chem.\n\nGEOS-Chem gets monthly means, and the "
        "others a file of hours for each day. An interrupted run resumes at the first missing day when the "
        "command is given again.",
        "gridsurr model-ready --from gridsurr-demo --grid WRAP36 --start 2002-07-01 --end 2002-07-01 --model cmaq "
        "--out day",
        (
            subject(of.ModelReadyOptions),
            _writing(maps=True),
            Subject("A part of a year", subject(InventoryOptions, "period", "annualise").rows),
            subject(TemporalOptions),
            subject(SpeciesOptions),
            subject(ScenarioOptions),
            subject(AreaOptions),
        ),
    ),
    Command(
        "gas-profile",
        _MODEL,
        "Turn a gas analysis into a CB6 speciation profile.",
        "gridsurr gas-profile examples/model-ready/gas-analysis.csv --scc 2310021300 --out gas",
        (subject(of.GasProfileOptions), _writing(), subject(GasOptions)),
    ),
    Command(
        "add-to-platform",
        _SETS,
        "Put our surrogates into a copy of a modelling platform.\n\nThe platform's own files are not changed.",
        "gridsurr add-to-platform gridsurr-demo/WRAP12 --srgdesc examples/platform/SRGDESC.txt "
        "--agref examples/platform/AGREF.txt --renumber auto --out platform",
        (subject(of.AddToPlatformOptions), _writing(maps=True), subject(PlatformOptions)),
    ),
    Command(
        "compare",
        _SETS,
        "Say how two sets of surrogates differ.",
        "gridsurr compare gridsurr-demo/WRAP12 gridsurr-demo/WRAP36",
        (
            subject(of.CompareOptions),
            _writing("A folder for the full tables, the difference maps and a page.", required=False, maps=True),
            subject(MapOptions, *(name for name in MapOptions.rows() if name != "units")),
        ),
    ),
    Command(
        "regrid",
        _SETS,
        "Cut surrogates to a window, or sum them to a coarser grid.",
        "gridsurr regrid gridsurr-demo/WRAP12 --grid WRAP36 --out coarse",
        (subject(of.RegridOptions), _writing(), subject(GridOptions, "griddesc", "btrim", "wrf_ref_lat")),
    ),
    Command(
        "summarise",
        _SETS,
        "Total a run's tons in your own areas, or surrogates by county, basin or state.",
        "gridsurr summarise gridsurr-demo/WRAP12 --by basin",
        (
            subject(of.SummariseOptions),
            _writing("A folder in which to save the table.", required=False),
            subject(AreaOptions),
        ),
    ),
    Command(
        "explain",
        _LOOK,
        "Show where a cell's, a county's or a well's tons come from.\n\nFor a cell it prints each county's tons times "
        "the fraction, and the wells. For a county or a well it prints each equation, with its inputs.",
        "gridsurr explain --from gridsurr-demo --grid WRAP12 --cell -109.8,42.7 --pollutant NOX",
        (subject(of.ExplainOptions), subject(MethodOptions), *_READING),
    ),
    Command(
        "map",
        _LOOK,
        "Draw a run, the difference of two runs, or an inventory by county.\n\nA projection's folder also gets maps of "
        "its growth.",
        "gridsurr map gridsurr-demo --grid WRAP12 --pollutant NOX --extent Wyoming --units tons --out nox.pdf",
        (
            subject(of.DrawingOptions),
            _writing(
                "A folder, or one picture's file. Without it: the run's maps folders.", required=False, metavar="PATH"
            ),
            subject(MapOptions),
            *_READING,
        ),
    ),
    Command(
        "check",
        _LOOK,
        "Find what SMOKE would reject, rescale or set to zero.\n\nFiles given together are also checked against each "
        "other. The exit status is 1 if there is a fault.",
        "gridsurr check gridsurr-demo",
        (subject(of.CheckOptions),),
    ),
)
COMMANDS = {command.name: command for command in _COMMANDS}
