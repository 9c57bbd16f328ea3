"""WRF's grids under the parameters that MCIP gives them. CMAQ stops on an emissions file that has others."""

import re
from dataclasses import dataclass, replace

import numpy as np

from gridsurr.errors import GridsurrError, quoted
from gridsurr.spatial.grid import EQUATORIAL_MERCATOR, LAMBERT, MERCATOR, POLAR, Grid, Projection

WRF_KINDS = {"lambert": LAMBERT, "polar": POLAR, "mercator": EQUATORIAL_MERCATOR}  # MAP_PROJ 1, 2 and 3
SCRIPT_REF_LAT = 40.0  # WRF_LC_REF_LAT in MCIP's shipped script
UNSET = -999.0  # as MCIP writes a WRF_LC_REF_LAT that is not set
_ORIGIN_STEP_M = 5.0
_NUMBER = r"(-?\d+\.?\d*)"


@dataclass(frozen=True)
class McipMercator(Projection):
    """MCIP's Mercator header, over WRF's own geometry.

    MCIP says that the scale is true at the equator, and measures the domain's centre so, but keeps WRF's cell size.
    By that header alone the cells would lie in the wrong places. So the header is MCIP's, and points are projected at
    WRF's ``true_lat`` and then moved by ``x_shift`` and ``y_shift``, in metres, to the header's origin.
    """

    true_lat: float = 0.0
    x_shift: float = 0.0
    y_shift: float = 0.0

    @property
    def centre_ignored(self) -> bool:
        """The header's centre is its origin."""
        return False

    def _terms(self) -> dict[str, float | str]:
        return {"proj": "merc", "lat_ts": self.true_lat, "lon_0": self.gamma, "x_0": self.x_shift, "y_0": self.y_shift}


def geometry_comment(projection: Projection) -> str:
    """What MCIP's Mercator header lacks, as a comment for the end of its line; empty for any other projection."""
    if not isinstance(projection, McipMercator):
        return ""
    return f" ! WRF_MERCATOR={projection.true_lat:.10f},{projection.x_shift:.3f},{projection.y_shift:.3f}"


def with_stated_geometry(projection: Projection, text: str) -> Projection:
    """A header's projection, with WRF's geometry if some text holds a `geometry_comment`."""
    stated = re.search(f"WRF_MERCATOR={_NUMBER},{_NUMBER},{_NUMBER}", text)
    if not stated or projection.kind not in (MERCATOR, EQUATORIAL_MERCATOR) or projection.alpha:
        return projection
    true_lat, x_shift, y_shift = map(float, stated.groups())
    return McipMercator(**vars(projection), true_lat=true_lat, x_shift=x_shift, y_shift=y_shift)


def wrf_projection(
    kind: str, true_lats: tuple[float, float], meridian: float, radius_m: float, ref_lat: float | None
) -> Projection:
    """WRF's projection, with its true geometry.

    Args:
        kind: One of `WRF_KINDS`.
        true_lats: WRF's truelat1 and truelat2.
        meridian: Its stand_lon.
        radius_m: That of the sphere.
        ref_lat: The user's WRF_LC_REF_LAT, if any.
    """
    first, second = true_lats
    if kind not in WRF_KINDS:
        raise GridsurrError(f"WRF's projection {quoted(kind)} is not supported. Use lambert, polar or mercator.")
    if kind != "lambert" and ref_lat is not None:
        raise GridsurrError(f"`wrf_ref_lat=` is for Lambert domains, and this one is {kind}. Leave it out.")
    if kind == "lambert":
        south, north = sorted((first, second if abs(second) <= 90 else first))
        ref_lat = _ref_lat(ref_lat, north)
        terms = south, north, meridian, meridian, (south + north) / 2 if ref_lat == UNSET else ref_lat
    elif kind == "polar":
        pole = 1.0 if first >= 0 else -1.0
        terms = pole, first, meridian, meridian, 90 * pole
    else:
        terms = first, 0.0, meridian, meridian, 0.0
    return Projection(f"WRF_{kind.upper()}", WRF_KINDS[kind], *terms, radius_m)


def _ref_lat(given: float | None, true_lat: float) -> float:
    """The user's; or else the script's, which nobody keeps south of the equator."""
    if given is None:
        return SCRIPT_REF_LAT if true_lat > 0 else UNSET
    if given != UNSET and abs(given) >= 90:
        raise GridsurrError(f"`wrf_ref_lat=` is {given:g}. Give a latitude, or -999 as MCIP does for none.")
    return given


def with_mcip_header(grid: Grid, outer_centre_lat: float) -> Grid:
    """The same cells under MCIP's parameters.

    Args:
        grid: A whole domain, on a `wrf_projection`.
        outer_centre_lat: The latitude of the outermost domain's centre, WRF's MOAD_CEN_LAT.
    """
    projection = grid.projection
    if projection.kind == POLAR:
        return replace(grid, projection=replace(projection, ycent=outer_centre_lat))
    if projection.kind != EQUATORIAL_MERCATOR or projection.alpha == 0:
        return grid
    stretch = 1 / np.cos(np.radians(projection.alpha)) - 1
    centre = grid.centres(np.array((grid.ncols + 1) / 2), np.array((grid.nrows + 1) / 2))
    x_shift, y_shift = (round(float(metres * stretch), 3) for metres in centre)
    stated = vars(replace(projection, alpha=0.0))
    header = McipMercator(**stated, true_lat=projection.alpha, x_shift=x_shift, y_shift=y_shift)
    return replace(grid, projection=header, xorig=round(grid.xorig + x_shift, 3), yorig=round(grid.yorig + y_shift, 3))


def with_true_header(grid: Grid) -> Grid:
    """The same cells under parameters that put them where they are, for a model that works that out from them."""
    projection = grid.projection
    if projection.kind == POLAR:
        return replace(grid, projection=replace(projection, xcent=projection.gamma, ycent=90 * projection.alpha))
    if not isinstance(projection, McipMercator):
        return grid
    terms = projection.true_lat, 0.0, projection.gamma, projection.xcent, 0.0, projection.radius_m
    true = Projection(projection.name, projection.kind, *terms)
    return replace(grid, projection=true, xorig=grid.xorig - projection.x_shift, yorig=grid.yorig - projection.y_shift)


def as_mcip_cuts(grid: Grid, btrim: int | None, ref_lat: float | None) -> Grid:
    """WRF's mass grid as MCIP cuts it. With a reference latitude, MCIP rounds a Lambert origin to 5 m.

    Args:
        grid: A whole domain.
        btrim: So many cells and one more, the boundary, go off each side. None keeps them all.
        ref_lat: The user's WRF_LC_REF_LAT, if any.
    """
    cut = 0 if btrim is None else btrim + 1
    if 2 * cut >= min(grid.ncols, grid.nrows):
        raise GridsurrError(
            f"`btrim={btrim}` takes {cut} cells off each side of {grid.name}, which has {grid.ncols} x {grid.nrows}. "
            "Give the BTRIM of your MCIP run."
        )
    west, south = grid.xorig + cut * grid.xcell, grid.yorig + cut * grid.ycell
    if grid.projection.kind == LAMBERT and _ref_lat(ref_lat, grid.projection.beta) != UNSET:
        west, south = (_ORIGIN_STEP_M * round(metres / _ORIGIN_STEP_M) for metres in (west, south))
    return replace(grid, xorig=west, yorig=south, ncols=grid.ncols - 2 * cut, nrows=grid.nrows - 2 * cut)
