"""Wells that their file marks confidential. A page is made to be mailed, so it gives none of them a row of its own."""

import numpy as np
import pandas as pd

from gridsurr.errors import count

FEWEST_SUMMED = 3  # the sum of fewer wells would give one away


def is_confidential(wells: pd.DataFrame) -> np.ndarray:
    """Which rows of a table of wells are marked confidential."""
    if "confidential" not in wells:
        return np.zeros(len(wells), bool)
    return wells["confidential"].astype("boolean").to_numpy(bool, na_value=False)


def shared_name(wells: int) -> str:
    """The name of the row that some confidential wells share."""
    return count(wells, "confidential well")
