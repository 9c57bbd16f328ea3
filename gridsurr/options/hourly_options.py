"""How gridded tons become a model's hours and species."""

from dataclasses import dataclass
from pathlib import Path

from gridsurr.options.declaring import Options, TableSource, option

MODELS = ("cmaq", "camx", "geos-chem", "wrf-chem")


@dataclass(frozen=True)
class TemporalOptions(Options):
    """Hours"""

    tref: Path | None = option("file", "SMOKE's temporal cross-reference. Without it, all hours have equal tons.")
    tpro_monthly: Path | None = option("file", "Month-of-year profiles.")
    tpro_weekly: Path | None = option("file", "Day-of-week profiles.")
    tpro_daily: Path | None = option("file", "Day-of-month profiles.")
    tpro_hourly: Path | None = option("file", "Hour-of-day profiles.")
    holidays: Path | None = option("file", "Dates that count as another day of the week.")
    costcy: Path | None = option("file", "SMOKE's file of counties, for time zones in place of the built-in ones.")
    daylight: str = option(
        "choice",
        "When daylight saving changes: at 00 UTC as in SMOKE, at 02:00 local time, or never.",
        "smoke",
        choices=("smoke", "clock", "off"),
    )
    full_scc_only: bool = option("switch", "As SMOKE's FULLSCC_ONLY: no SCC stands for its family.")


@dataclass(frozen=True)
class SpeciesOptions(Options):
    """Species"""

    mechanism: str | None = option(
        "text",
        "CMAQ: CB6r5 (the default), CB6r3, CB7, CRACMM2, SAPRC07 or SAPRC07-EPA. CAMx: CB6r4 or SAPRC07. "
        "GEOS-Chem: fullchem, or CH4 for methane alone.",
        metavar="NAME",
    )
    integrate: bool = option(
        "switch", "Keep the inventory's benzene, aldehydes and the like, and take them out of VOC."
    )
    nhapexclude: Path | None = option("file", "SMOKE's list of the sources not to integrate.")
    invtable: Path | None = option("file", "SMOKE's inventory table, for pollutants' names beside the built-in ones.")
    gspro: tuple[Path, ...] = option("file", "Speciation profiles.", several=True)
    gsref: tuple[Path, ...] = option(
        "file", "The speciation cross-reference. Its rows win over the built-in profiles.", several=True
    )
    gscnv: tuple[Path, ...] = option("file", "Factors from VOC to TOG.", several=True)
    gspro_combo: Path | None = option("file", "The profiles that COMBO in `gsref=` stands for, by county.")
    pass_through: tuple[str, ...] = option(
        "text", "Pollutants to write unsplit where `gsref=` has no row for them.", metavar="NAMES", several=True
    )
    leave_out: tuple[str, ...] = option(
        "text", "Pollutants to omit, separated by commas.", metavar="NAMES", several=True
    )
    full_scc_only: bool = option("switch", "As SMOKE's FULLSCC_ONLY: no SCC stands for its family.")


@dataclass(frozen=True)
class ScenarioOptions(Options):
    """Scenarios and files"""

    scale: "TableSource | None" = option(
        "table", "Factors by state, county, basin, area, SCC and pollutant; 0 removes."
    )
    add_to: tuple[Path, ...] = option(
        "file",
        "A platform's merged daily files. Copies of them get these emissions added.",
        metavar="FILE|DIR",
        several=True,
    )
    tag: str | None = option(
        "choice",
        "Write a stream for each of these, for CMAQ's ISAM or CAMx's source apportionment.",
        choices=("state", "basin", "sector", "area"),
    )
    wrf_domain: Path | None = option(
        "file", "For WRF-Chem, the domain's wrfinput or geo_em file, if that was not the run's `griddesc=`."
    )
    compress: bool = option("switch", "Write compressed NetCDF-4, which the model must be built to read.")


@dataclass(frozen=True)
class GasOptions(Options):
    """The profile"""

    name: str = option("text", "The profile's id.", "GAS", metavar="ID")
    model: str = option("choice", "The model whose names to use.", "cmaq", choices=("cmaq", "camx"))
    basis: str | None = option("choice", "What the shares are, if the header does not say.", choices=("mole", "weight"))
    sccs: tuple[str, ...] = option("text", "A source that emits this gas.", metavar="SCC", several=True, key="scc")
    regions: tuple[str, ...] = option(
        "text", "A state or a county's code.", metavar="PLACE", several=True, key="region"
    )
