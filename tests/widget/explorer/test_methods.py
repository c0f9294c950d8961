"""The default method in the explorer, what a record makes of it, and the bound at 95%."""

import json
from pathlib import Path

import numpy as np
import pytest

import mfdp_widget as mfdp
from tests.studies import tables
from tests.widget.explorer.page import Page

pytestmark = [
    pytest.mark.filterwarnings("ignore::mfdp_widget.MFDPWarning"),
    pytest.mark.usefixtures("in_own_folder"),
]
RECORD = Path("state.json")


@pytest.fixture(params=["ones", "rounded"])
def awkward(request, results):
    p = results.pvalue
    return results.assign(pvalue=p.round(3) if request.param == "rounded" else p.mask(p > 0.99, 1))


def state(explorer):
    return explorer.analysis.method, explorer.tuned


def test_the_explorer_opens_on_the_pooled_envelope(awkward):
    page = Page(awkward, "compare", "diagnostics", gamma=0.2)
    explorer, direct = page.explorer, mfdp.analyze(awkward, method="pooled")
    assert state(explorer) == ("pooled", False)
    assert repr(explorer.rejected) == repr(direct.reject(0.2))
    assert explorer.rejected.size > 0
    assert page["_scene"]["warnings"] == []
    rivals = dict(zip(page["_rivals"]["names"], page["_rivals"]["caveats"], strict=True))
    assert list(rivals) == ["Pooled, 50%", "BH", "mFDP, 50%", "Simes, 50%", "Simes, 95%"]
    assert [name for name in rivals if rivals[name]] == ["mFDP, 50%"]
    assert "from ½ up" in page["_diagnostics"]["construction"]["explanation"]


@pytest.mark.parametrize("method", [None, "mirror"])
def test_the_copied_code_has_the_same_method(awkward, method):
    explorer = mfdp.explore(awkward, gamma=0.2, method=method)
    exec(explorer.to_code(), again := {"awkward": awkward})
    assert repr(again["rejected"]) == repr(explorer.rejected)


@pytest.mark.parametrize("first", [{}, {"c": 1e-4, "t_range": (0, 0.2)}])
def test_a_record_of_the_default_reopens_unchanged(awkward, first):
    explorer = mfdp.explore(awkward, record=RECORD, **first)
    saved = RECORD.read_bytes()
    assert json.loads(saved)["settings"]["default"] == "pooled"
    again = mfdp.explore(awkward, record=RECORD, **first)
    assert (state(again), repr(again)) == (("pooled", False), repr(explorer))
    assert RECORD.read_bytes() == saved


@pytest.mark.parametrize(
    ("first", "then", "tuned"),
    [
        ({}, {"method": "pooled"}, False),
        ({"method": "pooled"}, {}, False),
        ({}, {"allow": "zeros"}, False),
        ({}, {"method": "mirror"}, True),
        ({"method": "mirror"}, {}, True),
        ({}, {"method": "pooled", "c": 0.01}, True),
        ({}, {"tested": 20_000}, True),
        ({}, {"method": "simes"}, True),
    ],
)
def test_another_method_than_the_one_in_use_is_tuning(awkward, first, then, tuned):
    mfdp.explore(awkward, record=RECORD, **first)
    for _ in range(2):
        explorer = mfdp.explore(awkward, record=RECORD, **then)
        assert state(explorer) == (then.get("method", "pooled"), tuned)


@pytest.mark.parametrize(("method", "tuned"), [("mirror", False), ("simes", True)])
def test_the_low_counts_stay_out_when_a_method_is_added(method, tuned):
    table = tables(2000)["day 4"]
    Page(table, record=RECORD).ask("low_counts")
    for _ in range(2):
        explorer = mfdp.explore(table, record=RECORD, method=method)
        assert (explorer.analysis.m, *state(explorer)) == (1600, method, tuned)


@pytest.mark.parametrize(
    ("first", "then"),
    [
        ({}, {"method": "pooled"}),
        ({"method": "pooled"}, {"method": "mirror"}),
        ({"method": "simes"}, {"method": "simes", "confidence": 0.9}),
    ],
)
def test_on_sound_data_any_change_is_tuning(results, first, then):
    assert not mfdp.explore(results, record=RECORD, **first).tuned
    assert state(mfdp.explore(results, record=RECORD, **then)) == (then["method"], True)


@pytest.mark.parametrize(
    "bad", [{"method": "other"}, {"method": []}, {"confidence": 2}, {"tested": "9"}]
)
def test_a_damaged_setting_is_named(results, bad):
    mfdp.explore(results, record=RECORD, method="pooled")
    record = json.loads(RECORD.read_bytes())
    record["settings"] |= bad
    RECORD.write_text(json.dumps(record))
    with pytest.raises(mfdp.InputError, match=f'"settings.{next(iter(bad))}" cannot be'):
        mfdp.explore(results, record=RECORD, method="pooled")


def test_filtered_names_tested_and_goes_when_it_is_given(results):
    cut = results[results.pvalue < 0.05]
    assert "would, on the full table," in Page(cut, allow="filtered")["_scene"]["side"]["caption"]
    explorer = mfdp.explore(cut, tested=10_042)
    assert repr(explorer).startswith("Reject 104 of 10,042. With 50% confidence, at most 5 ")
    assert "filtered" not in repr(explorer)
    assert "we had 1,507 p-values, and counted the others as 1" in explorer.to_methods()
    assert "tested=10042" in explorer.to_code()


@pytest.mark.parametrize(
    "options", [{}, {"method": "pooled"}, {"t_range": (0.0005, 0.002)}, {"t_range": (0, 1)}]
)
@pytest.mark.parametrize("name", ["platelets", "yeast"])
def test_each_set_has_the_bound_of_closed_testing_at_95(name, options):
    table = mfdp.example(name)
    simes, chosen = mfdp.compare.simes(table), table.gene[table.log2FoldChange.abs() > 1]
    page = Page(table, thresholds=[0.001], selection=chosen, gamma=0.5, **options)
    answer, explorer = page["_answer"], page.explorer
    stated = [answer["rejection"], *answer["statements"], answer["selection"]]
    expected = [simes.select(explorer.rejected.mask), simes.at(0.001), simes.select(chosen)]
    assert [each["side"] for each in stated] == [each.false_positives for each in expected]

    assert "assumes independent or positively dependent" in page["_scene"]["side"]["caption"]

    points = np.frombuffer(page["_points"]).reshape(-1, len(columns := page["_scene"]["columns"]))
    stops = points[points[:, columns.index("isStop")] > 0, columns.index("threshold")]
    assert page["_scene"]["side"]["atStops"] == [simes.at(t).false_positives for t in stops]


def test_a_bound_at_95_does_not_stand_beside_itself(results):
    page = Page(results, method="simes", confidence=0.95)
    assert page["_scene"]["side"] is None
    assert page.explorer.to_methods().count("Biometrika") == 1


def test_the_paragraph_says_what_pooled_is_and_how_rounding_was_allowed_for(results):
    paragraph = mfdp.explore(results.pvalue.round(4), method="pooled").to_methods()
    for words in ("own variant", "rests on simulation", "independent null", "given in 4 decimals"):
        assert words in paragraph


@pytest.mark.parametrize("count", [999, 1000])
def test_the_number_of_permutations_is_a_fact_and_no_tuning(results, count):
    p = (np.ceil(results.pvalue * (count + 1)) / (count + 1)).round(6)
    mfdp.explore(p, record=RECORD, gamma=0.2)
    for _ in range(2):
        explorer = mfdp.explore(p, record=RECORD, permutations=count)
        assert (explorer.tuned, explorer.gamma) == (False, 0.2)
    assert mfdp.explore(p, record=RECORD, permutations=2 * count + 1).tuned


@pytest.mark.parametrize("method", [None, "simes"])
def test_so_is_the_number_of_tests_of_a_table_that_was_cut(results, method):
    cut = results[results.pvalue < 0.05]
    mfdp.explore(cut, record=RECORD, method=method, allow="filtered")
    advised = {"record": RECORD, "method": method}
    for _ in range(2):
        assert not mfdp.explore(cut, tested=10_042, **advised).tuned
    assert mfdp.explore(cut, tested=5000, **advised).tuned


def test_a_record_that_knew_rows_by_position_takes_their_ids(results):
    mfdp.explore(results.pvalue.to_numpy(), record=RECORD, selection=[5, 7], gamma=0.2)
    for gamma in (0.2, 0.3):
        explorer = mfdp.explore(results, record=RECORD)
        assert (explorer.selection, explorer.gamma) == (results.gene[[5, 7]].tolist(), gamma)
        explorer.gamma = 0.3
