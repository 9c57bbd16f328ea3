"""Zip and gzip files, unpacked into a scratch folder within stated limits."""

import gzip
import lzma
import re
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import IO

from gridsurr.errors import GridsurrError, listing
from gridsurr.tabular.text import check_file

MOST_FILE_BYTES = 200 * 1024**3  # packed or unpacked
MOST_RATIO = 200  # unpacked to packed, once past _SMALL_BYTES; tables reach about 30
MOST_MEMBERS = 5_000
MOST_NESTING = 2
_SMALL_BYTES = 50 * 1024**2
_DATA = {".csv", ".tsv", ".txt", ".dat", ".dsv", ".tab", ".xls", ".xlsx", ".xlsm", ".xlsb", ".ods", ".parquet", ".shp",
         ".dbf", ".gpkg", ".geojson", ".json", ".fgb", ".tif", ".tiff", ".ff10", ".orl", ".ida", ".zip",
         ".gz", ".xml"}  # fmt: skip
_DAMAGED = (
    zipfile.BadZipFile,
    gzip.BadGzipFile,
    zlib.error,
    EOFError,
    NotImplementedError,
    RuntimeError,
    UnicodeError,
    lzma.LZMAError,
)


@contextmanager
def unpacked_one(path: Path) -> Iterator[tuple[Path, str]]:
    """A file and its name, unpacked if need be. An archive of several is refused."""
    with unpacked(path) as members:
        if len(members) > 1:
            raise GridsurrError(f"{path} holds several files: {listing(n for _, n in members)}. Unpack it; pass one.")
        yield members[0]


@contextmanager
def unpacked(path: Path) -> Iterator[list[tuple[Path, str]]]:
    """The data files behind a path, each with its name for messages: the file itself unless it is an archive."""
    if path.is_dir() and path.suffix.lower() == ".gdb":
        yield [(path, path.name)]
        return
    check_file(path, MOST_FILE_BYTES)
    if not _archive_kind(path):
        yield [(path, path.name)]
        return
    with tempfile.TemporaryDirectory(prefix="gridsurr-", ignore_cleanup_errors=True) as scratch:
        allowance = min(max(path.stat().st_size * MOST_RATIO, _SMALL_BYTES), MOST_FILE_BYTES)
        members = _Unpacker(Path(scratch), allowance).members(path, path.name, 0)
        if not members:
            raise GridsurrError(f"{path} holds no table or layer. Unpack it and look at what it has.")
        yield members


def _archive_kind(path: Path) -> str | None:
    if not path.is_file():
        return None
    with path.open("rb") as file:
        start = file.read(4)
    if start[:2] == b"\x1f\x8b":
        return "gzip"
    if start in (b"PK\x03\x04", b"PK\x05\x06"):
        try:
            with zipfile.ZipFile(path) as archive:
                return None if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()) else "zip"
        except (*_DAMAGED, OSError, ValueError):
            return "zip"
    return None


class _Unpacker:
    def __init__(self, scratch: Path, allowance: int) -> None:
        self.scratch, self.allowance, self.used = scratch, allowance, 0

    def members(self, path: Path, name: str, depth: int) -> list[tuple[Path, str]]:
        kind = _archive_kind(path)
        if not kind:
            return [(path, name)]
        if depth >= MOST_NESTING:
            raise GridsurrError(f"{name} is an archive nested past the limit of {MOST_NESTING}. Unpack it first.")
        folder = Path(tempfile.mkdtemp(dir=self.scratch))
        try:
            if kind == "gzip":
                with gzip.open(path) as stream:
                    self._copy(stream, folder / path.stem, name)  # type: ignore[arg-type]
                return self.members(folder / path.stem, name, depth + 1)
            self._unzip(path, folder, name)
        except (*_DAMAGED, OSError) as error:  # a wrong offset ends in a failed seek
            raise GridsurrError(f"{name} cannot be unpacked ({error}). Download it again, or unpack it.") from None
        found = _data_files(folder)
        return [m for f in found for m in self.members(f, f"{name}/{f.relative_to(folder).as_posix()}", depth + 1)]

    def _unzip(self, path: Path, folder: Path, name: str) -> None:
        with zipfile.ZipFile(path) as archive:
            entries = [entry for entry in archive.infolist() if not entry.is_dir()]
            if len(entries) > MOST_MEMBERS:
                raise GridsurrError(f"{name} has {len(entries):,} files; the limit is {MOST_MEMBERS:,}. Unpack it.")
            self._check(self.used + sum(entry.file_size for entry in entries), name)
            for entry in entries:
                parts = PurePosixPath(entry.filename.replace("\\", "/").replace(":", "_")).parts
                parts = tuple(part for part in parts if part.strip("/") not in ("", ".."))
                if parts and "__MACOSX" not in parts and not parts[-1].startswith("."):
                    with archive.open(entry) as stream:
                        self._copy(stream, folder.joinpath(*parts), name)

    def _copy(self, stream: IO[bytes], target: Path, name: str) -> None:
        target.parent.mkdir(parents=True, exist_ok=True)
        with target.open("wb") as file:
            while data := stream.read(1024**2):
                self.used += len(data)
                self._check(self.used, name)
                file.write(data)

    def _check(self, size: int, name: str) -> None:
        if size > self.allowance:
            raise GridsurrError(
                f"{name} unpacks to more than {self.allowance:,} bytes, past the limit of {MOST_RATIO} times "
                "its size. If you trust it, unpack it yourself and pass the result."
            )


def _bare(path: Path) -> Path:
    """Without its suffix, or both of them in the metadata of a shapefile, ``wells.shp.xml``."""
    return path.with_name(re.sub(r"(?i)(\.shp)?\.[^.]*$", "", path.name) or path.name)


def _data_files(folder: Path) -> list[Path]:
    everything = sorted(folder.rglob("*"))
    databases = [path for path in everything if path.is_dir() and path.suffix.lower() == ".gdb"]
    files = [p for p in everything if p.is_file() and p.stat().st_size and not any(d in p.parents for d in databases)]
    shapefiles = {path.with_suffix("") for path in files if path.suffix.lower() == ".shp"}
    sidecar = [p for p in files if p.suffix.lower() != ".shp" and _bare(p) in shapefiles]
    data = [p for p in files if p.suffix.lower() in _DATA and p not in sidecar and "readme" not in p.name.lower()]
    return databases + data or (files if len(files) == 1 else [])
