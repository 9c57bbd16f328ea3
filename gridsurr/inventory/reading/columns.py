"""What the headers of an inventory table name: a row for each pollutant, or a column for each."""

import re
from dataclasses import dataclass, field, replace

from gridsurr.emissions.pollutants import is_pollutant
from gridsurr.period_words import MONTH_WORDS, NamedPeriod
from gridsurr.periods import TONS
from gridsurr.tables import squeeze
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
    "year": "year inventoryyear invyear invyr emissionsyear emissionyear reportingyear reportyear calendaryear cy yr",
    "month": "month mo mth quarter qtr period",
    "category": "category",
    "method": "method",
    "facility": "facility",
    "naics": "naics naicscode primarynaicscode naicscd facilitynaics primarynaics",
    "country": "countrycd country countrycode countryname",
    "not_computed": "notcomputed",
    "factor_origin": "factororigin",
}
_RANKS = {name: names.split() for name, names in _NAMES.items()}
FIELDS = (*_NAMES, "comment")
FILLERS = {"value", "annvalue", "annemis", "emis", "amount", "ann", "total", "emission", "emissions", "year", "yr", "y"}
_UNIT_PARTS = {"short", "metric", "long", "per"}
_MONTH_OF = {word + ending: month for word, month in MONTH_WORDS.items() for ending in ("", "value", "tons")}
_YEAR = re.compile(r"(?<![\d-])(?:19|20)\d\d(?![\d-])")
AS_CARBON_DIOXIDE = re.compile(r"(?i)co2\W?e|equivalent")


@dataclass
class Headers:
    """What each position in a header names.

    Attributes:
        fields: Each field's position.
        amounts: For each column of emissions, its pollutant; or "tons", "tons_low" or "tons_high" beside a column of
            pollutants.
        periods: The year or the month that a column of emissions is for, where its header says.
    """

    fields: dict[str, int] = field(default_factory=dict)
    amounts: dict[int, str] = field(default_factory=dict)
    periods: dict[int, NamedPeriod] = field(default_factory=dict)


def without_unit(header: str) -> str:
    """A header's own words, without its year, its unit and words such as "emissions".

    >>> without_unit("Total VOC emissions 2020 (tpy)")
    'VOC'
    """
    bare = re.sub(r"[(\[][^)\]]*[)\]]", " ", _YEAR.sub(" ", header) if re.search(r"[A-Za-z]", header) else header)
    while (match := re.search(r"[\s_/,-]+([A-Za-z]+|10\^\d|1,?000s?|'000s?)[\s_/,.-]*$", bare)) and is_unit(match[1]):
        bare = bare[: match.start()]
    return re.sub(r"(?i)^(total|annual)[\s_]+", "", bare.strip(" _")).strip()


def is_unit(word: str) -> bool:
    """Whether a word is a part of a unit, or says only that a column holds emissions."""
    is_time = measure_of(f"per {word}").basis != "rate"
    return word.lower() in _UNIT_PARTS or FILLERS.issuperset(measure_of(word).rest) or is_time


def header_measure(header: str, pollutant: str) -> Measure:
    """What a header says beside its pollutant. An unknown word before a unit may be a scale, and is unclear."""
    text = header if pollutant in TONS else header.replace(pollutant, " ", 1)
    measure = replace(measure_of(text), text=header)
    odd = [word for word in measure.rest if word.isalpha() and word not in FILLERS]
    before = [word for word in odd if re.search(rf"(?i)\b{word}[ -]+(ton|lb|pound|kg|kilo|gram|short|metric)", text)]
    if (equivalent := AS_CARBON_DIOXIDE.search(text)) and not squeeze(pollutant).startswith(("co2", "ghg", "greenh")):
        before.append(equivalent[0])
    return replace(measure, unclear=measure.unclear or " ".join(before))


def is_annual(header: str) -> bool:
    """Whether nothing in a header says that its amounts are for less than a year."""
    return measure_of(header).basis not in (*NOT_AMOUNTS, "month", "quarter")


def named_headers(header: list[str], fields: dict[str, int] | None = None) -> Headers:
    """The fields and the amounts that some headers name. ``fields`` are known already.

    >>> named_headers(["FIPS", "SCC", "NOx 2020 (tpy)"])
    Headers(fields={'fips': 0, 'scc': 1}, amounts={2: 'NOx'}, periods={2: NamedPeriod(year=2020, months=0)})
    """
    found, names = Headers(dict(fields or {})), [squeeze(cell) for cell in header]
    free = [name if position not in found.fields.values() else "" for position, name in enumerate(names)]
    for name, ranked in _RANKS.items():
        if name not in found.fields and (best := next((known for known in ranked if known in free), None)):
            found.fields[name] = free.index(best)
    for position, cell in enumerate(header):
        if position not in found.fields.values() and names[position] and len(cell) <= 80:
            _add_amount(found, position, cell)
    return found


def _add_amount(found: Headers, position: int, cell: str) -> None:
    is_long = "pollutant" in found.fields
    if is_long and squeeze(cell) in _MONTH_OF:
        found.amounts[position], found.periods[position] = "tons", NamedPeriod(0, 1 << _MONTH_OF[squeeze(cell)] - 1)
        return
    if is_long and cell in TONS:
        found.amounts[position] = cell
    elif is_long and FILLERS.issuperset(measure_of(_YEAR.sub(" ", cell)).rest):
        found.amounts[position] = "tons"
    elif not is_long and is_pollutant(name := without_unit(cell)):
        found.amounts[position] = name
    years = _YEAR.findall(cell)
    if position in found.amounts and len(years) == 1:
        found.periods[position] = NamedPeriod(int(years[0]))


def header_score(header: list[str]) -> int:
    """How much a row looks like an inventory's header."""
    found = named_headers(header)
    return len(found.fields) + bool(found.amounts) if "scc" in found.fields or (found.amounts and found.fields) else 0


def is_inventory_header(header: list[str]) -> bool:
    """Whether a header is an inventory's, and not a well file's."""
    found = named_headers(header)
    return "scc" in found.fields and bool(found.amounts)
