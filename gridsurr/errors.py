"""The one exception for bad input, and phrases that its messages share."""

from collections.abc import Iterable
from difflib import get_close_matches


class GridsurrError(ValueError):
    """Input that cannot be used. The message gives the place, the value and the remedy."""


class GridsurrWarning(UserWarning):
    """Something that a run doubted or adjusted."""


def suggest(name: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, with a leading space; empty when none is near.

    >>> suggest("wrap63", ["WRAP36", "12US1"])
    ' Did you mean WRAP36?'
    """
    by_lower = {choice.lower(): choice for choice in choices}
    near = get_close_matches(name.lower()[:100], by_lower, n=1, cutoff=0.5)
    return f" Did you mean {by_lower[near[0]]}?" if near else ""


def listing(items: Iterable[object], most: int = 8) -> str:
    """Items for a message, cut short when there are many.

    >>> listing(range(5), most=3)
    '0, 1, 2 and 2 more'
    """
    texts = [str(item) for item in items]
    more = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + more


def count(number: int, noun: str, plural: str = "") -> str:
    """A number with its noun.

    >>> count(1, "well"), count(1200, "county", "counties")
    ('1 well', '1,200 counties')
    """
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def quoted(value: object) -> str:
    """A value from a file as a message shows it: in quotes, and not too long."""
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def argument(name: str, value: object) -> str:
    """An argument with its value, as messages name it. The command line turns it into a flag that can be pasted.

    >>> argument("columns", ["gas_mcf=Gas Prod"])
    "`columns=['gas_mcf=Gas Prod']`"
    """
    return f"`{name}={value!r}`"
