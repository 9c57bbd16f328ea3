"""Run files: a command's arguments and options in TOML, with a format version and the inputs' checksums."""

import hashlib
from pathlib import Path
from typing import Any

import tomli_w

from gridsurr import __version__
from gridsurr.notes import Invocation, Notes
from gridsurr.tabular.toml_files import FORMAT

_SIDECARS = (".dbf", ".shx", ".prj")


def checksum(path: Path) -> str:
    """SHA-256 of a file; of a shapefile with its side files; of a folder's files in name order."""
    files = sorted(p for p in path.iterdir() if p.is_file()) if path.is_dir() else [path]
    if path.suffix.lower() == ".shp":
        files += [side for suffix in _SIDECARS if (side := path.with_suffix(suffix)).exists()]
    digest = hashlib.sha256()
    for file in files:
        with file.open("rb") as stream:
            while data := stream.read(4 * 1024**2):
                digest.update(data)
    return f"sha256:{digest.hexdigest()}"


def run_file_text(called: Invocation, out: Path) -> str:
    """The run file that repeats a call, to be saved in ``out``. Paths inside that folder are relative to it."""
    root = out.resolve()

    def plain(value: Any) -> Any:
        if isinstance(value, Path):
            return (value.relative_to(root) if value.is_relative_to(root) else value).as_posix()
        return [plain(item) for item in value] if isinstance(value, tuple | list) else value

    sums = {plain(path): checksum(path) for path in called.inputs if path.exists() and not root.is_relative_to(path)}
    settings = {key: plain(value) for key, value in called.settings.items()}
    content = {"format": FORMAT, "command": called.command, **settings, "checksums": sums}
    return f"# Saved by gridsurr {__version__}. To repeat: gridsurr run {called.command}.toml\n" + tomli_w.dumps(
        content
    )


def verify_checksums(path: Path, sums: Any, notes: Notes) -> None:
    for name, expected in sums.items() if isinstance(sums, dict) else ():
        file = path.parent / name
        if file.exists() and checksum(file) != expected:
            notes.warn(f"{file} has changed since {path.name} was saved: its checksum differs, so the results may too.")
