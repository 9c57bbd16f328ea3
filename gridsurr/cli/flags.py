"""How options are spelled as flags: in a command's parameters, and in messages."""

import ast
import re
import shlex
from typing import Any

import click

from gridsurr.errors import GridsurrError
from gridsurr.options.calls import SPELLINGS, flag_of
from gridsurr.options.commands import COMMANDS, Command
from gridsurr.options.declaring import Option

_ARGUMENT = re.compile(r"""`([a-z_]+)=((?:[^`'"]|'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")*)`""")
_METAVARS = {"file": "FILE", "table": "FILE", "date": "YYYY-MM-DD"}


def spelled(text: str, command: str | None = None) -> str:
    """A message with each Python argument that it names turned into a flag that can be pasted.

    >>> spelled("Choose one with `year=`, or add `columns=['gas_mcf=Gas Prod', 'oil_bbl=none']` and `no_sold=True`.")
    'Choose one with --year, or add --column "gas_mcf=Gas Prod" --column oil_bbl=none and --no-sold.'
    """
    commands = [COMMANDS[command], *COMMANDS.values()] if command in COMMANDS else COMMANDS.values()

    def flags(found: re.Match[str]) -> str:
        name, value = found.groups()
        row = next((command.rows[name] for command in commands if name in command.rows), None)
        if row is None:
            return found[0]
        flag = (row.metavar or name.upper()) if row.positional else flag_of(name, row)
        return " ".join(flag if item is True else f"{flag} {_for_a_shell(str(item))}" for item in _values(value))

    return _ARGUMENT.sub(flags, text)


def _values(text: str) -> list[Any]:
    try:
        value = ast.literal_eval(text) if text else True
    except (ValueError, SyntaxError, RecursionError):
        value = text
    if isinstance(value, dict):
        return [f"{left}={right}" for left, right in value.items()]
    return list(value) if isinstance(value, list | tuple) else [value]


def _for_a_shell(word: str) -> str:
    """Double quotes work in Windows' shells too, so they are used where they are safe."""
    quoted = shlex.quote(word)
    return quoted if quoted == word or re.search(r"""[$`"\\!]""", word) else f'"{word}"'


class Checked(click.ParamType):
    """A value checked by its option's own row."""

    def __init__(self, name: str, row: Option) -> None:
        self.name, self.row = name, row

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        """One value in its checked form."""
        try:
            checked = self.row.checked(self.name, [value] if self.row.several else value)
        except GridsurrError as error:
            raise click.UsageError(spelled(str(error), ctx.command.name if ctx else None), ctx) from None
        return checked[0] if self.row.several else checked

    def shell_complete(self, ctx: click.Context, param: click.Parameter, incomplete: str) -> list[Any]:
        """The files or choices that could end a word."""
        like: click.ParamType = click.Path() if self.row.kind in ("file", "table") else click.Choice(self.row.choices)
        return like.shell_complete(ctx, param, incomplete)


def help_of(row: Option, command: str) -> str:
    """An option's line in the help."""
    words = spelled(row.help, command)
    if row.several and not row.positional:
        words += " Repeat for more."
    if row.default:
        default = f"{row.default:.10g}" if isinstance(row.default, float) else row.default
        words += f"  [default: {default}]"
    return words


def _only_value(ctx: click.Context, parameter: click.Parameter, values: tuple[Any, ...]) -> Any:
    """Click would keep the last of a repeated flag, and drop the others in silence."""
    if len(values) > 1:
        raise click.UsageError(f"{parameter.opts[0]} is given {len(values)} times, and takes one value. Keep one.", ctx)
    return values[0] if values else None


def parameter_for(name: str, row: Option, command: Command, in_run_file: bool = False) -> click.Parameter:
    """The argument or flag of one option. One that is ``in_run_file`` need not be given again.

    Args:
        name: The argument's name.
        row: Its declaration.
        command: The command that takes it.
        in_run_file: Whether a run file gives it.
    """
    required = row.required and not in_run_file and not (name == "out" and command.without_out)
    if row.positional:
        words = -1 if row.several else 1
        return click.Argument([name], required, type=Checked(name, row), nargs=words, metavar=row.metavar or None)
    spellings = [f"--{other.replace('_', '-')}" for other, same in SPELLINGS.items() if same == name]
    flags = [flag_of(name, row), *spellings, name]
    if row.kind == "switch":
        return click.Option(flags, is_flag=True, default=False, help=help_of(row, command.name))
    return click.Option(
        flags,
        type=Checked(name, row),
        multiple=True,
        callback=None if row.several else _only_value,
        required=required,
        metavar=row.metavar or "|".join(row.choices) or _METAVARS.get(row.kind),
        help=help_of(row, command.name),
    )
