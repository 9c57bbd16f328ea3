"""The options that belong to one command alone: mostly, what it reads."""

import datetime as dt
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gridsurr.options.declaring import Options, option
from gridsurr.options.hourly_options import MODELS

_INVENTORY = "County emissions: a table, a workbook, FF10, ORL, IDA, or the folder of one."
_SURROGATES = "A grid's folder of surrogates, a SRGDESC or one surrogate file."


def _argument(kind: str, words: str, **details: Any) -> Any:
    """An option that is given by position, and is required unless ``details`` say otherwise."""
    return option(kind, words, **{"positional": True, "required": True, **details})


@dataclass(frozen=True)
class WellFiles(Options):
    """Inputs"""

    wells: tuple[Any, ...] = _argument(
        "table", "Well files: locations, production, or both.", several=True, required=False
    )


@dataclass(frozen=True)
class InspectOptions(Options):
    """Inputs"""

    files: tuple[Any, ...] = _argument("table", "Well files and inventories.", several=True)
    flagged: Path | None = option("file", "Write every row that was left out or doubted to this CSV file.", reads=False)
    save: Path | None = option(
        "file",
        "Write the readings to this TOML file, which can be edited and passed in place of the files.",
        reads=False,
    )


@dataclass(frozen=True)
class RunOptions(WellFiles):
    """Inputs"""

    inventory: tuple[Any, ...] = option("table", f"{_INVENTORY} Several add up.", several=True)
    by_well: bool = option("switch", "With `method=`, also grid each well's own emissions, and compare.")


@dataclass(frozen=True)
class SurrogatesOptions(WellFiles):
    """Inputs"""

    control: Path | None = option("file", "Run the Surrogate Tool's control variables file.")
    maps: bool = option("switch", "Draw the surrogates and the wells, which is not done unless asked.")
    no_maps: bool = option("switch", "Draw none, even if a run file asks.")


@dataclass(frozen=True)
class AllocateOptions(Options):
    """Inputs"""

    inventory: tuple[Any, ...] = option("table", f"{_INVENTORY} Several add up.", several=True, required=True)
    surrogates: tuple[Any, ...] = option("table", _SURROGATES, metavar="DIR/GRID", several=True, required=True)
    agref: Path | None = option("file", "The cross-reference, if not the AGREF.txt beside or above the surrogates.")


@dataclass(frozen=True)
class ComputeOptions(WellFiles):
    """Inputs"""

    template: Path | None = option("file", "Only write a form (.xlsx or .csv) for the method's inputs.", reads=False)


@dataclass(frozen=True)
class ProjectOptions(Options):
    """Inputs"""

    base: Any = _argument("table", _INVENTORY, metavar="INVENTORY")


@dataclass(frozen=True)
class CompareInventoriesOptions(Options):
    """Inputs"""

    first: Any = _argument("table", _INVENTORY)
    second: Any = _argument("table", "Another.")


@dataclass(frozen=True)
class ModelReadyOptions(Options):
    """Inputs"""

    run: Any = option("table", "The folder of a run or an allocation.", metavar="DIR", key="from", required=True)
    grid: Any = option("name", "One of that run's grids.", metavar="NAME", required=True)
    start: dt.date = option("date", "The first day, in UTC.", required=True)
    end: dt.date = option("date", "The last day, which is written too.", required=True)
    model: str = option("choice", "The model that will read the files.", choices=MODELS, required=True)


@dataclass(frozen=True)
class GasProfileOptions(Options):
    """Inputs"""

    analysis: Path = _argument("file", "A table of components with their mole or weight percent.")


@dataclass(frozen=True)
class AddToPlatformOptions(Options):
    """Inputs"""

    surrogates: tuple[Any, ...] = _argument(
        "table",
        "A grid's folder that gridsurr wrote, such as out/12US1; or several, each of other states.",
        several=True,
    )


@dataclass(frozen=True)
class CompareOptions(Options):
    """Inputs"""

    a: Any = _argument("table", _SURROGATES)
    b: Any = _argument("table", "Another.")
    pairs: tuple[str, ...] = option("pair", "Compare A's code with B's.", metavar="CODE=CODE", several=True, key="pair")


@dataclass(frozen=True)
class RegridOptions(Options):
    """Inputs"""

    surrogates: Any = _argument("table", _SURROGATES)
    grid: Any = option(
        "name", "A window of their grid, or a coarser one that it nests in.", metavar="NAME", required=True
    )


@dataclass(frozen=True)
class SummariseOptions(Options):
    """Inputs"""

    surrogates: Any = _argument("table", f"{_SURROGATES} With `areas=`, a run's folder.")
    by: str = option("choice", "How to group the counties.", "state", choices=("county", "basin", "state"))
    basins: Any = option("table", "The basin of each county, beyond the built-in ones: fips,basin.")
    mask: bool = option("switch", "With `areas=`, also write them as each grid's region mask for CMAQ.")


@dataclass(frozen=True)
class ExplainOptions(WellFiles):
    """What to explain"""

    run: Any = option("table", "The folder of an earlier run, inventory or projection.", metavar="DIR", key="from")
    cell: Any = option("name", "A cell of the run; or a longitude and a latitude in it.", metavar="COL,ROW")
    grid: str | None = option("text", "The cell's grid, if the run has several.", metavar="NAME")
    county: str | None = option("text", "A county.", metavar="FIPS")
    well: str | None = option("text", "A well.", metavar="ID")
    scc: str = option("text", "Only this source.", "", metavar="SCC")
    pollutant: str = option("text", "Only this pollutant.", "", metavar="NAME")


@dataclass(frozen=True)
class DrawingOptions(Options):
    """What to draw"""

    source: Any = _argument("table", "A run's or a grid's folder, a surrogate file, emissions.nc or an inventory.")
    grids: tuple[str, ...] = option("text", "Only this grid.", metavar="NAME", several=True, key="grid")
    pollutants: tuple[str, ...] = option(
        "text",
        "Only this pollutant. In one picture, several are panels on one scale.",
        metavar="NAME",
        several=True,
        key="pollutant",
    )
    sccs: tuple[str, ...] = option(
        "text", "Only this source, of an inventory or of emissions-by-scc.nc.", metavar="SCC", several=True, key="scc"
    )
    minus: Any = option(
        "table",
        "Subtract this other run, inventory or latitude-longitude NetCDF file, and centre the scale.",
        metavar="OTHER",
        typed="Dataset | Source",
    )
    minus_variables: tuple[str, ...] = option(
        "text",
        "A variable of that NetCDF file; * stands for any letters. Several add up.",
        metavar="NAME",
        several=True,
        key="minus_variable",
    )
    beside: tuple[Any, ...] = option(
        "table", "Another run or inventory, for further panels of one picture.", metavar="OTHER", several=True
    )
    growth: bool = option("switch", "Of a projection, draw only the future tons over the base year's.")
    wells: tuple[Any, ...] = option("table", "Wells to draw, if not those of the run.", several=True)


@dataclass(frozen=True)
class CheckOptions(Options):
    """Inputs"""

    files: tuple[Path, ...] = _argument(
        "file", "Surrogate files, SRGDESC, AGREF, GRIDDESC, inventories, or folders of them.", several=True
    )


@dataclass(frozen=True)
class WritingOptions(Options):
    """Output"""

    out: Path | None = option("file", "The folder to write.", metavar="DIR", reads=False)
    overwrite: bool = option("switch", "Replace files that gridsurr did not write, or that were changed since.")
    no_maps: bool = option("switch", "Draw no maps or charts.")
