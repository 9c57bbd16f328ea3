"""The one way to write: beside the target first, then swapped in, so that a failed run changes nothing.

A folder's lock is held only while files are swapped in, so jobs on several machines can write into it at once.
"""

import os
import shutil
import signal
import tempfile
import threading
import time
from collections.abc import Collection, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path

from filelock import FileLock, Timeout

from gridsurr.errors import GridsurrError, listing, without_folders
from gridsurr.formats.leftovers import left_behind
from gridsurr.formats.manifest import MANIFEST, Entry, Manifest, fingerprint, is_inside
from gridsurr.notes import Message, Notes

LOCK = ".gridsurr.lock"
_PREFIX = ".gridsurr-partial-"
_IN_USE = "in-use"  # a run holds this lock in its scratch folder, and the system lets go of it if the run is killed
_DAY_S = 86_400
_DAY_FILE_MARK = "GRIDSURR_INPUTS"  # a model's daily file takes its name before any manifest lists it


@dataclass(frozen=True)
class Stage:
    """Where a run's files wait until all are written. ``target`` is where they will be; ``inputs`` were read."""

    root: Path
    target: Path
    inputs: Collection[Path] = ()

    def path(self, name: str | Path) -> Path:
        """Where to write a file. Its folder is made."""
        path = self.root / name
        path.parent.mkdir(parents=True, exist_ok=True)
        return path

    def folder(self, name: str) -> "Stage":
        """The stage of a subfolder."""
        return replace(self, root=self.root / name, target=self.target / name)

    def was_read(self, name: str = ".") -> bool:
        """Whether the file or folder that would be replaced is an input of the run."""
        return (self.target / name).resolve() in self.inputs


@contextmanager
def staged(
    out: Path, command: str, notes: Notes, inputs: Collection[Path] = (), *, origin: str = "", overwrite: bool = False
) -> Iterator[Stage]:
    """Write files under a folder: all of them, or none.

    Args:
        out: The folder.
        command: The command that writes.
        notes: The run's notes. Its warnings are saved, and it is told of what earlier runs leave behind.
        inputs: What the run read, which is never replaced.
        origin: The digest of those inputs, from `run_files.origin_of`.
        overwrite: Replace files that we did not write.
    """
    prepare(out)
    created = [folder for folder in (out, *out.parents) if not folder.exists()]
    try:
        with _scratch_in(out) as scratch:
            stage = Stage(scratch / "new", out, inputs)
            yield stage
            written = {name: _entry(stage.root / name, command, origin) for name in _files(stage.root)}
            with FileLock(out / LOCK):
                _undo_killed_runs(out)
                _check_targets(stage, written, overwrite)
                _swap_in(stage, scratch, _next_manifest(stage, written, command, origin, notes))
    except (OSError, RuntimeError) as error:
        if isinstance(error, RuntimeError) and not _is_write_failure(error):
            raise
        remedy = "Check free space and permissions."
        if os.name == "nt" and not str(out.absolute()).isascii():
            remedy = "On Windows the NetCDF library needs a path of ASCII letters. Choose another `out=`."
        raise GridsurrError(f"Could not write to {out}: {error}. Earlier outputs are unchanged. {remedy}") from None
    finally:
        _remove_if_unused(created)


def prepare(out: Path) -> None:
    """Check that a folder can be written, and undo what a killed run did to it."""
    if out.exists() and not out.is_dir():
        raise GridsurrError(f"{out} is a file. `out=` must name a folder.")
    if any(out.glob(f"{_PREFIX}*")):
        with FileLock(out / LOCK):
            _undo_killed_runs(out)


def is_ours(manifest: Manifest, name: str) -> bool:
    """Whether a file in a manifest's folder is one that we wrote, and is as we left it."""
    if manifest.is_intact(name) or name in manifest.swapping:
        return True
    with (manifest.folder / name).open("rb") as stream:
        is_netcdf = stream.read(4).startswith((b"CDF", b"\x89HDF"))
    if is_netcdf:
        import netCDF4

        with suppress(OSError), netCDF4.Dataset(manifest.folder / name) as file:
            return _DAY_FILE_MARK in file.ncattrs()
    return False


def refuse_foreign(out: Path, names: Iterable[str]) -> None:
    """Refuse to replace any of these files of a folder, unless we wrote it and it is as we left it."""
    manifest = Manifest.of(out)
    foreign = [name for name in dict.fromkeys(names) if (out / name).is_file() and not is_ours(manifest, name)]
    if foreign:
        raise GridsurrError(
            f"{out} holds {listing(foreign, 12)}, which gridsurr did not write or which was changed since, and which "
            "this run would replace. Choose another `out=`, or add `overwrite=True`."
        )


@contextmanager
def _scratch_in(out: Path) -> Iterator[Path]:
    """A hidden folder that is this run's alone."""
    out.mkdir(parents=True, exist_ok=True)
    with ExitStack() as cleanup:
        with FileLock(out / LOCK):
            scratch = Path(tempfile.mkdtemp(prefix=_PREFIX, dir=out))
            cleanup.callback(shutil.rmtree, scratch, ignore_errors=True)
            cleanup.enter_context(FileLock(scratch / _IN_USE))
        yield scratch


def _remove_if_unused(created: list[Path]) -> None:
    """A run that wrote nothing leaves no new folder."""
    for folder in created:
        with suppress(OSError):
            if [path.name for path in folder.iterdir()] == [LOCK]:
                (folder / LOCK).unlink()
            folder.rmdir()


def _undo_killed_runs(out: Path) -> None:
    """Put back what a killed run had replaced, and remove its scratch folder. The caller holds the folder's lock."""
    for scratch in out.glob(f"{_PREFIX}*"):
        if not _is_abandoned(scratch):
            continue
        ready = scratch / "ready"
        if ready.exists() and _files(scratch / "new"):
            names = ready.read_text(encoding="utf-8", errors="surrogateescape").splitlines()
            _put_back(scratch / "old", out, [name for name in names if is_inside(name)])
        shutil.rmtree(scratch, ignore_errors=True)


def _is_abandoned(scratch: Path) -> bool:
    try:
        if not (scratch / _IN_USE).exists():  # earlier releases took no lock
            return (scratch / "ready").exists() or time.time() - scratch.stat().st_mtime > _DAY_S
        with FileLock(scratch / _IN_USE, blocking=False):
            return True
    except (Timeout, FileNotFoundError, PermissionError):  # its run goes on, has just ended, or is another user's
        return False


def _entry(path: Path, command: str, origin: str) -> Entry:
    return Entry(command, path.stat().st_size, fingerprint(path), origin)


def _check_targets(stage: Stage, names: Collection[str], overwrite: bool) -> None:
    for name in names:
        target = stage.target / name
        if stage.was_read(name):
            raise GridsurrError(f"{target} is an input of this run and would be replaced. Choose another `out=`.")
        if target.is_dir():
            raise GridsurrError(f"{target} is a folder, where a file is to go. Move it or choose another `out=`.")
    if not overwrite:
        refuse_foreign(stage.target, names)


def _next_manifest(stage: Stage, written: dict[str, Entry], command: str, origin: str, notes: Notes) -> Manifest:
    """The folder's manifest once the staged files are in it."""
    out, before = stage.target, Manifest.of(stage.target)
    earlier = {name: entry for name, entry in before.files.items() if name not in written and (out / name).is_file()}
    unsettled = [name for name in before.swapping if name not in written and (out / name).exists()]
    paths = [out, *stage.inputs]
    warnings = [Message(without_folders(text, paths), "warning", text.share) for text in notes.warnings]
    leftovers = left_behind(before, written, command, origin, stage.inputs)
    if new := [name for name in leftovers if name not in before.leftovers]:
        notes.warn(
            f"{out} also holds files that an earlier run made from other inputs, and that this one did not renew: "
            f"{listing(new, 4)}. No command will take them, and they can be removed."
        )
    return Manifest(out, earlier | written, unsettled, leftovers, before.warnings | {command: warnings})


def _swap_in(stage: Stage, scratch: Path, manifest: Manifest) -> None:
    """The manifest names the files as unsettled before the first is replaced, and as whole after the last."""
    out, names, aside = stage.target, _files(stage.root), scratch / "old"
    stage.path(MANIFEST).write_text(manifest.text(), encoding="utf-8")
    for name in (*names, MANIFEST):
        (out / name).parent.mkdir(parents=True, exist_ok=True)
        (aside / name).parent.mkdir(parents=True, exist_ok=True)
        if (out / name).exists():
            _keep(out / name, aside / name)
    marked = scratch / "marked"
    marked.write_text(replace(manifest, swapping=[*manifest.swapping, *names]).text(), encoding="utf-8")
    (scratch / "ready").write_text("\n".join(names), encoding="utf-8", errors="surrogateescape")
    with _uninterrupted():
        try:
            marked.replace(out / MANIFEST)
            for name in (*names, MANIFEST):
                (stage.root / name).replace(out / name)
        except BaseException:
            _put_back(aside, out, names)
            raise


def _put_back(aside: Path, out: Path, names: Collection[str]) -> None:
    """Undo a swap of ``names``. The manifest goes last, so that until then it says that the folder is mixed."""
    kept = set(_files(aside))
    order = sorted({*names, *kept} - {MANIFEST})
    if names or MANIFEST in kept:
        order.append(MANIFEST)
    for name in order:
        if name in kept:
            spare = (aside / name).with_name(".gridsurr-spare")  # the copy stays, in case this is cut short too
            _keep(aside / name, spare)
            spare.replace(out / name)
            spare.unlink(missing_ok=True)
        else:
            (out / name).unlink(missing_ok=True)


def _is_write_failure(error: RuntimeError) -> bool:
    """The NetCDF library reports a full disk as a RuntimeError."""
    return any(word in str(error) for word in ("NetCDF", "No space", "too large", "quota"))


def _files(root: Path) -> list[str]:
    return sorted(path.relative_to(root).as_posix() for path in root.rglob("*") if path.is_file())


def _keep(path: Path, copy: Path) -> None:
    try:
        copy.hardlink_to(path)
    except OSError:
        shutil.copy2(path, copy)


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold back Ctrl-C and a polite kill for the moment that the swap takes."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    held: list[int] = []
    before = {number: signal.signal(number, lambda n, _: held.append(n)) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
        for caught in held:
            signal.raise_signal(caught)
