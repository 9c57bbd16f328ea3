"""What every command gives: tables, notes and the inputs' checksums, which can be printed and written."""

import html
import pickle
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

import cloudpickle

from gridsurr.arguments import File
from gridsurr.errors import GridsurrError, GridsurrWarning, count
from gridsurr.formats.manifest import Manifest
from gridsurr.formats.run_files import origin_of, run_file_text
from gridsurr.formats.staging import Stage, staged
from gridsurr.notes import Message, Notes
from gridsurr.options.calls import Call


class Record(NamedTuple):
    """A call as it runs. ``checksums`` waits for those of its inputs, which are taken beside the work."""

    call: Call
    notes: Notes
    checksums: Callable[[], dict[Path, str]]

    def __reduce__(self) -> tuple[Any, ...]:
        return Record, (self.call, self.notes, self.checksums().copy)  # the wait is over, and its thread stays here


@contextmanager
def as_warnings(notes: Notes, stacklevel: int = 4) -> Iterator[Notes]:
    """What a command would warn of reaches a Python caller as a `GridsurrWarning`."""
    before = set(notes.messages)
    try:
        yield notes
    except GridsurrError as error:
        for text in notes.warnings[:3]:
            error.add_note(f"warning: {text}")
        raise
    for text in (text for text in notes.warnings if text not in before):
        warnings.warn(text.text, GridsurrWarning, stacklevel=stacklevel)


@dataclass(frozen=True, eq=False, repr=False)
class CommandResult:
    """A subclass adds its tables, says what to print in `summary`, and writes its files in `write_files`."""

    record: Record

    repeatable: ClassVar[bool] = True  # a run file is saved with its files

    @property
    def notes(self) -> tuple[Message, ...]:
        """The warnings, that with most at stake first, and then the choices made. Each is a string with a ``level``."""
        return (*self.record.notes.warnings, *self.record.notes.remarks)

    @property
    def checksums(self) -> dict[Path, str]:
        """The SHA-256 of each input."""
        return self.record.checksums()

    @property
    def out(self) -> Path | None:
        """The folder that the command writes, if any."""
        return self.record.call.writing.out

    @property
    def folder(self) -> Path | None:
        """The folder that the result was read from, if `open_run` gave it."""
        return None

    @property
    def failures(self) -> list[tuple[str, str]]:
        """The level and text of whatever makes the command's exit status 1."""
        return []

    def write(self, out: File, *, overwrite: bool = False) -> Path:
        """Write the files that the command writes: all of them, or none.

        Args:
            out: The folder.
            overwrite: Replace files that gridsurr did not write, or that were changed since.
        """
        call = self.record.call
        settings = {name: value for name, value in call.settings.items() if name != "overwrite"}
        if overwrite:
            settings["overwrite"] = True
        result = replace(self, record=self.record._replace(call=replace(call, settings=settings)))
        with as_warnings(self.record.notes.copy()) as notes:
            result.save(Path(out), notes)
        return Path(out)

    def save(self, out: Path, notes: Notes) -> None:
        """`write`, with what it has to say added to ``notes``."""
        call = self.record.call
        origin = origin_of(call, self.checksums, notes) if self.repeatable else ""
        with staged(out, call.command, notes, call.inputs, origin=origin, overwrite=call.writing.overwrite) as stage:
            self.write_files(stage, notes)
            name = f"{call.command}.toml"
            is_users = (out / name).resolve() == call.run_file and not Manifest.of(out).is_intact(name)
            if self.repeatable and not is_users:
                text = run_file_text(call, self.checksums, out, notes)
                stage.path(name).write_text(text, encoding="utf-8", errors="replace", newline="\n")

    def write_files(self, stage: Stage, notes: Notes) -> None:
        """Write the command's files onto a stage."""
        raise GridsurrError(f"{self.record.call.command} has no files to write. Print its result.")

    def summary(self) -> list[Any]:
        """Lines and small tables for the terminal."""
        raise NotImplementedError

    def headline(self) -> str:
        """The result in a few words."""
        return self.record.call.command

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.headline()}; {count(len(self.record.notes.warnings), 'warning')}>"

    def _repr_html_(self) -> str:
        """What a notebook shows: the totals that the command prints, and the warnings."""
        from gridsurr.report.numbers import table_lines

        call, notes, _ = self.record
        blocks = replace(self, record=self.record._replace(call=call.over({"out": Path()}))).summary()
        tables = ["\n".join(table_lines(block)) for block in blocks if not isinstance(block, str)]
        if "out" not in call.rows:  # the lines of any other speak of its files
            tables = [block if isinstance(block, str) else "\n".join(table_lines(block)) for block in blocks]
        parts = [f"<p><b>{html.escape(f'{type(self).__name__}: {self.headline()}')}</b></p>"]
        parts.append(f"<pre>{html.escape(chr(10).join(tables))}</pre>")
        for warning in notes.warnings:
            stake = f" ({warning.stake} at stake)" if warning.share else ""
            parts.append(f"<p><b>Warning{stake}:</b> {html.escape(warning)}</p>")
        return "\n".join(parts)

    def __reduce__(self) -> tuple[Any, ...]:
        """The methods' equations are closures, which only cloudpickle can store."""
        return _unpickled, (type(self), cloudpickle.dumps(vars(self)))


def _unpickled(kind: type[CommandResult], fields: bytes) -> CommandResult:
    result = object.__new__(kind)
    vars(result).update(pickle.loads(fields))
    return result
