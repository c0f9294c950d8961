"""On sound data, a program written for a release still shows what it showed then."""

import json

import pytest

from tests.released import RELEASES
from tests.released.outputs import PROGRAMS
from tests.released.plain import plain

STORED = [path for release in RELEASES for path in sorted(release.glob("outputs/*.json"))]


def flat(outputs, prefix=""):
    for name, value in outputs.items():
        if isinstance(value, dict):
            yield from flat(value, f"{prefix}{name} / ")
        else:
            yield prefix + name, value


@pytest.mark.usefixtures("in_own_folder", "resampling_as_released")
@pytest.mark.parametrize("path", STORED, ids=lambda path: f"{path.parts[-3]}-{path.stem}")
def test_outputs_are_kept(path):
    stored = dict(flat(json.loads(path.read_bytes())))
    current = dict(flat(plain(PROGRAMS[path.stem]())))
    # A program may have grown since, for the sake of a later release.
    assert {name: current.get(name) for name in stored} == stored
