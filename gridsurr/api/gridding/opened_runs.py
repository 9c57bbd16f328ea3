"""A folder, read back as the result that wrote it."""

import shutil
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from gridsurr.api.calling.command_result import Record
from gridsurr.api.calling.performing import from_python
from gridsurr.api.calling.sorting_inputs import with_inputs_sorted
from gridsurr.api.gridding.run_result import RunResult
from gridsurr.arguments import File
from gridsurr.emissions.period_and_gaps import with_gaps
from gridsurr.errors import GridsurrError, listing
from gridsurr.formats.gridded.cf import open_emissions
from gridsurr.formats.gridded.grid_folder import EMISSIONS_FILE
from gridsurr.formats.manifest import Manifest, check_input, is_current, saved_warnings
from gridsurr.formats.run_files import read_run_file, run_file_text, saved_runs
from gridsurr.formats.run_folders import LEDGER_FILE, grid_folders, read_gridded
from gridsurr.formats.smoke.agref import read_agref
from gridsurr.formats.smoke.surrogate_folders import read_surrogate_set
from gridsurr.formats.staging import Stage, staged
from gridsurr.formats.surrogate_sources import agref_beside
from gridsurr.notes import Notes
from gridsurr.options.calls import Call
from gridsurr.options.command_options import SurrogatesOptions, WellFiles
from gridsurr.options.commands import COMMANDS
from gridsurr.periods import Period
from gridsurr.wells.boundaries import counties

if TYPE_CHECKING:
    import geopandas
    import xarray as xr

_OF_THE_PIPELINE = ("run", "allocate", "surrogates", "inventory", "project", "regrid")
_LABELS = ("fips", "scc", "pollutant", "tribe", "category", "not_computed")


@dataclass(frozen=True, eq=False, repr=False)
class OpenedRun(RunResult):
    """The surrogates, inventory and emissions that a folder holds. Any step takes it as it would take the folder."""

    path: Path = field(default_factory=Path)

    @property
    def folder(self) -> Path:
        """The folder that was opened."""
        return self.path

    @cached_property
    def emissions(self) -> dict[str, "xr.Dataset"]:
        """Each grid's emissions.nc."""
        return self._datasets(EMISSIONS_FILE)

    @cached_property
    def emissions_range(self) -> dict[str, dict[str, "xr.Dataset"]]:
        """Each grid's emissions-low.nc and emissions-high.nc, if it has them."""
        ends = {end: self._datasets(f"emissions-{end}.nc") for end in ("low", "high")}
        return {name: {end: found[name] for end, found in ends.items() if name in found} for name in self.gridded}

    @cached_property
    def emissions_by_well(self) -> dict[str, "xr.Dataset"]:
        """Each grid's emissions-by-well.nc, if it has one."""
        return self._datasets("emissions-by-well.nc")

    def _datasets(self, file: str) -> dict[str, "xr.Dataset"]:
        paths = {name: self.path / name / file for name in self.gridded}
        return {name: open_emissions(path, decode_coords="all") for name, path in paths.items() if is_current(path)}

    @cached_property
    def wells(self) -> "geopandas.GeoDataFrame | None":
        """The wells, read again from the run's inputs, which must be as they were; None if there were none."""
        call = self.record.call
        if "wells" not in call.rows or call.command == "project" or not call.options(WellFiles).wells:
            return None
        return _repeated(call.run_file).wells

    def save(self, out: Path, notes: Notes) -> None:
        """Copy the files that the folder's last run stands behind."""
        call = self.record.call
        with staged(out, call.command, notes, overwrite=call.writing.overwrite) as stage:
            self.write_files(stage, notes)

    def write_files(self, stage: Stage, notes: Notes) -> None:
        """Copy the files onto a stage. A run file's paths count from its own folder, so it is written anew."""
        manifest = Manifest.over(self.path)
        if manifest is None:
            raise GridsurrError(f"{self.path} has lost its list of files, so it is not known what to copy.")
        for path in (manifest.folder / name for name in manifest.under(self.path, manifest.files)):
            if is_current(path) and path.suffix != ".toml":
                shutil.copyfile(path, stage.path(path.relative_to(self.path)))
        text = run_file_text(self.record.call, {}, stage.target, Notes())
        stage.path(f"{self.record.call.command}.toml").write_text(text, encoding="utf-8", newline="\n")


def open_run(folder: File) -> RunResult:
    """The result that wrote a folder, with the folder's own numbers and the warnings that its run gave.

    The folder of a comparison, a platform, a gas profile or a model's days holds too little to rebuild its result. That
    command's own result is then worked out again, if this release wrote the folder and its inputs are as they were.

    Args:
        folder: What a command, or a result's ``write``, wrote.

    Returns:
        A result like that of `run`, with ``inventory``, and with ``surrogates``, ``emissions`` and ``ledger`` by grid.

    Examples:
        >>> from gridsurr import run
        >>> wells = pd.DataFrame({"longitude": [-104.8, -104.3], "latitude": 40.6, "gas_mcf": [300, 100]})
        >>> tons = pd.DataFrame({"fips": ["08123"], "scc": "2310020600", "pollutant": "NOX", "tons": 8.0})
        >>> folder = run(wells, inventory=tons, grids=["WRAP36"], no_maps=True).write("out")
        >>> float(open_run(folder).emissions["WRAP36"]["NOX"].max())
        6.0
    """
    path = Path(folder).resolve()
    run_files = saved_runs(path, *_OF_THE_PIPELINE) or saved_runs(path, *COMMANDS)
    if not run_files:
        raise GridsurrError(f"{folder} holds no run file, such as run.toml. Name the folder that a command wrote.")
    notes = Notes()
    check_input(path, notes)
    call = with_inputs_sorted(read_run_file(run_files[0], Notes(), whole=False), notes)
    if call.command not in _OF_THE_PIPELINE or call.options(SurrogatesOptions).control:
        return _repeated(run_files[0])
    notes.extend(Notes(messages=saved_warnings(run_files[0])))
    record = Record(call, notes, dict)
    parts = {
        name: _opened(path / name, record) for name in ("tribal", "non-tribal") if is_current(path / name / "AGREF.txt")
    }
    return replace(_opened(path, record), parts=dict(parts))


def _opened(folder: Path, record: Record) -> OpenedRun:
    grids = [place for place in grid_folders(folder) if is_current(place / "SRGDESC.txt")]
    with_tons = [place.name for place in grids if is_current(place / LEDGER_FILE)]
    gridded = {name: read_gridded(folder, name, record.notes) for name in with_tons}
    sets = [
        gridded[place.name].surrogates if place.name in gridded else read_surrogate_set(place, record.notes)
        for place in grids
    ]
    agref = agref_beside(grids[0]) if grids else None
    crossref = read_agref(agref, record.notes) if agref else None
    rows = None
    entry = Manifest.of(folder).files.get("inventory.csv")
    is_ours = entry is not None and entry.command != "demo"  # the demo's is an input, as a user's own would be
    if is_current(folder / "inventory.csv") and (is_ours or record.call.command in ("inventory", "project")):
        rows = _stored_inventory(folder / "inventory.csv")
    elif gridded:
        first = next(iter(gridded.values()))
        rows = with_gaps(first.sources, first.meaning.gaps)
        stated = Period.parse(open_emissions(folder / with_tons[0] / EMISSIONS_FILE).attrs.get("period", "year"))
        if first.meaning.period.year:
            rows = first.meaning.with_years(rows)
        elif stated.year:  # the ledger of a whole year does not say which
            rows = rows.assign(year=stated.year)
    return OpenedRun(record, counties(), sets, crossref, rows=rows, gridded=gridded, path=folder)


def _stored_inventory(path: Path) -> pd.DataFrame:
    """An inventory.csv of ours with all its columns, which the reader of anyone's inventories would not keep."""
    table = pd.read_csv(path, dtype=dict.fromkeys(_LABELS, "str"), keep_default_na=False, na_values=[""])
    return table.fillna({name: "" for name in _LABELS if name in table})


def _repeated(run_file: Path | None) -> Any:
    """The result of a run file's call, which is refused unless it is sure to be the one that was written."""
    assert run_file is not None
    doubts = Notes()
    saved = read_run_file(run_file, doubts)
    if problems := [*doubts.warnings, *(f"{path} is gone." for path in saved.inputs if not path.exists())]:
        raise GridsurrError(
            f"{run_file.parent} does not hold this, and it cannot be made again. {listing(problems, 1)}"
        )
    settings = {name: value for name, value in saved.settings.items() if name != "out"}
    return from_python(Call(saved.command, settings, saved.run_file))
