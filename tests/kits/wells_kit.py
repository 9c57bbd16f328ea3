"""A plain well file, the ways in which people save it, and a reader for the tests."""

import gzip

import pandas as pd

from gridsurr.notes import Notes
from gridsurr.options.reading_options import WellOptions
from gridsurr.wells.loading import load_wells

WELD, GARFIELD = "-104.5,40.4", "-107.9,39.5"  # in the Colorado counties 08123 and 08045
PLAIN = f"""api,longitude,latitude,fips,well_type,oil_bbl,gas_mcf
0512300001,{WELD},08123,oil,1200.5,30
0504500002,{GARFIELD},08045,gas,7,45000
"""


class Read:
    def __init__(self, paths, **options):
        self.notes = Notes()
        self.wells = load_wells(paths, WellOptions(**options), self.notes)
        self.table = self.wells.table.sort_values(["file", "line"], ignore_index=True)
        self.said = "\n".join(message.text for message in self.notes.messages)
        self.flagged = self.notes.flagged()

    def __getitem__(self, column):
        return [None if pd.isna(value) else value for value in self.table[column]]

    def is_plain(self):
        return (self["fips"], self["kind"], self["oil_bbl"], self["gas_mcf"], self["lon"], self["lat"]) == (
            ["08123", "08045"], ["oil", "gas"], [1200.5, 7], [30, 45000], [-104.5, -107.9], [40.4, 39.5],
        )  # fmt: skip


SEMICOLONS = PLAIN.replace(",", ";")
RESAVED = {
    "tabs": PLAIN.replace(",", "\t"),
    "Texas braces": PLAIN.replace(",", "}"),
    "decimal commas": SEMICOLONS.replace(".", ","),
    "decimal commas and thousands": SEMICOLONS.replace(".", ",").replace("1200", "1.200").replace(";45000", ";45.000"),
    "thousands": PLAIN.replace("1200.5", '"1,200.5"').replace(",45000", ',"45,000"'),
    "UTF-8 mark": PLAIN.encode("utf-8-sig"),
    "UTF-16": PLAIN.replace(",", "\t").encode("utf-16"),
    "Windows code page": ("Año 2002\n" + PLAIN).encode("cp1252"),
    "CRLF": PLAIN.replace("\n", "\r\n"),
    "CR": PLAIN.replace("\n", "\r"),
    "no last line end": PLAIN.strip(),
    "capitals": PLAIN.upper(),
    "spaces": PLAIN.replace(",", " , "),
    "blank rows": PLAIN.replace("\n", "\n\n,,,,,,\n"),
    "title, total and footnote": f"Wells of the state\n\n{PLAIN}Total,,,,,1207.5,45030\nSource: the commission\n",
    "repeated header": PLAIN.replace("\n0504", "\n" + PLAIN.split()[0] + "\n0504"),
    "zeros lost": PLAIN.replace("\n05", "\n5").replace(",08123", ",8123.0").replace(",08045", ",8045"),
    "gzip": gzip.compress(PLAIN.encode()),
}
