"""The ``[[input]]`` tables of a run file: each is one file with its own options, and perhaps its saved readings."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import tomli_w

from gridsurr.errors import GridsurrError, listing, quoted, suggest
from gridsurr.inputs import INPUT_OPTIONS, Input
from gridsurr.readings import Reading

_KEYS = {"column" if name == "columns" else name: name for name in INPUT_OPTIONS}
_ALL_KEYS = ("file", "argument", *_KEYS, "reading")
GUIDE = """\
# Each [[input]] is a file, and each [[input.reading]] says how one of its tables is read. Columns go by their headers.
# Edit what is wrong: nothing here is guessed again. The manual's page on inputs describes each entry.
"""


def input_of(table: Any, folder: Path) -> tuple[Input, str]:
    """The input that an ``[[input]]`` table describes, and the argument that it is for, if it says.

    Args:
        table: The table.
        folder: Where its path counts from.
    """
    if not isinstance(table, dict) or not isinstance(table.get("file"), str):
        raise GridsurrError('Each [[input]] needs its file, as in: file = "wells.csv"')
    options: dict[str, Any] = {}
    for key, value in table.items():
        key = str(key)
        if key not in (*_ALL_KEYS, "columns"):
            raise GridsurrError(
                f"An [[input]] has no setting {quoted(key)}.{suggest(key, _ALL_KEYS)} It may have "
                f"{listing(_ALL_KEYS, 20)}."
            )
        if key in (*_KEYS, "columns"):
            options[_KEYS.get(key, key)] = value
    saved = table.get("reading", [])
    readings = [Reading.from_toml(reading) for reading in (saved if isinstance(saved, list) else [saved])]
    return Input(folder / table["file"], readings=readings, **options), str(table.get("argument", "")).replace("-", "_")


def input_table(given: Input, argument: str, written: Callable[[Path], str]) -> dict[str, Any]:
    """An input as an ``[[input]]`` table.

    Args:
        given: An input that is a file.
        argument: The argument that it is for; empty where its content shows that.
        written: Gives the text for its path.
    """
    assert given.path is not None
    table: dict[str, Any] = {"file": written(given.path)} | ({"argument": argument} if argument else {})
    for key, name in _KEYS.items():
        if name in given.options:
            value = given.options[name]
            table[key] = (
                list(value)
                if isinstance(value, tuple)
                else value
                if isinstance(value, int | str)
                else value.to_string()
            )
    return table | {"reading": [reading.to_toml() for reading in given.readings]}


def inputs_text(tables: Sequence[Mapping[str, Any]]) -> str:
    """Some ``[[input]]`` tables as TOML, with an entry on each line so that a person can edit them."""
    parts = []
    for table in tables:
        parts.append("[[input]]\n" + tomli_w.dumps({key: value for key, value in table.items() if key != "reading"}))
        for reading in table["reading"]:
            parts += _reading_parts(reading)
    return "\n".join(parts)


def _reading_parts(reading: Mapping[str, Any]) -> list[str]:
    plain = {key: value for key, value in reading.items() if key != "amounts" and not isinstance(value, dict)}
    parts = ["[[input.reading]]\n" + tomli_w.dumps(plain, indent=2)]
    tables = {key: value for key, value in reading.items() if isinstance(value, dict)}
    fields, codes = tables.pop("fields", {}), tables.pop("codes", {})
    parts.append("[input.reading.fields]\n" + tomli_w.dumps(fields))
    parts += ["[[input.reading.amounts]]\n" + tomli_w.dumps(amount) for amount in reading.get("amounts", [])]
    tables = {f"codes.{name}": meanings for name, meanings in codes.items()} | tables
    return parts + [f"[input.reading.{key}]\n" + tomli_w.dumps(table) for key, table in tables.items()]
