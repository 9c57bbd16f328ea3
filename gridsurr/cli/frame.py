"""What every command shares: its notes, its record of how it was called, and printing."""

import datetime as dt
import re
from collections.abc import Callable, Iterable
from functools import wraps
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from gridsurr.notes import Invocation, Notes

_COLOURS = {"note": "cyan", "warning": "yellow", "error": "red", "fault": "red"}
_CLUSTER = ("scheduler", "workers")


def printable(text: str) -> str:
    """Text from a file must not steer the terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", text)


def say(level: str, text: str) -> None:
    click.echo(f"{click.style(level + ':', fg=_COLOURS[level], bold=True)} {printable(text)}", err=True)


def print_table(frame: Any) -> None:
    """A small DataFrame: text to the left, numbers to the right."""
    from gridsurr.report.numbers import shown

    columns = []
    for name, values in frame.items():
        cells = [printable(str(name)), *(printable(cell) for cell in shown(values))]
        width = max(map(len, cells))
        columns.append([cell.rjust(width) if values.dtype.kind in "iuf" else cell.ljust(width) for cell in cells])
    for row in zip(*columns, strict=True):
        click.echo("  ".join(row).rstrip())


def setting_name(parameter: click.Parameter) -> str:
    """A parameter's key in a run file: its long flag, or an argument's name."""
    return max(parameter.opts, key=len).lstrip("-").replace("-", "_")


def _values(value: Any) -> Iterable[Any]:
    return value if isinstance(value, tuple | list) else [value]


def _setting(value: Any) -> Any:
    if isinstance(value, tuple | list):
        return [_setting(item) for item in value]
    if isinstance(value, dt.date):
        return f"{value:%Y-%m-%d}"
    return value.resolve() if isinstance(value, Path) else value


def _invocation(ctx: click.Context) -> Invocation:
    settings = {}
    for parameter in ctx.command.params:
        name, key = parameter.name or "", setting_name(parameter)
        value = ctx.params.get(name)
        given = ctx.get_parameter_source(name) != ParameterSource.DEFAULT or key == "out"
        if given and value is not None and value != () and name not in _CLUSTER:
            settings[key] = _setting(value)
    inputs = [item for key, value in settings.items() if key != "out" for item in _values(value)]
    paths = tuple(dict.fromkeys(item for item in inputs if isinstance(item, Path)))
    return Invocation(ctx.command.name or "", settings, paths, ctx.meta.get("run_file"))


def job_command(name: str | None = None, **options: Any) -> Callable[[Callable[..., None]], click.Command]:
    """Like ``click.command()``, for a function whose first argument is the run's `Notes`.

    Notes are printed as they come, and ``--scheduler`` and ``--workers`` are dealt with here.
    """

    def decorate(function: Callable[..., None]) -> click.Command:
        @wraps(function)
        def call(**parameters: Any) -> None:
            from gridsurr.parallel import cluster

            notes = Notes(lambda message: say(message.level, message.text), _invocation(click.get_current_context()))
            for message in click.get_current_context().meta.get("messages", ()):
                notes.warn(message)
            with cluster(*(parameters.pop(key, None) for key in _CLUSTER)):
                function(notes, **parameters)

        return click.command(name or function.__name__.replace("_", "-"), **options)(call)

    return decorate


def take(kind: Any, parameters: dict[str, Any]) -> Any:
    """An options dataclass, made of the parameters that bear its fields' names. They leave ``parameters``."""
    return kind(**{name: parameters.pop(name) for name in kind.__dataclass_fields__ if name in parameters})
