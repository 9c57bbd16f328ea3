"""How gridded tons become a model's hours and species."""

from dataclasses import dataclass
from pathlib import Path

from gridsurr.options.declaring import Options, option

MODELS = ("cmaq", "camx")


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

    gspro: tuple[Path, ...] = option("file", "Speciation profiles.", several=True)
    gsref: tuple[Path, ...] = option("file", "The speciation cross-reference.", several=True)
    gscnv: tuple[Path, ...] = option("file", "Factors from VOC to TOG.", several=True)
    pass_through: tuple[str, ...] = option(
        "text", "Pollutants to write in grams if no profile fits.", metavar="NAMES", several=True
    )
    leave_out: tuple[str, ...] = option(
        "text", "Pollutants to omit, separated by commas.", metavar="NAMES", several=True
    )
    full_scc_only: bool = option("switch", "As SMOKE's FULLSCC_ONLY: no SCC stands for its family.")


@dataclass(frozen=True)
class GasOptions(Options):
    """The profile"""

    name: str = option("text", "The profile's id.", "GAS", metavar="ID")
    model: str = option("choice", "The model whose names to use.", "cmaq", choices=MODELS)
    basis: str | None = option("choice", "What the shares are, if the header does not say.", choices=("mole", "weight"))
    sccs: tuple[str, ...] = option("text", "A source that emits this gas.", metavar="SCC", several=True, key="scc")
    regions: tuple[str, ...] = option(
        "text", "A state or a county's code.", metavar="PLACE", several=True, key="region"
    )
