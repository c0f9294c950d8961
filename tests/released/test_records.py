"""A record written by a release still opens, whole, and is left alone."""

import json
import re
import shutil
from pathlib import Path

import pytest

import mfdp_widget as mfdp
from tests.released import HERE, RELEASES
from tests.released.corrected import CASES, Case
from tests.released.records import SESSIONS, state_of

STORED = [path for release in RELEASES for path in sorted(release.glob("records/*.json"))]
MISREAD = [path for release in RELEASES for path in sorted(release.glob("corrected/*.json"))]


def twelve_digits(state):
    """The last digits of a t distribution's tail differ between versions of scipy."""
    return re.sub(r"0\.\d{14,}", lambda number: f"{float(number[0]):.12g}", json.dumps(state))


@pytest.mark.usefixtures("resampling_as_released")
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


@pytest.mark.parametrize(
    ("name", "method"), [("gwas", "simes"), ("fisher", "pooled"), ("top-hits-with-bh", "pooled")]
)
def test_record_of_the_old_default_opens_on_the_new_one_or_by_name_on_the_old(
    name, method, tmp_path
):
    stored = HERE / "6e43766" / "corrected" / f"{name}.json"
    for named, used in ((None, method), (method, method), ("mirror", "mirror")):
        case = Case(lambda named=named: CASES[name].call() | {"method": named})
        explorer = case.open(shutil.copy2(stored, tmp_path / f"{named}.json")).explorer
        assert (explorer.analysis.method, explorer.tuned, explorer.gamma) == (used, False, 0.2)


@pytest.mark.parametrize("way_on", [{"tested": 2000}, {"allow": "filtered"}])
def test_record_of_data_that_is_now_refused_opens_by_either_way_on(way_on, tmp_path):
    stored = HERE / "6e43766" / "corrected" / "top-hits-with-bh.json"
    record, cut = (
        shutil.copy2(stored, tmp_path),
        CASES["top-hits-with-bh"].call()["data"].iloc[:, :3],
    )
    with pytest.raises(mfdp.InputError, match="tested="):
        mfdp.explore(cut, record=record)
    assert Path(record).read_bytes() == stored.read_bytes()
    case = Case(lambda: {"data": cut, **way_on})
    genes = json.loads((stored.parents[1] / "corrected-genes.json").read_bytes())[stored.stem]
    assert case.genes(case.open(record).explorer) == genes


def test_record_of_samples_says_that_its_p_values_changed_and_is_then_strict(tmp_path):
    record = shutil.copy2(HERE / "6e43766" / "corrected" / "counts.json", tmp_path)
    explorer = CASES["counts"].open(record).explorer
    assert not explorer.tuned
    assert "recomputed" in [each.code for each in explorer.analysis.diagnostics]
    explorer.gamma = 0.3
    counts = mfdp.example("yeast_counts")
    other = mfdp.linear_model(counts, "~ x", {"x": [0, 1] * 8}, contrast="x", counts=True)
    with pytest.raises(mfdp.InputError, match="belongs to other data"):
        mfdp.explore(other, record=record)
