"""Printing: a result's summary, and then the few warnings that matter most."""

import os
import re
import sys
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import click

from gridsurr.errors import count
from gridsurr.notes import Message, Notes

_ROOM_FOR_WARNINGS = 5
_MOST_LINES = 4
_COLOURS = {"note": "cyan", "warning": "yellow", "error": "red", "fault": "red"}


@dataclass
class Terminal:
    """Prints a run's ``notes``: all of them if ``verbose``."""

    notes: Notes
    verbose: bool = False

    def show(self, blocks: Iterable[Any]) -> None:
        """Print lines and tables."""
        from gridsurr.report.numbers import table_lines

        for block in blocks:
            _print(self._plain(block if isinstance(block, str) else "\n".join(table_lines(block))))

    def say(self, level: str, text: str) -> None:
        """Print one message, under its level: note, warning, error or fault."""
        _print(f"{click.style(level + ':', fg=_COLOURS[level], bold=True)} {self._plain(text)}", error=True)

    def tell_notes(self, *, reported: bool = False) -> None:
        """Print the warnings, largest first. ``reported`` says that a page holds the rest."""
        if self.verbose:
            for message in (*self.notes.remarks, *self.notes.warnings):
                self.say(message.level, message + _stake_of(message))
            return
        shown, folded = self.notes.shown_and_folded(_ROOM_FOR_WARNINGS)
        for warning in shown:
            self.say("warning", _shortened(warning) + _stake_of(warning))
        hidden = []
        if folded:
            hidden.append(f"{count(len(folded), 'warning')} with under 1 % at stake")
        if self.notes.remarks:
            hidden.append(count(len(self.notes.remarks), "note"))
        if hidden:
            where = "Add --verbose, or see the report" if reported else "Add --verbose"
            _print(f"Not shown: {' and '.join(hidden)}. {where}.", error=True)

    def _plain(self, text: str) -> str:
        """Text from a file must not steer the terminal."""
        return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]", "?", self.notes.spell(text))


def _stake_of(message: Message) -> str:
    return f" [at stake: {message.stake}]" if message.share else ""


def _shortened(text: str) -> str:
    lines = text.splitlines()
    if len(lines) <= _MOST_LINES + 1:
        return text
    return "\n".join([*lines[:_MOST_LINES], f"  and {len(lines) - _MOST_LINES} more"])


def _print(text: str, *, error: bool = False) -> None:
    """The reader of a pipe may have left, as ``head`` does. The rest is then dropped, and the exit status stands."""
    try:
        click.echo(text, err=error)
    except BrokenPipeError:
        with suppress(OSError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), (sys.stderr if error else sys.stdout).fileno())
