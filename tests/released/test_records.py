"""A record written by a release still opens, whole, and is left alone."""

import json
import re
import shutil

import pytest

from tests.released import RELEASES
from tests.released.corrected import CASES
from tests.released.records import SESSIONS, state_of

STORED = [path for release in RELEASES for path in sorted(release.glob("records/*.json"))]
MISREAD = [path for release in RELEASES for path in sorted(release.glob("corrected/*.json"))]


def twelve_digits(state):
    """The last digits of a t distribution's tail differ between versions of scipy."""
    return re.sub(r"0\.\d{14,}", lambda number: f"{float(number[0]):.12g}", json.dumps(state))


@pytest.mark.parametrize("path", STORED, ids=lambda path: f"{path.parts[-3]}-{path.stem}")
def test_record_opens_whole_and_is_not_rewritten(path, tmp_path):
    record = shutil.copy2(path, tmp_path / "state.json")
    written_at = record.stat().st_mtime_ns
    states = json.loads((path.parents[1] / "recorded-states.json").read_bytes())

    explorer = SESSIONS[path.stem].open(record).explorer
    # More is stored of a later release.
    state, stored = state_of(explorer), states[path.stem]
    state = {name: state[name] for name in stored}
    if "samples_sha256" in path.read_text():
        state, stored = twelve_digits(state), twelve_digits(stored)
    assert state == stored
    explorer.close()
    assert (record.read_bytes(), record.stat().st_mtime_ns) == (path.read_bytes(), written_at)


@pytest.mark.usefixtures("in_own_folder")
@pytest.mark.parametrize("path", MISREAD, ids=lambda path: f"{path.parts[-3]}-{path.stem}")
def test_record_of_misread_input_has_the_same_genes(path, tmp_path):
    record, case = shutil.copy2(path, tmp_path / "state.json"), CASES[path.stem]
    genes = json.loads((path.parents[1] / "corrected-genes.json").read_bytes())[path.stem]

    explorer = case.open(record).explorer
    assert case.genes(explorer) == genes
    assert record.read_bytes() == path.read_bytes()
    explorer.gamma = 0.3
    assert case.genes(case.open(record).explorer) == genes | {"gamma": 0.3}
