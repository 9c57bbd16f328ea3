"""Every command still writes the numbers that release cf285a2 wrote, which `held-outputs.json` records."""

import json
from pathlib import Path

import pytest
from jobs_kit import JOBS, numbers_in
from pytest import approx

HELD = json.loads(Path(__file__).with_name("held-outputs.json").read_text())


@pytest.mark.parametrize("job", JOBS)
def test_a_command_writes_the_numbers_of_the_first_release(job, bench, request):
    if job.startswith("dakota"):
        request.getfixturevalue("shared")
    held = {name.partition("/")[2]: numbers for name, numbers in HELD.items() if name.partition("/")[0] == job}
    written = numbers_in(bench[job])
    assert held
    changed = [
        (name, key, moments, written.get(name, {}).get(key))
        for name, numbers in held.items()
        for key, moments in numbers.items()
        if written.get(name, {}).get(key) != approx(moments, rel=1e-7, abs=1e-6)
    ]
    assert changed == []
