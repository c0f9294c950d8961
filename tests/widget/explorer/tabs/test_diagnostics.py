import re

import numpy as np
import pytest
from hypothesis import given, settings

import mfdp_widget as mfdp
from tests.engine.test_properties import analyze, problems
from tests.oracles.brute_force import BruteForce, exact
from tests.widget.explorer.page import TABS, Page

pytestmark = pytest.mark.filterwarnings("ignore::mfdp_widget.MFDPWarning")


@pytest.fixture(scope="module")
def shown():
    return Page(mfdp.example("platelets"), "diagnostics")["_diagnostics"]


def test_histogram_and_estimates(results, shown):
    p, histogram = results.pvalue, shown["histogram"]
    assert histogram["counts"] == np.histogram(p, 40, (0, 1))[0].tolist()
    widths = histogram["pi0Thresholds"]
    assert histogram["pi0"] == {
        "median": pytest.approx([(p > t).mean() + (p >= 1 - t).mean() for t in widths]),
        "storey": pytest.approx([(p > 1 - t).mean() / t for t in widths]),
    }


def test_mirror_images_fall_in_mirrored_bins():
    p = [0, 1, 0.025, 0.975, 0.05, 0.95, 0.075, 0.925, 0.3, 0.7, None]
    counts = Page(p, "diagnostics")["_diagnostics"]["histogram"]["counts"]
    assert (counts[:3], sum(counts)) == ([2, 1, 1], 10)
    assert counts == counts[::-1]


def test_the_largest_p_value_sets_the_slope_for_platelets(results, shown):
    touch = shown["construction"]["touch"]
    assert touch == {"t": pytest.approx(1 - results.pvalue.max()), "count": 1}
    assert "the one p-value within 6.9e-6 of 1" in shown["construction"]["explanation"]


@settings(max_examples=25)
@given(problems(most=12))
def test_construction_is_exact_and_every_tab_opens(problem):
    construction = Page(analyze(problem), *TABS)["_diagnostics"]["construction"]
    expected = BruteForce(**problem)
    rows = zip(*(construction[name] for name in ("thresholds", "pointwise", "plain")), strict=True)
    for t, pointwise, plain in list(rows)[::17]:
        assert plain == expected.plain(exact(t))
        # A reflection 1 - p is drawn at the float nearest to it.
        nearby = (expected.mirrored(exact(t) * factor) for factor in (1 - 1e-15, 1 + 1e-15))
        assert min(counts := list(nearby)) <= pointwise <= max(counts)


def test_notes_and_columns_go_in_the_tab(small):
    page = Page(small, "diagnostics")
    notes = [found.message for found in mfdp.analyze(small).diagnostics if found.level == "note"]
    assert page["_diagnostics"]["notes"] == notes != []
    assert page["_diagnostics"]["columns"] == "p='pvalue', ids='gene', effect='logFC'"
    assert page["_scene"]["warnings"] == []


def test_warning_and_caveat_are_on_the_first_screen(results):
    page = Page(results.query("pvalue < 0.05"), allow="filtered")
    (warning,) = (found for found in page.explorer.analysis.diagnostics if found.code == "filtered")
    assert page["_scene"]["warnings"] == [warning.message]
    assert "filtered" in page["_answer"]["rejection"]["caveat"]
    assert "filtered" in repr(page.explorer)


@pytest.mark.parametrize("options", [{"weight": "x"}, {"shape": np.sqrt}, {"permutations": 999}])
def test_other_envelopes(options):
    p = np.ceil(np.random.default_rng(0).random(500) ** 3 * 1000) / 1000
    page = Page(p, *TABS, sets={"s": range(50)}, selection=range(50), **options)
    page.explorer.retune(t_range=(0, 0.2))
    expected = mfdp.analyze(p, t_range=(0, 0.2), **options).select(range(50)).false_positives
    assert page["_sets"]["rows"][0]["falsePositives"] == expected
    assert page["_answer"]["selection"]["falsePositives"] == expected
    assert page["_scene"]["settings"]["others"][0].startswith(next(iter(options)))


def test_weighted_envelope_below_the_mirrored_count_is_explained():
    # Three p-values are near 1, and only one is small enough to be counted as false.
    page = Page([0.01, 0.5, 0.97, 0.98, 0.99], "diagnostics", weight="x")
    construction = page["_diagnostics"]["construction"]
    assert (construction["plain"][-1], construction["pointwise"][-1]) == (1, 3)
    assert "fewer than the mirrored count" in construction["explanation"]


def test_counts_and_slopes_are_written_plainly():
    def explained(p, **options):
        page = Page(p, "diagnostics", method="pooled", **options)
        return page["_diagnostics"]["construction"]["explanation"]

    assert " 1 lies there" in explained([0.001, 0.2, 0.7])
    assert re.search(r"slope \d,\d{3},\d{3} with", explained([0.001, 0.2, 0.7], tested=2_000_000))
