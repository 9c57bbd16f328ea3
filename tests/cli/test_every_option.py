"""Giving any option of any command changes its outputs, or is refused. The calls are in `option_cases`.

The outputs are a folder's files, or what a command prints if it writes none. Run files, pages, warnings and NetCDF
histories are left out, since they repeat a command's words even if it ignores them.
"""

import hashlib
import shutil
import sys
from contextlib import chdir
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import netCDF4
import numpy as np
import pytest
from click.testing import CliRunner
from option_cases import BASES, PICTURE, case_of, make_files

from gridsurr.api.gridding import demo
from gridsurr.cli import gridsurr
from gridsurr.options.calls import flag_of
from gridsurr.options.commands import COMMANDS
from gridsurr.report.figures import maps, run_maps
from gridsurr.report.pages import page

PAIRS = [(command.name, name) for command in COMMANDS.values() for name in command.rows]
FIRST_COMMAND = {name: command for command, name in reversed(PAIRS)}
# An option that several commands share is tried on the first of them, and on the rest in an exhaustive run.
EVERY_OPTION = [
    pytest.param(command, name, marks=() if FIRST_COMMAND[name] == command else pytest.mark.exhaustive)
    for command, name in PAIRS
]
OUT = Path("out")


@pytest.fixture(scope="module")
def folder(tmp_path_factory, cli):
    with chdir(folder := tmp_path_factory.mktemp("options")):
        make_files(cli)
    return folder


def jot_down(target, *given, **named):
    """In place of a map, which takes half a second: a digest of all that it would show."""
    parts = [getattr(part, "ids", part) for part in (*given, *named.values())]
    texts = [
        part.to_csv()
        if hasattr(part, "to_csv")
        else repr(part.tobytes() if hasattr(part, "tobytes") and part.dtype != object else part)
        for part in parts
    ]
    Path(target).write_text(hashlib.sha256("".join(texts).encode()).hexdigest())


def no_cluster(*_, **__):
    raise OSError("this test starts none")


@pytest.fixture
def _quickly(folder, monkeypatch, command, name):
    monkeypatch.chdir(folder)
    monkeypatch.setitem(sys.modules, "distributed", SimpleNamespace(Client=no_cluster))
    monkeypatch.setattr(page, "_template", lambda: SimpleNamespace(render=lambda **_: ""))
    monkeypatch.setattr(page, "table_view", lambda *_: {"data": ""})
    few_wells = demo.synthetic_wells
    monkeypatch.setattr(demo, "synthetic_wells", cache(lambda: few_wells()[::40].reset_index(drop=True)))
    if not PICTURE.items() <= case_of(command, name).beside.items():
        for drawing in ("draw_cells", "draw_counties", "draw_wells"):
            monkeypatch.setattr(run_maps, drawing, jot_down)
            monkeypatch.setattr(maps, drawing, jot_down)


def words_of(command, settings):
    words, rows = [command], COMMANDS[command].rows
    for name in (name for name in rows if settings.get(name) is not None):
        for value in settings[name] if isinstance(settings[name], list) else [settings[name]]:
            if rows[name].positional:
                words.append(str(value))
            else:
                words.append(flag_of(name, rows[name]) + ("" if value is True else f"={value}"))
    return tuple(words)


def content(path):
    if path.suffix != ".nc":
        return hashlib.sha256(path.read_bytes()).hexdigest()
    with netCDF4.Dataset(path) as file:
        variables = [
            (name, np.asarray(v[:]).tobytes() if v.dtype != str else 0, str(v.__dict__))
            for name, v in file.variables.items()
        ]
        return hashlib.sha256(repr([file.data_model, variables]).encode()).hexdigest()


def attempt(words):
    """The exit status, the outputs, and the messages."""
    result = CliRunner().invoke(gridsurr, words, catch_exceptions=False)
    files = [path for path in OUT.rglob("[!.]*") if path.is_file() and path.suffix not in (".toml", ".html")]
    printed = result.output if words[0] == "inspect" else result.stdout  # its notes are its result
    return result.exit_code, {path: content(path) for path in files} or printed, result.stderr


@cache
def outcome(words):
    shutil.rmtree(OUT, ignore_errors=True)
    if words[0] == "inspect":
        OUT.mkdir()
    return attempt(words)


@pytest.mark.usefixtures("_quickly")
@pytest.mark.parametrize(("command", "name"), EVERY_OPTION)
def test_an_option_changes_the_outputs_or_is_refused(command, name):
    case = case_of(command, name)
    settings = BASES[command] | case.beside
    without, given = words_of(command, settings), words_of(command, settings | {name: case.value})
    if name == "overwrite":  # every file is then the user's
        for path in outcome.__wrapped__(without)[1]:
            path.write_text("mine")
        assert [CliRunner().invoke(gridsurr, words).exit_code for words in (without, given)] == [1, 0]
        return
    status, outputs, said = outcome(given)
    if status:
        flag = flag_of(name, COMMANDS[command].rows[name])
        assert (case.refused or f"{flag} would have no effect") in said
    else:
        assert outcome(without)[0] or outcome(without)[1] != outputs


@pytest.mark.parametrize("command", COMMANDS)
def test_a_repeated_flag_takes_all_its_values_or_is_refused(command):
    program = gridsurr.get_command(None, command)
    for name, row in COMMANDS[command].rows.items():
        if row.kind == "switch" or row.positional:
            continue
        value = case_of(command, name).value
        words = words_of(command, BASES[command] | {name: value if isinstance(value, list) else [value, value]})
        if row.several:
            assert len(program.make_context(command, list(words[1:])).params[name]) == 2
        else:
            assert "is given 2 times" in CliRunner().invoke(gridsurr, words).stderr
