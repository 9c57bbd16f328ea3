"""The one way to write: beside the target first, then swapped in, so that a failed run changes nothing."""

import json
import os
import shutil
import signal
import tempfile
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from gridsurr.errors import GridsurrError, listing
from gridsurr.formats.run_files import run_file_text
from gridsurr.notes import Notes

_MANIFEST = ".gridsurr-files.json"  # which command wrote each file, with its size
_PREFIX = ".gridsurr-partial-"


@dataclass(frozen=True)
class Stage:
    """Where a run's files wait until all are written. ``target`` is where they will be."""

    root: Path
    target: Path

    def path(self, name: str | Path) -> Path:
        path = self.root / name
        path.parent.mkdir(parents=True, exist_ok=True)
        return path

    def folder(self, name: str) -> "Stage":
        return Stage(self.root / name, self.target / name)


@contextmanager
def staged(out: Path, command: str, notes: Notes, *, renews_all: bool = True) -> Iterator[Stage]:
    """Write files under ``out``, all or none. A command's run file, ``COMMAND.toml``, is saved with them.

    Unless ``renews_all`` is off, an earlier run's files that stay behind in a rewritten folder are warned of.
    """
    out = Path(out)
    if out.exists() and not out.is_dir():
        raise GridsurrError(f"{out} is a file. --out must name a folder.")
    created = [folder for folder in (out, *out.parents) if not folder.exists()]
    scratch = None
    try:
        out.mkdir(parents=True, exist_ok=True)
        _clear_abandoned(out)
        scratch = Path(tempfile.mkdtemp(prefix=f"{_PREFIX}{os.getpid()}-", dir=out))
        stage = Stage(scratch / "new", out)
        with ThreadPoolExecutor(1) as pool:  # checksums are taken while the files are written
            called = notes.invocation
            repeat = pool.submit(run_file_text, called, out) if called else None
            yield stage
            if called and repeat and (out / f"{called.command}.toml").resolve() != called.run_file:
                stage.path(f"{called.command}.toml").write_text(repeat.result(), encoding="utf-8", newline="\n")
        _swap_in(stage, scratch / "old", command, notes, renews_all)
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


def _is_write_failure(error: RuntimeError) -> bool:
    """The NetCDF library reports a full disk as a RuntimeError."""
    return any(word in str(error) for word in ("NetCDF", "No space", "too large", "quota"))


def _clear_abandoned(out: Path) -> None:
    """Finish what a killed run left: put back the files that it had moved aside, and remove its own."""
    for scratch in out.glob(f"{_PREFIX}*-*"):
        pid = scratch.name.removeprefix(_PREFIX).partition("-")[0]
        if os.name == "posix" and pid.isdigit() and not _alive(int(pid)):
            if _files(scratch / "new"):
                for name in _files(scratch / "old"):
                    (scratch / "old" / name).replace(out / name)
            shutil.rmtree(scratch, ignore_errors=True)


def _alive(pid: int) -> bool:
    try:
        os.kill(pid, 0)
    except OSError as error:
        return isinstance(error, PermissionError)
    return True


def _files(root: Path) -> list[str]:
    return sorted(path.relative_to(root).as_posix() for path in root.rglob("*") if path.is_file())


def is_foreign(out: Path, name: str) -> bool:
    """Whether a file is there that no run of ours left as it stands."""
    return (out / name).exists() and name not in _read_manifest(out)


def _read_manifest(out: Path) -> dict[str, list]:
    try:
        written = dict(json.loads((out / _MANIFEST).read_text(encoding="utf-8"))["files"])
        inside = {name: entry for name, entry in written.items() if out.resolve() in (out / name).resolve().parents}
        return {n: e for n, e in inside.items() if (out / n).is_file() and (out / n).stat().st_size == e[1]}
    except (OSError, ValueError, LookupError, TypeError):
        return {}


def _swap_in(stage: Stage, aside: Path, command: str, notes: Notes, renews_all: bool) -> None:
    out, names = stage.target, _files(stage.root)
    inputs = set(notes.invocation.inputs) if notes.invocation else set()
    for name in names:
        if (out / name).resolve() in inputs:
            raise GridsurrError(f"{out / name} is an input of this run and would be replaced. Choose another --out.")
        if (out / name).is_dir():
            raise GridsurrError(f"{out / name} is a folder, where a file is to go. Move it or choose another --out.")
    earlier = {name: entry for name, entry in _read_manifest(out).items() if name not in names}
    folders = {name.partition("/")[0] for name in names if "/" in name}
    left = [name for name in earlier if name.partition("/")[0] in folders]
    left = [name for name in left if not any((out / name).resolve().is_relative_to(path) for path in inputs)]
    if left and renews_all:
        notes.warn(f"{out} also holds files from an earlier run, which this one did not renew: {listing(left, 4)}.")
    files = earlier | {name: [command, (stage.root / name).stat().st_size] for name in names}
    stage.path(_MANIFEST).write_text(json.dumps({"format": 1, "files": files}, sort_keys=True), encoding="utf-8")
    names.append(_MANIFEST)
    for name in names:
        (out / name).parent.mkdir(parents=True, exist_ok=True)
        (aside / name).parent.mkdir(parents=True, exist_ok=True)
        if (out / name).exists():
            _keep(out / name, aside / name)
    done = []
    with _uninterrupted():
        try:
            for name in names:
                (stage.root / name).replace(out / name)
                done.append(name)
        except OSError:
            for name in done:
                (aside / name).replace(out / name) if (aside / name).exists() else (out / name).unlink()
            raise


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
