"""Which column of an inventory table is which: one row for each pollutant, or a column for each."""

import calendar
import re
from dataclasses import dataclass, field, replace

from gridsurr.emissions.pollutants import is_pollutant, pollutant_name
from gridsurr.errors import GridsurrError, listing, quoted
from gridsurr.tables import MONTHS, squeeze
from gridsurr.tabular.units import NOT_AMOUNTS, Measure, measure_of

# Squeezed names, the preferred one first. Model-labelled, from FF10 and EPA's exports of the national inventory.
_NAMES = {
    "fips": "fips regioncd stateandcountyfipscode statecountyfipscode stateandcountyfips statecountyfips "
    "stcofips fipscode countyfips countyfipscode fipscounty fipscountycode geoid fips5 fipsstco "
    "regioncode countycode region",
    "state": "statefips fipsstatecode statefipscode stfips statefp stuspscd stateabbr state statename statecode st",
    "county": "countyname county countyparish parish",
    "tribal": "tribalcode tribalname triballand",
    "tribe": "tribe",
    "scc": "scc scccode sourceclassificationcode sccnumber ascc",
    "pollutant": "pollutantcode pollutantcd poll pollcode pollutant pollutantname pollutantdesc species",
    "unit": "unit units uom emissionsuom unitofmeasure emissionsunit emissionsunits emissionsunitofmeasurecode",
    "year": "year inventoryyear invyear emissionsyear",
    "month": "month",
    "category": "category",
    "facility": "facility",
    "country": "countrycd country countrycode countryname",
    "not_computed": "notcomputed",
    "factor_origin": "factororigin",
}
_RANKS = {name: names.split() for name, names in _NAMES.items()}
FILLERS = {"value", "annvalue", "annemis", "emis", "amount", "ann", "total", "emission", "emissions", "year", "yr", "y"}
_UNIT_PARTS = {"short", "metric", "long", "per"}
_MONTH_OF = {
    word + end: month for month, long in zip(MONTHS, calendar.month_name[1:], strict=True)
    for word in (month, long.lower()) for end in ("", "value", "tons")
}  # fmt: skip


@dataclass
class Columns:
    """Positions in the header. ``amounts`` gives each column of emissions its pollutant, or "" if a field does."""

    header: list[str]
    fields: dict[str, int] = field(default_factory=dict)
    amounts: dict[int, str] = field(default_factory=dict)
    months: dict[str, int] = field(default_factory=dict)

    @property
    def wanted(self) -> list[int]:
        return sorted({0, *self.fields.values(), *self.amounts, *self.months.values()})

    def describe(self) -> list[tuple[str, str]]:
        """Each column and how it was understood."""
        said = {position: name for name, position in self.fields.items()}
        said |= {position: f"emissions in {month}" for month, position in self.months.items()}
        said |= {i: f"emissions of {pollutant_name(p)}" if p else "emissions" for i, p in self.amounts.items()}
        return [(name, said.get(i, "not used")) for i, name in enumerate(self.header) if name]


def _without_unit(header: str) -> str:
    """A header's own words, without its unit and words such as "emissions"."""
    bare = re.sub(r"[(\[][^)\]]*[)\]]", " ", header)
    while (match := re.search(r"[\s_/,-]+([A-Za-z]+|10\^\d|1,?000s?|'000s?)[\s_/,.-]*$", bare)) and _is_unit(match[1]):
        bare = bare[: match.start()]
    return re.sub(r"(?i)^(total|annual)[\s_]+", "", bare.strip()).strip()


def _is_unit(word: str) -> bool:
    return (
        word.lower() in _UNIT_PARTS
        or FILLERS.issuperset(measure_of(word).rest)
        or measure_of(f"per {word}").basis != "rate"
    )


def header_measure(header: str, pollutant: str) -> Measure:
    """What a header says beside its pollutant. An unknown word before a unit may be a scale, and is unclear."""
    text = header.replace(pollutant, " ", 1) if pollutant else header
    measure = replace(measure_of(text), text=header)
    odd = [word for word in measure.rest if word.isalpha() and word not in FILLERS]
    before = [word for word in odd if re.search(rf"(?i)\b{word}[ -]+(ton|lb|pound|kg|kilo|gram|short|metric)", text)]
    return replace(measure, unclear=measure.unclear or " ".join(before))


def _found(header: list[str]) -> Columns:
    columns, names = Columns(header), [squeeze(cell) for cell in header]
    for name, ranked in _RANKS.items():
        if best := next((known for known in ranked if known in names), None):
            columns.fields[name] = names.index(best)
    for position, cell in enumerate(header):
        if names[position] in _MONTH_OF:
            columns.months[_MONTH_OF[names[position]]] = position
        elif position in columns.fields.values() or not names[position] or len(cell) > 80:
            continue
        elif "pollutant" in columns.fields:
            if FILLERS.issuperset(measure_of(cell).rest):
                columns.amounts[position] = ""
        elif is_pollutant(name := _without_unit(cell)):
            columns.amounts[position] = name
    return columns


def header_score(header: list[str]) -> int:
    """How much a row looks like an inventory's header."""
    columns = _found(header)
    return len(columns.fields) + bool(columns.amounts) if "scc" in columns.fields or columns.amounts else 0


def is_inventory_header(header: list[str]) -> bool:
    columns = _found(header)
    return "scc" in columns.fields and bool(columns.amounts or columns.months)


def _annual(header: str) -> bool:
    return measure_of(header).basis not in (*NOT_AMOUNTS, "month", "quarter")


def find_columns(name: str, header: list[str]) -> Columns:
    """An inventory's columns, or an error that says which is missing or in doubt."""
    columns, names = _found(header), [squeeze(cell) for cell in header]
    plain = f"Its columns are {listing(map(quoted, header), 20)}. The plain form is: fips,scc,pollutant,tons"
    if "scc" not in columns.fields:
        raise GridsurrError(f"{name} has no SCC column, which chooses each row's surrogate. {plain}")
    if not columns.fields.keys() & {"fips", "county", "tribal"}:
        raise GridsurrError(f"{name} has no column of FIPS codes or county names. {plain}")
    if "pollutant" not in columns.fields:
        columns.months = {}
        for position, cell in enumerate(header):  # an unfamiliar pollutant shows itself by its unit
            other = (
                position not in (*columns.fields.values(), *columns.amounts)
                and measure_of(cell).kind == "mass"
                and _annual(cell)
            )
            if (
                other
                and (pollutant := _without_unit(cell))
                and "total" not in squeeze(pollutant)
                and not _is_unit(pollutant)
            ):
                columns.amounts[position] = pollutant
    annual = {i: pollutant for i, pollutant in columns.amounts.items() if _annual(header[i])}
    columns.amounts = annual or columns.amounts
    if "pollutant" in columns.fields and "tons" in names:
        columns.amounts = {i: "" for i in columns.amounts if names[i] == "tons"}
    if not columns.amounts and not columns.months:
        raise GridsurrError(
            f"{name} has no column of emissions: neither tons beside a pollutant, nor one such as NOx. {plain}"
        )
    keys = [squeeze(pollutant) for pollutant in columns.amounts.values()]
    rivals = [header[i] for i, key in zip(columns.amounts, keys, strict=True) if keys.count(key) > 1]
    rivals += [header[i] for i in columns.fields.values() if names.count(names[i]) > 1] * 2
    if rivals:
        raise GridsurrError(
            f"{name}: {' and '.join(map(quoted, rivals[:2]))} could each be the one meant. Remove or rename one."
        )
    return columns
