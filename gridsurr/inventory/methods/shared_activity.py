"""The activity that several methods share. They count CBM wells among the gas wells."""

from collections.abc import Callable, Iterable

import numpy as np

from gridsurr.inventory.computing.method_definition import Quantity
from gridsurr.inventory.computing.well_facts import WellFacts

GAS = ("gas", "cbm")
RAN = "oil_bbl or gas_mcf"


def feet_drilled(facts: WellFacts) -> np.ndarray:
    """CenSARA section 4.4.1: the depth, times the share of the days from spud to completion that lie in the year.

    A well with no completion date, or one that is not after its spud date, is drilled on the day of its spud.
    """
    spud, done = facts.date("spud_date"), facts.date("completion_date")
    start, end = facts.spud_months.bounds
    scale = facts.spud_months.scale
    share = np.minimum(facts.spuds, scale)
    recompleted = (facts.month_of("spud_date") > 0) & (facts.number("spuds") == 0)
    timed = np.flatnonzero((done > spud) & ~recompleted)
    inside = np.minimum(done, end)[timed] - np.maximum(spud, start)[timed]
    share[timed] = np.maximum(inside / (done[timed] - spud[timed]), 0) * scale[timed]
    depth = facts.number("depth_ft")
    return np.where(share == 0, 0.0, share * np.where(depth > 0, depth, np.nan))


def _by_direction(facts: WellFacts, values: np.ndarray, *directions: str) -> np.ndarray:
    stated = facts.labelled("direction", "horizontal", "directional", "vertical")
    return np.where(~stated & (values != 0), np.nan, np.where(facts.labelled("direction", *directions), values, 0.0))


_QUANTITIES: dict[str, tuple[Quantity, Callable[[WellFacts], np.ndarray]]] = {
    "wells": (Quantity("well-yr", "Wells that produced", RAN), lambda f: f.at(f.well_years, "oil", *GAS)),
    "oil_wells": (Quantity("well-yr", "Oil wells that produced", RAN), lambda f: f.at(f.well_years, "oil")),
    "gas_wells": (Quantity("well-yr", "Gas and CBM wells that produced", RAN), lambda f: f.at(f.well_years, *GAS)),
    "oil_bbl": (Quantity("bbl", "Oil from oil wells", "oil_bbl"), lambda f: f.at(f.oil_bbl, "oil")),
    "condensate_bbl": (Quantity("bbl", "Oil from gas and CBM wells", "oil_bbl"), lambda f: f.at(f.oil_bbl, *GAS)),
    "gas_mcf": (Quantity("MCF", "Gas from all wells", "gas_mcf"), lambda f: f.gas_mcf),
    "gas_well_gas_mcf": (Quantity("MCF", "Gas from gas and CBM wells", "gas_mcf"), lambda f: f.at(f.gas_mcf, *GAS)),
    "oil_well_gas_mcf": (Quantity("MCF", "Gas from oil wells", "gas_mcf"), lambda f: f.at(f.gas_mcf, "oil")),
    "oil_water_bbl": (Quantity("bbl", "Water from oil wells", "water_bbl"), lambda f: f.at(f.water_bbl, "oil")),
    "gas_water_bbl": (Quantity("bbl", "Water from gas and CBM wells", "water_bbl"), lambda f: f.at(f.water_bbl, *GAS)),
    "spuds": (Quantity("count", "Wells spudded", "spud_date"), lambda f: f.spuds),
    "oil_spuds": (Quantity("count", "Oil wells spudded", "spud_date"), lambda f: f.at(f.spuds, "oil")),
    "gas_spuds": (Quantity("count", "Gas and CBM wells spudded", "spud_date"), lambda f: f.at(f.spuds, *GAS)),
    "horizontal_spuds": (
        Quantity("count", "Horizontal wells spudded", "spud_date and direction"),
        lambda f: _by_direction(f, f.spuds, "horizontal"),
    ),
    "horizontal_feet": (
        Quantity("ft", "Feet of horizontal wells drilled within the year", "spud_date, depth_ft and direction"),
        lambda f: _by_direction(f, feet_drilled(f), "horizontal"),
    ),
    "vertical_feet": (
        Quantity("ft", "The same of vertical and directional wells", "spud_date, depth_ft and direction"),
        lambda f: _by_direction(f, feet_drilled(f), "vertical", "directional"),
    ),
    "completions": (Quantity("count", "Wells completed", "completion_date"), lambda f: f.completions),
    "oil_completions": (
        Quantity("count", "Oil wells completed", "completion_date"),
        lambda f: f.at(f.completions, "oil"),
    ),
    "gas_completions": (
        Quantity("count", "Gas and CBM wells completed", "completion_date"),
        lambda f: f.at(f.completions, *GAS),
    ),
}


def quantities(names: Iterable[str]) -> dict[str, Quantity]:
    """The definitions of some of the shared quantities."""
    return {name: _QUANTITIES[name][0] for name in names}


def activity(names: Iterable[str], facts: WellFacts) -> dict[str, np.ndarray]:
    """The shared quantities of these names, at every well.

    Args:
        names: The quantities.
        facts: The wells.
    """
    return {name: _QUANTITIES[name][1](facts) for name in names}
