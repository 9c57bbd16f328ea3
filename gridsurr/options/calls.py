"""A command with its settings, checked: what either door hands to the pipeline."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

from gridsurr.errors import GridsurrError, listing, quoted, suggest
from gridsurr.inputs import Input
from gridsurr.options.command_options import WritingOptions
from gridsurr.options.commands import COMMANDS
from gridsurr.options.declaring import Option, Options

Kind = TypeVar("Kind", bound=Options)
SPELLINGS = {"annualize": "annualise"}
# How a run is carried out, which says nothing of its results.
NOT_RECORDED = ("overwrite", "scheduler", "workers")
# The arguments that take an `Input`. A run file's inputs that name no argument wait under UNSORTED.
WELL_ARGUMENTS = ("wells", "files", "new_wells")
INVENTORY_ARGUMENTS = ("inventory", "base", "first", "second", "source", "minus", "supplied", "point_sources")
UNSORTED = "input"


def names_of(rows: Mapping[str, Option]) -> dict[str, str]:
    """Each name that an option goes by, to that of its argument."""
    keys = {row.key: name for name, row in rows.items() if row.key}
    return keys | {other: name for other, name in SPELLINGS.items() if name in rows} | {name: name for name in rows}


def flag_of(name: str, row: Option) -> str:
    """An option's flag on the command line."""
    return "--" + (row.key or name).replace("_", "-")


def is_given(value: Any) -> bool:
    """Whether a value is more than the absence of one."""
    return not (value is None or value is False or (isinstance(value, tuple | list) and not value))


@dataclass(frozen=True)
class Call:
    """``settings`` are those that were given, by the names of their arguments. ``run_file`` is where they stood."""

    command: str
    settings: dict[str, Any]
    run_file: Path | None = None

    @classmethod
    def of(cls, command: str, given: Mapping[str, Any], run_file: Path | None = None) -> "Call":
        """The call with every name looked up and every value checked.

        Args:
            command: The command's name.
            given: The settings, under the names of their arguments or their keys.
            run_file: The file that they came from, if any.
        """
        rows = COMMANDS[command].rows
        names = names_of(rows)
        settings = {}
        for key, value in given.items():
            if key not in names and is_given(value):
                raise GridsurrError(f"{command} has no setting {quoted(key)}.{suggest(key, rows)}")
            if key not in names or value is None:
                continue
            name = names[key]
            checked = rows[name].checked(name, value)
            values = checked if rows[name].several else (checked,)
            if name not in (*WELL_ARGUMENTS, *INVENTORY_ARGUMENTS) and any(isinstance(v, Input) for v in values):
                raise GridsurrError(f"`{name}=` is given an Input, which is for wells and inventories. Give its path.")
            if is_given(checked) and name in settings:
                raise GridsurrError(f"`{name}=` is given twice, under two of its names. Keep one.")
            if is_given(checked):
                settings[name] = checked
        return cls(command, {name: settings[name] for name in rows if name in settings}, run_file)

    @property
    def rows(self) -> dict[str, Option]:
        """The command's options, by the names of their arguments."""
        return COMMANDS[self.command].rows

    @property
    def writing(self) -> WritingOptions:
        """Where and how the call writes."""
        options = self.options(WritingOptions)
        if options.out is None and "out" in self.rows:
            return replace(options, out=self.rows["out"].default)
        return options

    def options(self, kind: type[Kind]) -> Kind:
        """The settings of one subject."""
        return kind(**{name: self.settings[name] for name in kind.rows() if name in self.settings})

    def over(self, defaults: Mapping[str, Any]) -> "Call":
        """The call, with ``defaults`` for the settings that it has and was not given."""
        settings = {**defaults, **self.settings}
        return replace(self, settings={name: settings[name] for name in (*self.rows, UNSORTED) if name in settings})

    def values(self, name: str) -> tuple[Any, ...]:
        """A setting's one value, or its several."""
        return self.settings[name] if name == UNSORTED or self.rows[name].several else (self.settings[name],)

    @property
    def inputs(self) -> tuple[Path, ...]:
        """The files and folders that the call reads."""
        read = (name for name in self.settings if name == UNSORTED or self.rows[name].reads)
        return tuple(dict.fromkeys(path.resolve() for name in read for path in self.inputs_of(name)))

    def inputs_of(self, name: str) -> list[Path]:
        """The files and folders that one setting names."""
        values = self.values(name) if name in self.settings else ()
        sources = (value.source if isinstance(value, Input) else value for value in values)
        return [source for source in sources if isinstance(source, Path)]

    def refuse(self, names: Iterable[str], reason: str) -> None:
        """Refuse settings that would have no effect, since the user expects one."""
        if stray := [f"`{name}=`" for name in names if name in self.settings]:
            raise GridsurrError(f"{listing(stray)} would have no effect {reason}.")

    def refuse_all_but(self, names: Iterable[str], reason: str) -> None:
        """Refuse every setting but those named."""
        allowed = set(names)
        self.refuse([name for name in self.settings if name not in allowed], reason)
