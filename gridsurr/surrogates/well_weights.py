"""Each well's weight in a surrogate, for the year or for one month."""

import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from gridsurr.errors import GridsurrError, count, listing, quoted, suggest
from gridsurr.expressions import Expression, parse
from gridsurr.notes import Notes
from gridsurr.surrogates.definitions import CodeSet, Definition
from gridsurr.surrogates.odd_wells import ODD_CLASS
from gridsurr.tables import KINDS, VOLUMES, WELL_EXTRAS, WELLS, coded, looked_up, month_column, present

# A name that expressions may use: the column of the wells table that it comes from.
_DERIVED = {
    "depth_or_mean_ft": "depth_ft",
    "kind": "kind",
    "wells": "kind",
    "producing": "kind",
    "operating": "kind",
    "completions": "completion_date",
}
_NOT_COUNTED = ("plugged", "permit")  # unless they produced, or a filter asks for them
_LABELS = {"status": ("active", "inactive", "plugged", "permit"), "kind": KINDS}
_INPUT_NAMES = {
    "depth_or_mean_ft": "depth_ft",
    "spuds": "spud_date",
    "completions": "completion_date",
    "tribe": "`tribal=`",
}


class WellWeights:
    """Evaluates definitions on a wells table.

    Besides the table's columns, an expression may use:

    kind
        The run's class for the well.
    producing
        1 with oil or gas in the year.
    completions
        1 if completed in the year.
    wells
        1 unless the well is no producer by type, or is plugged or only permitted and produced nothing.
    operating
        1 if the well produced, or its volumes are withheld as confidential; ``wells`` in a state with no volumes.
    depth_or_mean_ft
        Its depth; where that is blank, the mean of its county. The table needs `with_mean_depths` for this.
    """

    def __init__(self, wells: pd.DataFrame, year: int | None, notes: Notes) -> None:
        self.wells, self.year, self.notes = wells.rename(columns=lambda name: str(name).lower()), year, notes

    def lacking(self, definition: Definition) -> list[str]:
        """The inputs that a definition needs and the wells do not have."""
        known = {*WELLS, *WELL_EXTRAS, *_DERIVED, *self.wells.columns}
        names = _columns(definition)
        for name in (name for name in names if name not in known):
            raise GridsurrError(
                f"Surrogate {definition.code} uses {quoted(name)}, which wells do not have.{suggest(name, known)} "
                "Text goes in single quotes, and a header with spaces or signs in double ones. Name a column of the "
                "well files (read_wells keeps one only if given as extra=), or: "
                f"{listing(sorted({*WELL_EXTRAS, *_DERIVED}), 30)}."
            )
        absent = [_INPUT_NAMES.get(name, name) for name in names if _DERIVED.get(name, name) not in self.wells]
        return absent or (["a year (`year=`)"] if "completions" in names and not self.year else [])

    def is_monthly(self, definition: Definition) -> bool:
        """Whether the wells give a definition a weight for each month."""
        names = () if self.lacking(definition) else _columns(definition)
        return any(name == "completions" or month_column(name, 1) in self.wells for name in names)

    def values(self, definition: Definition, month: int = 0) -> np.ndarray:
        """One weight for each well, 0 where it does not count."""
        if self.lacking(definition):
            return np.zeros(len(self.wells))
        columns = {name: self._column(name, month) for name in _columns(definition)}
        if "wells" in columns and (asked := _labels(definition, "status") & set(_NOT_COUNTED)):
            columns["wells"] = self._counted(set(_NOT_COUNTED) - asked)
        frame = pd.DataFrame(columns, index=self.wells.index, copy=False)
        weight = _weight(definition)
        self._doubt_labels(definition)
        try:
            values = weight.evaluate(frame).astype(float, copy=False)
            if definition.filter:
                values[~parse(_filter(definition)).select(frame)] = 0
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
        if ODD_CLASS in self.wells and _takes_one_class(definition):
            values[self.wells[ODD_CLASS].to_numpy()] = 0
        return values

    def _doubt_labels(self, definition: Definition) -> None:
        for column, known in _LABELS.items():
            unusual = _labels(definition, column) - set(known)
            if unusual and (odd := sorted(unusual - set(self.wells.get(column, pd.Series()).unique()))):
                self.notes.warn(
                    f"Surrogate {definition.code}: no well's {column} is {listing(map(quoted, odd))}. Whatever the "
                    f"file calls them, use {listing(known)}."
                )

    def why_none(self, definition: Definition) -> str:
        """Why a definition gives no located well any weight."""
        weight = definition.weight or "wells"
        if weighted := int((self.values(definition) > 0).sum()):
            return f"none of the {count(weighted, 'well')} with {weight} above zero has a usable location"
        if definition.filter and (others := int((self.values(replace(definition, filter=None)) > 0).sum())):
            return f"none of the {count(others, 'well')} with {weight} above zero passes the filter {definition.filter}"
        if self.year and weight in ("spuds", "completions"):
            return f"no well has {weight} above zero in {self.year}"
        return f"no well has {weight} above zero"

    def _column(self, name: str, month: int) -> Any:
        if name == "completions":
            dates = self.wells["completion_date"].dt
            return ((dates.year == self.year) & ((dates.month == month) | (month == 0))).to_numpy(float)
        if name == "depth_or_mean_ft":
            return self.wells.get(name, self.wells["depth_ft"])
        if name == "kind":
            return self._kind
        if name == "producing":
            return self._producing
        if name == "operating":
            return self._operating
        if name == "wells":
            return self._wells
        return self.wells[month_column(name, month) if month and month_column(name, month) in self.wells else name]

    @cached_property
    def _kind(self) -> pd.Categorical:
        return self.wells["well_class"].array

    @cached_property
    def _producing(self) -> np.ndarray:
        return self._any_volume(lambda values: values > 0).astype(np.int8)

    def _any_volume(self, test: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
        """Whether each well's oil or its gas passes a test."""
        found = np.zeros(len(self.wells), bool)
        for name in self.wells.columns.intersection(["oil_bbl", "gas_mcf"]):
            found |= test(self.wells[name].to_numpy(float, na_value=np.nan))
        return found

    @cached_property
    def _wells(self) -> np.ndarray:
        return self._counted(_NOT_COUNTED)

    @cached_property
    def _operating(self) -> np.ndarray:
        county, ids = coded(self.wells["fips"])
        states, names = pd.factorize(ids.str[:2])
        state = looked_up(np.append(states + 1, 0).astype(np.int32), county)
        has_volumes = present(state[self._any_volume(np.isfinite)], len(names) + 1)
        counted = self._producing > 0
        if "confidential" in self.wells:
            counted |= self.wells["confidential"].to_numpy(bool, na_value=False)
        return self._wells * (counted | ~looked_up(has_volumes, state))

    def _counted(self, left_out: Collection[str]) -> np.ndarray:
        counted = np.asarray(self._kind != "other")
        if "status" in self.wells:
            counted = counted & (~self.wells["status"].isin(left_out).to_numpy() | (self._producing > 0))
        return counted.astype(np.int8)


def with_mean_depths(wells: pd.DataFrame) -> pd.DataFrame:
    """The wells with ``depth_or_mean_ft``, so that the few whose depth is known do not take all a county's drilling."""
    if "depth_ft" not in wells or wells["depth_ft"].notna().all():
        return wells
    means = wells.groupby("fips", observed=True)["depth_ft"].transform("mean")
    return wells.assign(depth_or_mean_ft=wells["depth_ft"].fillna(means))


def weight_column(code: int, month: int = 0) -> str:
    """The column of `weighed` that holds the weights of a surrogate, in the year or in one month."""
    return f"weight_{code}_{month:02d}" if month else f"weight_{code}"


def weighed(
    wells: pd.DataFrame, definitions: Iterable[Definition], year: int | None, monthly: bool = False
) -> pd.DataFrame:
    """The located wells: where each was read, where it is, its production, and its weight in each of some surrogates.

    Args:
        wells: The wells table.
        definitions: The surrogates.
        year: The year of the wells' production.
        monthly: Also give each month's weight, where the wells have one.
    """
    wells = wells[wells["lon"].notna()]
    weights = WellWeights(wells, year, Notes())
    columns = {}
    for definition in (definition for definition in definitions if definition.needs_wells):
        for month in range(13 if monthly and weights.is_monthly(definition) else 1):
            columns[weight_column(definition.code, month)] = weights.values(definition, month)
    kept = ["id", "file", "line", "fips", "lon", "lat", "confidential", "oil_bbl", "gas_mcf", "water_bbl"]
    return wells.filter(kept).assign(**columns)


def tells_oil_from_gas(codes: CodeSet) -> bool:
    """Whether a surrogate that is written takes oil wells or gas wells alone."""
    return any(_takes_one_class(definition) for definition in codes.written if definition.needs_wells)


def _takes_one_class(definition: Definition) -> bool:
    return len(_labels(definition, "kind") & {"oil", "gas"}) == 1


def columns_to_read(codes: CodeSet) -> dict[str, set[str]]:
    """For `load_wells`: the ``extra`` columns that these surrogates name, and the descriptions that are ``unused``."""
    used = {name for d in codes.definitions.values() if d.needs_wells for name in _columns(d)}
    unused = {"completion_date", "depth_ft", "direction", "field", "operator"} - {_DERIVED.get(n, n) for n in used}
    return {"extra": used - {*WELLS, *WELL_EXTRAS, *_DERIVED}, "unused": unused}


def _columns(definition: Definition) -> list[str]:
    of_filter = parse(definition.filter).columns if definition.filter else ()
    return list(dict.fromkeys((*_weight(definition).columns, *of_filter)))


def _weight(definition: Definition) -> Expression:
    """A weight that is a header and no arithmetic, such as Flared Gas (MCF), needs no quotes."""
    text = definition.weight or "wells"
    try:
        return parse(text)
    except GridsurrError:
        if not re.fullmatch(r"\w[\w ]*(\([\w /]+\))?", text):
            raise
        return parse(f'"{text}"')


def _filter(definition: Definition) -> str:
    """Agencies say idle for the status that we call inactive."""
    return re.sub(_compared("status"), lambda found: found[0].replace("'idle'", "'inactive'"), definition.filter or "")


def _compared(column: str) -> str:
    return rf"(?i)\b{column}\s*(?:==?|!=|<>|(?:not\s+)?in\s*\()(?:[\s,]*'[^']*')+"


def _labels(definition: Definition, column: str) -> set[str]:
    """The words with which a filter compares a column."""
    return set(re.findall(r"'([^']*)'", " ".join(re.findall(_compared(column), _filter(definition)))))
