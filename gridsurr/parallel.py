"""Run a function over pieces of the input: on this machine's cores, or on a Dask cluster."""

import logging
import os
import sys
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sized
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from functools import partial
from typing import Any, TypeVar

from gridsurr.errors import GridsurrError

Piece = TypeVar("Piece")
Result = TypeVar("Result")

_MOST_THREADS = 8  # each holds a piece in memory
_LONG_S = 1.0
_client: ContextVar[Any] = ContextVar("client", default=None)
_on_worker: ContextVar[bool] = ContextVar("on_worker", default=False)


def cores() -> int:
    """How many threads to use: one for each core that the process may run on, up to a limit."""
    if _on_worker.get():  # the cluster shares out the cores
        return 1
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(usable, _MOST_THREADS)


def map_pieces(
    function: Callable[[Piece], Result], pieces: Iterable[Piece], *, label: str = "", local: bool = False
) -> Iterator[Result]:
    """The results in the order of the pieces, with only a few pieces in memory at a time.

    Order makes sums the same to the last bit however the work is spread. ``local`` keeps work that is quicker
    done than sent away from the cluster. A ``label`` gives a progress bar when stderr is a terminal.

    Args:
        function: Takes one piece.
        pieces: The input, which is read only as it is needed.
        label: The words beside a progress bar.
        local: Keep to this machine's cores.
    """
    client = None if local else _client.get()
    with ExitStack() as stack:
        advance = stack.enter_context(progress(label, len(pieces) if isinstance(pieces, Sized) else None))
        submit: Callable[[Any], Any]
        if client is None:
            pool = ThreadPoolExecutor(cores())
            stack.callback(pool.shutdown, cancel_futures=True)
            submit, window = lambda piece: pool.submit(function, piece), cores() + 1
        else:
            submit = partial(client.submit, _run_boxed, _Box(function), pure=False, retries=0)
            window, pieces = 2 * max(sum(client.nthreads().values()), 1), map(_Box, pieces)  # type: ignore[arg-type]
        running: deque[Any] = deque()
        for piece in pieces:
            running.append(submit(piece))
            if len(running) >= window:
                yield _outcome(running.popleft().result())
                advance()
        while running:
            yield _outcome(running.popleft().result())
            advance()


def map_jobs(function: Callable[[Piece], Result], jobs: Iterable[Piece], *, label: str) -> Iterator[Result]:
    """Run large jobs side by side on a cluster. With no cluster, run them in turn, so that each can use every core.

    Args:
        function: Takes one job.
        jobs: The input.
        label: The words beside a progress bar.
    """
    return map(function, jobs) if _client.get() is None else map_pieces(function, jobs, label=label)


class _Box:
    """Hides its content from Dask, which would walk through it in search of tasks."""

    def __init__(self, content: Any) -> None:
        self.content = content


def _run_boxed(function: _Box, piece: _Box) -> Any:
    token = _on_worker.set(True)
    try:
        return function.content(piece.content)
    except GridsurrError as error:  # raised on a worker, it would be logged with a traceback
        return error
    finally:
        _on_worker.reset(token)


def _outcome(result: Any) -> Any:
    if isinstance(result, GridsurrError):
        raise result
    return result


def in_background(function: Callable[[], Result]) -> Callable[[], Result]:
    """Start a function on another thread. Gives a function that waits for its result."""
    pool = ThreadPoolExecutor(1)
    try:
        return pool.submit(function).result
    finally:
        pool.shutdown(wait=False)


@contextmanager
def progress(label: str, total: int | None) -> Iterator[Callable[[], None]]:
    """A function to call after each step. It draws a bar once the work proves long, if stderr is a terminal."""
    start, steps, bar = time.monotonic(), 0, None
    with ExitStack() as stack:

        def advance() -> None:
            nonlocal steps, bar
            steps += 1
            is_long = time.monotonic() - start > _LONG_S
            if bar is None and label and is_long and sys.stderr.isatty() and not _on_worker.get():
                from rich.console import Console
                from rich.markup import escape
                from rich.progress import Progress

                bar = stack.enter_context(Progress(console=Console(stderr=True), transient=True, redirect_stdout=False))
                bar.add_task(escape(label), total=total)
            if bar is not None:
                bar.update(bar.task_ids[0], completed=steps)

        yield advance


@contextmanager
def cluster(scheduler: str | None, workers: int | None) -> Iterator[Any]:
    """Send `map_pieces` to the Dask scheduler at an address, or to a new local cluster. With neither, do nothing."""
    if not scheduler and not workers:
        yield None
        return
    if scheduler and workers:
        raise GridsurrError("`scheduler=` joins a cluster and `workers=` starts one. Pass only one of them.")
    try:
        from distributed import Client
    except ImportError:
        raise GridsurrError('`scheduler=` and `workers=` need Dask. In the checkout: pip install ".[dask]"') from None
    local: dict[str, Any] = {
        "n_workers": workers,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
    }
    local["scheduler_kwargs"] = {"dashboard": False}
    try:
        client = Client(scheduler, timeout=15) if scheduler else Client(**local, silence_logs=logging.CRITICAL)
    except (OSError, ValueError) as error:
        raise GridsurrError(f"No Dask scheduler answers at {scheduler} ({error}). Check the address.") from None
    token = _client.set(client)
    try:
        with client:
            yield client
    finally:
        _client.reset(token)
