"""Weighted polygons and line segments: gridsurr against the Surrogate Tool's method in PostGIS.

The steps are the tool's. Loading projects the features, repairs them and indexes them. Then they are cut by county
with ST_Intersection, and the pieces are stored, repaired, measured and indexed; the same again by cell; then summed.
Both sides start from features in degrees. gridsurr is timed as a whole process, with its start-up, its reading of a
shapefile and its work on the counties. PostGIS has its counties and cells loaded and indexed beforehand.

The server is started here, listens only on a socket in a scratch folder, and is stopped at the end.
"""

import io
import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from county_area import KEYS, cell_boxes, fractions, largest_difference, lower_48, national, projected, timed
from harness import Result, side_by_side

# Numbered systems, as in the tool: PostGIS would set up a transformation for every row if it were given their texts.
SYSTEMS = "insert into spatial_ref_sys (srid, proj4text) values (900001, '+proj=longlat +R=6370000'), (900002, '{}');"
LOAD = """
create table features (weight float8, geom geometry, density float8);
copy features (weight, geom) from stdin csv;
{rows}\\.
update features set geom = ST_SetSRID(ST_Transform(ST_SetSRID(geom, 900001), 900002), 0);
update features set geom = ST_MakeValid(geom) where not ST_IsValid(geom);
update features set density = weight / {size}(geom);
create index on features using gist (geom);
vacuum analyze features;
"""
CUT = """
create table {result} as
  select {keys}, a.density, 0::float8 as weight,
    case when ST_CoveredBy(a.geom, b.geom) then a.geom
    else ST_CollectionExtract(ST_Multi(ST_Intersection(a.geom, b.geom)), {kind}) end as geom
  from {shapes} a join {by} b on not ST_Touches(a.geom, b.geom) and ST_Intersects(a.geom, b.geom);
update {result} set geom = ST_MakeValid(geom) where not ST_IsValid(geom);
update {result} set weight = density * {size}(geom);
create index on {result} using gist (geom);
vacuum analyze {result};
"""
SUM = """
copy (
  select fips, col, row, numerator / denominator as fraction
  from (select fips, col, row, sum(weight) as numerator from by_cell group by 1, 2, 3) n
  join (select fips, sum(weight) as denominator from by_county group by 1) d using (fips)
) to stdout csv header;
"""


def server_programs():
    found = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb")) or [shutil.which("initdb")]
    return Path(found[-1]).parent if found[-1] else None


@contextmanager
def database(programs):
    """A function that runs SQL on a new server."""
    user = "postgres" if os.geteuid() == 0 else None  # the server will not run as root
    with tempfile.TemporaryDirectory() as folder:
        if user:
            shutil.chown(folder, user)

        def call(program, *arguments, text=None):
            options = {"capture_output": True, "text": True, "check": True, "cwd": folder, "user": user}
            return subprocess.run([programs / program, *arguments], input=text, **options).stdout

        def sql(text):
            return call("psql", "-qX", "-v", "ON_ERROR_STOP=1", "-h", folder, "postgres", text=text)

        settings = f"-k {folder} -c listen_addresses= -c fsync=off -c jit=off -c shared_buffers=1GB -c work_mem=256MB"
        call("initdb", "-A", "trust", "data")
        call("pg_ctl", "-D", "data", "-l", "log", "-o", settings, "-w", "start")
        try:
            sql("create extension postgis;")
            yield sql
        finally:
            call("pg_ctl", "-D", "data", "-m", "immediate", "-w", "stop")


def load(sql, table, columns, values, shapes):
    rows = pd.DataFrame(values).assign(geom=shapely.to_wkb(shapes, hex=True)).to_csv(header=False, index=False)
    sql(
        f"create table {table} ({columns}, geom geometry);\ncopy {table} from stdin csv;\n{rows}\\.\n"
        f"create index on {table} using gist (geom); vacuum analyze {table};"
    )


def scattered(rng, land, number):
    """Points in each county alike, so denser where counties are small, as people and roads are."""
    bounds = shapely.bounds(land)[rng.integers(len(land), size=number)]
    return rng.uniform(bounds[:, :2], bounds[:, 2:])


def synthetic_polygons(rng, land, number):
    """Twelve-sided patches, mostly 1 to 6 km across, like block groups."""
    angles = np.linspace(0, 2 * np.pi, 12, endpoint=False)
    radii = rng.lognormal(np.log(1300), 0.7, (number, 1)) * rng.uniform(0.6, 1.4, (number, 12))
    outlines = np.stack([radii * np.cos(angles), radii * np.sin(angles)], axis=2)
    return shapely.polygons(scattered(rng, land, number)[:, None] + outlines)


def synthetic_segments(rng, land, number):
    """Straight road links, about 1 km long."""
    starts = scattered(rng, land, number)
    return shapely.linestrings(np.stack([starts, starts + rng.normal(0, 800, (number, 2))], axis=1))


def race(sql, work, grid, shapes, weights, quick):
    """Our time, PostGIS's for loading and for the rest, and the largest difference in a fraction."""
    import geopandas

    degrees = shapely.transform(shapes, grid.unproject, interleaved=False)
    geopandas.GeoDataFrame({"weight": weights}, geometry=degrees, crs=4269).to_file(work / "layer.shp")
    [ours] = side_by_side([sys.executable, __file__, work, int(quick)])
    solid = shapely.get_dimensions(shapes[0]) == 2
    terms = {"kind": 3, "size": "ST_Area"} if solid else {"kind": 2, "size": "ST_Length"}
    rows = pd.DataFrame({"weight": weights, "geom": shapely.to_wkb(degrees, hex=True)}).to_csv(
        header=False, index=False
    )
    _, load_s = timed(sql, LOAD.format(rows=rows, **terms), runs=1)
    by_county = CUT.format(result="by_county", keys="fips", shapes="features", by="counties", **terms)
    by_cell = CUT.format(result="by_cell", keys="fips, col, row", shapes="by_county", by="cells", **terms)
    answer, query_s = timed(sql, by_county + by_cell + SUM, runs=1)
    sql("drop table features, by_county, by_cell;")
    theirs = pd.read_csv(io.StringIO(answer), dtype={"fips": str}).set_index(KEYS)["fraction"]
    difference = largest_difference(fractions(pd.read_parquet(work / "weights.parquet")), theirs)
    return ours.wall_s, load_s, query_s, difference


def run(work: Path, quick: bool = False) -> list[Result]:
    programs, target = server_programs(), "10 times as fast; fractions within 1e-6"
    if programs is None:
        return [Result("Layers against PostGIS", target, "not run: PostgreSQL and PostGIS are not installed", False)]
    grid, rng, results = national(12_000), np.random.default_rng(1), []
    land = projected(lower_48(quick), grid)
    outlines = land.geometry.to_numpy()
    with database(programs) as sql:
        sql(SYSTEMS.format(grid.crs.srs.replace(" +type=crs", "")))
        col, row, boxes = cell_boxes(grid)
        load(sql, "cells", "col int, row int", {"col": col, "row": row}, boxes)
        load(sql, "counties", "fips text", {"fips": land["fips"]}, outlines)
        for name, make, number in (
            ("polygons", synthetic_polygons, 200_000),
            ("line segments", synthetic_segments, 10**6),
        ):
            number //= 50 if quick else 1
            shapes, weights = make(rng, outlines, number), rng.integers(1, 3000, number)
            our_s, load_s, query_s, difference = race(sql, work, grid, shapes, weights, quick)
            their_s = load_s + query_s
            figures = (
                f"{their_s / our_s:.1f} times ({our_s:.1f} s, {their_s:.1f} s), "
                f"or {query_s / our_s:.1f} times without PostGIS's loading; within {difference:.0e}"
            )
            case = f"{number:,} weighted synthetic {name} on 12US1, against PostGIS"
            results.append(Result(case, target, figures, their_s / our_s >= 10 and difference < 1e-6))
    return results


if __name__ == "__main__":
    from gridsurr.notes import Notes
    from gridsurr.surrogates.layer_weights import layer_weights
    from gridsurr.surrogates.opened_layers import opened_layer

    folder, regions = Path(sys.argv[1]), lower_48(sys.argv[2] == "1")
    layer = opened_layer(folder / "layer.shp", Notes(), weight="weight")
    [table] = layer_weights(layer, regions, [national(12_000)], Notes())
    table.to_parquet(folder / "weights.parquet")
