"""A layer as a handle: opened and checked before any work is done, and read a piece at a time when it is weighed."""

import weakref
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gridsurr.errors import GridsurrError, listing, quoted, suggest
from gridsurr.expressions import Expression, parse
from gridsurr.notes import Notes
from gridsurr.spatial.datums import parse_crs
from gridsurr.surrogates.definitions import Definition
from gridsurr.surrogates.raster_files import RasterFile, is_raster
from gridsurr.tabular.readers.archives import unpacked_one
from gridsurr.tabular.readers.data_frames import frame_layer, has_shapes
from gridsurr.tabular.readers.vector_files import Layer, NoShapes, open_layer
from gridsurr.wells.point_tables import table_layer


@dataclass(frozen=True, eq=False)
class OpenedLayer:
    """A layer with its weight and filter. What was unpacked for it lasts as long as it does."""

    name: str
    source: Layer | RasterFile
    crs: Any = None
    weight: Expression | None = None
    where: Expression | None = None
    region_column: str | None = None

    @property
    def used_columns(self) -> list[str]:
        """The columns that are read, in lower case."""
        used = [name for expression in (self.weight, self.where) if expression for name in expression.columns]
        return [*used, self.region_column.lower()] if self.region_column else used


def opened_layer(
    source: Any,
    notes: Notes,
    *,
    weight: str | Expression | None = None,
    where: str | Expression | None = None,
    crs: Any = None,
    default_crs: Any = None,
    sheet: str | None = None,
    columns: tuple[str, ...] = (),
    region_column: str | None = None,
) -> OpenedLayer:
    """Open a layer, and refuse it if it lacks a coordinate system or a column.

    Args:
        source: A file or a (Geo)DataFrame.
        notes: Told what was doubted.
        weight: A column, or arithmetic on columns.
        where: A filter.
        crs: The coordinate system, in place of the layer's.
        default_crs: That of a vector file which states none.
        sheet: One of a file's layers.
        columns: ``FIELD=HEADER`` pairs that name a table's coordinates.
        region_column: The column in which features state their own region. They are then not split at borders.
    """
    scratch, name = ExitStack(), "layer"
    if isinstance(source, Path):
        source, name = scratch.enter_context(unpacked_one(source))
    if isinstance(source, Path) and is_raster(source):
        raster = RasterFile(source.resolve(), name, _parsed(weight), _parsed(where), crs and parse_crs(crs))
        opened = OpenedLayer(name, raster.checked())
    else:
        layer, crs = _vector_layer(source, name, notes, sheet, crs, columns)
        if not (crs or default_crs):
            raise GridsurrError(f"{name} states no coordinate system. Put its .prj file beside it, or give `crs=`.")
        formulas = _parsed(weight, layer.columns), _parsed(where)
        opened = OpenedLayer(name, layer, parse_crs(crs or default_crs), *formulas, region_column)
        _check_columns(opened, layer.columns)
    weakref.finalize(opened, scratch.close)
    return opened


def layer_of(definition: Definition, notes: Notes) -> OpenedLayer:
    """The layer of a surrogate's definition, opened."""
    return opened_layer(
        definition.layer,
        notes,
        weight=definition.weight,
        where=definition.filter,
        crs=definition.crs,
        sheet=definition.sheet,
        columns=definition.columns,
    )


def _vector_layer(
    source: Any, name: str, notes: Notes, sheet: str | None, crs: Any, columns: tuple[str, ...]
) -> tuple[Layer, Any]:
    """The shapes, or else a table's coordinates as points; and their coordinate system."""
    if isinstance(source, Path):
        with suppress(NoShapes):
            layer = open_layer(source, name, notes, sheet)
            return layer, crs or layer.crs
    if has_shapes(source):
        layer = frame_layer(source, name)
        return layer, crs or layer.crs
    layer = table_layer(source, name, notes, sheet, crs, columns)
    return layer, layer.crs


def _parsed(text: str | Expression | None, columns: list[str] | None = None) -> Expression | None:
    """An expression; a column's own name is taken as it is, even with a space or a hyphen in it."""
    if not isinstance(text, str):
        return text
    return parse(f'"{text}"' if text.lower() in map(str.lower, columns or []) else text)


def _check_columns(opened: OpenedLayer, columns: list[str]) -> None:
    for name in opened.used_columns:
        if name not in map(str.lower, columns):
            raise GridsurrError(
                f"{opened.name} has no column {quoted(name)}.{suggest(name, columns)} Text goes in single quotes. "
                f"Its columns are: {listing(columns, 40) or 'none'}."
            )
