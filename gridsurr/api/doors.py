"""The one way in. The command line and the public functions both hand a `Call` to `perform`."""

import inspect
import textwrap
from collections.abc import Callable, Mapping
from functools import partial, wraps
from importlib import import_module
from typing import Any, TypeVar

from gridsurr.api.results import CommandResult, Record, as_warnings
from gridsurr.errors import GridsurrError, listing
from gridsurr.formats.manifest import notice_mixed
from gridsurr.formats.run_files import checksums_of
from gridsurr.formats.staging import prepare
from gridsurr.notes import Notes
from gridsurr.options.calls import Call
from gridsurr.options.commands import COMMANDS
from gridsurr.options.declaring import Option
from gridsurr.options.map_options import is_picture
from gridsurr.parallel import cluster, in_background

Function = TypeVar("Function", bound=Callable[..., Any])


def start(call: Call, notes: Notes) -> Record:
    """Check a call's inputs and its folder before any work is done."""
    if missing := [
        f"`{name}=`" for name, row in call.rows.items() if row.required and name not in (*call.settings, "out")
    ]:
        raise GridsurrError(f"{call.command} needs {listing(missing)}.")
    if call["out"] and not (call.command == "map" and is_picture(call["out"])):
        prepare(call["out"])
    for path in call.inputs if call.command != "check" else ():
        notice_mixed(path, notes)
    saved = "out" in call.rows and call.command != "map"
    return Record(call, notes, in_background(partial(checksums_of, call)) if saved else partial(checksums_of, call))


def perform(call: Call, notes: Notes) -> Any:
    """Read and compute what a call asks for. Gives its `CommandResult`, and writes nothing."""
    module, _, name = COMMANDS[call.command].body.partition(":")
    record = start(call, notes)
    with cluster(call["scheduler"], call["workers"]):
        return getattr(import_module(f"gridsurr.api.{module}"), name)(record)


def from_python(call: Call, notes: Notes | None = None) -> Any:
    """`perform` for a Python caller: warnings are issued, and the files are written if the call names a folder."""
    with as_warnings(Notes(), stacklevel=6) as heard:
        heard.extend(notes or Notes())
        result: CommandResult = perform(call, heard)
        if call["out"]:
            result.save(call["out"], heard)
    return result


def takes_options_of(*commands: str, without: tuple[str, ...] = ()) -> Callable[[Function], Function]:
    """Put some commands' options in a function's signature, for its ``**options``, and in its docstring's ``Args``.

    The options are declared once, so Python's help cannot fall behind the command line's.
    """
    rows: dict[str, Option] = {}
    for command in commands:
        rows |= {name: row for name, row in COMMANDS[command].rows.items() if name not in (*rows, *without)}

    def decorate(function: Function) -> Function:
        @wraps(function)
        def public(*arguments: Any, **options: Any) -> Any:
            return function(*arguments, **options)

        signature = inspect.signature(function)
        named = [own for own in signature.parameters.values() if own.kind != own.VAR_KEYWORD]
        rest = {name: row for name, row in rows.items() if name not in signature.parameters}
        further = [inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=r.unset) for name, r in rest.items()]
        public.__signature__ = signature.replace(parameters=[*named, *further])  # type: ignore[attr-defined]
        public.__doc__ = _with_arguments(inspect.getdoc(function) or "", rest)
        return public  # type: ignore[return-value]

    return decorate


def _with_arguments(docstring: str, rows: Mapping[str, Option]) -> str:
    """The docstring with a line for each option where it has the line for ``options``."""
    lines = []
    for name, row in rows.items():
        words = f"{name}: {row.help}" + f" One of: {', '.join(row.choices)}." * bool(row.choices)
        words += " One or a list." * row.several + " With it, the files are written at once." * (name == "out")
        lines += textwrap.wrap(words, 116, initial_indent="    ", subsequent_indent="        ")
    before, _, after = docstring.partition("    options: As the command's.")
    return before + "\n".join(lines) + after
