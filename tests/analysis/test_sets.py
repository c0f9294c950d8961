"""Sets whose ids are written otherwise than the data's, and clusters of a volume."""

import numpy as np
import pandas as pd
import pytest

import mfdp_widget as mfdp
from tests.widget.explorer.page import Page

P = [0.001, 0.002, 0.4, 0.9]


@pytest.mark.parametrize(
    ("ids", "members", "words"),
    [
        (
            ["Actb", "Trp53", "C2", "x"],
            ["ACTB", "TRP53", "C2"],
            "letter case, as do 'ACTB' and 'Actb'",
        ),
        (["E1.5", "E2.12", "E3.1", "E4.1"], ["E1", "E2"], "version suffix"),
        (["E1", "E2", "E3", "E4"], ["E1.5", "E2.12"], "version suffix"),
        (["a ", "b ", "c ", "d "], ["a", "b"], "space around them"),
        (["E1", "E2", "E3", "E4"], ["TP53"], "like 'TP53', and the data like 'E1'.* ids='symbol'"),
    ],
)
def test_the_likely_cause_is_named(ids, members, words):
    table = pd.DataFrame({"gene_id": ids, "symbol": ["TP53", "A", "B", "C"], "pvalue": P})
    with pytest.warns(mfdp.MFDPWarning, match=f"^unknown_ids: .*{words}") as caught:
        mfdp.analyze(table, label=False).sets({"s": members})
    note = Page(table, "sets", sets={"s": members}, label=False)["_sets"]["note"]
    assert f"unknown_ids: {note}" == str(caught[0].message)


def test_numbers_match_their_text_and_ids_that_were_not_measured_are_no_fault():
    for ids, members in [([7, 8, 9, 10], ["7", "8"]), (["7", "8", "9", "10"], [7, 8.0])]:
        table = mfdp.analyze(P, ids=ids).sets({"s": [*members, *range(20, 99)]})
        assert table[["size", "unknown", "true_discoveries"]].to_numpy().tolist() == [[2, 79, 2]]


@pytest.mark.parametrize("kind", [int, float])
def test_masks_and_clusters_of_a_volume(kind):
    p = np.random.default_rng(0).random((4, 5, 6))
    p[:2, :2] /= 1e4
    labels = np.zeros(p.shape, kind)
    labels[:2, :3], labels[3, :, 1:3] = 7, 2
    analysis, flat = mfdp.analyze(p), mfdp.analyze(p.ravel())
    expected = [flat.select(np.flatnonzero(labels == each)) for each in (2, 7)]
    assert repr(analysis.select(labels == 7)) == repr(expected[1])
    table = analysis.sets(labels)
    assert table.index.tolist() == [2, 7]
    assert table.true_discoveries.tolist() == [each.true_discoveries for each in expected]
    assert table["size"].tolist() == [10, 36]
    page = Page(p, "sets", sets=labels, selection=labels == 2)
    assert ([row["name"] for row in page["_sets"]["rows"]], page.explorer.selected.size) == (
        ["7", "2"],
        10,
    )
    for use, wrong in [(analysis.select, labels.T == 7), (analysis.sets, labels.T)]:
        with pytest.raises(mfdp.InputError, match=r"shape \(4, 5, 6\)"):
            use(wrong)
    with pytest.raises(mfdp.InputError, match="whole number"):
        analysis.sets(p)
