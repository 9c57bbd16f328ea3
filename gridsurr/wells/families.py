"""Things that are linked, directly or through others: files or states that report on the same wells."""

from collections.abc import Hashable, Iterable
from typing import TypeVar

Member = TypeVar("Member", bound=Hashable)


def linked_families(members: Iterable[Member], links: Iterable[Iterable[Member]]) -> list[set[Member]]:
    """The members in sets, with those of each link in one set.

    Args:
        members: All the things.
        links: Each holds some members that belong together.

    Examples:
        >>> linked_families([1, 2, 3, 4], [(1, 2), (2, 4)])
        [{3}, {1, 2, 4}]
    """
    families = [{member} for member in members]
    for link in map(set, links):
        linked = [family for family in families if family & link]
        families = [family for family in families if family not in linked] + [set().union(*linked)]
    return families
