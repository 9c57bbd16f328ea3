"""What a run adjusted or doubted, and the rows concerned."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from gridsurr.inputs import Input
    from gridsurr.readings import Reading

SMALL_SHARE = 0.01  # a warning with no figure ranks as if this share were at stake


class Message(str):
    """A sentence about a run. ``level`` is "note" or "warning";

    ``share`` is the part of this run's result that would change if the doubt proved right; None if it is not measured.
    """

    level: str
    share: float | None

    def __new__(cls, text: str, level: str = "note", share: float | None = None) -> "Message":
        message = super().__new__(cls, text)
        message.level = level
        message.share = None if share is None or math.isnan(share) else min(float(share), 1.0)
        return message

    @property
    def text(self) -> str:
        """The sentence as a plain string."""
        return str(self)

    @property
    def is_small(self) -> bool:
        """Whether its stake was measured, and is under 1 %."""
        return self.share is not None and self.share < SMALL_SHARE

    @property
    def stake(self) -> str:
        """The share at stake in words; empty where it is not known.

        >>> Message("", share=0.915).stake, Message("", share=0.00042).stake
        ('92 %', '0.042 %')
        """
        if self.share is None:
            return ""
        return f"{100 * self.share:.0f} %" if self.share >= 0.1 else f"{100 * self.share:.2g} %"


@dataclass
class Notes:
    """Collects messages and flagged rows. ``spell`` words a message for the door that the user came by."""

    spell: Callable[[str], str] = str
    messages: list[Message] = field(default_factory=list)
    flags: list[dict[str, Any]] = field(default_factory=list)
    readings: list[tuple["Input", tuple["Reading", ...]]] = field(default_factory=list)

    def info(self, text: str) -> None:
        """Record a choice that the run made."""
        self._add(Message(text))

    def warn(self, text: str, share: float | None = None) -> None:
        """Record something that may make a result wrong.

        Args:
            text: The doubt, and its remedy.
            share: The part of this run's result that would change, from 0 to 1. Leave it out unless it is measured.
        """
        self._add(Message(text, "warning", share))

    def flag(self, file: Any, lines: Any, ids: Any, reason: Any) -> None:
        """Record rows that were left out or doubted. All but ``lines`` may be one value or one per row.

        Args:
            file: The file's name.
            lines: Each row's line in it.
            ids: Each row's well.
            reason: Why it was left out or doubted.
        """
        if len(lines):
            self.flags.append({"file": file, "line": lines, "id": ids, "reason": reason})

    def record_readings(self, given: "Input", readings: Sequence["Reading"]) -> None:
        """Keep how the tables of an input file were read, for the run file."""
        if given.path:
            self.readings.append((given, tuple(readings)))

    def extend(self, other: "Notes") -> None:
        """Take over what one piece of the work noted."""
        for message in other.messages:
            self._add(message)
        self.flags.extend(other.flags)
        self.readings.extend(other.readings)

    def copy(self) -> "Notes":
        """Notes that start as these, and grow apart from them."""
        return replace(self, messages=list(self.messages), flags=list(self.flags), readings=list(self.readings))

    @property
    def warnings(self) -> list[Message]:
        """The warnings, that with most at stake first."""
        found = [message for message in self.messages if message.level == "warning"]
        return sorted(found, key=lambda message: -(SMALL_SHARE if message.share is None else message.share))

    def shown_and_folded(self, room: int) -> tuple[list[Message], list[Message]]:
        """The warnings to show, and those that may be folded away: the small ones, once ``room`` are shown."""
        warnings = self.warnings
        shown = max(room, sum(not warning.is_small for warning in warnings))
        return warnings[:shown], warnings[shown:]

    @property
    def remarks(self) -> list[Message]:
        """The messages that are no warnings."""
        return [message for message in self.messages if message.level != "warning"]

    def flagged(self) -> Any:
        """The flagged rows as a DataFrame of file, line, id and reason, in file order."""
        import pandas as pd

        frames = [
            pd.DataFrame({name: getattr(values, "array", values) for name, values in flag.items()}).astype(
                {"file": "str", "line": "int64", "id": "str", "reason": "str"}
            )
            for flag in self.flags
        ]
        if not frames:
            return pd.DataFrame({"file": [], "line": [], "id": [], "reason": []})
        return pd.concat(frames).sort_values(["file", "line"], kind="stable", ignore_index=True)

    def _add(self, message: Message) -> None:
        if message not in self.messages:
            self.messages.append(message)
