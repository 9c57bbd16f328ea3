"""Short names that tell apart the runs or sets that are compared."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from gridsurr.errors import GridsurrError, count

_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth")


def side_names(sides: Sequence[Any], labels: Sequence[str] = ()) -> list[str]:
    """The user's ``labels``; or else the last parts that tell some paths apart.

    >>> side_names([Path("/a/base/WRAP12"), Path("/a/future/WRAP12")]), side_names([Path("/a/b"), None])
    (['base', 'future'], ['b', 'the second'])
    """
    if labels:
        if len(labels) != len(sides):
            raise GridsurrError(f"`labels=` has {count(len(labels), 'name')} for {len(sides)}. Give one for each.")
        return list(labels)
    paths = [list(side.resolve().parts) if isinstance(side, Path) else [] for side in sides]
    for end in (0, -1):
        while all(len(path) > 1 and path[end] == paths[0][end] for path in paths):
            paths = [path[1:] if end == 0 else path[:-1] for path in paths]
    ordinals = [f"the {word}" for word in _ORDINALS] + [f"number {n}" for n in range(7, len(sides) + 1)]
    for depth in (1, 2):
        names = ["/".join(path[-depth:]) or word for path, word in zip(paths, ordinals, strict=False)]
        if len(set(names)) == len(names):
            return names
    return [f"{name} ({word})" for name, word in zip(names, ordinals, strict=False)]
