"""A model grid and its map projection, in the I/O API's terms."""

import math
import re
from dataclasses import dataclass
from functools import cache

import numpy as np
import pyproj

from gridsurr.errors import GridsurrError, quoted

EARTH_RADIUS_M = 6_370_000.0
MOST_CELLS = 100_000_000
LATLON, LAMBERT, MERCATOR, UTM, POLAR, EQUATORIAL_MERCATOR = 1, 2, 3, 5, 6, 7
KIND_NAMES = {
    LATLON: "lat-lon",
    LAMBERT: "Lambert",
    MERCATOR: "Mercator",
    UTM: "UTM",
    POLAR: "polar stereographic",
    EQUATORIAL_MERCATOR: "Mercator",
}
_EDGE = 1e-9  # of a cell: -104.7 is on the edge of a 0.1 degree cell, though not in binary


@dataclass(frozen=True)
class Projection:
    """``kind`` is the I/O API's GDTYP, which gives ``alpha``, ``beta`` and ``gamma`` their meanings.

    The origin is where the I/O API's code has it, not its manual: on the meridian ``gamma``, at ``ycent`` for Lambert,
    at the pole for polar grids and on the equator for Mercator. UTM has no offsets.
    """

    name: str
    kind: int
    alpha: float
    beta: float
    gamma: float
    xcent: float
    ycent: float
    radius_m: float = EARTH_RADIUS_M

    def same_as(self, other: "Projection") -> bool:
        """Whether both put every point in the same place, whatever their names."""
        if self.kind == other.kind == LATLON:
            return True
        kinds = {self.kind, other.kind}
        if len(kinds) > 1 and kinds != {MERCATOR, EQUATORIAL_MERCATOR}:
            return False
        ours, theirs = ((p.alpha, p.beta, p.gamma, p.xcent, p.ycent, p.radius_m) for p in (self, other))
        return bool(np.allclose(ours, theirs, rtol=0, atol=1e-5))

    @property
    def centre_ignored(self) -> bool:
        """Whether ``xcent`` and ``ycent`` name another place than the origin."""
        if self.kind in (LATLON, UTM):
            return self.kind == UTM and bool(self.xcent or self.ycent)
        return bool(np.hypot(*_proj(self)(self.xcent, self.ycent)) > 1)

    def _terms(self) -> dict[str, float | str]:
        if self.kind == LAMBERT:
            return {"proj": "lcc", "lat_1": self.alpha, "lat_2": self.beta, "lon_0": self.gamma, "lat_0": self.ycent}
        if self.kind == POLAR and abs(self.alpha) == 1:
            return {"proj": "stere", "lat_0": 90 * self.alpha, "lat_ts": self.beta, "lon_0": self.gamma}
        if self.kind == EQUATORIAL_MERCATOR or (self.kind == MERCATOR and self.gamma == self.xcent):
            return {"proj": "merc", "lat_ts": self.alpha, "lon_0": self.gamma}
        if self.kind == MERCATOR and self.alpha == self.gamma == 0:
            return {"proj": "merc", "lat_ts": 0.0, "lon_0": self.beta}
        raise GridsurrError(
            f"Projection {self.name} (type {self.kind}, alpha {self.alpha:g}, gamma {self.gamma:g}) is not supported. "
            "Use lat-lon (type 1), Lambert (2), UTM (5), polar stereographic (6, with alpha 1 or -1) "
            "or Mercator about the Earth's axis (7, or 3)."
        )


@cache
def _proj(projection: Projection) -> pyproj.Proj:
    p = projection
    try:
        if p.kind == LATLON:
            return pyproj.Proj(proj="longlat", R=p.radius_m)
        if p.kind == UTM:  # defined on the ellipsoid
            if not 1 <= round(p.alpha) <= 60:
                raise GridsurrError(f"Projection {p.name} has UTM zone {p.alpha:g}. Zones run from 1 to 60.")
            meridian = 6 * round(p.alpha) - 183
            return pyproj.Proj(proj="tmerc", lon_0=meridian, k=0.9996, x_0=5e5, ellps="GRS80")
        return pyproj.Proj(**p._terms(), R=p.radius_m)  # type: ignore[arg-type]
    except pyproj.exceptions.ProjError:
        raise GridsurrError(
            f"Projection {p.name} has impossible parameters: alpha {p.alpha:g}, beta {p.beta:g}, gamma {p.gamma:g}, "
            f"centre {p.xcent:g}, {p.ycent:g}. Check their order against the GRIDDESC format."
        ) from None


@dataclass(frozen=True)
class Grid:
    """Cells counted from 1 in the south-west. Origin and cell size are metres, or degrees on a lat-lon grid."""

    name: str
    projection: Projection
    xorig: float
    yorig: float
    xcell: float
    ycell: float
    ncols: int
    nrows: int
    nthik: int = 1

    def __post_init__(self) -> None:
        if not re.fullmatch(r"\w[\w.+-]{0,63}", self.name, re.ASCII):
            raise GridsurrError(
                f"The grid name {quoted(self.name)} cannot name a folder. Use letters, digits and _ . + - only."
            )
        finite = all(math.isfinite(value) for value in (self.xorig, self.yorig, self.xcell, self.ycell))
        if not finite or min(self.xcell, self.ycell, self.ncols, self.nrows) <= 0:
            raise GridsurrError(
                f"Grid {self.name} has {self.ncols} x {self.nrows} cells of {self.xcell:g} x {self.ycell:g}. "
                "All four must be above zero, and the origin must be a number."
            )
        if self.ncols * self.nrows > MOST_CELLS:
            raise GridsurrError(
                f"Grid {self.name} has {self.ncols} x {self.nrows} cells; the limit is {MOST_CELLS:,}. Split it."
            )
        _proj(self.projection)

    @property
    def crs(self) -> pyproj.CRS:
        """The grid's coordinate system."""
        return _proj(self.projection).crs

    @property
    def is_latlon(self) -> bool:
        """Whether the grid is in degrees."""
        return self.projection.kind == LATLON

    @property
    def x_edges(self) -> np.ndarray:
        """The cells' boundaries from west to east: one more than there are columns."""
        return self.xorig + self.xcell * np.arange(self.ncols + 1)

    @property
    def y_edges(self) -> np.ndarray:
        """The cells' boundaries from south to north: one more than there are rows."""
        return self.yorig + self.ycell * np.arange(self.nrows + 1)

    @property
    def cell_size(self) -> str:
        """The size of a cell in words, as in ``12 km``."""
        scale, unit = (1, "degree") if self.is_latlon else (1000, "km")
        return " x ".join(f"{size / scale:g}" for size in dict.fromkeys((self.xcell, self.ycell))) + f" {unit}"

    def project(self, lon: np.ndarray, lat: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Degrees to the grid's coordinates, with no datum shift."""
        lon, lat = np.asarray(lon, dtype=float), np.asarray(lat, dtype=float)
        if self.is_latlon:  # the turn of the Earth that lies nearest the grid
            return lon - 360 * np.round((lon - self.xorig - self.xcell * self.ncols / 2) / 360), lat
        return _through(_proj(self.projection), lon, lat, inverse=False)

    def unproject(self, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The longitude and latitude of points in the grid's coordinates."""
        x, y = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
        return (x, y) if self.is_latlon else _through(_proj(self.projection), x, y, inverse=True)

    def cells(self, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Column and row of projected points, both 0 off the grid. A cell owns its west and south edges."""
        col = (np.asarray(x) - self.xorig) / self.xcell + (1 + _EDGE)
        row = (np.asarray(y) - self.yorig) / self.ycell + (1 + _EDGE)
        on = (col >= 1) & (col < self.ncols + 1) & (row >= 1) & (row < self.nrows + 1)
        return np.where(on, col, 0).astype(np.int32), np.where(on, row, 0).astype(np.int32)

    def centres(self, col: np.ndarray, row: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The projected centres of cells."""
        return self.xorig + (np.asarray(col) - 0.5) * self.xcell, self.yorig + (np.asarray(row) - 0.5) * self.ycell

    def cell_area_km2(self) -> np.ndarray:
        """Each row's cell area, shaped (nrows, 1): on the map as models take it, or on the sphere for lat-lon."""
        if not self.is_latlon:
            return np.full((self.nrows, 1), self.xcell * self.ycell / 1e6)
        bands = np.diff(np.sin(np.radians(np.clip(self.y_edges, -90, 90))))
        return (bands * np.radians(self.xcell) * (self.projection.radius_m / 1e3) ** 2)[:, None]

    def window_offset(self, other: "Grid") -> tuple[int, int] | None:
        """How many columns and rows ``other`` starts east and north of this grid; None unless their cells line up."""
        steps = np.array([(other.xorig - self.xorig) / self.xcell, (other.yorig - self.yorig) / self.ycell])
        same_cells = np.allclose([self.xcell, self.ycell], [other.xcell, other.ycell], rtol=1e-6, atol=0)
        if same_cells and self.projection.same_as(other.projection) and np.abs(steps - steps.round()).max() < 1e-3:
            return round(steps[0]), round(steps[1])
        return None

    def same_cells(self, other: "Grid") -> bool:
        """Whether another grid has the very same cells, whatever its name."""
        return self.window_offset(other) == (0, 0) and (self.ncols, self.nrows) == (other.ncols, other.nrows)


def _through(proj: pyproj.Proj, a: np.ndarray, b: np.ndarray, *, inverse: bool) -> tuple[np.ndarray, np.ndarray]:
    if a.size == 1:  # pyproj takes an array of one for a scalar
        first, second = proj(a.item(), b.item(), inverse=inverse)
        return np.full(a.shape, first), np.full(a.shape, second)
    return proj(a, b, inverse=inverse)
