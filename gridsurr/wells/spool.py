"""Rows grouped by key, in memory while they are few and through scratch files once they are many."""

import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from types import TracebackType

import numpy as np
import pandas as pd
import pyarrow as pa

from gridsurr.tables import stack

MEMORY_BYTES = 600 * 1024**2
_BUCKETS = 251  # a prime, so that regular keys spread evenly
_GROUP_ROWS = 500_000


class Spool:
    """Collects frames, and gives them back in groups such that all rows with one ``key`` stand in one group."""

    def __init__(self, key: Callable[[pd.DataFrame], np.ndarray]) -> None:
        self._key = key
        self._frames: list[pd.DataFrame] = []
        self._bytes = 0
        self._scratch: tempfile.TemporaryDirectory[str] | None = None
        self._files: list[Path] = []
        self._sizes = np.zeros(_BUCKETS, np.int64)

    def __enter__(self) -> "Spool":
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        if self._scratch:
            self._scratch.cleanup()

    def add(self, frame: pd.DataFrame) -> None:
        if len(frame):
            self._frames.append(frame)
            self._bytes += int(frame.memory_usage(index=False).sum())
        if self._bytes > (MEMORY_BYTES // 8 if self._files else MEMORY_BYTES):
            self._spill()

    def _spill(self) -> None:
        self._scratch = self._scratch or tempfile.TemporaryDirectory(prefix="gridsurr-")
        while self._frames:
            taken = int(np.searchsorted(np.cumsum([len(frame) for frame in self._frames]), 2 * _GROUP_ROWS)) + 1
            frame, self._frames = stack(self._frames[:taken]), self._frames[taken:]
            bucket = (self._key(frame) % _BUCKETS).astype(np.uint8)
            sizes = np.bincount(bucket, minlength=_BUCKETS)
            table = pa.Table.from_pandas(frame, preserve_index=False, nthreads=1).replace_schema_metadata(None)
            rows = table.take(np.argsort(bucket, kind="stable")).combine_chunks().to_batches()[0]
            self._files.append(Path(self._scratch.name) / f"{len(self._files)}.arrow")
            with pa.ipc.new_file(str(self._files[-1]), rows.schema) as writer:
                for start, size in zip(np.cumsum(sizes) - sizes, sizes, strict=True):
                    writer.write_batch(rows.slice(start, size))
            self._sizes += sizes
        self._bytes = 0

    def groups(self) -> Iterator[Callable[[], pd.DataFrame]]:
        """Functions that each load one group, once."""
        if not self._files:
            if self._frames:
                yield self._all
            return
        self._spill()
        group = np.cumsum(self._sizes) // _GROUP_ROWS
        for number in np.unique(group[self._sizes > 0]):
            yield partial(_load, self._files, np.flatnonzero(group == number).tolist())

    def _all(self) -> pd.DataFrame:
        frames, self._frames = self._frames, []
        return stack(frames, consume=True)


def _load(files: list[Path], buckets: list[int]) -> pd.DataFrame:
    tables = []
    for path in files:
        with pa.OSFile(str(path)) as file:
            reader = pa.ipc.open_file(file, options=pa.ipc.IpcReadOptions(use_threads=False))
            tables.append(pa.Table.from_batches([reader.get_batch(bucket) for bucket in buckets]))
    table = pa.concat_tables(tables, promote_options="permissive").combine_chunks()
    return table.to_pandas(use_threads=False, split_blocks=True).copy()
