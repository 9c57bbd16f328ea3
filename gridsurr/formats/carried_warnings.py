"""The warnings of one step, which follow its tons into the next."""

from collections.abc import Iterable

from gridsurr.notes import Message, Notes

# A later step says these itself from the table, or has no such file.
_NOT_CARRIED = (
    "Not computed, which",
    "`annualise=True` scales",
    "no #YEAR line",
    "The EIS tables",
    "projection-packet",
)


def carry_warnings(messages: Iterable[Message], notes: Notes) -> None:
    """Repeat what was doubted when some tons were made.

    Args:
        messages: Those of the earlier step.
        notes: This step's.
    """
    for message in messages:
        if message.level == "warning" and not any(words in message for words in _NOT_CARRIED):
            notes.warn(message.text, message.share)
