"""The one way in. The command line and the public functions both hand a `Call` to `perform`."""

import inspect
import textwrap
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, nullcontext
from functools import partial, wraps
from pathlib import Path
from typing import Any, TypeVar

from gridsurr.api.calling.command_bodies import body_of
from gridsurr.api.calling.command_result import CommandResult, Record, as_warnings
from gridsurr.api.calling.output_names import claim, top_names
from gridsurr.api.calling.sorting_inputs import with_inputs_sorted
from gridsurr.errors import GridsurrError, listing, quoted, suggest
from gridsurr.formats.manifest import check_input
from gridsurr.formats.run_files import checksums_of
from gridsurr.formats.staging import prepare
from gridsurr.inputs import as_input
from gridsurr.notes import Notes
from gridsurr.options.calls import Call, is_given, names_of
from gridsurr.options.commands import COMMANDS
from gridsurr.options.companions import refuse_lone_options
from gridsurr.options.declaring import Option
from gridsurr.options.gridding_options import ClusterOptions
from gridsurr.options.map_options import is_picture
from gridsurr.parallel import cluster, in_background

Result = TypeVar("Result", bound=CommandResult)
Function = TypeVar("Function", bound=Callable[..., Any])


def start(call: Call, notes: Notes) -> Record:
    """Check a call's inputs and its folder before any work is done."""
    call = with_inputs_sorted(call, notes)
    required = [name for name, row in call.rows.items() if row.required and name != "out"]
    if missing := [f"`{name}=`" for name in required if name not in call.settings]:
        raise GridsurrError(f"{call.command} needs {listing(missing)}.")
    refuse_lone_options(call, notes)
    out = call.writing.out
    if out and not (call.command == "map" and is_picture(out)):
        prepare(out)
        claim(call, top_names(call))
    if call.command != "check":  # which reports these problems itself
        for path in call.inputs:
            check_input(path, notes)
    checksums = partial(checksums_of, call)
    saves_run_file = "out" in call.rows and call.command != "map"
    return Record(call, notes, in_background(checksums) if saves_run_file else checksums)


def perform(call: Call, notes: Notes) -> Any:
    """Read and compute what a call asks for. Gives its `CommandResult`, and writes nothing."""
    record = start(call, notes)
    spread = call.options(ClusterOptions)
    with _first_workbook_started(record.call), cluster(spread.scheduler, spread.workers):
        return body_of(call.command)(record)


def _first_workbook_started(call: Call) -> AbstractContextManager[None]:
    """Parse the first workbook of wells beside the loading of the libraries, where all its sheets will be read here."""
    spread = call.options(ClusterOptions)
    if spread.scheduler or spread.workers or "sheet" in call.settings or "wells" not in call.settings:
        return nullcontext()
    for given in map(as_input, call.values("wells")):
        if given.path and _is_small_workbook(given.path) and not given.sheet:
            from gridsurr.tabular.readers.workbook_cells import reading_ahead

            return reading_ahead(given.path)
    return nullcontext()


def _is_small_workbook(path: Path) -> bool:
    """A refusal of the call waits for the parsing to end, so that must be short."""
    return path.suffix.lower() in (".xlsx", ".xlsm", ".xls") and path.is_file() and path.stat().st_size < 10 * 1024**2


def from_python(call: Call, notes: Notes | None = None) -> Any:
    """`perform` for a Python caller: warnings are issued, and the files are written if the call names a folder."""
    with as_warnings(Notes(), stacklevel=6) as heard:
        heard.extend(notes or Notes())
        return written_if_asked(perform(call, heard), heard)


def written_if_asked(result: Result, notes: Notes) -> Result:
    """A result, once its files are written if its call names a folder."""
    call = result.record.call
    if call.writing.out:
        result.save(call.writing.out, notes)
    elif "out" in call.rows:
        call.refuse(["overwrite"], "without `out=`. Give it to the result's write")
    return result


def takes_options_of(*commands: str, without: tuple[str, ...] = ()) -> Callable[[Function], Function]:
    """Put some commands' options in a function's signature, for its ``**options``, and in its docstring's ``Args``.

    The options are declared once, so Python's help cannot fall behind the command line's.
    """
    rows: dict[str, Option] = {}
    for command in commands:
        rows |= {name: row for name, row in COMMANDS[command].rows.items() if name not in (*rows, *without)}

    def decorate(function: Function) -> Function:
        signature = inspect.signature(function)
        named = [parameter for parameter in signature.parameters.values() if parameter.kind != parameter.VAR_KEYWORD]
        rest = {name: row for name, row in rows.items() if name not in signature.parameters}
        further = [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=row.unset, annotation=row.annotation)
            for name, row in rest.items()
        ]
        known = [*(parameter.name for parameter in named), *names_of(rest)]

        @wraps(function)
        def public(*arguments: Any, **options: Any) -> Any:
            for name, value in options.items():
                if name not in known and is_given(value):
                    problem = f"{function.__name__} has no setting {quoted(name)}."
                    raise GridsurrError(problem + suggest(name, known))
            return function(*arguments, **options)

        public.__signature__ = signature.replace(parameters=[*named, *further])  # type: ignore[attr-defined]
        public.__doc__ = _with_arguments(inspect.getdoc(function) or "", rest)
        return public  # type: ignore[return-value]

    return decorate


def _with_arguments(docstring: str, rows: Mapping[str, Option]) -> str:
    """The docstring with a line for each option where it has the line for ``options``."""
    lines = []
    for name, row in rows.items():
        words = f"{name}: {row.help}"
        if row.choices:
            words += f" One of: {', '.join(row.choices)}."
        if row.several:
            words += " One or a list."
        if name == "out":
            words += " With it, the files are written at once."
        lines += textwrap.wrap(words, 116, initial_indent="    ", subsequent_indent="        ")
    before, _, after = docstring.partition("    options: As the command's.")
    return before + "\n".join(lines) + after
