"""Sum twelve months' rows by well, with no check: by Polars, or by Arrow and our folding.

Usage: python bare_folding.py polars|arrow MONTHLY.csv TOTALS.txt
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

VOLUMES = ["oil_bbl", "gas_mcf", "water_bbl"]


def by_polars(path: Path) -> pd.DataFrame:
    import polars as pl

    covers = pl.lit(2).pow(pl.col("month") - 1).alias("covers")
    sums = pl.scan_csv(path).with_columns(covers).group_by("api").agg(pl.col(*VOLUMES, "covers").sum(), pl.len())
    return sums.collect(engine="streaming").to_pandas()


def by_arrow(path: Path) -> pd.DataFrame:
    from gridsurr.notes import Notes
    from gridsurr.parallel import map_pieces
    from gridsurr.tabular.readers.delimited import open_delimited
    from gridsurr.wells.rows.folding import RowStore

    def rows_of(load) -> pd.DataFrame:
        api, month, *volumes = (values.to_numpy() for values in load().columns.values())
        covers = (1 << month - 1).astype(np.int16)
        return pd.DataFrame({"well": api, "covers": covers, **dict(zip(VOLUMES, volumes, strict=True))}, copy=False)

    table, wanted = open_delimited(path, path.name, Notes(), None), [0, 2, 3, 4, 5]
    pieces = table.typed_pieces(wanted, dict.fromkeys(wanted, pa.int64()))
    store = RowStore(lambda: iter(()), False, None)
    for rows in map_pieces(rows_of, pieces):
        store.add(rows)
    return store.folded()[0]


wells = {"polars": by_polars, "arrow": by_arrow}[sys.argv[1]](Path(sys.argv[2]))
Path(sys.argv[3]).write_text(f"{len(wells)} {wells['gas_mcf'].sum():.0f}")
