import gc
import warnings
from collections import Counter
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings
from jobs_kit import Workbench
from wells_kit import Read

from gridsurr.cli import gridsurr
from gridsurr.options.commands import COMMANDS

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=40, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
gc.set_threshold(100_000)  # as the command sets it


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    seen = Counter()
    for item in items:
        if sampled := item.get_closest_marker("sampled"):
            if seen[item.originalname] % sampled.args[0]:
                item.add_marker("exhaustive")
            seen[item.originalname] += 1


def pytest_collection_finish():
    gc.freeze()  # the modules and the tests stay, so the collector need not walk them again


@pytest.fixture(scope="session")
def shared():
    """The folder of real data and reference files, which is not part of the repository."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("the folder ../shared, with the real data and EPA's files, is absent")
    return folder


@pytest.fixture(scope="session")
def cli():
    """Run a command in this process and check its exit status. Gives all that it printed, notes too."""

    def run(*args, status=0, verbose=True):
        words = [*map(str, args), *["--verbose"] * (verbose and args[0] in COMMANDS)]
        result = CliRunner().invoke(gridsurr, words, catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result.output

    return run


@pytest.fixture
def pncopen():
    """Open an I/O API file with PseudoNetCDF, and leave the closing to it.

    It closes a file again when it is collected, by a number that another open file may have by then.
    """
    with warnings.catch_warnings(action="ignore"):
        module = pytest.importorskip("PseudoNetCDF")
        yield lambda path: module.pncopen(str(path), format="ioapi")
        gc.collect()


@pytest.fixture(scope="session")
def bench(tmp_path_factory):
    """The folders of the jobs in `jobs_kit`, by name. Each is written when first asked for; leave it unchanged."""
    return Workbench(tmp_path_factory.mktemp("jobs"))


@pytest.fixture
def read(tmp_path):
    """Read the given texts as the well files of one call."""

    def run(*contents, **options):
        paths = [tmp_path / f"{number}.csv" for number in range(len(contents))]
        for path, content in zip(paths, contents, strict=True):
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return Read(paths, **options)

    return run
