"""How a fleet of oil field engines gets cleaner as old ones are scrapped, by the figures of EPA's NONROAD2008a.

As many engines are taken to be sold in every year. NONROAD's own growth for oil field equipment is 0.25 % a year.
"""

from functools import cache

import numpy as np

from gridsurr.resources import bundled_rows

SOURCE = "EPA's NONROAD2008a"
RATES = {"NOX": "NOX", "CO": "CO", "VOC": "THC", "PM10": "PM", "PM2_5": "PM"}  # the column that each pollutant follows
# The hours at full load that half the engines reach, over the hours of use in a year times the load.
_MEDIAN_LIFE_YEARS = {"oil field": 7000 / (1231 * 0.43), "drill rig": 7000 / (466 * 0.43), "gas": 3000 / (1104 * 0.90)}
# Every fifth percent of NONROAD's scrappage curve: the age, in median lives, by which it is scrapped.
_FIRST_HALF = np.array([0, 0.271, 0.488, 0.657, 0.784, 0.875, 0.936, 0.973, 0.992, 0.999])
_SCRAPPED_BY = np.concatenate([_FIRST_HALF, [1.0], 2 - _FIRST_HALF[::-1]])


def _engine_rate(engine: str, pollutant: str, made: int, lives: float) -> float:
    """The mean g/hp-hr of the engines of one model year, at an age in median lives."""
    rows = [row for row in _tiers() if engine in row["engine"].split(";") and int(row["made_from"]) <= max(made, 1900)]
    column = RATES[pollutant]
    return sum(
        float(row["share"]) * float(row[column]) * (1 + float(row[f"{column}_wear"]) * min(lives, 1))
        for row in rows
        if row["made_from"] == rows[-1]["made_from"]
    )


@cache
def _tiers() -> list[dict[str, str]]:
    return bundled_rows("inventory/data/nonroad-tiers.csv")


def new_engine_rate(engine: str, pollutant: str, year: int) -> float:
    """The g/hp-hr of the engines that are made in a year.

    Args:
        engine: "oil field" or "drill rig", which are diesels, or "gas".
        pollutant: One of `RATES`.
        year: The model year.

    Examples:
        >>> round(new_engine_rate("oil field", "NOX", 2007), 3)  # 30 % at 6.15, and 70 % at 4.10
        4.715
    """
    return _engine_rate(engine, pollutant, year, 0.0)


@cache
def fleet_rate(engine: str, pollutant: str, year: int) -> float:
    """The mean g/hp-hr of all the engines that are at work in a year.

    Args:
        engine: "oil field" or "drill rig", which are diesels, or "gas".
        pollutant: One of `RATES`.
        year: The year.
    """
    life = _MEDIAN_LIFE_YEARS[engine]
    ages = np.arange(int(2 * life) + 1)
    lives = (ages + 0.5) / life
    surviving = np.interp(lives, _SCRAPPED_BY, np.linspace(1, 0, len(_SCRAPPED_BY)))
    rates = [_engine_rate(engine, pollutant, year - age, used) for age, used in enumerate(lives)]
    return float(np.average(rates, weights=surviving))
