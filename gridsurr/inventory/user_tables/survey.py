"""Operators' answers about their equipment: one table, a row for each group of like machines or events."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from gridsurr.inventory.factor_tables.look_up import USER, Field

SEASONS = ("winter", "spring", "summer", "fall")

LABELS = {
    "category": "What the row describes",
    "operator": "The company that answered, spelled as in the wells or the activity table",
    "fips": "The county",
    "type": "The kind of machine or well group, where the category has kinds",
    "rig": "A name for the representative rig that the engine belongs to",
    "facility": "The site. A row is left out when the file of supplied tons has the same facility",
    "permitted": "yes leaves the row out: it is counted among the permitted or point sources",
}

NUMBERS = {
    "count": Field("count", "How many alike; 1 if blank, and 0 to say that the operator has none"),
    "rated_hp": Field("hp", "Nameplate power of one engine"),
    "site_hp": Field("hp", "Power of one engine after derating for height"),
    "elevation_ft": Field("ft", "Height of the site, if not the basin's mean"),
    "load": Field("fraction", "Mean share of the power that is used"),
    "hours": Field("hr/yr", "Hours of use in the year"),
    "hours_per_event": Field("hr", "Hours of use for one well drilled or one workover"),
    "events": Field("1/yr", "Events in the year, for each unit counted; for rigs, the operator's spuds or workovers"),
    "nox_g_per_hp_hr": Field("g/hp-hr", "NOx rate"),
    "co_g_per_hp_hr": Field("g/hp-hr", "CO rate"),
    "voc_g_per_hp_hr": Field("g/hp-hr", "VOC rate"),
    "pm10_g_per_hp_hr": Field("g/hp-hr", "PM10 rate"),
    "so2_g_per_hp_hr": Field("g/hp-hr", "SO2 rate"),
    "fuel_lb_per_hp_hr": Field("lb/hp-hr", "Brake-specific fuel consumption"),
    "sulfur_ppm": Field("ppm", "Sulfur in the fuel by weight"),
    "mmbtu_per_hr": Field("MMBtu/hr", "Rating of one heater or reboiler"),
    "cycling": Field("fraction", "Share of the hours that a burner fires"),
    "vent_voc_tons": Field("ton/yr", "VOC from the still vent and flash tank of one unit"),
    "mcf_per_event": Field("MCF", "Gas vented or flared in one event"),
    "scf_per_hr": Field("scf/hr", "Gas that one device or pump vents"),
    "scf_per_gal": Field("scf/gal", "Gas that a pump vents for a gallon pumped"),
    "gallons": Field("gal/yr", "Chemical that one pump moves"),
    "bbl": Field("bbl/yr", "Liquid loaded, or sent through flared tanks"),
    "scf_per_bbl": Field("scf/bbl", "Gas that the tanks send to the flare"),
    "btu_per_scf": Field("Btu/scf", "Heating value of the gas, if not the basin's"),
    "toc_kg_per_hr": Field("kg/hr", "Organic compounds that one component leaks"),
    "voc_share": Field("fraction", "VOC in the organic compounds leaked, if not the basin's"),
    "saturation": Field("ratio", "AP-42 saturation factor of the way of loading"),
    "vapor_psia": Field("psia", "True vapor pressure of the liquid"),
    "vapor_lb_per_lbmol": Field("lb/lb-mol", "Molecular weight of the vapor"),
    "liquid_degr": Field("degR", "Temperature of the liquid"),
    **{season: Field("fraction", f"Share of the year's use in {season}; the four add up to 1") for season in SEASONS},
}


@dataclass(frozen=True)
class SurveyRow:
    """One row. Blank cells are absent from ``labels`` and ``numbers``."""

    at: str  # file and line
    labels: Mapping[str, str]
    numbers: Mapping[str, float]
    origin: str = USER

    def label(self, name: str) -> str:
        """A text cell; empty if blank."""
        return self.labels.get(name, "")

    def number(self, name: str) -> float:
        """A numeric cell; NaN if blank."""
        return self.numbers.get(name, math.nan)

    @property
    def count(self) -> float:
        """How many alike the row stands for."""
        return self.numbers.get("count", 1.0)


def plain(text: str) -> str:
    """A name with its case and spacing evened out, for matching."""
    return " ".join(text.lower().split())
