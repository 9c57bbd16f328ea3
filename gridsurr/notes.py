"""The record of a run: how it was called, what it adjusted or doubted, and the rows concerned."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any


class Message(str):
    """A sentence about a run. ``level`` is "note" or "warning"; ``share`` is the part of the answer at stake."""

    level: str
    share: float | None

    def __new__(cls, text: str, level: str = "note", share: float | None = None) -> "Message":
        message = super().__new__(cls, text)
        message.level, message.share = level, share
        return message

    @property
    def text(self) -> str:
        return str(self)


@dataclass(frozen=True)
class Invocation:
    """A command as it was called: enough to save the run file that repeats it."""

    command: str
    settings: dict[str, Any]
    inputs: tuple[Path, ...]
    run_file: Path | None = None


@dataclass
class Notes:
    """Collects messages and flagged rows. ``on_message`` hears each message as it comes."""

    on_message: Callable[[Message], None] | None = None
    invocation: Invocation | None = None
    messages: list[Message] = field(default_factory=list)
    flags: list[dict[str, Any]] = field(default_factory=list)

    def info(self, text: str) -> None:
        """Record a choice that the run made."""
        self._add(Message(text))

    def warn(self, text: str, share: float | None = None) -> None:
        """Record something that may make a result wrong. ``share``, from 0 to 1, is the part of it at stake."""
        self._add(Message(text, "warning", share))

    def flag(self, file: Any, lines: Any, ids: Any, reason: Any) -> None:
        """Record rows that were left out or doubted. All but ``lines`` may be one value or one per row."""
        if len(lines):
            self.flags.append({"file": file, "line": lines, "id": ids, "reason": reason})

    def extend(self, other: "Notes") -> None:
        """Take over what one piece of the work noted."""
        for message in other.messages:
            self._add(message)
        self.flags.extend(other.flags)

    @property
    def warnings(self) -> list[str]:
        return [message.text for message in self.messages if message.level == "warning"]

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
            if self.on_message:
                self.on_message(message)
