"""The files that a call will write, as far as they are known before it computes.

With them, a run that would replace a user's file stops at once. Whatever they miss is refused at the end, by `staged`.
"""

from collections.abc import Iterable
from pathlib import Path

from gridsurr.formats.staging import refuse_foreign
from gridsurr.options.calls import Call
from gridsurr.options.command_options import ComputeOptions, SummariseOptions, SurrogatesOptions
from gridsurr.options.gridding_options import OutputOptions
from gridsurr.options.method_options import MethodOptions

_SMOKE = ("AGREF.txt", "GRIDDESC")
_INVENTORY = (
    *("inventory.csv", "inventory-ff10.csv", "summaries/by-county.csv", "summaries/by-state.csv"),
    *("summaries/by-category.csv", "eis/Emissions.csv", "eis/Location.csv"),
)
_COMPUTED = (*_INVENTORY, "not-computed.csv", "summaries/activity.csv")
_RUN = (*_SMOKE, "report.html", "inventory-ff10.csv", "well-weights.parquet", "flagged-wells.csv")
_NAMES = {
    "demo": (*_RUN, "run.toml", "wells.csv", "inventory.csv", "utah-download.csv"),
    "grids": ("GRIDDESC",),
    "run": _RUN,
    "surrogates": (*_SMOKE, "report.html", "flagged-wells.csv"),
    "allocate": (*_SMOKE, "report.html"),
    "inventory": (*_COMPUTED, "report.html", "flagged-wells.csv"),
    "project": (*_INVENTORY, "projection-packet.txt", "report.html"),
    "compare-inventories": (
        "by-pollutant.csv",
        "review.csv",
        "by-category.csv",
        "by-county.csv",
        "by-county-and-category.csv",
        "report.html",
    ),
    "model-ready": ("hourly-ledger.csv", "hourly-tons.csv", "daily-species.csv", "GSPRO-used.txt", "GSREF-used.txt"),
    "gas-profile": ("GSPRO.txt", "GSREF.txt", "GSCNV.txt"),
    "add-to-platform": ("SRGDESC.txt", "AGREF.txt", "changes.csv", "weights-by-county.csv", "report.html"),
    "compare": ("compare-codes.csv", "compare-counties.csv", "compare.html"),
    "regrid": _SMOKE,
}


def claim(call: Call, names: Iterable[str], out: Path | None = None) -> None:
    """Stop a call that would replace files that we did not write.

    Args:
        call: The call. With ``overwrite``, or with no folder to write, nothing is refused.
        names: Files that it will write. Those that it reads are passed over, since they are never replaced.
        out: Their folder, if not the call's.
    """
    out = out or call.writing.out
    if out is not None and not call.writing.overwrite:
        read = {*call.inputs, call.run_file}
        refuse_foreign(out, [name for name in names if (out / name).resolve() not in read])


def top_names(call: Call) -> list[str]:
    """The files of a call that lie outside its grids' folders."""
    if call.options(SurrogatesOptions).control or call.options(ComputeOptions).template:
        return []
    names = list(_NAMES.get(call.command, ()))
    if call.command == "run" and call.options(MethodOptions).method:
        names += _COMPUTED
    if call.command == "summarise" and "areas" in call.settings:
        names += ["by-area.csv", "wells-by-area.csv"]
    elif call.command == "summarise":
        names.append(f"summary-by-{call.options(SummariseOptions).by}.csv")
    if call.command not in ("grids", "map"):
        names.append(f"{call.command}.toml")
    return names


def grid_names(call: Call, grid: str) -> list[str]:
    """The files of a call in the folder of one grid."""
    out, options = call.writing.out, call.options(OutputOptions)
    names = []
    if out and not any((out / grid).resolve() in (path, path.parent) for path in call.inputs):
        names += ["AGPRO.txt", "SRGDESC.txt", "smoke-settings.txt"]
    if call.command in ("run", "allocate"):
        names += ["ledger.csv", "emissions.nc", "emissions.ioapi.nc"]
    asked = {"emissions-by-scc.nc": options.by_scc, "emissions.gpkg": options.geopackage}
    names += [name for name, wanted in asked.items() if wanted]
    return [f"{grid}/{name}" for name in names]
