"""The tables that a user gives a projection."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from gridsurr.emissions.crossref import scc_code
from gridsurr.emissions.pollutants import pollutant_name
from gridsurr.errors import GridsurrError, listing, quoted, suggest
from gridsurr.inventory.categories import DRIVERS
from gridsurr.inventory.projection.controls import GROWTH
from gridsurr.inventory.projection.future_tons import ACCOUNT
from gridsurr.inventory.projection.growth import FORECASTS
from gridsurr.inventory.projection.growth_units import WAYS, growth_factors, refuse_fractions
from gridsurr.inventory.projection.packet_reading import is_packet, read_control_packet, read_projection_packet
from gridsurr.inventory.projection.rule_places import PLACE_COLUMNS, rule_places
from gridsurr.inventory.projection.rules import Rule
from gridsurr.inventory.user_tables.method_inputs import TableSource, UserTable, user_table
from gridsurr.notes import Notes
from gridsurr.tables import INVENTORY, squeeze
from gridsurr.tabular.dates import dates
from gridsurr.tabular.readers.opening import read_table
from gridsurr.tabular.values import number_column

_WELLS = ("oil_wells", "gas_wells", "cbm_wells")
_RULE = (*PLACE_COLUMNS, "scc", "driver", "pollutant")
_RULE_PLACE = {"where": "fips", "region": "fips", "place": "fips", "statename": "state", "countyname": "county"}
_CONTROL_NAMES = {
    "reduction_percent": ("controlefficiency", "efficiency", "ceff", "ce"),
    "rule_effectiveness": ("ruleeffectiveness", "effectiveness", "reff", "re"),
    "rule_penetration": ("rulepenetration", "penetration", "rpen", "rp"),
}
_PLACE = {"state": "fips", "where": "fips", "region": "fips"}


def read_scenario(source: TableSource, base_year: int, year: int, notes: Notes) -> list[Rule]:
    """Growth factors, or percents of growth. A table with a year column may hold several years.

    Args:
        source: The user's table.
        base_year: The year that growth starts from.
        year: The year that it goes to.
        notes: Told of what is doubted.
    """
    if is_packet(source):
        return read_projection_packet(Path(source), base_year, year, notes)  # type: ignore[arg-type]
    also = _RULE_PLACE | {"changepercent": "growth_percent"}
    table = user_table(source, (*_RULE, "year", *WAYS), [], notes, label="scenario", also=also)
    if "year" in table.cells:
        years = table.numbers("year", required=True)
        if year not in years:
            raise GridsurrError(
                f"{table.name} has factors for {listing(np.unique(years).astype(int))}, not for {year}."
            )
        table = replace(table, cells=table.cells[years == year])
    return _rules(table, growth_factors(table, year - base_year))


def read_controls(source: TableSource, notes: Notes) -> list[Rule]:
    """What controls leave: a factor, a percent removed, or an emission rate in each of the two years.

    A rule's effectiveness and penetration, in percent, multiply what it removes, as in SMOKE. It may be for new sources
    only. A /CONTROL/ packet is read too.

    Args:
        source: The user's table: a file or a DataFrame.
        notes: Told of what is doubted.
    """
    if is_packet(source):
        return read_control_packet(Path(source), notes)  # type: ignore[arg-type]
    reach = ("rule_effectiveness", "rule_penetration")
    also = _RULE_PLACE | {
        alias + ending: name
        for name, aliases in _CONTROL_NAMES.items()
        for alias in aliases
        for ending in ("", "percent")
    }
    ways = ("factor", "reduction_percent", "base_rate", "future_rate")
    table = user_table(
        source, (*_RULE, *ways, *reach, "applies_to", "completed_after"), [], notes, label="control", also=also
    )
    base = table.numbers("base_rate")
    ratio = table.numbers("future_rate") / np.where(base > 0, base, np.nan)
    given = np.array([table.numbers("factor", 1.0), 1 - table.numbers("reduction_percent", 100.0) / 100, ratio])
    if (wrong := np.isfinite(given).sum(axis=0) != 1).any():
        raise GridsurrError(
            f"{table.at(table.cells.index[wrong][0])}: give one of factor (the share that is left), "
            "reduction_percent (or control_efficiency), or base_rate and future_rate."
        )
    refuse_fractions(table, "reduction_percent")
    left = np.nansum(given, axis=0)
    for name in reach:
        refuse_fractions(table, name, np.nextafter(1, 2))
        percent = table.numbers(name, 100.0)
        left = np.where(np.isnan(percent), left, 1 - (1 - left) * percent / 100)
    return [rule._replace(after=after) for rule, after in zip(_rules(table, left), _afters(table), strict=True)]


def _afters(table: UserTable) -> list[str]:
    """Each control's day, after which the wells are new; `GROWTH` for new sources with no day; empty for all."""
    texts = table.text("completed_after")
    days = dates(pa.array(texts, pa.string()))
    if days.guess:
        raise GridsurrError(f"{table.name}: the dates in completed_after could be read both ways. Write YYYY-MM-DD.")
    afters = []
    for line, words, text, day in zip(table.cells.index, table.text("applies_to"), texts, days.values, strict=True):
        kind = squeeze(words).removesuffix("only").removesuffix("sources").removesuffix("wells")
        if text and np.isnat(day):
            raise GridsurrError(
                f"{table.at(line)}, column completed_after: {quoted(text)} is no date. Write YYYY-MM-DD."
            )
        if kind not in ("", "all", "new", "growth") or (text and kind in ("all", "growth")):
            raise GridsurrError(
                f"{table.at(line)}, column applies_to: {quoted(words)} must be all or new, and new beside a date."
            )
        if text:
            afters.append(f"{text[:4]}-12-31" if re.fullmatch(r"\d{4}(\.0)?", text) else str(day)[:10])
        else:
            afters.append(GROWTH if kind in ("new", "growth") else "")
    return afters


def read_scale(source: TableSource, notes: Notes) -> list[Rule]:
    """The factors of a model run's scenario, which may be zero.

    Args:
        source: The user's table: a file or a DataFrame.
        notes: Told of what is doubted.
    """
    also = _RULE_PLACE | dict.fromkeys(("scale", "scalefactor", "multiplier"), "factor")
    table = user_table(source, (*_RULE, "area", "factor"), ["factor"], notes, label="scale", also=also)
    return _rules(table, table.numbers("factor", required=True))


def _rules(table: UserTable, factors: np.ndarray) -> list[Rule]:
    rules = []
    texts = zip(rule_places(table), *map(table.text, ("scc", "driver", "pollutant")), strict=True)
    for line, factor, (place, scc, driver, pollutant) in zip(table.cells.index, factors, texts, strict=True):
        scc, driver, at = scc_code(scc) or scc, driver.lower(), table.at(line)
        scc = scc if scc.strip("0") else ""
        if scc and not (scc.isascii() and scc.isdigit() and len(scc) in (8, 10)):
            raise GridsurrError(f"{at}: {quoted(scc)} is not an SCC of ten digits. Save that column as text.")
        if driver and driver not in DRIVERS:
            raise GridsurrError(
                f"{at}: {quoted(driver)} is no driver.{suggest(driver, DRIVERS)} Use {listing(DRIVERS)}."
            )
        if scc and driver:
            raise GridsurrError(f"{at} has both an SCC and a driver. Keep one.")
        rules.append(Rule(place, scc or driver, pollutant and pollutant_name(pollutant), float(factor), at))
    if not rules:
        raise GridsurrError(f"{table.name} has a header but no factors.")
    return rules


def read_forecast(source: TableSource, notes: Notes) -> pd.DataFrame:
    """Production or drilling by place and year.

    Args:
        source: The user's table: a file or a DataFrame.
        notes: Told of what is doubted.
    """
    table = user_table(source, ("fips", "year", *FORECASTS), ("fips", "year"), notes, label="forecast", also=_PLACE)
    values = {name: table.numbers(name) for name in FORECASTS if name in table.cells}
    if not values or table.cells.empty:
        raise GridsurrError(f"{table.name} has no values of {', '.join(FORECASTS)}.")
    frame = pd.DataFrame({"place": table.places("fips"), "year": table.numbers("year", 9999, required=True), **values})
    _refuse_repeats(table, frame[["place", "year"]], "place and year")
    return frame


def read_plans(source: TableSource, notes: Notes) -> pd.DataFrame:
    """The new wells of each plan. Wells drilled, if blank, are the sum of the three kinds.

    Args:
        source: The user's table: a file or a DataFrame.
        notes: Told of what is doubted.
    """
    required = ("plan", "start_year", "end_year")
    table = user_table(
        source, (*required, *_WELLS, "wells_drilled"), required, notes, label="plan", also={"name": "plan"}
    )
    plans = pd.DataFrame({name: np.nan_to_num(table.numbers(name)) for name in _WELLS})
    drilled = table.numbers("wells_drilled")
    plans["wells_drilled"] = np.where(np.isnan(drilled), plans.sum(axis=1), drilled)
    years = {name: table.numbers(name, 9999, required=True) for name in required[1:]}
    plans = plans.assign(plan=table.text("plan"), **years)
    if plans.empty:
        raise GridsurrError(f"{table.name} has a header but no plans.")
    if (wrong := years["end_year"] <= years["start_year"]).any():
        raise GridsurrError(f"{table.at(table.cells.index[wrong][0])}: end_year must come after start_year.")
    _refuse_repeats(table, plans[["plan"]], "plan")
    return plans


def read_plugged(source: TableSource, notes: Notes) -> pd.DataFrame:
    """The wells of each kind that a county plugs in a year.

    Args:
        source: The user's table: a file or a DataFrame.
        notes: Told of what is doubted.
    """
    table = user_table(source, ("fips", *_WELLS), ["fips"], notes, label="plugged wells")
    frame = pd.DataFrame({name: table.numbers(name) for name in _WELLS}).assign(
        fips=table.places("fips", counties=True)
    )
    _refuse_repeats(table, frame[["fips"]], "county")
    return frame.set_index("fips")


def read_projected(path: Path, notes: Notes) -> pd.DataFrame:
    """The inventory.csv of a projection, with its account.

    Args:
        path: The file.
        notes: Told of what is doubted.
    """
    table = read_table(path, notes)
    if missing := [name for name in (*INVENTORY, "year", *ACCOUNT) if name not in table]:
        raise GridsurrError(f"{path} is not as gridsurr project wrote it: it has no {listing(missing)}. Project again.")
    table = table[table["tons"] != ""] if "not_computed" in table else table
    amounts = ("tons", "base_tons", "growth", "added_tons", "control")
    return table.assign(**{name: number_column(table, name, path, required=True) for name in amounts})


def _refuse_repeats(table: UserTable, keys: pd.DataFrame, what: str) -> None:
    if (again := keys.duplicated().to_numpy()).any():
        raise GridsurrError(f"{table.at(table.cells.index[again][0])} repeats the {what} of an earlier row. Keep one.")
