"""Each well's weight in a surrogate, for the year or for one month."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from gridsurr.errors import GridsurrError, count, listing, quoted, suggest
from gridsurr.expressions import parse
from gridsurr.notes import Notes
from gridsurr.surrogates.definitions import CodeSet, Definition
from gridsurr.tables import VOLUMES, WELL_EXTRAS, WELLS, month_column

# A name that expressions may use: the column of the wells table that it comes from.
_DERIVED = {"kind": "kind", "wells": "kind", "producing": "kind", "completions": "completion_date"}
_INPUT_NAMES = {"spuds": "spud_date", "completions": "completion_date", "tribe": "`tribal=`"}


class WellWeights:
    """Evaluates definitions on a wells table.

    Besides the table's columns an expression may use ``kind`` (the run's class for the well),
    ``producing`` (1 with oil or gas in the year), ``completions`` (1 if completed in the year) and ``wells`` (1 unless
    the well is no producer by type, or is plugged or only permitted and produced nothing).
    """

    def __init__(self, wells: pd.DataFrame, year: int | None, notes: Notes) -> None:
        self.wells, self.year, self.notes = wells, year, notes

    def lacking(self, definition: Definition) -> list[str]:
        """The inputs that a definition needs and the wells do not have."""
        known = {*WELLS, *WELL_EXTRAS, *_DERIVED, *self.wells.columns}
        names = _columns(definition)
        for name in (name for name in names if name not in known):
            raise GridsurrError(
                f"Surrogate {definition.code} uses {quoted(name)}, which wells do not have.{suggest(name, known)} "
                f"Text goes in single quotes. The columns are: {listing(sorted({*WELL_EXTRAS, *_DERIVED}), 30)}."
            )
        absent = [_INPUT_NAMES.get(name, name) for name in names if _DERIVED.get(name, name) not in self.wells]
        return absent or (["a year (`year=`)"] if "completions" in names and not self.year else [])

    def is_monthly(self, definition: Definition) -> bool:
        names = () if self.lacking(definition) else _columns(definition)
        return any(name == "completions" or month_column(name, 1) in self.wells for name in names)

    def values(self, definition: Definition, month: int = 0) -> np.ndarray:
        """One weight for each well, 0 where it does not count."""
        if self.lacking(definition):
            return np.zeros(len(self.wells))
        columns = {name: self._column(name, month) for name in _columns(definition)}
        frame = pd.DataFrame(columns, index=self.wells.index, copy=False)
        weight = parse(definition.weight or "wells")
        try:
            values = weight.evaluate(frame).astype(float, copy=False)
            if definition.filter:
                values[~parse(definition.filter).select(frame)] = 0
        except GridsurrError as error:
            raise GridsurrError(f"Surrogate {definition.code}: {error}") from None
        if (values < 0).any():
            well = self.wells.iloc[int(np.argmax(values < 0))]
            raise GridsurrError(
                f"Surrogate {definition.code}: {quoted(weight.text)} is negative for {well['file']}, "
                f"line {well['line']}. Change the weight, or leave such wells out with a filter."
            )
        unknown = ~np.isfinite(values)
        if not month and weight.text not in VOLUMES and unknown.any():  # a missing volume is flagged as it is read
            filled = frame[unknown].select_dtypes("number").fillna(1.0).combine_first(frame[unknown])
            if lost := int((weight.evaluate(filled) != 0).sum()):
                self.notes.warn(
                    f"Surrogate {definition.code}: {weight.text} has no value for {count(lost, 'well')}, "
                    "which get no weight in it."
                )
        values[unknown] = 0
        return values

    def why_none(self, definition: Definition) -> str:
        """Why a definition gives no located well any weight."""
        weight = definition.weight or "wells"
        if weighted := int((self.values(definition) > 0).sum()):
            return f"none of the {count(weighted, 'well')} with {weight} above zero has a usable location"
        if definition.filter and (others := int((self.values(replace(definition, filter=None)) > 0).sum())):
            return f"none of the {count(others, 'well')} with {weight} above zero passes the filter {definition.filter}"
        dated = self.year and weight in ("spuds", "completions")
        return f"no well has {weight} above zero" + f" in {self.year}" * bool(dated)

    def _column(self, name: str, month: int) -> Any:
        if name == "completions":
            dates = self.wells["completion_date"].dt
            return ((dates.year == self.year) & ((dates.month == month) | (month == 0))).to_numpy(float)
        if name in _DERIVED:
            return getattr(self, f"_{name}")
        return self.wells[month_column(name, month) if month and month_column(name, month) in self.wells else name]

    @cached_property
    def _kind(self) -> pd.Categorical:
        return self.wells["well_class"].array

    @cached_property
    def _producing(self) -> np.ndarray:
        volumes = [name for name in ("oil_bbl", "gas_mcf") if name in self.wells]
        return (self.wells[volumes] > 0).any(axis=1).to_numpy(float)

    @cached_property
    def _wells(self) -> np.ndarray:
        counted = np.asarray(self._kind != "other")
        if "status" in self.wells:
            counted = counted & (~self.wells["status"].isin(["plugged", "permit"]).to_numpy() | (self._producing > 0))
        return counted.astype(float)


def weight_column(code: object) -> str:
    return f"weight_{code}"


def weighed(wells: pd.DataFrame, definitions: Iterable[Definition], year: int | None) -> pd.DataFrame:
    """The located wells: where each was read, where it is, and its weight in each of some surrogates."""
    wells = wells[wells["lon"].notna()]
    weights = WellWeights(wells, year, Notes())
    columns = {weight_column(d.code): weights.values(d) for d in definitions if d.needs_wells}
    return wells[["id", "file", "line", "fips", "lon", "lat"]].assign(**columns)


def unused_fields(codes: CodeSet) -> set[str]:
    """The descriptions of a well that none of these surrogates uses, and that need not be read."""
    used = {name for d in codes.definitions.values() if d.needs_wells for name in _columns(d)}
    return {"completion_date", "depth_ft", "direction", "field", "operator"} - {_DERIVED.get(n, n) for n in used}


def _columns(definition: Definition) -> list[str]:
    texts = filter(None, (definition.weight or "wells", definition.filter))
    return list(dict.fromkeys(name for text in texts for name in parse(text).columns))
