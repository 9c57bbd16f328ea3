"""The list of a folder's files, by which a folder that mixes two runs is known."""

import json
import zlib
from dataclasses import dataclass, field
from pathlib import Path

from gridsurr.errors import GridsurrError, listing
from gridsurr.notes import Notes

MANIFEST = ".gridsurr-files.json"
_BLOCK, _MOST_BLOCKS = 64 * 1024, 256
_DEEPEST = 4  # tribal/GRID/monthly/FILE
_BY_HAND = ("AGREF", "SRGDESC", "GRIDDESC", "smoke-settings", "GSPRO", "GSREF", "GSCNV", "inventory.csv", "wells.csv")
_NO_NUMBERS = (".html", ".png", ".svg", ".pdf", ".toml")


def fingerprint(path: Path) -> int:
    """The CRC of a file; past 16 MB, that of blocks spread through it, since a month of model files has gigabytes."""
    size, crc = path.stat().st_size, 0
    with path.open("rb") as file:
        for start in range(0, size, max(_BLOCK, size // _MOST_BLOCKS)):
            file.seek(start)
            crc = zlib.crc32(file.read(_BLOCK), crc)
    return crc


@dataclass
class Manifest:
    """``files`` gives each name its command, size and fingerprint. ``swapping`` are those of an unfinished swap."""

    folder: Path
    files: dict[str, list] = field(default_factory=dict)
    swapping: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, folder: Path) -> "Manifest":
        """A folder's manifest; an empty one if it has none that can be read."""
        try:
            content = json.loads((folder / MANIFEST).read_text(encoding="utf-8"))
            files = {
                name: list(entry) for name, entry in dict(content["files"]).items() if is_inside(name) and entry[1] >= 0
            }
            return cls(folder, files, [name for name in content.get("swapping", ()) if is_inside(name)])
        except (OSError, ValueError, LookupError, TypeError, RecursionError):
            return cls(folder)

    @classmethod
    def over(cls, path: Path) -> "Manifest | None":
        """The nearest manifest in or above a file or folder."""
        folders = [path.resolve(), *path.resolve().parents[:_DEEPEST]]
        return next((cls.of(folder) for folder in folders if (folder / MANIFEST).is_file()), None)

    def text(self) -> str:
        return json.dumps({"format": 1, "files": self.files, "swapping": self.swapping}, sort_keys=True)

    def is_intact(self, name: str) -> bool:
        """Whether a file is as it was written. An entry of the first release has a size alone."""
        path, entry = self.folder / name, self.files.get(name)
        if entry is None or not path.is_file() or path.stat().st_size != entry[1]:
            return False
        return len(entry) < 3 or fingerprint(path) == entry[2]

    def mixed(self, path: Path) -> tuple[list[str], list[str]]:
        """Under ``path``: the files of an unfinished swap, and the data files that are not those that were written."""
        path = path.resolve()
        changed = (
            name
            for name in self.files
            if (self.folder / name).is_relative_to(path)
            and not name.endswith(_NO_NUMBERS)
            and name not in self.swapping
        )
        swapping = [name for name in self.swapping if (self.folder / name).is_relative_to(path)]
        return swapping, [name for name in changed if (self.folder / name).exists() and not self.is_intact(name)]


def is_inside(name: str) -> bool:
    """Whether a listed name stays within its folder."""
    return not Path(name).is_absolute() and ".." not in Path(name).parts


def mixtures(path: Path) -> tuple[str, str, str]:
    """Three problems of a file or folder, each empty if it has none: a swap that was cut short, results that another
    run wrote or someone changed, and changes to the files that people do edit by hand."""
    manifest = Manifest.over(path)
    whole = path.parent if path.name.startswith(("SRGDESC", "AGPRO")) else path
    if manifest is None:
        return "", "", ""
    swapping, changed = manifest.mixed(whole)
    edited = [name for name in changed if Path(name).name.startswith(_BY_HAND)]
    foreign = [name for name in changed if name not in edited]
    folder = manifest.folder
    return (
        f"{folder} mixes two runs: one was killed as it replaced {listing(swapping, 4)}. Run that command again, "
        "which mends the folder." * bool(swapping),
        f"{folder} is mixed: {listing(foreign, 4)} is not the file that was written with the others, so they may "
        "not agree. Run the command that wrote the folder again." * bool(foreign),
        f"{folder}: {listing(edited, 4)} was changed after it was written." * bool(edited and whole.is_dir()),
    )


def notice_mixed(path: Path, notes: Notes) -> None:
    """Refuse an input that a killed run left half replaced, and warn of one that was changed."""
    killed, foreign, edited = mixtures(path)
    if killed:
        raise GridsurrError(killed)
    if foreign:
        notes.warn(foreign, 1.0)
    if edited:
        notes.info(edited)
