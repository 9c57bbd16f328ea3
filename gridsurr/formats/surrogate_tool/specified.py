"""The surrogates that a specification file defines, each made once: from a layer, by merging, or from its file."""

from pathlib import Path

import pandas as pd

from gridsurr.errors import GridsurrError, count, listing, quoted
from gridsurr.expressions import parse
from gridsurr.formats.smoke.agpro import parse_agpro, settled
from gridsurr.formats.surrogate_tool.control_files import Control, Reference, Specification
from gridsurr.notes import Notes
from gridsurr.spatial.grid import Grid
from gridsurr.spatial.regions import Regions
from gridsurr.surrogates.as_smoke_reads import ROUNDING
from gridsurr.surrogates.fractions import to_surrogate
from gridsurr.surrogates.gaps import fill_gaps
from gridsurr.surrogates.layer_weights import layer_weights
from gridsurr.surrogates.merging import merge
from gridsurr.surrogates.opened_layers import opened_layer
from gridsurr.tables import stack
from gridsurr.wells.boundaries import read_regions

Tables = list[pd.DataFrame]  # one for each grid


class Surrogates:
    """``made`` are the rows that this run makes itself; every other that it needs is read from ``folders``."""

    def __init__(self, control: Control, folders: dict[Grid, Path], notes: Notes) -> None:
        self.control, self.folders, self.grids, self.notes = control, folders, list(folders), notes
        self.made: list[Specification] = []
        self.small: dict[Specification, Tables] = {}
        self._tables: dict[Specification, Tables] = {}
        self._regions: dict[tuple[str, str], Regions] = {}

    def has_file(self, row: Specification) -> bool:
        """Whether an earlier run wrote this surrogate, for every grid."""
        return all((folder / row.file_name()).is_file() for folder in self.folders.values())

    def plan(self, fresh: list[Specification], filled: list[Specification]) -> None:
        """Settle what is to be made, and find every fault that shows before a layer is read."""

        def visit(row: Specification, chain: tuple[Specification, ...]) -> None:
            if row in chain:
                raise GridsurrError(f"{row.place}: {row.label} is merged from itself. Correct its MERGE FUNCTION.")
            if row in self.made or (row not in fresh and self.has_file(row)):
                return
            for reference in (reference for part in row.merge_terms() for _, reference in part if not reference.file):
                visit(self.control.find(reference, row.place), (*chain, row))
            self.made.append(row)

        fills = [self.control.find(r, row.place) for row in filled for r in row.fills() if not r.file]
        for row in (*fresh, *filled, *fills):
            visit(row, ())
        missing = []
        for row in (row for row in self.made if not row.fields["MERGE FUNCTION"]):
            for field in ("DATA SHAPEFILE", "DATA ATTRIBUTE", "WEIGHT SHAPEFILE"):
                if not row.fields[field]:
                    raise GridsurrError(f"{row.place}: {row.label} has no {field} and no MERGE FUNCTION. Give one.")
            names = row.fields["DATA SHAPEFILE"], row.fields["WEIGHT SHAPEFILE"]
            missing += [name for name in names if self.control.layer(name) is None]
        if missing:
            raise GridsurrError(
                f"These layers are not in {self.control.layer_folder}: {listing(dict.fromkeys(missing), 40)}. "
                f"Put their files there, or correct SHAPEFILE DIRECTORY in {self.control.path.name}."
            )
        if extra := [row.label for row in self.made if row not in fresh]:
            self.notes.info(f"Also made, because they are needed and have no file yet: {listing(extra, 20)}.")

    def unfilled(self, row: Specification) -> Tables:
        """A surrogate on each grid, with no gap filled."""
        if row not in self._tables:
            if row not in self.made:
                self.notes.info(f"{row.label} is read from {row.file_name()}, which an earlier run wrote.")
                tables = [self._read(f / row.file_name(), grid, row.code) for grid, f in self.folders.items()]
            else:
                tables = self._merged(row) if row.fields["MERGE FUNCTION"] else self._computed(row)
            self._tables[row] = tables
        return self._tables[row]

    def filled(self, row: Specification) -> Tables:
        """As in the tool, gaps take the unfilled surrogates of the chain."""
        chain = [self._referenced(reference, row) for reference in row.fills()]
        return [fill_gaps(table, others, row.code) for table, *others in zip(self.unfilled(row), *chain, strict=True)]

    def _referenced(self, reference: Reference, row: Specification) -> Tables:
        if not reference.file:
            return self.unfilled(self.control.find(reference, row.place))
        code = self.control.code_of(reference.name)
        if code is None:
            raise GridsurrError(f"{row.place}: the surrogate code file has no {quoted(reference.name)}. Add it.")
        return [self._read(self.control.resolved(reference.file), grid, code) for grid in self.grids]

    def _read(self, path: Path, grid: Grid, code: int) -> pd.DataFrame:
        file = parse_agpro(path)
        if not file.grid.same_cells(grid):
            raise GridsurrError(f"{path} is for the grid {file.grid.name}, not {grid.name}. Make it again, or move it.")
        rows = file.rows[file.rows["code"] == code]
        if len(file.rows) and rows.empty:
            raise GridsurrError(f"{path} has no row of surrogate {code}. Check the file, and the surrogate code file.")
        return settled(file._replace(rows=rows), path, self.notes)

    def _merged(self, row: Specification) -> Tables:
        parts = []
        for terms in row.merge_terms():
            factors = [factor for factor, _ in terms]
            if abs(sum(factors) - 1) > ROUNDING:
                raise GridsurrError(
                    f"{row.place}: the factors of the MERGE FUNCTION sum to {sum(factors):g}. They must sum to 1, "
                    "or the counties' emissions would not be kept whole."
                )
            inputs = zip(*(self._referenced(reference, row) for _, reference in terms), strict=True)
            parts.append([merge(list(zip(factors, tables, strict=True)), row.code) for tables in inputs])
        counties = pd.concat([part[0]["fips"].drop_duplicates() for part in parts])
        if counties.duplicated().any():
            raise GridsurrError(
                f"{row.place}: county {listing(counties[counties.duplicated()], 4)} is in two of the surrogates that "
                "; puts end to end, and would count twice. Add them with factors, as in 0.5*A+0.5*B."
            )
        return [stack(list(tables)) for tables in zip(*parts, strict=True)]

    def _computed(self, row: Specification) -> Tables:
        data, column, name = (row.fields[key] for key in ("DATA SHAPEFILE", "DATA ATTRIBUTE", "WEIGHT SHAPEFILE"))
        path, states_region = self.control.layer(name), data.lower() == name.lower()
        assert path is not None
        try:
            layer = opened_layer(
                path,
                self.notes,
                weight=row.fields["WEIGHT FUNCTION"] or row.fields["WEIGHT ATTRIBUTE"] or None,
                where=parse(text, bare_words=True) if (text := row.fields["FILTER FUNCTION"]) else None,
                default_crs=self.control.catalog_crs(name),
                region_column=column if states_region else None,
            )
            regions = None if states_region else self._regions_of(data, column)
            weights = layer_weights(layer, regions, self.grids, self.notes, lenient=True)
        except GridsurrError as error:
            raise GridsurrError(f"{row.place}, {row.label}: {error}") from None
        tables, threshold = [to_surrogate(table, row.code) for table in weights], self.control.threshold
        self.small[row] = [table[table["denominator"] < threshold] for table in tables]
        if len(small := self.small[row][0]["fips"].unique()):
            self.notes.warn(
                f"{row.label}: the weight of {count(len(small), 'county', 'counties')} ({listing(small)}) is under the "
                f"DENOMINATOR_THRESHOLD of {threshold:g}. Their rows are comments, and they count as gaps."
            )
        return [table[table["denominator"] >= threshold].reset_index(drop=True) for table in tables]

    def _regions_of(self, name: str, column: str) -> Regions:
        key, path = (name.lower(), column.lower()), self.control.layer(name)
        if path and key not in self._regions:
            self._regions[key] = read_regions(path, column, self.notes, crs=self.control.catalog_crs(name))
        return self._regions[key]
