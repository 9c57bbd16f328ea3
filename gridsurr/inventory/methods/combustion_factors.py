"""The factors of the method combustion that are worked out, for one year, from the published tables that we ship."""

import math
from functools import cache

from gridsurr.emissions.places import EVERYWHERE
from gridsurr.emissions.speciation.compositions import Composition, by_place
from gridsurr.inventory.factor_tables import nonroad_fleets as nonroad
from gridsurr.inventory.factor_tables.eia_state_totals import LAST_YEAR, state_totals
from gridsurr.inventory.factor_tables.look_up import Factor, Field, Values, shipped_factors
from gridsurr.inventory.methods import ghgi_factors
from gridsurr.resources import bundled_rows

MCF_PER_BBL = 6.0  # the usual equivalence of oil and gas by their heat
REINJECTING_STATE = "02"  # Alaska puts nine tenths of its gas back, so only its oil is counted as produced
DIESEL_POLLUTANTS = (*nonroad.RATES, "SO2")
RIG_YEAR = 2011
_ENGINES = "oil field"  # the class of NONROAD from which CenSARA has its rates
_METHANE_GRAMS, _METHANE_BTU, _PROPANE_GRAMS, _PROPANE_BTU = 16.043, 1010.0, 44.097, 2516.1  # a mole's, and an scf's
_REPORTS_BTU = 1000.0  # what the WRAP and San Juan reports take for any gas
_HEAT_RATE, _HEATER_NOX_TONS_PER_MCF = 7000.0, 100 / 1000 / 2000
_FROM_GHGI = ("oil_flaring.", "gas_flaring.", "gas.methane_by_volume", "oil_well_gas.methane_by_volume", "methane.")
# Our name for each of CenSARA's totals over its activity, and the unit of that activity.
_DIESEL = {
    "rigs.per_foot": ("drill_rigs", "ft"),
    "rigs.per_spud": ("drill_rigs.by_spud", "count"),
    "fracturing.per_foot": ("fracturing", "ft"),
    "fracturing.per_spud": ("fracturing.by_spud", "count"),
}
_WRAP_RIG_NOX = {"rigs.per_foot": 13.5 / 11_896, "rigs.per_spud": 13.5}  # Calculation 1, for 2002


class _Table:
    """Fields and values, as they are gathered."""

    def __init__(self) -> None:
        self.fields: dict[str, Field] = {}
        self.values: Values = {}

    def put(self, name: str, where: str, value: float, source: str, *alternatives: float) -> None:
        ends = (min(value, *alternatives), max(value, *alternatives)) if alternatives else (math.nan, math.nan)
        self.values.setdefault(name, {})[where] = Factor(name, where, value, source, low=ends[0], high=ends[1])


@cache
def factors_of_year(year: int) -> tuple[dict[str, Field], Values]:
    """The fields and values for an inventory's year."""
    table = _Table()
    _add_flared_volumes(table, year)
    _add_heating_values(table)
    _add_lease_fuel(table, min(year, LAST_YEAR))
    _add_engine_share(table)
    _add_ages(table, year)
    _add_diesel(table, year)
    return table.fields, table.values


def heating_value(gas: Composition) -> float:
    """The Btu in an scf of a gas without its inert part. Among alkanes, that rises evenly with the molar mass.

    >>> round(heating_value(by_place("gas")["Williston Basin"]))
    1629
    """
    grams = _METHANE_GRAMS * gas.methane_mole_fraction / gas.compounds["CH4"]
    return _METHANE_BTU + (grams - _METHANE_GRAMS) * (_PROPANE_BTU - _METHANE_BTU) / (_PROPANE_GRAMS - _METHANE_GRAMS)


def _add_flared_volumes(table: _Table, year: int) -> None:
    """The factors from which the method ghgi has the methane of flares."""
    of_year = ghgi_factors.factors_of_year(min(year, ghgi_factors.YEARS[-1]))
    for fields, values in (shipped_factors("ghgi", ghgi_factors.REPORT), of_year):
        for name, field in fields.items():
            if name.startswith(_FROM_GHGI) and not name.endswith((".NOX", ".CO")):
                table.fields[name] = field
        for name in table.fields.keys() & values.keys():
            table.values[name] = table.values.get(name, {}) | values[name]


def _add_heating_values(table: _Table) -> None:
    for gas in ("gas", "oil_well_gas", "coal_bed_gas"):
        name = f"{gas}.heating_value"
        table.fields[name] = Field("Btu/scf", "Heat in the gas that is flared or burned as fuel")
        for where, made_of in by_place(gas).items():
            source = f"from EPA's SPECIATE 5.2, profile {made_of.profile} ({made_of.describes}); or the reports' 1,000"
            table.put(name, where, heating_value(made_of), source, _REPORTS_BTU)


def _produced(state: str, year: int) -> float:
    """A state's oil and dry gas together, in MCF."""
    oil, gas = (state_totals(product).get(state, {}).get(year, 0.0) for product in ("oil", "gas"))
    return MCF_PER_BBL * oil + (0.0 if state == REINJECTING_STATE else gas)


def _add_lease_fuel(table: _Table, year: int) -> None:
    """A state that EIA gives no figure for takes the nation's. So does one whose figure passes its production."""
    name = "fuel.per_produced"
    table.fields[name] = Field(
        "MCF/MCFE", "Gas burned on the lease for each MCF of gas, or sixth of a barrel, produced"
    )
    fuel = {state: years[year] for state, years in state_totals("lease_fuel").items() if year in years}
    fuel = {state: mcf for state, mcf in fuel.items() if mcf < _produced(state, year)}
    totals = {state: (mcf, _produced(state, year)) for state, mcf in fuel.items()}
    totals[EVERYWHERE] = sum(fuel.values()), sum(produced for _, produced in totals.values())
    for where, (mcf, produced) in totals.items():
        source = f"EIA, {year}: {mcf:,.0f} MCF of lease fuel for {produced:,.0f} MCFE produced"
        table.put(name, where, mcf / produced, source)


def _add_engine_share(table: _Table) -> None:
    """The nation's hp-hr at wells, as fuel, over the states' lease fuel. Two basins' reports give the ends."""
    name, year = "fuel.engine_share", ghgi_factors.YEARS[-1]
    table.fields[name] = Field("fraction", "Share of the fuel that engines burn; heaters burn the rest")
    rows = bundled_rows("inventory/data/ghgi-years.csv")
    engines = (row for row in rows if row["part"].endswith("_engines.exhaust") and row["what"] == "activity")
    hp_hr = sum(float(row[str(year)]) for row in engines) * 1e6
    engine_mcf = hp_hr * _HEAT_RATE / heating_value(by_place("gas")[EVERYWHERE]) / 1000
    lease_mcf = sum(years.get(year, 0.0) for years in state_totals("lease_fuel").values())
    san_juan = _share_by_nox(engine_tons=27_321, g_per_hp_hr=11.4, heater_tons=6_328)
    wind_river = _share_by_nox(engine_tons=1_290, g_per_hp_hr=2.0, heater_tons=145)  # at Wyoming's permitted rate
    source = (
        f"{hp_hr:,.0f} hp-hr at wells in {year} ({ghgi_factors.REPORT}), as {engine_mcf:,.0f} MCF, over EIA's "
        f"{lease_mcf:,.0f} MCF of lease fuel; low: the San Juan report; high: the Wind River report"
    )
    table.put(name, EVERYWHERE, engine_mcf / lease_mcf, source, san_juan, wind_river)


def _share_by_nox(*, engine_tons: float, g_per_hp_hr: float, heater_tons: float) -> float:
    """The engines' share of the fuel that a report's NOx implies."""
    engine_mcf = engine_tons * 907_185 / g_per_hp_hr * _HEAT_RATE / _REPORTS_BTU / 1000
    return engine_mcf / (engine_mcf + heater_tons / _HEATER_NOX_TONS_PER_MCF)


def _add_ages(table: _Table, year: int) -> None:
    """Wells from before a rule make no more than their state did in its leanest year since; new ones make the rest."""
    latest = min(year, LAST_YEAR)
    for first in (2008, 2011):
        name = f"undated.before_{first}"
        table.fields[name] = Field("fraction", f"Of wells with no date, the share of the fuel at those before {first}")
        table.put(name, EVERYWHERE, 1.0, "taken to be all, where EIA has no production")
        for state in state_totals("gas").keys() | state_totals("oil").keys():
            produced = [_produced(state, each) for each in range(min(first - 1, latest), latest + 1)]
            if produced[-1]:
                source = f"EIA: the state's least production from {first - 1} on, over that of {latest}"
                table.put(name, state, min(produced) / produced[-1], source)


def _add_diesel(table: _Table, year: int) -> None:
    """CenSARA's tons of 2011 for a foot or a spud, and the change in the engines since."""
    all_rows = bundled_rows("inventory/data/censara-totals.csv")
    for stem, (theirs, unit) in _DIESEL.items():
        rows = [row for row in all_rows if row["name"] == theirs]
        for pollutant in DIESEL_POLLUTANTS:
            name = f"{stem}.{pollutant}"
            table.fields[name] = Field(f"ton/{unit}", f"With the engines of {RIG_YEAR}; diesel.turnover moves it")
            totals = {row["where"]: (float(row[pollutant]), float(row["activity"])) for row in rows}
            alternatives = [tons / amount for tons, amount in totals.values()]
            if pollutant == "NOX" and stem in _WRAP_RIG_NOX:
                alternatives.append(_WRAP_RIG_NOX[stem] / _turnover("NOX", 2002))
            totals[EVERYWHERE] = sum(tons for tons, _ in totals.values()), sum(amount for _, amount in totals.values())
            for where, (tons, amount) in totals.items():
                source = f"CenSARA's {tons:,.6g} tons over {amount:,.0f} {unit}; the ends are those of any basin"
                table.put(name, where, tons / amount, source, *alternatives)
    for pollutant in DIESEL_POLLUTANTS:
        table.fields[f"diesel.turnover.{pollutant}"] = Field("ratio", f"This year's rate over that of {RIG_YEAR}")
    for pollutant in nonroad.RATES:
        all_new = nonroad.new_engine_rate(_ENGINES, pollutant, year) / nonroad.fleet_rate(_ENGINES, pollutant, RIG_YEAR)
        source = f"{nonroad.SOURCE}: the fleet of {year} over {RIG_YEAR}'s; ends: all engines new, and no change"
        table.put(f"diesel.turnover.{pollutant}", EVERYWHERE, _turnover(pollutant, year), source, all_new, 1.0)
    if year >= RIG_YEAR:  # earlier diesel had far more sulfur
        table.put("diesel.turnover.SO2", EVERYWHERE, 1.0, f"the diesel's sulfur is held at that of {RIG_YEAR}")


def _turnover(pollutant: str, year: int) -> float:
    return nonroad.fleet_rate(_ENGINES, pollutant, year) / nonroad.fleet_rate(_ENGINES, pollutant, RIG_YEAR)
