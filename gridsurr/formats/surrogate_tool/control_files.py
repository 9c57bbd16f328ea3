"""The five control files of EPA's Surrogate Tool."""

import csv
import re
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from gridsurr.errors import GridsurrError, listing, quoted, suggest
from gridsurr.notes import Notes
from gridsurr.tables import squeeze
from gridsurr.tabular.text import fortran_number, read_lines, whole_number

_MOST_BYTES = 20 * 1024**2
_USED = (
    *("GENERATION CONTROL FILE", "SURROGATE SPECIFICATION FILE", "SHAPEFILE CATALOG", "SURROGATE CODE FILE"),
    *("SHAPEFILE DIRECTORY", "GRIDDESC", "OUTPUT_GRID_NAME", "OUTPUT_FILE_ELLIPSOID", "DENOMINATOR_THRESHOLD"),
    *("OUTPUT DIRECTORY", "OUTPUT SURROGATE FILE", "OUTPUT SRGDESC FILE", "OVERWRITE OUTPUT FILES"),
    *("OUTPUT_FORMAT", "OUTPUT_FILE_TYPE"),
    *("COMPUTE SURROGATES", "COMPUTE SURROGATES FROM SHAPEFILES", "MERGE SURROGATES", "GAPFILL SURROGATES"),
)
LAYER_FIELDS = (
    *("DATA SHAPEFILE", "DATA ATTRIBUTE", "WEIGHT SHAPEFILE"),
    *("WEIGHT ATTRIBUTE", "WEIGHT FUNCTION", "FILTER FUNCTION"),
)
FILL_FIELDS = ("SECONDARY SURROGATE", "TERTIARY SURROGATE", "QUARTERNARY SURROGATE")
_LAYER_SUFFIXES = ("", ".shp", ".gpkg", ".geojson", ".fgb", ".gdb", ".parquet", ".tif", ".tiff", ".img", ".zip")
_FACTOR = r"\s*(\d+\.?\d*|\.\d+)\s*\*"


class Reference(NamedTuple):
    """A surrogate as another names it: ``Name``, ``Name[REGION]`` or ``file|Name``."""

    name: str
    region: str
    file: str


@dataclass(frozen=True, eq=False)
class Specification:
    """One row of the specification file. ``fields`` holds its cells under the tool's headers."""

    region: str
    code: int
    name: str
    fields: dict[str, str]
    place: str

    @property
    def label(self) -> str:
        """The surrogate as a message names it."""
        return f"{self.region} {self.code} ({self.name})"

    def file_name(self, *, filled: bool = False) -> str:
        """The tool's name for the surrogate's file, before its gaps are ``filled`` or after."""
        return f"{self.region}_{self.code}_{'FILL' if filled else 'NOFILL'}.txt"

    def reference(self, text: str) -> Reference:
        """The surrogate that a cell of this row names. Without a region, it is of this row's."""
        file, _, name = text.rpartition("|")
        name, bracket, region = name.partition("[")
        return Reference(name.strip(), region.strip(" ]") if bracket else self.region, file.strip())

    def merge_terms(self) -> list[list[tuple[float, Reference]]]:
        """The parts that ``;`` puts end to end, each a sum of weighted surrogates. A name may hold a ``+``."""
        parts = []
        for part in filter(str.strip, self.fields["MERGE FUNCTION"].split(";")):
            terms = []
            for term in re.split(rf"\+(?={_FACTOR.replace('(', '(?:')})", part):
                factor = re.match(_FACTOR, term)
                terms.append(
                    (float(factor[1]) if factor else 1.0, self.reference(term[factor.end() if factor else 0 :]))
                )
            if not all(0 < weight < 1e6 for weight, _ in terms):
                raise GridsurrError(f"{self.place}: {quoted(part)} has a factor of 0 or above 1e6. Correct it.")
            parts.append(terms)
        return parts

    def fills(self) -> list[Reference]:
        """The surrogates that fill this one's gaps, in turn."""
        return [self.reference(self.fields[name]) for name in FILL_FIELDS if self.fields[name]]


class Control:
    """The control variables, and the four tables that they name. Relative paths start at the control file."""

    def __init__(self, path: Path, notes: Notes) -> None:
        self.path = Path(path)
        self.settings: dict[str, str] = {}
        known, ignored = {squeeze(name): name for name in _USED}, []
        for place, row in _rows(self.path, ("VARIABLE", "VALUE")):
            name = known.get(squeeze(row["VARIABLE"]))
            if name is None:
                ignored.append(row["VARIABLE"])
            elif self.settings.setdefault(name, row["VALUE"]) != row["VALUE"]:
                raise GridsurrError(f"{place} sets {name} again, to another value. Remove one of the two.")
        if ignored:
            notes.info(f"{self.path.name}: these settings do not apply here and are ignored: {listing(ignored, 40)}.")
        for name, only in (("OUTPUT_FORMAT", "SMOKE"), ("OUTPUT_FILE_TYPE", "RegularGrid")):
            if (self.settings.get(name) or only).lower() != only.lower():
                raise GridsurrError(f"{path}: {name} is {quoted(self.settings[name])}. Only {only} is supported.")
        self.specifications = _specifications(self.file("SURROGATE SPECIFICATION FILE"))
        self.wanted = self._wanted(self.file("GENERATION CONTROL FILE"))

    def text(self, name: str) -> str:
        """The value of a control variable, which must be set."""
        if not self.settings.get(name):
            raise GridsurrError(f"{self.path} does not set {name}. Add a row for it.")
        return self.settings[name]

    def resolved(self, text: str) -> Path:
        """A path as the control file means it."""
        return self.path.parent / text.replace("\\", "/")

    def file(self, name: str) -> Path:
        """The path that a control variable names, which must be set."""
        return self.resolved(self.text(name))

    def optional_file(self, name: str) -> Path | None:
        """The path that a control variable names, unless it is blank or NONE."""
        return None if self.settings.get(name, "").upper() in ("", "NONE") else self.file(name)

    def switch(self, name: str, default: bool = False) -> bool:
        """A control variable's YES or NO, or ``default`` if it is not set."""
        return _yes(self.settings[name], f"{self.path}: {name}") if self.settings.get(name) else default

    @property
    def threshold(self) -> float:
        """The weight under which a county counts as a gap."""
        text = self.settings.get("DENOMINATOR_THRESHOLD") or "0"
        return fortran_number(text, str(self.path), "DENOMINATOR_THRESHOLD")

    @property
    def earth_radius_m(self) -> float | None:
        """The radius of the output's sphere, if the file sets one."""
        text = self.settings.get("OUTPUT_FILE_ELLIPSOID", "")
        sizes = {fortran_number(size, str(self.path), "a radius") for size in re.findall(r"\b[abR]=([^\s,+]+)", text)}
        if len(sizes) == 1 and 6.3e6 <= min(sizes) <= 6.4e6:
            return min(sizes)
        if text:
            raise GridsurrError(
                f"{self.path}: OUTPUT_FILE_ELLIPSOID is {quoted(text)}. Give a sphere, as in +a=6370000.0,+b=6370000.0"
            )
        return None

    def layer(self, name: str) -> Path | None:
        """A layer's file: in its catalog directory, or else anywhere under the shapefile directory."""
        listed, root = self._catalog_entry(name)["DIRECTORY"].replace("\\", "/"), self.layer_folder
        names = {name.lower() + suffix for suffix in _LAYER_SUFFIXES}
        places = [(self.resolved(listed), "*"), (root / listed, "*")] if listed else []
        for folder, pattern in (*places, (root, "*"), (root, "*/*"), (root, "*/*/*")):
            found = sorted(path for path in folder.glob(pattern) if path.name.lower() in names and path.suffix)
            found = [path for path in found if path.suffix.lower() == ".shp"] or found
            if len(found) > 1:
                raise GridsurrError(f"The layer {name} may be any of {listing(found)}. Keep one of them there.")
            if found:
                return found[0]
        return None

    @property
    def layer_folder(self) -> Path:
        """The folder under which layers are looked for."""
        return self.resolved(self.settings.get("SHAPEFILE DIRECTORY") or ".")

    def catalog_crs(self, layer: str) -> str | None:
        """The catalog's coordinate system for a layer, in PROJ's words."""
        entry = self._catalog_entry(layer)
        terms = [term.strip(" +") for term in f"{entry['PROJECTION']},{entry['ELLIPSOID']}".split(",")]
        return " ".join(f"+{term}" for term in terms if term) if entry["PROJECTION"] and entry["ELLIPSOID"] else None

    def _catalog_entry(self, layer: str) -> dict[str, str]:
        """A layer's DIRECTORY, ELLIPSOID and PROJECTION; empty texts when the catalog has no such layer."""
        columns, path = ("DIRECTORY", "ELLIPSOID", "PROJECTION"), self.optional_file("SHAPEFILE CATALOG")
        rows = (row for _, row in _rows(path, ("SHAPEFILE NAME",), columns)) if path else ()
        return next((row for row in rows if row["SHAPEFILE NAME"].lower() == layer.lower()), dict.fromkeys(columns, ""))

    def code_of(self, name: str) -> int | None:
        """The code that the surrogate code file gives to a name."""
        path = self.optional_file("SURROGATE CODE FILE")
        for line in read_lines(path, _MOST_BYTES) if path else ():
            entry = re.match(r'"?#SRGDESC=\s*(\d{1,9})"?\s*[,;\t](.*)', line.strip())
            if entry and _same(entry[2].strip('",;\t '), name):
                return int(entry[1])
        return None

    def find(self, reference: Reference, place: str) -> Specification:
        """The row of the specification file that a reference names. ``place`` is the reference's, for a message."""
        nearby = [row for row in self.specifications if _same(row.region, reference.region)]
        found = [row for row in nearby if _same(row.name, reference.name)]
        if len(found) != 1:
            code = self.code_of(reference.name)
            found = [row for row in found or nearby if row.code == code]
        if not found:
            raise GridsurrError(
                f"{place}: region {reference.region} has no one surrogate named {quoted(reference.name)}."
                f"{suggest(reference.name, (row.name for row in nearby))} Add it to the specification file."
            )
        return found[0]

    def _wanted(self, path: Path) -> list[Specification]:
        by_key = {(row.region.lower(), row.code): row for row in self.specifications}
        wanted = []
        for place, row in _rows(path, ("REGION", "SURROGATE CODE", "GENERATE")):
            if _yes(row["GENERATE"] or "NO", f"{place}: GENERATE"):
                key = row["REGION"].lower(), whole_number(row["SURROGATE CODE"], place, "SURROGATE CODE")
                if key not in by_key:
                    raise GridsurrError(f"{place}: the specification file has no {row['REGION']} {key[1]}. Add it.")
                wanted.append(by_key[key])
        if not wanted:
            raise GridsurrError(f"{path} asks for no surrogate. Set GENERATE to YES for at least one.")
        return list(dict.fromkeys(wanted))


def _same(first: str, second: str) -> bool:
    return first.lower().split() == second.lower().split()


def _yes(text: str, what: str) -> bool:
    if text.upper() not in ("YES", "Y", "NO", "N"):
        raise GridsurrError(f"{what} is {quoted(text)}. It must be YES or NO.")
    return text.upper().startswith("Y")


def _specifications(path: Path) -> list[Specification]:
    found: dict[tuple[str, int], Specification] = {}
    optional = (*LAYER_FIELDS, "MERGE FUNCTION", *FILL_FIELDS)
    for place, row in _rows(path, ("REGION", "SURROGATE", "SURROGATE CODE"), optional):
        code = whole_number(row["SURROGATE CODE"], place, "SURROGATE CODE")
        if not re.fullmatch(r"\w[\w-]{0,31}", row["REGION"], re.ASCII) or code <= 0:
            raise GridsurrError(
                f"{place}: region {quoted(row['REGION'])} and code {code} cannot name a file. "
                "Use letters and digits for the region, and a code above 0."
            )
        row |= {name: "" for name in optional if row[name].upper() in ("NONE", "USE_FUNCTION")}
        specification = Specification(row["REGION"], code, row["SURROGATE"], row, place)
        earlier = found.setdefault((row["REGION"].lower(), code), specification)
        if earlier.fields != row:
            raise GridsurrError(f"{place} defines {row['REGION']} {code} again, after {earlier.place}. Remove one.")
    return list(found.values())


def _rows(path: Path, required: tuple[str, ...], optional: tuple[str, ...] = ()) -> list[tuple[str, dict[str, str]]]:
    """Each row's place and cells. As in the tool, rows may be ragged, and a row that starts with # is a comment."""
    lines = read_lines(path, _MOST_BYTES)
    for start, line in enumerate(lines):
        for separator in ",;\t":
            header = [squeeze(cell).replace("quaternary", "quarternary") for cell in line.split(separator)]
            if all(squeeze(name) in header for name in required):
                columns = {name: header.index(squeeze(name)) for name in required + optional if squeeze(name) in header}
                reader = csv.reader(lines[start + 1 :], delimiter=separator, skipinitialspace=True)
                try:
                    records = [(start + 1 + reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
                except csv.Error as error:
                    raise GridsurrError(
                        f"{path}, line {start + 1 + reader.line_num}: {error}. Check its quotes."
                    ) from None
                blank = dict.fromkeys(required + optional, "")
                return [
                    (
                        f"{path}, line {number}",
                        blank | {name: cells[at] for name, at in columns.items() if at < len(cells)},
                    )
                    for number, cells in records
                    if any(cells) and not cells[0].startswith("#")
                ]
    raise GridsurrError(f"{path} has no header with the columns {listing(required)}. Check that it is the right file.")
