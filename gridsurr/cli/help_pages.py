"""The help: commands by task, options by subject, and an example at the end."""

from typing import Any

import click

from gridsurr.cli.flags import help_of, spelled
from gridsurr.options.commands import COMMANDS, Command


def list_by_task(formatter: click.HelpFormatter) -> None:
    """Every command with its whole summary."""
    width = max(map(len, COMMANDS))
    for task in dict.fromkeys(command.task for command in COMMANDS.values()):
        with formatter.section(task):
            chosen = (command for command in COMMANDS.values() if command.task == task)
            formatter.write_dl([(command.name.ljust(width), command.about.partition("\n")[0]) for command in chosen])


class GroupedCommand(click.Command):
    """A command whose help follows its declaration."""

    def __init__(self, command: Command, **details: Any) -> None:
        super().__init__(command.name, help=spelled(command.about, command.name), **details)
        self.declared = command

    def help_rows(self, ctx: click.Context) -> dict[str, list[tuple[str, str]]]:
        """Under each title, the flags and their lines."""
        left = {parameter.name: parameter for parameter in self.get_params(ctx)}
        sections: dict[str, list[tuple[str, str]]] = {}
        for title, rows in self.declared.subjects:
            for name in (name for name in rows if name in left):
                parameter = left.pop(name)
                line = parameter.get_help_record(ctx) if not rows[name].positional else None
                line = line or (parameter.human_readable_name, help_of(rows[name], self.declared.name))
                sections.setdefault(title, []).append(line)
        others = (parameter.get_help_record(ctx) for parameter in left.values())
        return sections | {"Other options": [line for line in others if line]}

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """List the options by subject."""
        for title, rows in self.help_rows(ctx).items():
            with formatter.section(title):
                formatter.write_dl(rows)

    def format_arguments(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """They stand with the options of their subject."""

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """End with the example."""
        with formatter.section("Example"):
            formatter.write(f"  {self.declared.example}\n")
