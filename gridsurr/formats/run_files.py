"""Run files: a command and its settings in TOML, with a format version and the inputs' checksums."""

import datetime as dt
import hashlib
import json
import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import tomli_w

from gridsurr import __version__
from gridsurr.errors import GridsurrError, listing, quoted, suggest
from gridsurr.formats.input_files import GUIDE, input_of, input_table, inputs_text
from gridsurr.inputs import Input, as_input
from gridsurr.notes import Notes
from gridsurr.options.calls import INVENTORY_ARGUMENTS, NOT_RECORDED, UNSORTED, WELL_ARGUMENTS, Call, names_of
from gridsurr.options.commands import COMMANDS
from gridsurr.options.declaring import Option
from gridsurr.tabular.toml_files import FORMAT, read_toml_and_format

_SIDECARS = (".dbf", ".shx", ".prj")
# Format 1 also knew these keys.
_RENAMED_IN_FORMAT_2 = {"future_year": "to", "fips": "county", "range": "colour_range", "cmap": "colours"}
# These choose which files are written, and change no number in any of them.
_CHOICE_OF_FILES = ("out", "grid", "maps", "no_maps", "by_scc", "by_well", "geotiff", "geopackage", "flux")
_PLAIN = (str, int, float, Path, dt.date)


def checksum(path: Path) -> str:
    """SHA-256 of a file; of a shapefile with its side files; of a folder's files in name order."""
    files = sorted(p for p in path.iterdir() if p.is_file()) if path.is_dir() else [path]
    if path.suffix.lower() == ".shp":
        files += [side for suffix in _SIDECARS if (side := path.with_suffix(suffix)).exists()]
    digest, buffer = hashlib.sha256(), memoryview(bytearray(4 * 1024**2))
    for file in files:
        with file.open("rb") as stream:
            while size := stream.readinto(buffer):
                digest.update(buffer[:size])
    return f"sha256:{digest.hexdigest()}"


def checksums_of(call: Call) -> dict[Path, str]:
    """The checksum of each file or folder that a call reads."""
    return {path: checksum(path) for path in call.inputs if path.is_file() or path.is_dir()}


def _can_be_saved(value: Any) -> bool:
    return isinstance(value.source if isinstance(value, Input) else value, _PLAIN)


def settings_of(call: Call) -> dict[str, list[Any] | None]:
    """Each setting's values under its key in a run file; None where it was an object in memory."""
    return {
        call.rows[name].key or name: list(values) if all(map(_can_be_saved, values)) else None
        for name, values in ((name, call.values(name)) for name in call.settings if name not in NOT_RECORDED)
    }


def history_of(call: Call) -> str:
    """The call in one line. Files go by name, so that moving them changes no output."""
    words = (
        f"{key}=" + ",".join(map(_in_short, values or ["(in memory)"])) for key, values in settings_of(call).items()
    )
    return f"gridsurr {call.command} {' '.join(words)}"


def _in_short(value: Any) -> str:
    if not isinstance(value, Input):
        return value.name if isinstance(value, Path) else str(value)
    options = " ".join(f"{name}={option}" for name, option in value.options.items())
    return f"{value.source.name}({options})" if options else value.source.name


def origin_of(call: Call, checksums: Mapping[Path, str], notes: Notes) -> str:
    """A digest that two calls share if their numbers come from the same inputs, read alike. Empty for any in memory."""
    call = with_readings(call, notes)
    settings = {key: values for key, values in settings_of(call).items() if key not in _CHOICE_OF_FILES}
    if None in settings.values():
        return ""

    def plain(value: Any) -> Any:
        if isinstance(value, Input):
            return input_table(value, "", plain)
        return checksums.get(value.resolve(), "") if isinstance(value, Path) else str(value)

    text = json.dumps([__version__, call.command, settings], default=plain, sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def seen_from(folder: Path, path: Path) -> str:
    """A path as it is reached from a folder, so that the two can move together."""
    path = path.resolve()
    with suppress(ValueError):  # on another drive, under Windows
        path = Path(os.path.relpath(path, folder))
    return path.as_posix()


def with_readings(call: Call, notes: Notes) -> Call:
    """The call with each file of wells or emissions as an `Input` that holds the readings which the run made of it."""
    settings = dict(call.settings)
    for name in (name for name in (*WELL_ARGUMENTS, *INVENTORY_ARGUMENTS) if name in settings):
        values = [_with_its_readings(value, name in INVENTORY_ARGUMENTS, notes) for value in call.values(name)]
        settings[name] = tuple(values) if call.rows[name].several else values[0]
    return replace(call, settings=settings)


def _with_its_readings(value: Any, is_inventory: bool, notes: Notes) -> Any:
    if not isinstance(value, Path | Input):
        return value
    given = as_input(value)
    for read, readings in notes.readings:
        is_same = (read.path, read.options) == (given.path, given.options)
        if is_same and (readings[0].rows == "emissions") == is_inventory:
            return Input(given.source, readings=readings, **given.options)
    return value


def run_file_text(call: Call, checksums: Mapping[Path, str], out: Path, notes: Notes) -> str:
    """The run file that repeats a call, with the readings in its ``notes``. Paths count from the folder ``out``.

    Args:
        call: The call.
        checksums: Those of its inputs.
        out: The folder that it is saved in.
        notes: The run's notes.
    """
    call, inputs = with_readings(call, notes), []
    root, names = out.resolve(), names_of(call.rows)

    def plain(value: Any) -> Any:
        if isinstance(value, Path):
            return seen_from(root, value)
        return str(value) if isinstance(value, dt.date) else value

    content: dict[str, Any] = {"format": FORMAT, "command": call.command}
    for key, values in settings_of(call.over({"out": out})).items():
        if values is None:
            content.setdefault("in_memory", []).append(key)
        elif any(isinstance(value, Input) for value in values):
            inputs += [input_table(as_input(value), names[key], plain) for value in values]
        else:
            content[key] = list(map(plain, values)) if call.rows[names[key]].several else plain(values[0])
    content["out"] = "."
    content["checksums"] = {plain(path): text for path, text in checksums.items() if not root.is_relative_to(path)}
    head = f"# Saved by gridsurr {__version__}. To repeat: gridsurr run {call.command}.toml\n"
    return head + tomli_w.dumps(content) + (f"\n{GUIDE}{inputs_text(inputs)}" if inputs else "")


def read_run_file(path: Path, notes: Notes, *, whole: bool = True, command: str = "run") -> Call:
    """The call that a run file holds. An input that has changed since it was saved is warned of.

    Unless it must be ``whole``, a run that was given DataFrames is read without them.

    Args:
        path: The file.
        notes: Told what was adjusted or doubted.
        whole: Refuse a call whose inputs were in memory.
        command: That of a file which names none.
    """
    settings, version = read_toml_and_format(path)
    if version < FORMAT:
        settings = {_RENAMED_IN_FORMAT_2.get(key.replace("-", "_"), key): value for key, value in settings.items()}
        notes.warn(
            f"{path.name} is of an earlier release (format {version}). This release corrects some results, so the "
            "numbers may differ: CHANGELOG.md says which, and by how much."
        )
    command = str(settings.pop("command", command)).lower()
    if command not in COMMANDS:
        raise GridsurrError(f"{path}: command = {quoted(command)} is none of {listing(COMMANDS, 30)}.")
    if (in_memory := settings.pop("in_memory", None)) and whole:
        raise GridsurrError(
            f"{path} records a run whose {listing(in_memory)} came from Python's memory, so it cannot be repeated. "
            "Save them as files, and name those in it in place of in_memory."
        )
    sums = settings.pop("checksums", None)
    for name, expected in sums.items() if isinstance(sums, dict) else ():
        if (file := path.parent / name).exists() and checksum(file) != expected:
            notes.warn(f"{file} has changed since {path.name} was saved: its checksum differs, so the results may too.")
    if settings.pop("surrogate", None):
        settings["definitions"] = path.name
    tables = settings.pop("input", [])
    rows, given = COMMANDS[command].rows, {}
    names = names_of(rows)
    for key, value in settings.items():
        if (name := names.get(key.replace("-", "_"))) is None:
            raise GridsurrError(
                f"{path}: {command} has no setting {quoted(key)}.{suggest(key, names)} "
                f"Settings are named as the command's flags."
            )
        given[name] = _stored(path, key, rows[name], value)
    try:
        return _with_inputs(
            Call.of(command, given, path.resolve()), tables if isinstance(tables, list) else [tables], path
        )
    except GridsurrError as error:
        raise GridsurrError(f"{path}: {error}") from None


def _with_inputs(call: Call, tables: list[Any], path: Path) -> Call:
    """The call with a run file's inputs. One whose file a setting names too gives that file its options."""
    settings = dict(call.settings)
    takers = [name for name in (*WELL_ARGUMENTS, *INVENTORY_ARGUMENTS) if name in call.rows]
    for given, name in (input_of(table, path.parent) for table in tables):
        if name and name not in takers:
            raise GridsurrError(
                f"an [[input]] is for the argument {quoted(name)}. {call.command} has {listing(takers)}."
            )
        name = name or next((taker for taker in takers if given.source in call.inputs_of(taker)), UNSORTED)
        if name != UNSORTED and not call.rows[name].several:
            settings[name] = given
            continue
        held = list(settings.get(name, ()))
        at = held.index(given.source) if given.source in held else len(held)
        settings[name] = (*held[:at], given, *held[at + 1 :])
    return replace(call, settings=settings).over({})


def _stored(path: Path, key: str, row: Option, value: Any) -> Any:
    """A setting as an argument. Paths count from the run file's folder."""
    if isinstance(value, dict):
        value = [f"{left}={right}" for left, right in value.items()]
    items = value if isinstance(value, list) else [value]
    if not items or (len(items) > 1 and not row.several) or any(isinstance(item, list | dict) for item in items):
        raise GridsurrError(f"{path}: {key} is {quoted(value)}. Give {'a list' if row.several else 'one value'}.")
    if row.kind in ("file", "table") or (row.kind == "name" and "FILE" in row.metavar and _beside(path, items[0])):
        items = [path.parent / str(item) for item in items]
    return items if row.several else items[0]


def _beside(path: Path, name: Any) -> bool:
    return (path.parent / str(name)).is_file()


def saved_runs(folder: Path, *commands: str) -> list[Path]:
    """The run files that some commands left in a folder, the newest first."""
    paths = [path for command in commands if (path := folder / f"{command}.toml").is_file()]
    return sorted(paths, key=lambda path: path.stat().st_mtime, reverse=True)
