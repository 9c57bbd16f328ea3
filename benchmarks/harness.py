"""Time whole processes side by side."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from typing import NamedTuple

GRIDSURR = [sys.executable, "-m", "gridsurr"]


class Cost(NamedTuple):
    wall_s: float
    cpu_s: float
    peak_mb: float


@dataclass
class Result:
    """One row of the benchmarks page: what was run, the target in words, the figures in words, and the verdict."""

    case: str
    target: str
    measured: str
    met: bool | None  # None where there is no target


def measure(command: list) -> Cost:
    """The cost of one run, by the operating system's accounting. A run that fails is an error."""
    # A child's peak starts from its parent's size, so a small interpreter stands between.
    between = (
        "import os, subprocess, sys\n"
        "_, status, used = os.wait4(subprocess.Popen(sys.argv[1:], stdout=sys.stderr).pid, 0)\n"
        "print(used.ru_utime + used.ru_stime, used.ru_maxrss)\n"
        "sys.stdout.flush(); os._exit(status != 0)"
    )
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    with tempfile.TemporaryFile("w+") as log:
        start = time.perf_counter()
        done = subprocess.run(
            [sys.executable, "-S", "-c", between, *map(str, command)],
            stdout=subprocess.PIPE, stderr=log, text=True, env=environment,
        )  # fmt: skip
        wall_s = time.perf_counter() - start
        if done.returncode:
            log.seek(0)
            raise RuntimeError(f"{command} failed:\n{log.read()[-3000:]}")
    cpu_s, peak = map(float, done.stdout.split())
    return Cost(wall_s, cpu_s, peak / (1024**2 if sys.platform == "darwin" else 1024))


def side_by_side(*commands: list, runs: int = 3) -> list[Cost]:
    """Each command's median cost, run in turn so that a drifting machine treats them alike."""
    rounds = [[measure(command) for command in commands] for _ in range(runs)]
    return [Cost(*map(statistics.median, zip(*costs, strict=True))) for costs in zip(*rounds, strict=True)]
