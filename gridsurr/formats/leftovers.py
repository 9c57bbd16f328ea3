"""Which files of earlier runs a new run leaves behind: those on its subjects that it neither renews nor reads."""

from collections.abc import Collection
from fnmatch import fnmatchcase
from pathlib import Path

from gridsurr.formats.manifest import Manifest

# A file's subject is the first here that has a pattern for its name.
_SUBJECTS = {
    "inventory": ("inventory.csv", "*inventory-ff10.csv", "not-computed.csv", "projection-packet.txt", "eis/*"),
    "summaries": ("summaries/*",),
    "surrogates": ("*AGREF.txt", "*/AGPRO*", "*/SRGDESC*", "*/smoke-settings*", "*/GRIDDESC*", "*.parquet"),
    "emissions": ("*/ledger*", "*/monthly-tons.csv", "*emissions*", "*/geotiff/*", "*/maps/*", "by-well-*"),
}
# The subjects on which each command has the last word. Any other command only adds to a folder.
_SUPERSEDES = {
    "demo": tuple(_SUBJECTS),
    "run": tuple(_SUBJECTS),
    "allocate": tuple(_SUBJECTS),
    "surrogates": ("surrogates", "emissions"),
    "regrid": ("surrogates", "emissions"),
    "inventory": ("inventory", "summaries", "emissions"),
    "project": ("inventory", "summaries", "emissions"),
}
_INVENTORIES = (".", "inventory.csv", "inventory-ff10.csv")


def left_behind(
    before: Manifest, written: Collection[str], command: str, origin: str, inputs: Collection[Path]
) -> list[str]:
    """The names that are leftovers once a run has written its files.

    Args:
        before: The folder's manifest before the run.
        written: The names that the run writes.
        command: The run's command.
        origin: The digest of its inputs. A file with the same one agrees with the run.
        inputs: The files and folders that it read, which it therefore stands behind.
    """
    folder = before.folder.resolve()
    read = [path.relative_to(folder).as_posix() for path in inputs if path.is_relative_to(folder)]
    subjects = _SUPERSEDES.get(command, ())
    leftovers = []
    for name, entry in before.files.items():
        if name in written or not (folder / name).is_file():
            continue
        if origin and entry.origin == origin:
            continue
        subject = _subject_of(name)
        if name in before.leftovers or (subject in subjects and not _rests_on(read, name, subject)):
            leftovers.append(name)
    return leftovers


def _subject_of(name: str) -> str | None:
    for subject, patterns in _SUBJECTS.items():
        if any(fnmatchcase(name, pattern) for pattern in patterns):
            return subject
    return None


def _rests_on(read: list[str], name: str, subject: str | None) -> bool:
    """Whether a run that ``read`` some names of the folder read this file, or one that was made with it."""
    if subject in ("inventory", "summaries"):
        return any(path in _INVENTORIES for path in read)
    if subject == "surrogates" and "." in read:
        return True
    if subject == "surrogates":
        grids = {path.partition("/")[0] for path in read if path not in _INVENTORIES}
        return name.partition("/")[0] in grids or (bool(grids) and "/" not in name)
    return name in read
