"""The commands: what each is for, which options it takes, and the function that does it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

from gridsurr.options.declaring import Option, Options
from gridsurr.options.grid_options import GridOptions
from gridsurr.options.gridding_options import (
    ClusterOptions,
    LayerOptions,
    OutputOptions,
    PlatformOptions,
    SurrogateOptions,
)
from gridsurr.options.hourly_options import MODELS, GasOptions, ScenarioOptions, SpeciesOptions, TemporalOptions
from gridsurr.options.map_options import MapOptions
from gridsurr.options.method_options import MethodOptions, ProjectionOptions
from gridsurr.options.reading_options import InventoryOptions, WellOptions


class Subject(NamedTuple):
    """Options that belong together, under a title."""

    title: str
    rows: dict[str, Option]


def subject(kind: type[Options], *only: str) -> Subject:
    """The options of a class: all, or ``only`` those named."""
    return Subject(kind.__doc__ or "", {name: row for name, row in kind.rows().items() if name in only or not only})


def own(**rows: Option) -> Subject:
    """The options that one command alone has."""
    return Subject("Inputs and output", rows)


@dataclass(frozen=True)
class Command:
    """``body`` is the module of ``gridsurr.api`` and the function in it that takes the call and gives the result.

    The first line of ``about`` is the summary. With one of the options in ``without_out``, no folder need be named.
    """

    name: str
    task: str
    body: str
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


def _argument(kind: str, words: str, **details: Any) -> Option:
    return Option(kind, words, **{"positional": True, "required": True, **details})


_OUT = Option("file", "The folder to write.", metavar="DIR", required=True)
_WELLS = _argument("table", "Well files: locations, production, or both.", several=True, required=False)
_INVENTORY = Option("table", "County emissions: a table, a workbook, FF10, ORL, IDA, or the folder of one.")
_SET = "A grid's folder of surrogates, a SRGDESC or one surrogate file."
_NO_MAPS = OutputOptions.rows()["no_maps"]
_READING = subject(WellOptions), subject(ClusterOptions)
_OWN_GRIDS = subject(GridOptions, "griddesc", "btrim")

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
        "demo:run_demo",
        "Run the whole job on synthetic wells in the western states.",
        "gridsurr demo",
        (own(out=replace(_OUT, default="gridsurr-demo", required=False), no_maps=_NO_MAPS),),
    ),
    Command(
        "inspect",
        _START,
        "listings:inspect_inputs",
        "Show how well files and inventories are understood.\n\nIt prints their columns, totals, adjustments and "
        "problems, and computes nothing.",
        "gridsurr inspect gridsurr-demo/wells.csv",
        (
            own(
                files=_argument("table", "Well files and inventories.", several=True),
                flagged=Option("file", "Write every row that was left out or doubted to this CSV file."),
            ),
            subject(InventoryOptions, "only_scc", "only_state"),
            *_READING,
        ),
    ),
    Command(
        "grids",
        _START,
        "listings:list_grids",
        "List the built-in grids, or those of your own file.\n\nWith `out=` it writes their GRIDDESC.",
        "gridsurr grids --griddesc examples/wrf/namelist.wps --btrim 0",
        (own(out=Option("file", "A folder in which to write the GRIDDESC.", metavar="DIR")), subject(GridOptions)),
    ),
    Command(
        "run",
        _GRID,
        "pipeline:run_command",
        "Make surrogates from wells, and grid an inventory with them.\n\nThe inventory is a file (`inventory=`) or is "
        "computed (`method=`). A run file in place of the wells runs the command that it names.",
        "gridsurr run gridsurr-demo/wells.csv --inventory gridsurr-demo/inventory.csv --grid WRAP36 --out out",
        (
            own(
                wells=_WELLS,
                inventory=_INVENTORY,
                out=_OUT,
                by_well=Option("switch", "With `method=`, also grid each well's own emissions, and compare."),
            ),
            *map(subject, (GridOptions, SurrogateOptions, InventoryOptions, MethodOptions, OutputOptions)),
            *_READING,
        ),
    ),
    Command(
        "surrogates",
        _GRID,
        "pipeline:surrogates_command",
        "Make SMOKE's surrogate files from wells, a layer or control files.",
        "gridsurr surrogates gridsurr-demo/wells.csv --grid WRAP12 --out surrogates",
        (
            own(
                wells=_WELLS,
                out=_OUT,
                control=Option("file", "Run the Surrogate Tool's control variables file."),
                maps=Option("switch", "Draw the surrogates and the wells, which is not done unless asked."),
                no_maps=Option("switch", "Draw none, even if a run file asks."),
            ),
            *map(subject, (GridOptions, SurrogateOptions, LayerOptions)),
            *_READING,
        ),
        without_out=("control",),
    ),
    Command(
        "allocate",
        _GRID,
        "pipeline:allocate_command",
        "Grid an inventory with surrogates that exist, ours or anyone's.",
        "gridsurr allocate --inventory gridsurr-demo/inventory.csv --surrogates gridsurr-demo/WRAP36 --out out",
        (
            own(
                inventory=replace(_INVENTORY, required=True),
                surrogates=Option("table", _SET, metavar="DIR/GRID", several=True, required=True),
                agref=Option("file", "The cross-reference, if not the AGREF.txt beside or above the surrogates."),
                out=_OUT,
            ),
            subject(InventoryOptions),
            subject(OutputOptions),
            Subject("Places and years", subject(WellOptions, "year", "counties", "county_column").rows),
        ),
    ),
    Command(
        "inventory",
        _COUNTY,
        "pipeline:inventory_command",
        "Compute county emissions from wells, or from county activity.",
        "gridsurr inventory gridsurr-demo/wells.csv --method wrap --out base",
        (
            own(
                wells=_WELLS,
                out=_OUT,
                template=Option("file", "Only write a form (.xlsx or .csv) for the method's inputs."),
                no_maps=_NO_MAPS,
            ),
            subject(MethodOptions),
            *_READING,
        ),
        without_out=("template",),
    ),
    Command(
        "project",
        _COUNTY,
        "inventories:project_command",
        "Carry an inventory to a future year.\n\n`year=` is the base year, if the inventory does not state it.",
        "gridsurr project gridsurr-demo/inventory.csv --scenario wrap-2018 --out future",
        (
            own(base=_argument("table", _INVENTORY.help, metavar="INVENTORY"), out=_OUT, no_maps=_NO_MAPS),
            subject(ProjectionOptions),
            subject(InventoryOptions),
            *_READING,
        ),
    ),
    Command(
        "compare-inventories",
        _COUNTY,
        "inventories:compare_command",
        "Set two inventories side by side, by county and category.",
        "gridsurr compare-inventories gridsurr-demo/inventory.csv gridsurr-demo/inventory-ff10.csv",
        (
            own(
                first=_argument("table", _INVENTORY.help),
                second=_argument("table", "Another."),
                out=Option("file", "Also write the tables by county, and a report.", metavar="DIR"),
                no_maps=_NO_MAPS,
            ),
            subject(InventoryOptions, "annualise", "decimal", "only_scc", "only_state"),
        ),
    ),
    Command(
        "model-ready",
        _MODEL,
        "hourly_run:model_ready_command",
        "Write hourly, speciated emissions for CMAQ or CAMx.\n\nThere is a file for each day. An interrupted run "
        "resumes at the first missing day when the command is given again.",
        "gridsurr model-ready --from gridsurr-demo --grid WRAP36 --start 2002-07-01 --end 2002-07-01 --model cmaq "
        "--out day",
        (
            own(
                run=Option("table", "The folder of a run or an allocation.", metavar="DIR", key="from", required=True),
                grid=Option("name", "One of that run's grids.", metavar="NAME", required=True),
                start=Option("date", "The first day, in UTC.", required=True),
                end=Option("date", "The last day, which is written too.", required=True),
                model=Option("choice", "The model that will read the files.", choices=MODELS, required=True),
                out=_OUT,
                no_maps=_NO_MAPS,
            ),
            Subject("A part of a year", subject(InventoryOptions, "period", "annualise").rows),
            subject(TemporalOptions),
            subject(SpeciesOptions),
            subject(ScenarioOptions),
        ),
    ),
    Command(
        "gas-profile",
        _MODEL,
        "gas_profiles:gas_profile_command",
        "Turn a gas analysis into a CB6 speciation profile.",
        "gridsurr gas-profile examples/model-ready/gas-analysis.csv --scc 2310021300 --out gas",
        (
            own(analysis=_argument("file", "A table of components with their mole or weight percent."), out=_OUT),
            subject(GasOptions),
        ),
    ),
    Command(
        "add-to-platform",
        _SETS,
        "platforms:add_command",
        "Put our surrogates into a copy of a modelling platform.\n\nThe platform's own files are not changed.",
        "gridsurr add-to-platform gridsurr-demo/WRAP12 --srgdesc examples/platform/SRGDESC.txt "
        "--agref examples/platform/AGREF.txt --renumber auto --out platform",
        (
            own(surrogates=_argument("table", "A grid's folder that gridsurr wrote, such as out/12US1."), out=_OUT),
            subject(PlatformOptions),
        ),
    ),
    Command(
        "compare",
        _SETS,
        "surrogate_sets:compare_command",
        "Say how two sets of surrogates differ.",
        "gridsurr compare gridsurr-demo/WRAP12 gridsurr-demo/WRAP36",
        (
            own(
                a=_argument("table", _SET),
                b=_argument("table", "Another."),
                pairs=Option("pair", "Compare A's code with B's.", metavar="CODE=CODE", several=True, key="pair"),
                out=Option("file", "A folder for the full tables, the difference maps and a page.", metavar="DIR"),
                no_maps=_NO_MAPS,
            ),
        ),
    ),
    Command(
        "regrid",
        _SETS,
        "surrogate_sets:regrid_command",
        "Cut surrogates to a window, or sum them to a coarser grid.",
        "gridsurr regrid gridsurr-demo/WRAP12 --grid WRAP36 --out coarse",
        (
            own(
                surrogates=_argument("table", _SET),
                grid=Option(
                    "name", "A window of their grid, or a coarser one that it nests in.", metavar="NAME", required=True
                ),
                out=_OUT,
            ),
            _OWN_GRIDS,
        ),
    ),
    Command(
        "summarise",
        _SETS,
        "surrogate_sets:summarise_command",
        "Total surrogates by county, basin or state.",
        "gridsurr summarise gridsurr-demo/WRAP12 --by basin",
        (
            own(
                surrogates=_argument("table", _SET),
                by=Option("choice", "How to group the counties.", "state", choices=("county", "basin", "state")),
                basins=Option("table", "The basin of each county, beyond the built-in ones: fips,basin."),
                out=Option("file", "A folder in which to save the table.", metavar="DIR"),
            ),
        ),
    ),
    Command(
        "explain",
        _LOOK,
        "explaining:explain_command",
        "Show where a cell's, a county's or a well's tons come from.\n\nFor a cell it prints each county's tons times "
        "the fraction, and the wells. For a county or a well it prints each equation, with its inputs.",
        "gridsurr explain --from gridsurr-demo --grid WRAP12 --cell -109.8,42.7 --pollutant NOX",
        (
            own(
                wells=_WELLS,
                run=Option(
                    "table", "The folder of an earlier run, inventory or projection.", metavar="DIR", key="from"
                ),
            ),
            Subject(
                "What to explain",
                {
                    "cell": Option(
                        "name", "A cell of the run; or a longitude and a latitude in it.", metavar="COL,ROW"
                    ),
                    "grid": Option("text", "The cell's grid, if the run has several.", metavar="NAME"),
                    "county": Option("text", "A county.", metavar="FIPS"),
                    "well": Option("text", "A well.", metavar="ID"),
                    "scc": Option("text", "Only this source.", "", metavar="SCC"),
                    "pollutant": Option("text", "Only this pollutant.", "", metavar="NAME"),
                },
            ),
            subject(MethodOptions),
            *_READING,
        ),
    ),
    Command(
        "map",
        _LOOK,
        "drawing:map_command",
        "Draw a run, the difference of two runs, or an inventory by county.\n\nA projection's folder also gets maps of "
        "its growth.",
        "gridsurr map gridsurr-demo --grid WRAP12 --pollutant NOX --extent Wyoming --units tons --out nox.pdf",
        (
            own(
                source=_argument(
                    "table", "A run's or a grid's folder, a surrogate file, emissions.nc or an inventory."
                ),
                grids=Option("text", "Only this grid.", metavar="NAME", several=True, key="grid"),
                pollutants=Option("text", "Only this pollutant.", metavar="NAME", several=True, key="pollutant"),
                sccs=Option(
                    "text",
                    "Only this source, of an inventory or of emissions-by-scc.nc.",
                    metavar="SCC",
                    several=True,
                    key="scc",
                ),
                minus=Option("table", "Subtract this other run or inventory, and centre the scale.", metavar="OTHER"),
                growth=Option("switch", "Of a projection, draw only the future tons over the base year's."),
                wells=Option("table", "Wells to draw, if not those of the run.", several=True),
                out=Option(
                    "file", "A folder, or one picture's file. Without it: the run's maps folders.", metavar="PATH"
                ),
            ),
            subject(MapOptions),
            *_READING,
        ),
    ),
    Command(
        "check",
        _LOOK,
        "checking:check_command",
        "Find what SMOKE would reject, rescale or set to zero.\n\nFiles given together are also checked against each "
        "other. The exit status is 1 if there is a fault.",
        "gridsurr check gridsurr-demo",
        (
            own(
                files=_argument(
                    "file", "Surrogate files, SRGDESC, AGREF, GRIDDESC, inventories, or folders of them.", several=True
                )
            ),
        ),
    ),
)
COMMANDS = {command.name: command for command in _COMMANDS}
