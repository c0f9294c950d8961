"""The tutorial, typed as written, leaves its exports and touches nothing of the reader's."""

import doctest
from pathlib import Path

import pytest

PAGE = Path(__file__).parents[2] / "docs" / "tutorial.md"


@pytest.mark.slow
@pytest.mark.usefixtures("in_own_folder")
def test_it_leaves_its_exports_and_can_be_typed_again():
    own = [Path(name) for name in ("results.csv", "genes.csv", "choices.json")]
    for path in own:
        path.write_text("mine")
    for _ in range(2):
        examples = doctest.DocTestParser().get_examples(PAGE.read_text(encoding="utf-8"))
        exec("".join(each.source for each in examples), {})
    assert [path.read_text() for path in own] == ["mine"] * 3
    left = {path.name for path in Path("mfdp-tutorial").iterdir()}
    assert left >= {"choices.json", "genes.csv", "volcano.pdf", "caption.txt", "methods.txt"}
