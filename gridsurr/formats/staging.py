"""The one way to write: beside the target first, then swapped in, so that a failed run changes nothing."""

import os
import shutil
import signal
import tempfile
import threading
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path

from gridsurr.errors import GridsurrError, listing
from gridsurr.formats.manifest import MANIFEST, Manifest, fingerprint, is_inside
from gridsurr.notes import Notes

_PREFIX = ".gridsurr-partial-"


@dataclass(frozen=True)
class Stage:
    """Where a run's files wait until all are written. ``target`` is where they will be; ``inputs`` were read."""

    root: Path
    target: Path
    inputs: Collection[Path] = ()

    def path(self, name: str | Path) -> Path:
        path = self.root / name
        path.parent.mkdir(parents=True, exist_ok=True)
        return path

    def folder(self, name: str) -> "Stage":
        return replace(self, root=self.root / name, target=self.target / name)

    def was_read(self, name: str = ".") -> bool:
        """Whether the file or folder that would be replaced is an input of the run."""
        return (self.target / name).resolve() in self.inputs


@contextmanager
def staged(
    out: Path, command: str, notes: Notes, inputs: Collection[Path] = (), *, renews_all: bool = True
) -> Iterator[Stage]:
    """Write files under ``out``, all or none, and never over one of the ``inputs``.

    Unless ``renews_all`` is off, an earlier run's files that stay behind in a rewritten folder are warned of.
    """
    prepare(out)
    created = [folder for folder in (out, *out.parents) if not folder.exists()]
    scratch = None
    try:
        out.mkdir(parents=True, exist_ok=True)
        scratch = Path(tempfile.mkdtemp(prefix=f"{_PREFIX}{os.getpid()}-", dir=out))
        stage = Stage(scratch / "new", out, inputs)
        yield stage
        _swap_in(stage, scratch, _next_manifest(stage, command, notes if renews_all else Notes()))
    except (OSError, RuntimeError) as error:
        if isinstance(error, RuntimeError) and not _is_write_failure(error):
            raise
        raise GridsurrError(
            f"Could not write to {out}: {error}. Earlier outputs are unchanged. Check free space and permissions."
        ) from None
    finally:
        if scratch:
            shutil.rmtree(scratch, ignore_errors=True)
        for folder in created:
            with suppress(OSError):
                folder.rmdir()


def prepare(out: Path) -> None:
    """Check that a folder can be written, and undo what a killed run did to it."""
    if out.exists() and not out.is_dir():
        raise GridsurrError(f"{out} is a file. `out=` must name a folder.")
    for scratch in out.glob(f"{_PREFIX}*-*"):
        pid = scratch.name.removeprefix(_PREFIX).partition("-")[0]
        if os.name == "posix" and pid.isdigit() and not _alive(int(pid)):
            if _files(scratch / "new"):
                ready = scratch / "ready"
                names = (
                    ready.read_text(encoding="utf-8", errors="surrogateescape").splitlines() if ready.exists() else []
                )
                _put_back(scratch / "old", out, [name for name in names if is_inside(name)])
            shutil.rmtree(scratch, ignore_errors=True)


def is_foreign(out: Path, name: str) -> bool:
    """Whether a file is there that no run of ours left as it stands."""
    return (out / name).exists() and not Manifest.of(out).is_intact(name)


def _next_manifest(stage: Stage, command: str, notes: Notes) -> Manifest:
    """The folder's manifest once the staged files are in it."""
    out, names = stage.target, _files(stage.root)
    for name in names:
        if stage.was_read(name):
            raise GridsurrError(f"{out / name} is an input of this run and would be replaced. Choose another `out=`.")
        if (out / name).is_dir():
            raise GridsurrError(f"{out / name} is a folder, where a file is to go. Move it or choose another `out=`.")
    written = {n: [command, (stage.root / n).stat().st_size, fingerprint(stage.root / n)] for n in names}
    before = Manifest.of(out)
    earlier = {name: entry for name, entry in before.files.items() if name not in written and (out / name).is_file()}
    folders = {name.partition("/")[0] for name in names if "/" in name}
    left = [name for name in earlier if name.partition("/")[0] in folders]
    if left := [name for name in left if not any((out / name).resolve().is_relative_to(p) for p in stage.inputs)]:
        notes.warn(f"{out} also holds files from an earlier run, which this one did not renew: {listing(left, 4)}.")
    unsettled = [name for name in before.swapping if name not in written and (out / name).exists()]
    return Manifest(out, earlier | written, unsettled)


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
    for name in [*sorted({*names, *kept} - {MANIFEST}), *[MANIFEST] * bool(names or MANIFEST in kept)]:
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


def _alive(pid: int) -> bool:
    try:
        os.kill(pid, 0)
    except OSError as error:
        return isinstance(error, PermissionError)
    return True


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
