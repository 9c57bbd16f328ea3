"""What a column's name says, by the table ``data/columns.csv``."""

import re
from dataclasses import dataclass
from functools import cache, lru_cache

from gridsurr.period_words import MONTH_WORDS, NamedPeriod, full_year, month_bits, named_period
from gridsurr.resources import bundled_rows
from gridsurr.tables import squeeze
from gridsurr.tabular.units import Measure, measure_of, words_of

_ROWS = bundled_rows("wells/data/columns.csv")


def _meanings(kind: str) -> dict[str, str]:
    return {word: row["meaning"] for row in _ROWS if row["type"] == kind for word in row["names"].split()}


_SHORT, _PRODUCTS, _STREAMS = map(_meanings, ("short", "product", "stream"))
_NEUTRAL, _PLAIN, OTHER_WORDS, EVENT_WORDS = (
    frozenset(_meanings(kind)) for kind in ("neutral", "plain", "other", "event")
)
_PARTS = [(row["meaning"], int(row["value"]), row["names"].split()) for row in _ROWS if row["type"] == "parts"]
_WHOLE_NAMES = [(row["meaning"], int(row["value"]), row["names"].split()) for row in _ROWS if row["type"] == "column"]
BOTTOM_HOLE = 8  # the rank of bottom-hole coordinates
BY_WORDS = 999  # the place of a name that matched by its words, after all whole names
PERIOD_FIELDS = ("year", "quarter", "month", "date", "date_end", "day")
NAMED_FIELDS = tuple(dict.fromkeys(name for name, *_ in _WHOLE_NAMES + _PARTS))
_WORDS_OF_UNITS = {"day", "monthly", "annual", "btu", "pct"}
VOCABULARY = frozenset(
    {word for row in _ROWS if row["type"] != "column" for word in re.findall(r"\w+", row["names"])}
    | {*MONTH_WORDS, "q1", "q2", "q3", "q4", "h1", "h2"}
) - _WORDS_OF_UNITS  # fmt: skip
FIELD_OF_PRODUCT = {
    "liquids": "oil_bbl", "oil": "oil_bbl", "condensate": "oil_bbl", "casinghead": "gas_mcf", "gas": "gas_mcf",
    "water": "water_bbl",
}  # fmt: skip
KIND_OF_FIELD = {"oil_bbl": "liquid", "gas_mcf": "gas", "water_bbl": "liquid"}
_KEPT_APART = ("flared", "vented", "fuel")  # gas that has a field of its own
_PRODUCT_OF_UNIT = {"o": "oil", "w": "water", "c": "condensate"}  # as in BOPD


@lru_cache(maxsize=8192)
def header_words(header: str) -> tuple[str, ...]:
    """A header's words, with abbreviations written out.

    >>> header_words("RPT_YR"), header_words("SurfLatNAD83")
    (('report', 'year'), ('surface', 'latitude', 'nad', '83'))
    """
    return tuple(_SHORT.get(word, word) for word in words_of(header, VOCABULARY) if word != "/")


@lru_cache(maxsize=8192)
def fields_of(header: str) -> dict[str, tuple[int, int]]:
    """The fields that a header may name, each with its rank and its place among the names of that rank.

    >>> fields_of("Surface hole latitude (NAD83)")
    {'latitude': (1, 999)}
    """
    name, words = squeeze(header), set(header_words(header))
    found = {field: (rank, names.index(name)) for field, rank, names in _WHOLE_NAMES if name in names}
    without_units = {_SHORT.get(word, word) for word in measure_of(header, VOCABULARY).rest}
    for field, rank, groups in _PARTS:
        if field not in found and _has_parts(without_units if field in ("depth_ft", "volume") else words, groups):
            is_old_datum = "27" in name and rank < BOTTOM_HOLE
            found[field] = (rank + 3 if is_old_datum else rank, BY_WORDS)
    if found.keys() & {"api_state", "api_county", "api_sequence"}:
        found.pop("api", None)
    if "volume" in found and volume_of(header):  # MCF Prod is gas
        del found["volume"]
    return found


def _has_parts(words: set[str], groups: list[str]) -> bool:
    unexplained = words - _NEUTRAL
    for group in groups:
        options = _options(group)
        if (group[0] == "!" and words & options) or (group[0] not in "!?*" and not words & options):
            return False
        unexplained -= options
    return "*" in groups or not unexplained


@cache
def _options(group: str) -> frozenset[str]:
    return frozenset(group.lstrip("?!").split("|"))


@dataclass(frozen=True)
class Volume:
    """A column of volumes, as its name describes it.

    ``part`` is the stream that it holds, where a product has several that add up; "total" holds them all. ``sense``
    is produced, sold, flared, vented, fuel, or other for what is no volume of ours. ``number`` is a bare 1 to 99 in the
    name, which the other columns show to be a month or a year. ``unknown`` holds the words that are not understood.
    ``measure`` is what the name says of its unit. ``ground`` is "user" or "layout" if one of them named its field.
    """

    product: str
    part: str = ""
    sense: str = "produced"
    period: NamedPeriod = NamedPeriod()  # noqa: RUF009
    number: int | None = None
    unknown: tuple[str, ...] = ()
    measure: Measure = Measure()  # noqa: RUF009
    ground: str = "header"

    @property
    def field(self) -> str:
        """Its field in a reading, such as gas_mcf, gas_sold_mcf or flared_mcf."""
        if self.sense in _KEPT_APART:
            return f"{self.sense}_mcf"
        return self.product.replace("_", "_sold_") if self.sense == "sold" else self.product

    @property
    def kind(self) -> str:
        """The kind of its unit: gas or liquid."""
        return KIND_OF_FIELD[self.product]


def product_of(word: str) -> str | None:
    """The field of the product that a word names."""
    return FIELD_OF_PRODUCT.get(_PRODUCTS.get(word, ""))


@lru_cache(maxsize=8192)
def volume_of(header: str, product: str = "") -> Volume | None:
    """What a header says of the volumes under it; None if it names no product. A ``product`` is taken as given.

    >>> volume_of("SumOfGAS11").period.year, volume_of("Gas Flared").field, volume_of("Oil Gravity").sense
    (2011, 'flared_mcf', 'other')
    """
    text = re.sub(r"(?i)(?<![a-z])(oil|gas)[ _-]?wells?(?=[ _-]*(gas|cond|oil|liq|\)|$))", r"\1well", header[:200])
    text = re.sub(r"(?i)non[ _-]?(?=associated)", "non", text)
    measure = measure_of(text, VOCABULARY)
    words = [_SHORT.get(word, word) for word in measure.rest]
    named = {_PRODUCTS[word] for word in words if word in _PRODUCTS} or _implied(text, words, measure)
    fields = {FIELD_OF_PRODUCT[name] for name in named}
    if not product and len(fields) != 1:
        return None
    period, number, left = _period(words)
    known = (_PLAIN, _PRODUCTS, _STREAMS, OTHER_WORDS)
    unknown = tuple(word for word in left if not any(word in group for group in known))
    sense = _sense(text, words, fields, measure)
    return Volume(product or fields.pop(), _part(named, words), sense, period, number, unknown, measure)


def _sense(text: str, words: list[str], fields: set[str], measure: Measure) -> str:
    others = OTHER_WORDS.intersection(words)
    is_fuel = "fuel" in words or ("lease" in words and bool(others & {"use", "used"}))
    if is_fuel and fields == {"gas_mcf"} and others <= {"fuel", "use", "used"} and measure.kind != "energy":
        return "fuel"
    senses = [word for word in ("flared", "vented", "sold") if word in words] or ["sold" for w in words if w == "runs"]
    is_ratio = measure.kind == "percent" or (senses[:1] in (["flared"], ["vented"]) and fields - {"gas_mcf"})
    is_heat_content = re.search(r"(?i)(?<!m)btu", text) and (senses or "production" in words)
    if is_ratio or is_heat_content or others:
        return "other"
    return senses[0] if senses else "produced"


def _implied(text: str, words: list[str], measure: Measure) -> set[str]:
    """MCF alone is gas, as is what was flared; runs and BOPD are oil. BC beside another unit is no condensate."""
    match = re.search(r"(?i)(?<![a-z])m{0,2}b([owc])(p?d)?(?![a-z])", text)
    if match and measure.kind == "liquid" and not measure.unclear:
        return {_PRODUCT_OF_UNIT[match[1].lower()]}
    if measure.kind == "gas" or {"flared", "vented"} & set(words) or {"lease", "fuel"} <= set(words):
        return {"gas"}
    return {"oil"} if "runs" in words else set()


def _part(named: set[str], words: list[str]) -> str:
    streams = {_STREAMS[word] for word in words if word in _STREAMS} | named & {"casinghead"}
    if "liquids" in named or {"oil", "condensate"} <= named or ("and" in words and {"gas", "casinghead"} <= named):
        return "total"
    if "condensate" in named:
        return "condensate"
    if streams:
        return " and ".join(sorted(streams))
    return "total" if "total" in words else ""


def _period(words: list[str]) -> tuple[NamedPeriod, int | None, list[str]]:
    """The period in a name's words, a bare number in it, and the words left over."""
    text = re.sub(r"\b((?:19|20)\d\d) ?(0?[1-9]|1[0-2])\b", lambda m: f"{m[1]}-{m[2]:0>2}", " ".join(words))
    text = re.sub(r"\b(0?[1-9]|1[0-2]) ?((?:19|20)\d\d)\b", r"\1-\2", text)
    years, months, rest = named_period(text)
    left = rest.split()
    numbers = [word for word in left if word.isdigit() and len(word) <= 2]
    if len(years) > 1:
        return NamedPeriod(), None, [*left, *map(str, years)]
    year = years[0] if years else 0
    if len(numbers) != 1 or (year and months):
        return NamedPeriod(year, months), None, left
    left.remove(numbers[0])
    if months or "sum" in words:
        return NamedPeriod(full_year(int(numbers[0])), months), None, left
    if "month" in words and 1 <= int(numbers[0]) <= 12:
        return NamedPeriod(year, month_bits(int(numbers[0]), int(numbers[0]))), None, left
    return NamedPeriod(year), int(numbers[0]), left
