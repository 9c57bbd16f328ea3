"""The settings that point SMOKE at a grid's folder, for the year and for each month."""

import calendar
import re
import shlex
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from gridsurr.formats.smoke.griddesc import write_griddesc
from gridsurr.formats.staging import Stage
from gridsurr.spatial.grid import EQUATORIAL_MERCATOR, MERCATOR
from gridsurr.surrogates.sets import SurrogateSet
from gridsurr.tabular.text import read_text

SETTINGS = "smoke-settings.txt"
MERCATOR_GRIDDESC = "GRIDDESC-type-3"
_ABOUT = (
    "# Source this file (csh) before Smkinven and Grdmat. Change the paths if you move the folder.",
    "# Grdmat stops unless SRGDESC has the default code. Its fallback is off because gaps are filled already, and",
    "# because it would move the tons of a county whose wells all lie off the grid onto the grid.",
)
_ABOUT_MERCATOR = (
    "# Grdmat refuses Mercator of type 7, so this GRIDDESC has the same cells as type 3. SMOKE's files then say",
    "# GDTYP = 3. For CMAQ, set that back to 7: ncatted -a GDTYP,global,m,l,7 FILE",
)


def write_settings(stage: Stage, surrogates: SurrogateSet, months: tuple[int, ...], monthly_agref: bool) -> None:
    """The year's settings, and a whole set for each of ``months``. With ``monthly_agref`` the months have their own.

    Args:
        stage: Where the files wait.
        surrogates: One grid's surrogates.
        months: The months that the inventory gives.
        monthly_agref: Whether monthly/AGREF.txt is written.
    """
    folder, grid, about = stage.target.resolve(), surrogates.grid, list(_ABOUT)
    year = {
        "GRIDDESC": folder.parent / "GRIDDESC",
        "IOAPI_GRIDNAME_1": grid.name,
        "IOAPI_ISPH": f"{grid.projection.radius_m:.1f}",
        "AGREF": folder.parent / "AGREF.txt",
        "SRGDESC": folder / "SRGDESC.txt",
        "SRGPRO_PATH": f"{folder}/",
        "SMK_DEFAULT_SRGID": surrogates.default or surrogates.codes[0],
        "SMK_USE_FALLBACK": "N",
        "FULLSCC_ONLY": "N",
        "SMKINVEN_MONTH": 0,
        "FILL_ANNUAL": "N",
    }
    if grid.projection.kind == EQUATORIAL_MERCATOR:
        write_griddesc(
            stage.path(MERCATOR_GRIDDESC), [replace(grid, projection=replace(grid.projection, kind=MERCATOR))]
        )
        year["GRIDDESC"] = folder / MERCATOR_GRIDDESC
        about += _ABOUT_MERCATOR
    by_month = ["# These ignore the months. For a month's run, source its file in monthly/."] if months else []
    _write(stage.path(SETTINGS), about + by_month, year)
    for month in months:
        settings = year | {"SMKINVEN_MONTH": month, "FILL_ANNUAL": "Y"}
        if surrogates.monthly:
            settings |= {
                "SRGDESC": folder / f"monthly/SRGDESC_{month:02d}.txt",
                "SRGPRO_PATH": f"{folder / 'monthly'}/",
            }
        if monthly_agref:
            settings["AGREF"] = folder / "monthly/AGREF.txt"
        rate = f"# For {calendar.month_name[month]}. Smkinven makes a year's rate of the month's tons, so give Temporal"
        lines = [*about, rate, "# a flat monthly profile."]
        _write(stage.path(f"monthly/smoke-settings_{month:02d}.txt"), lines, settings)


def _write(path: Path, about: list[str], settings: Mapping[str, object]) -> None:
    lines = (f"setenv {name} " + shlex.quote(str(value)).replace("!", r"\!") for name, value in settings.items())
    path.write_text("\n".join([*about, *lines]) + "\n", encoding="utf-8", newline="\n")


def stated_default(folder: Path) -> int | None:
    """The ``SMK_DEFAULT_SRGID`` of a folder's settings, if it has them."""
    text = read_text(folder / SETTINGS) if (folder / SETTINGS).is_file() else ""
    match = re.search(r"^setenv SMK_DEFAULT_SRGID (\d{1,8})\b", text, re.MULTILINE)
    return int(match[1]) if match else None
