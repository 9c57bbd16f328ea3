"""A folder's record of its files: which we wrote, which its last run stands behind, and what that run warned of."""

import csv
import json
import tomllib
import zlib
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from gridsurr.errors import GridsurrError, listing
from gridsurr.notes import Message, Notes

MANIFEST = ".gridsurr-files.json"
_FORMAT = 2
_BLOCK = 64 * 1024
_MOST_BLOCKS = 256
_DEEPEST = 4  # tribal/GRID/monthly/FILE
_BY_HAND = ("AGREF", "SRGDESC", "GRIDDESC", "smoke-settings", "GSPRO", "GSREF", "GSCNV", "inventory.csv", "wells.csv")
_COMPUTED = ("inventory.csv", "not-computed.csv")
_NO_NUMBERS = (".html", ".png", ".svg", ".pdf", ".toml")


def fingerprint(path: Path) -> int:
    """The CRC of a file; past 16 MB, that of blocks spread through it, since a month of model files has gigabytes."""
    size, crc = path.stat().st_size, 0
    with path.open("rb") as file:
        for start in range(0, size, max(_BLOCK, size // _MOST_BLOCKS)):
            file.seek(start)
            crc = zlib.crc32(file.read(_BLOCK), crc)
    return crc


class Entry(NamedTuple):
    """One file as it was written. ``origin`` is from `run_files.origin_of`. The first release took no ``crc``."""

    command: str
    size: int
    crc: int | None = None
    origin: str = ""


@dataclass
class Manifest:
    """The record of one folder.

    Attributes:
        folder: The folder. All names count from it.
        files: The files that we wrote.
        swapping: Those of a swap that has not ended.
        leftovers: Those that a later run, from other inputs, did not renew.
        warnings: The warnings of each command's last run.
    """

    folder: Path
    files: dict[str, Entry] = field(default_factory=dict)
    swapping: list[str] = field(default_factory=list)
    leftovers: list[str] = field(default_factory=list)
    warnings: dict[str, list[Message]] = field(default_factory=dict)

    @classmethod
    def of(cls, folder: Path) -> "Manifest":
        """A folder's manifest; an empty one if it has none that can be read."""
        try:
            content = json.loads((folder / MANIFEST).read_text(encoding="utf-8"))
            files = {name: Entry(*entry) for name, entry in content["files"].items() if is_inside(name)}
            swapping = [name for name in content.get("swapping", ()) if is_inside(name)]
            warnings = {
                command: [Message(text, "warning", share) for text, share in pairs]
                for command, pairs in content.get("warnings", {}).items()
            }
            leftovers = content["leftovers"] if "leftovers" in content else _format_1_leftovers(folder, files)
            return cls(folder, files, swapping, [name for name in leftovers if name in files], warnings)
        except (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
            return cls(folder)

    @classmethod
    def over(cls, path: Path) -> "Manifest | None":
        """The nearest manifest in or above a file or folder that lists anything of it."""
        path = path.resolve()
        for folder in (path, *path.parents[:_DEEPEST]):
            if (folder / MANIFEST).is_file():
                manifest = cls.of(folder)
                if manifest.under(path, manifest.files):
                    return manifest
        return None

    def text(self) -> str:
        """The manifest as its file has it."""
        warnings = {command: [(text, text.share) for text in texts] for command, texts in self.warnings.items()}
        content = {"files": self.files, "swapping": self.swapping, "leftovers": self.leftovers, "warnings": warnings}
        return json.dumps({"format": _FORMAT, **content}, sort_keys=True)

    def under(self, path: Path, names: Iterable[str]) -> list[str]:
        """Those of ``names`` that are the file ``path``, or lie in the folder ``path``."""
        start = path.resolve().relative_to(self.folder.resolve()).as_posix()
        return [name for name in names if start in (".", name) or name.startswith(f"{start}/")]

    def is_intact(self, name: str) -> bool:
        """Whether a file is as it was written."""
        path, entry = self.folder / name, self.files.get(name)
        if entry is None or not path.is_file() or path.stat().st_size != entry.size:
            return False
        return entry.crc is None or fingerprint(path) == entry.crc

    def changed(self, path: Path) -> list[str]:
        """The data files under ``path`` that are not those that were written."""
        names = (name for name in self.under(path, self.files) if name not in (*self.swapping, *self.leftovers))
        data = (name for name in names if not name.endswith(_NO_NUMBERS) and (self.folder / name).exists())
        return [name for name in data if not self.is_intact(name)]


def is_inside(name: str) -> bool:
    """Whether a listed name stays within its folder."""
    return not Path(name).is_absolute() and ".." not in Path(name).parts


def _format_1_leftovers(folder: Path, files: dict[str, Entry]) -> list[str]:
    """Earlier releases listed no leftovers. Where `run` wrote a folder twice, its run file and ledgers show them."""
    leftovers: list[str] = []
    with suppress(OSError, ValueError, LookupError, TypeError):
        settings = tomllib.loads((folder / "run.toml").read_text(encoding="utf-8"))
        of_run = [name for name, entry in files.items() if entry.command == "run"]
        given = (folder / settings.get("inventory", "")).resolve()
        is_given_elsewhere = given not in (folder.resolve(), folder.resolve() / "inventory.csv")
        if "method" not in settings and is_given_elsewhere and "inventory-ff10.csv" in of_run:
            leftovers += [name for name in files if name in _COMPUTED and files[name].command != "demo"]
        asked = [grid.upper() for grid in settings["grid"]]
        grids = [name.partition("/")[0] for name in of_run if name.partition("/")[2] == "ledger.csv"]
        renewed = [grid for grid in grids if grid.upper() in asked]
        for grid in (grid for grid in grids if grid not in renewed):
            if _tons_in(folder / grid) != _tons_in(folder / renewed[0]):
                leftovers += [name for name in files if name.startswith(f"{grid}/")]
    return leftovers


def _tons_in(folder: Path) -> list[tuple[str, ...]]:
    with (folder / "ledger.csv").open(encoding="utf-8", newline="") as file:
        return [(row["fips"], row["scc"], row["pollutant"], row["tons_in"]) for row in csv.DictReader(file)]


def leftovers_in(path: Path) -> list[Path]:
    """The files at or under ``path`` that an earlier run made from other inputs than the folder's last run."""
    manifest = Manifest.over(path)
    if manifest is None:
        return []
    return [manifest.folder / name for name in manifest.under(path, manifest.leftovers) if manifest.is_intact(name)]


def is_current(path: Path) -> bool:
    """Whether a file is there and is no leftover. A reader of a folder takes no other file."""
    return path.is_file() and not leftovers_in(path)


def refuse_leftover(path: Path) -> None:
    """Refuse a file that the last run of its folder does not stand behind."""
    if path.is_file() and leftovers_in(path):
        raise GridsurrError(
            f"{path} is a leftover: an earlier run made it from other inputs, and the folder's last run did not renew "
            "it. Run again what wrote it, into a folder of its own."
        )


def saved_warnings(path: Path) -> list[Message]:
    """The warnings of the run that wrote a file, such as a grid's ledger.csv. Earlier releases saved none."""
    manifest = Manifest.over(path)
    if manifest is None:
        return []
    name = manifest.under(path, manifest.files)[0]
    return manifest.warnings.get(manifest.files[name].command, [])


class Mixtures(NamedTuple):
    """The problems of a file or folder in words, each empty if it has none.

    Attributes:
        killed: A swap was cut short.
        foreign: Another run wrote some results, or someone changed them.
        edited: Files that people do edit by hand were changed.
    """

    killed: str = ""
    foreign: str = ""
    edited: str = ""


def mixtures(path: Path) -> Mixtures:
    """How a file or folder differs from what was written. A file of surrogates stands for its folder."""
    whole = path.parent if path.name.startswith(("SRGDESC", "AGPRO")) else path
    manifest = Manifest.over(whole)
    found = Mixtures()
    if manifest is None:
        return found
    folder, changed = manifest.folder, manifest.changed(whole)
    edited = [name for name in changed if Path(name).name.startswith(_BY_HAND)]
    if swapping := manifest.under(whole, manifest.swapping):
        found = found._replace(
            killed=f"{folder} mixes two runs: one was killed as it replaced {listing(swapping, 4)}. Run that command "
            "again, which mends the folder."
        )
    if foreign := [name for name in changed if name not in edited]:
        found = found._replace(
            foreign=f"{folder} is mixed: {listing(foreign, 4)} is not the file that was written with the others, so "
            "they may not agree. Run the command that wrote the folder again, with `overwrite=True`."
        )
    if edited and whole.is_dir():
        found = found._replace(edited=f"{folder}: {listing(edited, 4)} was changed after it was written.")
    return found


def check_input(path: Path, notes: Notes) -> None:
    """Refuse an input that is a leftover or that a killed run left half replaced, and warn of one that was changed."""
    refuse_leftover(path)
    killed, foreign, edited = mixtures(path)
    if killed:
        raise GridsurrError(killed)
    if foreign:
        notes.warn(foreign)
    if edited:
        notes.info(edited)
