"""The one exception for bad input, and phrases that its messages share."""

import os
import re
from collections.abc import Iterable
from difflib import get_close_matches
from pathlib import Path

_FOLDERS = re.compile(r"""(?<![^\s'"(=`])(?:/|[A-Za-z]:[\\/])(?:[^\s/\\]+[/\\])+(?=[\w.])""")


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

    Args:
        number: How many.
        noun: The word for one.
        plural: The word for several, if it is not the noun with an s.

    >>> count(1, "well"), count(1200, "county", "counties")
    ('1 well', '1,200 counties')
    """
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def quoted(value: object) -> str:
    """A value from a file as a message shows it: in quotes, and not too long."""
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def without_folders(text: str, paths: Iterable[Path] = ()) -> str:
    """A text with each absolute path cut to its last name, so that it does not give away the machine's folders.

    Args:
        text: Words for a page.
        paths: Files that they may name. The folders of these are known even if they have spaces.

    >>> without_folders("/home/a b/x.csv and /data/y.csv: 3 tons/km2", [Path("/home/a b/x.csv")])
    'x.csv and y.csv: 3 tons/km2'
    """
    if os.sep not in text and "/" not in text:
        return text
    forms = {form for path in paths for form in (path.absolute(), path.resolve())}
    folders = {str(folder) for form in forms for folder in form.parents[:-1]}
    for folder in sorted(folders, key=len, reverse=True):
        text = re.sub(rf"(?<![\w./]){re.escape(folder + os.sep)}", "", text)
    return _FOLDERS.sub("", text)


def argument(name: str, value: object) -> str:
    """An argument with its value, as messages name it. The command line turns it into a flag that can be pasted.

    >>> argument("columns", ["gas_mcf=Gas Prod"])
    "`columns=['gas_mcf=Gas Prod']`"
    """
    return f"`{name}={value!r}`"
