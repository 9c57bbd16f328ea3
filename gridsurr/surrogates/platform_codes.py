"""The number that each of our surrogates takes in a modelling platform."""

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import count

from gridsurr.errors import GridsurrError, argument, listing, quoted
from gridsurr.notes import Notes
from gridsurr.surrogates.definitions import parse_renumbering

_FIRST_OFFER = 7000  # added to a code that collides
_QUANTITIES = {
    "completions": r"complet",
    "feet drilled": r"feet|footage",
    "wells drilled": r"spud|drill",
    "water": r"water\b.*\b(prod|wells)|prod\w* water",
    "wells": r"wells?\b.*\bcount\b|\bcount\b.*\bwells",
    "gas": r"gas prod|prod\w* gas",
    "oil": r"oil prod|prod\w* oil|condensate",
}


def _asked(names: Mapping[int, str], renumber: Sequence[str]) -> dict[int, int]:
    changes = parse_renumbering(text for text in renumber if text.lower() != "auto")
    if unknown := sorted(set(changes) - set(names)):
        raise GridsurrError(f"`renumber=`: we have no code {listing(unknown)}. Ours: {listing(names, 30)}.")
    if len(set(changes.values())) < len(changes):
        raise GridsurrError("`renumber=` would give two surrogates one code. Choose another.")
    return changes


def _clashes(pairs: Mapping[int, int], ours: Mapping[int, str], theirs: Mapping[int, str]) -> str:
    return "; ".join(f"{new} is {quoted(theirs[new])} there and {quoted(ours[old])} here" for old, new in pairs.items())


def new_codes(ours: Mapping[int, str], theirs: Mapping[int, str], renumber: Sequence[str]) -> dict[int, int]:
    """Numbers that the platform does not use. A collision is refused unless ``renumber`` has ``auto``.

    Args:
        ours: The name of each code of ours.
        theirs: The name of each code of the platform.
        renumber: The user's pairs of OLD=NEW.
    """
    new = {code: code for code in ours} | _asked(ours, renumber)
    if len(set(new.values())) < len(new):
        raise GridsurrError("`renumber=` would give two surrogates one code. Choose another.")
    colliding = {code: number for code, number in new.items() if number in theirs}
    for code in colliding:
        new[code] = next(n for n in count(_FIRST_OFFER + code % 1000) if n not in (*theirs, *new.values()))
    if colliding and "auto" not in map(str.lower, renumber):
        offer = argument("renumber", [f"{code}={number}" for code, number in new.items() if code != number])
        raise GridsurrError(
            f"The platform already has {len(colliding)} of our codes: {_clashes(colliding, ours, theirs)}. Nothing was "
            f"written. Add `renumber='auto'`, which is the same as {offer}; or replace its rows, with `in_place=True`."
        )
    return new


def quantity_of(name: str) -> str | None:
    """What a surrogate of wells counts, by its description; None for any other, such as population."""
    return next((quantity for quantity, words in _QUANTITIES.items() if re.search(words, name.lower())), None)


def _other_meanings(
    codes: Iterable[int], ours: Mapping[int, str], theirs: Mapping[int, str], same_set: bool
) -> tuple[dict[int, int], dict[int, int]]:
    """Of codes that both have: those that mean another thing in the platform, and those whose names do not tell."""
    wrong, untold = {}, {}
    for code in (code for code in codes if ours[code].lower() != theirs[code].lower()):
        quantities = {quantity_of(ours[code]), quantity_of(theirs[code])}
        if None in quantities and same_set:
            untold[code] = code
        elif None in quantities or len(quantities) > 1:
            wrong[code] = code
    return wrong, untold


def replaced_codes(
    ours: Mapping[int, str], theirs: Mapping[int, str], renumber: Sequence[str], same_set: bool, notes: Notes
) -> dict[int, int]:
    """The platform's code that each of ours replaces: the one asked for, or else that of the same number.

    Equal numbers can mean different things, so their descriptions must not name different quantities. Where they do
    not tell, the pair is taken only if our codes are of the platform's set (``same_set``).

    Args:
        ours: The name of each code of ours.
        theirs: The name of each code of the platform.
        renumber: The user's pairs of OLD=NEW.
        same_set: Whether our codes are of the platform's set.
        notes: Told what was adjusted or doubted.
    """
    if "auto" in map(str.lower, renumber):
        raise GridsurrError("`renumber='auto'` finds unused codes, and `in_place=True` adds none. Leave one out.")
    asked = _asked(ours, renumber)
    if absent := sorted(set(asked.values()) - set(theirs)):
        raise GridsurrError(f"`renumber=`: the platform has no code {listing(absent)}. Its: {listing(theirs, 60)}.")
    alike = {code: code for code in ours if code in theirs and code not in (*asked, *asked.values())}
    wrong, untold = _other_meanings(alike, ours, theirs, same_set)
    if wrong and not asked:
        raise GridsurrError(
            f"The same number means another thing in the platform: {_clashes(wrong, ours, theirs)}. Make the "
            "surrogates with `codes='epa'`, or pair our codes with the platform's, as in `renumber=['685=696']`."
        )
    if untold:
        notes.warn(f"Check that these stand for the same sources: {_clashes(untold, ours, theirs)}.")
    pairs = {code: code for code in alike if code not in wrong} | asked
    if unused := [code for code in ours if code not in pairs]:
        if not pairs:
            raise GridsurrError(
                f"The platform has none of our codes ({listing(ours, 30)}). Make the surrogates with `codes='epa'`, or "
                "pair our codes with the platform's, as in `renumber=['685=696']`."
            )
        notes.warn(
            f"Our surrogate {listing(unused, 30)} replaces nothing, since the platform has no such code. To use one, "
            f"pair it with a code of the platform, as in `renumber=['{unused[0]}=CODE']`."
        )
    return pairs
