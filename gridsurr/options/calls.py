"""A command with its settings, checked: what either door hands to the pipeline."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

from gridsurr.errors import GridsurrError, listing, quoted, suggest
from gridsurr.options.commands import COMMANDS
from gridsurr.options.declaring import Option, Options

Kind = TypeVar("Kind", bound=Options)
SYNONYMS = {"annualize": "annualise", "future_year": "to", "fips": "county", "range": "colour_range", "cmap": "colours"}


def names_of(rows: Mapping[str, Option]) -> dict[str, str]:
    """Each name that an option goes by, to that of its argument."""
    keys = {row.key: name for name, row in rows.items() if row.key}
    return keys | {other: name for other, name in SYNONYMS.items() if name in rows} | {name: name for name in rows}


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
        """The call with every name looked up and every value checked."""
        rows = COMMANDS[command].rows
        names, settings = names_of(rows), {}
        for key, value in given.items():
            if key in names and is_given(checked := rows[names[key]].checked(names[key], value)) and value is not None:
                settings[names[key]] = checked
            elif key not in names and is_given(value):
                raise GridsurrError(f"{command} has no setting {quoted(key)}.{suggest(key, rows)}")
        return cls(command, {name: settings[name] for name in rows if name in settings}, run_file)

    @property
    def rows(self) -> dict[str, Option]:
        return COMMANDS[self.command].rows

    def __getitem__(self, name: str) -> Any:
        """A setting, or its default. One that the command lacks is None."""
        if name in self.settings or name not in self.rows:
            return self.settings.get(name)
        return self.rows[name].checked(name, self.rows[name].default)

    def __contains__(self, name: str) -> bool:
        return name in self.settings

    def options(self, kind: type[Kind]) -> Kind:
        """The settings of one subject."""
        return kind(**{name: self.settings[name] for name in kind.rows() if name in self.settings})

    def over(self, defaults: Mapping[str, Any]) -> "Call":
        """The call, with ``defaults`` for the settings that it has and was not given."""
        return replace(self, settings={n: v for n, v in defaults.items() if n in self.rows} | self.settings)

    def values(self, name: str) -> tuple[Any, ...]:
        """A setting's one value, or its several."""
        return self.settings[name] if self.rows[name].several else (self.settings[name],)

    @property
    def inputs(self) -> tuple[Path, ...]:
        """The files and folders that the call reads."""
        read = (name for name in self.settings if name not in ("out", "template", "flagged"))
        return tuple(dict.fromkeys(v.resolve() for name in read for v in self.values(name) if isinstance(v, Path)))

    def refuse(self, names: Any, reason: str) -> None:
        """Refuse settings that would have no effect, since the user expects one."""
        if stray := [f"`{name}=`" for name in names if name in self.settings]:
            raise GridsurrError(f"{listing(stray)} would have no effect {reason}.")
