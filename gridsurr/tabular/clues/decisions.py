"""What an inference gives back: its value, and what must be said or asked about it."""

from dataclasses import dataclass, field
from typing import Generic, TypeVar

from gridsurr.errors import argument
from gridsurr.notes import Notes

Value = TypeVar("Value")


@dataclass
class Remarks:
    """What inference has to say of one table. No sentence names the table: `tell` does.

    Attributes:
        questions: What must be answered before the table is read, each with the setting that answers it.
        warnings: Choices that depart from the plain reading, and doubts.
        notes: Other choices.
        passed: Why each column that was recognised is not used.
    """

    questions: list[str] = field(default_factory=list, kw_only=True)
    warnings: list[str] = field(default_factory=list, kw_only=True)
    notes: list[str] = field(default_factory=list, kw_only=True)
    passed: dict[str, str] = field(default_factory=dict, kw_only=True)

    def take(self, decision: "Decision[Value]") -> Value:
        """Keep a decision's remarks, and give its value."""
        self.add(decision)
        return decision.value

    def add(self, other: "Remarks") -> None:
        """Keep some more remarks."""
        self.questions += other.questions
        self.warnings += other.warnings
        self.notes += other.notes
        self.passed |= other.passed

    def tell(self, name: str, notes: Notes) -> None:
        """Add the warnings and notes to a run's, under the table's ``name``."""
        for text in self.warnings:
            notes.warn(f"{name}: {text}")
        for text in self.notes:
            notes.info(f"{name}: {text}")

    def asked(self, name: str) -> list[str]:
        """Each question once, under the table's ``name``."""
        return [f"{name}: {text}" for text in dict.fromkeys(self.questions)]


@dataclass
class Decision(Remarks, Generic[Value]):
    """A ``value`` with the remarks on it."""

    value: Value


def choice(field_name: str, header: str) -> str:
    """The argument that says what a column is."""
    return argument("columns", [f"{field_name}={header}"])
