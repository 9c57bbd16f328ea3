"""The examples in docstrings run in a scratch folder that has the repository's example files."""

import warnings
from pathlib import Path

import pandas as pd
import pytest

from gridsurr import GridsurrWarning


@pytest.fixture(autouse=True)
def _beside_the_examples(request):
    if not isinstance(request.node, pytest.DoctestItem):
        yield
        return
    folder = request.getfixturevalue("tmp_path")
    (folder / "examples").symlink_to(Path(__file__).with_name("examples"))
    request.getfixturevalue("doctest_namespace")["pd"] = pd
    request.getfixturevalue("monkeypatch").chdir(folder)
    with warnings.catch_warnings(action="ignore", category=GridsurrWarning):
        yield
