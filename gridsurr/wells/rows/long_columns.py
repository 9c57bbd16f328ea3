"""The rows of a large file that is not folded. Its widest columns are filled in place, so that none is held twice."""

import numpy as np
import pandas as pd

from gridsurr.wells.rows.columns import stack_rows

_SPARE = 1.1  # room that is never written to takes no memory


def _wide_types(frame: pd.DataFrame) -> dict[str, np.dtype]:
    return {name: kind for name, kind in frame.dtypes.items() if isinstance(kind, np.dtype) and kind.itemsize == 8}


class LongColumns:
    """Room for a file's pieces, end to end.

    Args:
        first: The first piece's rows, which show the columns. They are not yet added.
        pieces: About how many such pieces there are.
    """

    def __init__(self, first: pd.DataFrame, pieces: int) -> None:
        self._names, self._types = list(first), _wide_types(first)
        self._size, self._room = 0, int(len(first) * pieces * _SPARE)
        self._wide = {name: np.empty(self._room, kind) for name, kind in self._types.items()}
        self._others: list[pd.DataFrame] = []

    def takes(self, frame: pd.DataFrame) -> bool:
        """Whether some rows have the same wide columns as the first, and there is room for them."""
        return self._size + len(frame) <= self._room and _wide_types(frame) == self._types

    def add(self, frame: pd.DataFrame) -> None:
        """Put rows that it `takes` after the others."""
        for name, values in self._wide.items():
            values[self._size : self._size + len(frame)] = frame[name].to_numpy()
        self._others.append(frame.drop(columns=list(self._wide)))
        self._size += len(frame)

    def rows(self) -> pd.DataFrame:
        """All that was added, once."""
        columns = dict(stack_rows(self._others).items())
        columns |= {name: values[: self._size] for name, values in self._wide.items()}
        return pd.DataFrame({name: columns[name] for name in (*self._names, *columns)}, copy=False)
