"""Units of emissions, as a header, a cell or a title words them."""

import re

_LB_PER_KG = 1 / 0.45359237
# The first that fits wins: pattern, name, short tons in one
_MASSES = (
    (r"\b(metric tons?|tonnes?|mt|megagrams?)\b", "tonnes", _LB_PER_KG / 2),
    (r"\b(short tons?|tons?|tpy|tpd)\b", "short tons", 1.0),
    (r"\b(lbs?|pounds?)\b", "pounds", 1 / 2000),
    (r"\b(kgs?|kilograms?)\b", "kilograms", _LB_PER_KG / 2000),
    (r"\b(g|grams?)\b", "grams", _LB_PER_KG / 2e6),
)
_NOT_ANNUAL = r"\b(tpd|days?|daily|d|hours?|hourly|hrs?|h|s|sec|seconds?|season|weeks?|months?|mo)\b"
_UNCLEAR = r"\b(t|kt|mg|gg|tg|mmt|ktons?|kilotons?|kilotonnes?|long tons?)\b"
_SCALES = ((r"\b(thousands?|1 ?000s?)\b", 1e3), (r"\bmillions?\b", 1e6))
UNIT_WORDS = re.compile(
    "|".join([*(mass[0] for mass in _MASSES), _NOT_ANNUAL, _UNCLEAR, *(scale[0] for scale in _SCALES)])
    + r"|\b(per|years?|yr|y|annual|in|of|total|emissions?)\b"
)


class UnusableUnit(ValueError):
    """The message goes on from the quoted unit."""


def words_of(text: str) -> str:
    """
    >>> words_of("NOx_TonsPerYear")
    'nox tons per year'
    """
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text[:500])
    return " ".join(re.sub(r"[^a-z0-9]", " ", re.sub(r"\bMg\b", "tonnes", spaced).lower()).split())


def unit_of(text: str, *, title: bool = False) -> tuple[str, float] | None:
    """A unit's name and the short tons in one of it; None if the text names no unit.

    In a ``title``, only whole words of mass count, since it may hold anything else.

    >>> unit_of("VOC (lb/yr)"), unit_of("TPY"), unit_of("value")
    (('pounds', 0.0005), ('short tons', 1.0), None)
    """
    words = words_of(text)
    if title:
        words = re.sub(r"\b(mt|[a-z])\b", "", words)
    found = []
    for pattern, name, tons in _MASSES:
        words, times = (
            re.subn(pattern, "per day" if "tpd" in words else "", words) if "long" not in words else (words, 0)
        )
        found += [(name, tons)] * bool(times)
    if re.search(r"\b(per day|daily)\b" if title else _NOT_ANNUAL, words) and (found or not title):
        raise UnusableUnit("is not a year's amount. Give the year's emissions")
    if len(found) > 1 or (not title and re.search(_UNCLEAR, words)):
        raise UnusableUnit("does not name one clear unit. Write short tons, tonnes, pounds or kilograms")
    if not found:
        return None
    scale = next((size for pattern, size in _SCALES if re.search(pattern, words)), 1.0)
    return (found[0][0] if scale == 1 else f"{scale:,.0f} {found[0][0]}"), found[0][1] * scale
