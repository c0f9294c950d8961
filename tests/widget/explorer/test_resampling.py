"""What follows from null copies: the statements, tabs, records and exports."""

import gc
import json
import weakref
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import mfdp_widget as mfdp
from mfdp_widget.cli import main
from mfdp_widget.facade import unwrap
from tests.export.test_code import run
from tests.oracles.brute_force import exact
from tests.oracles.brute_force_resampling import ResampledBruteForce, all_labellings, welch
from tests.resampling.studies import study
from tests.widget.explorer.page import TABS, Page

pytestmark = pytest.mark.usefixtures("in_own_folder")
RECORD = Path("state.json")
GROUPS = np.arange(8) < 4
ARMS = np.where(GROUPS, "treated", "control")
TABLE = pd.DataFrame(study("normal", 60, 8), [f"g{i}" for i in range(60)])
# With the first sample kept in its group, each of the 35 halvings comes once; the data's is first.
P, *COPIES = (welch(TABLE.to_numpy(), each) for each in all_labellings(GROUPS) if each[0])
CHOSEN = [0, 1, 2, 3, 4, 5, 30, 31]


@pytest.fixture(params=["samples", "null"])
def source(request):
    if request.param == "samples":
        return {"data": mfdp.resample(TABLE, ARMS)}
    return {"data": pd.Series(P, TABLE.index), "null": np.array(COPIES)}


@pytest.mark.parametrize(("own", "beside"), [(0.5, 0.95), (0.9, 0.95), (0.95, 0.5)])
def test_every_statement_has_both_bounds_from_the_same_copies(source, own, beside):
    ids = TABLE.index[CHOSEN].tolist()
    page = Page(**source, confidence=own, thresholds=[0.01], selection=ids, sets={"few": ids})
    page.explorer.gamma = 0.3
    answer = page["_answer"]
    main, side = (ResampledBruteForce(P, COPIES, each) for each in (own, beside))
    assert page.explorer.rejected.mask.tolist() == [each <= 0.3 for each in main.adjusted()]
    for stated in (answer["rejection"], *answer["statements"]):
        t = exact(stated["threshold"] * (1 + 1e-12))  # scipy's last digits may differ.
        assert stated["size"] == main.rejections(t)
        assert (stated["falsePositives"], stated["side"]) == (main.bound(t), side.bound(t))
    in_selection = main.subset_bound(CHOSEN), side.subset_bound(CHOSEN)
    assert (answer["selection"]["falsePositives"], answer["selection"]["side"]) == in_selection
    assert in_selection[0] != in_selection[1] or own == 0.9
    sets = page.explorer.analysis.sets({"few": ids})
    assert (sets.false_positives.item(), sets.confidence.item()) == (in_selection[0], own)
    assert page["_scene"]["side"]["caption"] == (
        f"The last column holds with {beside:.0%} confidence, from the same null copies."
    )


def test_too_few_copies_for_95_give_what_they_can():
    assert "90% confidence" in Page(P, null=COPIES[:9])["_scene"]["side"]["caption"]
    assert Page(P, null=COPIES[:1])["_scene"]["side"] is None


def test_a_lasso_on_the_difference_of_means():
    page = Page(mfdp.resample(TABLE, ARMS), *TABS, confidence=0.9)
    assert "difference of means, 'treated' − 'control'" in json.dumps(
        page["_volcano"], default=len, ensure_ascii=False
    )
    page.box(effect=(3.7, 4.5), p=(0.5, P.min() / 2))
    effect = TABLE.loc[:, GROUPS].mean(axis=1) - TABLE.loc[:, ~GROUPS].mean(axis=1)
    inside = np.flatnonzero(effect.between(3.7, 4.5)).tolist()
    assert page.explorer.selection == TABLE.index[inside].tolist() != []
    expected = ResampledBruteForce(P, COPIES, 0.9).subset_bound(inside)
    assert page.explorer.selected.false_positives == expected


def test_the_diagnostics_tab_has_the_copies_curves(source):
    page = Page(source.pop("data"), "diagnostics", **source, confidence=0.9)
    drawn = page["_diagnostics"]["construction"]["copies"]
    counts = [[int((p <= t).sum()) for t in drawn["thresholds"]] for p in (P, *COPIES)]
    # The data's curve reaches the left end of the log axis, as in the other charts.
    thresholds = page["_diagnostics"]["construction"]["thresholds"]
    assert drawn["data"] == [(t >= P).sum() for t in thresholds]
    assert page["_scene"]["logEdge"] in thresholds
    assert sorted(drawn["covered"] + drawn["above"]) == sorted(counts[1:])
    # The line covers 32 of the 35 curves, and the data's is not among them.
    assert len(drawn["above"]) == 2
    plain = ResampledBruteForce(P, COPIES, 0.9).plain
    assert (
        np.max(drawn["covered"], axis=0) <= [plain(exact(t)) for t in drawn["thresholds"]]
    ).all()


def test_retuning_goes_through_the_copies_again(source):
    explorer = mfdp.explore(**source, confidence=0.9)
    explorer.retune(c=0.01, t_range=(0, 0.3))
    expected = ResampledBruteForce(P, COPIES, 0.9, 0.01, (0, 0.3))
    assert explorer.analysis.kappa == pytest.approx(float(expected.kappa), 1e-9)
    assert "90% confidence no longer holds" in explorer.to_methods()


def test_copies_that_cannot_be_read_again_change_nothing():
    page = Page(P, null=iter(COPIES))
    assert "read only once" in page["_scene"]["settings"]["whyFixed"]
    with pytest.raises(mfdp.InputError, match="read only once"):
        page.explorer.retune(c=0.01)
    copies = np.array(COPIES)
    explorer = mfdp.explore(P, null=copies)
    copies[3] = 1
    with pytest.raises(mfdp.InputError, match="have changed since"):
        explorer.retune(c=0.01)
    assert (explorer.tuned, page.explorer.tuned) == (False, False)


def explore_samples(table=TABLE, groups=ARMS, confidence=0.9, **options):
    tests = mfdp.resample(table, groups, **{"n_resamples": 19} | options)
    return mfdp.explore(tests, confidence=confidence, record=RECORD)


@pytest.mark.parametrize(
    ("first", "then", "tuned"),
    [
        ({}, {"groups": ~GROUPS, "table": TABLE * (1 + 1e-14)}, False),
        ({"strata": [1, 2] * 4}, {"strata": list("ba" * 4)}, False),
        ({"n_resamples": 99}, {"n_resamples": 999, "seed": 1}, False),
        ({}, {"seed": 1}, True),
        ({}, {"n_resamples": 20}, True),
        ({}, {"confidence": 0.8}, True),
        ({"n_resamples": 9}, {"n_resamples": 9, "strata": [1, 2] * 4}, True),
    ],
)
def test_other_copies_of_the_same_samples_are_tuning(first, then, tuned):
    explore_samples(**first).gamma = 0.3
    for again in (explore_samples(**then), explore_samples(**first)):
        assert (again.gamma, again.tuned) == (0.3, tuned)


def test_a_record_tells_other_samples_that_have_the_same_p_values():
    explore_samples()
    saved = RECORD.read_bytes()
    with pytest.raises(mfdp.InputError, match="the samples, or their groups, are not the same"):
        explore_samples(TABLE * 2)
    with pytest.raises(mfdp.InputError, match="other"):
        explore_samples(groups=np.roll(ARMS, 1))
    assert RECORD.read_bytes() == saved


def test_a_record_knows_given_copies_in_any_order():
    for null, tuned in [(COPIES, False), (iter(COPIES[::-1]), False), ([P, *COPIES[1:]], True)]:
        assert mfdp.explore(P, null=null, record=RECORD).tuned == tuned


def test_the_command_line_does_not_pass_the_copies_over(capsys):
    pd.DataFrame({"pvalue": P}).to_csv("p.csv", index=False)
    mfdp.explore("p.csv", null=COPIES, record=RECORD)
    assert main(["report", "p.csv", "-o", "report.html", "--record", str(RECORD)]) == 1
    assert "made with null copies" in capsys.readouterr().err


def test_the_code_repeats_the_call():
    explorer = mfdp.explore(mfdp.resample(TABLE, ARMS, n_resamples=19, seed=4), confidence=0.9)
    explorer.selection = ["g1", "g2"]
    run(explorer, TABLE=TABLE, ARMS=ARMS)
    tests = mfdp.resample(TABLE, ARMS)
    for method in ("mirror", "simes", None):
        assert run(mfdp.explore(tests, method=method), tests=tests)["analysis"].method == (
            method or "resampling"
        )
    run(mfdp.explore(P, null=COPIES, confidence=0.9), P=P, COPIES=COPIES)


def test_the_code_asks_for_what_it_cannot_repeat():
    analysis = mfdp.analyze(mfdp.resample(TABLE, ARMS), confidence=0.9)
    explorer = mfdp.explore([analysis].pop())
    assert "First set `data`" in explorer.to_code()
    run(explorer, data=mfdp.resample(TABLE, ARMS))
    once = iter(COPIES)
    explorer = mfdp.explore(P, null=once)
    assert "First set `null` to the same 34 null copies" in explorer.to_code()
    run(explorer, P=P, null=COPIES)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"n_resamples": 19, "seed": 7}, ["Welch's t-test", "19 random relabellings (seed 7)"]),
        ({"test": "wilcoxon"}, ["rank-sum test (normal", "each of the 35 distinct relabellings"]),
        (
            {"strata": [1, 2] * 4},
            ["against 4 in group 'control', in 2 strata", "within the strata"],
        ),
        ({"groups": None}, ["one-sample t-test", "128 distinct sign flips", "symmetric about 0"]),
    ],
)
def test_the_methods_paragraph(options, words):
    tests = mfdp.resample(TABLE, **{"groups": ARMS} | options)
    paragraph = mfdp.explore(tests, confidence=0.9, gamma=0.5).to_methods()
    for each in (
        *words,
        "90% confidence",
        "assumes exchangeable samples" * ("groups" not in options),
    ):
        assert each in paragraph
    assert paragraph.count("Permutation-based simultaneous") == 1
    assert "Simes" not in paragraph


def test_files_state_the_confidence(source):
    explorer = mfdp.explore(**source, confidence=0.9, gamma=0.3)
    explorer.to_csv("table.csv")
    table = pd.read_csv("table.csv")
    assert table.adjusted.tolist() == pytest.approx(ResampledBruteForce(P, COPIES, 0.9).adjusted())
    assert table.method[0] == "Resampling, 90%"
    explorer.to_html("report.html")
    for text in (explorer.to_figure("figure.svg"), Path("report.html").read_text("utf-8")):
        assert "90% confidence" in text
        assert "exchangeable" in text


def test_closing_lets_go_of_the_samples():
    explorer = mfdp.explore(mfdp.resample(TABLE, ARMS), selection=["g1"])
    copies = weakref.ref(unwrap(explorer.analysis).copies)
    explorer.close()
    gc.collect()
    assert copies() is None
