"""The account of every ton: its totals, and the proof that it closes."""

import numpy as np
import pandas as pd

from gridsurr.errors import GridsurrError
from gridsurr.tables import LEDGER_TONS, coded, present, runs, sums_at

CLOSURE = 1e-9


def totals(ledger: pd.DataFrame, by: str = "pollutant") -> pd.DataFrame:
    """The ledger's tons, summed for each value of one column."""
    codes, labels = coded(ledger[by])
    sums = pd.DataFrame(
        {by: labels} | {name: sums_at(codes, ledger[name].to_numpy(), len(labels)) for name in LEDGER_TONS}
    )
    return sums[present(codes, len(labels))].reset_index(drop=True)


def check_closure(ledger: pd.DataFrame) -> None:
    """Refuse a ledger in which any row's tons in differ from those on the grid, off it and unplaced."""
    tons_in, *parts = (ledger[name].to_numpy() for name in LEDGER_TONS)
    wrong = np.empty(len(ledger), bool)
    for run in runs(len(ledger)):
        gap = np.abs(tons_in[run] - sum(part[run] for part in parts))
        wrong[run] = ~(gap <= CLOSURE * np.abs(tons_in[run]) + 1e-300)
    if wrong.any():
        row = ledger.iloc[int(wrong.argmax())]
        raise GridsurrError(
            f"The ledger does not close for county {row['fips']}, SCC {row['scc']}, {row['pollutant']}: "
            f"the fractions of surrogate {row['surrogate']} do not sum to 1 there. "
            "Give what is off the grid a row with col = row = 0."
        )
