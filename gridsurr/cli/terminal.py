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
from gridsurr.notes import Notes

MOST_WARNINGS, _MOST_LINES = 5, 4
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
        _print(f"{click.style(level + ':', fg=_COLOURS[level], bold=True)} {self._plain(text)}", error=True)

    def tell_notes(self, *, reported: bool = False) -> None:
        """Print the warnings, largest first. ``reported`` says that a page holds the rest."""
        warnings, remarks = self.notes.warnings, self.notes.remarks
        for remark in remarks if self.verbose else ():
            self.say("note", remark)
        for warning in warnings[: None if self.verbose else MOST_WARNINGS]:
            self.say(
                "warning",
                (warning if self.verbose else _shortened(warning))
                + f" [at stake: {warning.stake}]" * bool(warning.share),
            )
        hidden = {"smaller warning": len(warnings[MOST_WARNINGS:]), "note": len(remarks)}
        if (words := [count(number, noun) for noun, number in hidden.items() if number]) and not self.verbose:
            _print(f"Not shown: {' and '.join(words)}. Add --verbose{', or see the report' * reported}.", error=True)

    def _plain(self, text: str) -> str:
        """Text from a file must not steer the terminal."""
        return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]", "?", self.notes.spell(text))


def _shortened(text: str) -> str:
    lines = text.splitlines()
    return (
        text
        if len(lines) <= _MOST_LINES + 1
        else "\n".join([*lines[:_MOST_LINES], f"  and {len(lines) - _MOST_LINES} more"])
    )


def _print(text: str, *, error: bool = False) -> None:
    """The reader of a pipe may have left, as ``head`` does. The rest is then dropped, and the exit status stands."""
    try:
        click.echo(text, err=error)
    except BrokenPipeError:
        with suppress(OSError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), (sys.stderr if error else sys.stdout).fileno())
