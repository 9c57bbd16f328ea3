"""What a column's name says, by the table ``data/columns.csv``."""

import re
from dataclasses import dataclass
from functools import lru_cache

from gridsurr.resources import bundled_rows
from gridsurr.tables import squeeze
from gridsurr.tabular.dates import MONTH_WORDS, full_year

_ROWS = bundled_rows("wells/data/columns.csv")
# field: name: (rank, place in the row)
NAMES: dict[str, dict[str, tuple[int, int]]] = {}
# word: every (type, meaning, value) that it has in a volume's name
_WORDS: dict[str, list[tuple[str, str, str]]] = {word: [("month", "", str(n))] for word, n in MONTH_WORDS.items()}
for _row in _ROWS:
    for _place, _name in enumerate(_row["names"].split()):
        if _row["type"] == "column":
            NAMES.setdefault(_row["meaning"], {})[_name] = (int(_row["value"]), _place)
        else:
            _WORDS.setdefault(_name, []).append((_row["type"], _row["meaning"], _row["value"]))
_TOKEN = re.compile("|".join([*sorted(_WORDS, key=len, reverse=True), r"q[1-4]", r"\d+"]))
FIELD_OF_PRODUCT = {
    "oil": "oil_bbl", "condensate": "oil_bbl", "gas": "gas_mcf", "casinghead": "gas_mcf", "water": "water_bbl",
}  # fmt: skip


@dataclass(frozen=True)
class Volume:
    """A column of volumes. ``factor`` turns its unit into barrels or MCF.

    ``year`` and ``month`` are 0 unless the name gives them. ``number`` is a bare 1 to 99 in the name, which the
    other columns show to be a month or a year.
    """

    product: str
    sense: str = "produced"
    unit: str = ""
    factor: float = 1.0
    year: int = 0
    month: int = 0
    span: int = 1
    number: int | None = None

    @property
    def field(self) -> str:
        return FIELD_OF_PRODUCT[self.product]


def _split(name: str) -> list[str] | None:
    """The name as known words, preferring long ones; None if anything is left over."""
    paths: dict[int, list[str]] = {len(name): []}
    for start in range(len(name) - 1, -1, -1):
        ends = (end for end in sorted(paths, reverse=True) if _TOKEN.fullmatch(name, start, end))
        if (end := next(ends, None)) is not None:
            paths[start] = [name[start:end], *paths[end]]
    return paths.get(0)


@lru_cache(maxsize=4096)
def volume_of(header: str, product: str = "") -> Volume | None:
    """What a header says of the volumes under it, or None if it names none. With ``product``, that is taken as given.

    >>> volume_of("SumOfGAS11").year, volume_of("Gas (e3m3)").unit, volume_of("Cum Oil").sense, volume_of("Gas Flared")
    (2011, 'thousand m3', 'lifetime total', None)
    """
    name = squeeze(header)
    words = _split(name) if len(name) <= 60 else None
    if words is None and product:  # the user's own header: take what its separate words say
        words = [word for word in re.findall(r"[a-z0-9]+", header.lower()) if word in _WORDS]
    words = [part for w in words or [] for part in (_alias(w) or [w])]
    facts = [fact for word in words for fact in _WORDS.get(word, [])]
    product = product or _product(facts)
    if not product:
        return None
    measure = "gas unit" if FIELD_OF_PRODUCT[product] == "gas_mcf" else "liquid unit"
    units = [(unit, float(size)) for kind, unit, size in facts if kind == measure]
    if len(set(units)) > 1 or (not units and any(t.endswith("unit") for t, _, _ in facts)):
        return None
    senses = sorted({meaning for kind, meaning, _ in facts if kind == "sense"})
    period = _period(words, [int(value) for kind, _, value in facts if kind == "month"])
    if period is None:
        return None
    unit, factor = units[0] if units else ("", 1.0)
    return Volume(product, senses[0] if senses else "produced", unit, factor, *period)


def _alias(word: str) -> list[str]:
    return next((meaning.split() for kind, meaning, _ in _WORDS.get(word, []) if kind == "alias"), [])


def _product(facts: list[tuple[str, str, str]]) -> str:
    products = {meaning for kind, meaning, _ in facts if kind == "product"}
    if not products:  # MCF alone is gas
        kinds = {kind for kind, _, _ in facts}
        return "gas" if "gas unit" in kinds and "liquid unit" not in kinds else ""
    if len({FIELD_OF_PRODUCT[product] for product in products}) > 1:
        return ""
    return next(product for product in FIELD_OF_PRODUCT if product in products)


def _period(words: list[str], months: list[int]) -> tuple[int, int, int, int | None] | None:
    """Year, month, span in months and bare number."""
    digits = "".join(word for word in words if word.isdigit())
    quarters = [3 * int(word[1]) - 2 for word in words if re.fullmatch(r"q[1-4]", word)]
    if len(months + quarters) > 1:
        return None
    month, span = (months + quarters + [0])[0], 3 if quarters else 1
    if not digits:
        return 0, month, span, None
    if len(digits) <= 2:
        return (full_year(int(digits)), month, span, None) if month or "sumof" in words else (0, 0, 1, int(digits))
    match = re.fullmatch(r"(?P<y>(?:19|20)\d\d)(?P<m>0?[1-9]|1[0-2])?", digits)
    match = match or re.fullmatch(r"(?P<m>0?[1-9]|1[0-2])(?P<y>(?:19|20)\d\d)", digits)
    return (int(match["y"]), int(match["m"] or month), span, None) if match else None
