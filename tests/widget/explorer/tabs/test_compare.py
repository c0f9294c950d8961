import numpy as np
import pytest
from scipy.stats import false_discovery_control

import mfdp_widget as mfdp
from tests.widget.explorer.page import Page


def simes_true_discoveries(p, chosen, alpha):
    """The formulas of Goeman, Meijer, Krebs and Solari, as they stand."""
    ordered, m = np.sort(p), len(p)
    holds = (
        i for i in range(m, 0, -1) if (i * ordered[m - i :] > np.arange(1, i + 1) * alpha).all()
    )
    h = next(holds, 0)
    counts = (1 - u + int((h * chosen <= u * alpha).sum()) for u in range(1, len(chosen) + 1))
    return max(counts, default=0)


@pytest.fixture(scope="module")
def page():
    return Page(mfdp.example("platelets"), "compare")


@pytest.mark.parametrize(("gamma", "by_mfdp"), [(0.01, 10), (0.05, 65), (0.1, 175)])
def test_rejections_follow_gamma(results, page, gamma, by_mfdp):
    page.explorer.gamma = gamma
    by_bh = (false_discovery_control(results.pvalue) <= gamma).sum()
    comparison = page["_comparison"]
    assert comparison["sizes"][:2] == [by_mfdp, by_bh]
    assert comparison["falsePositives"][1] is None
    (stop,) = (stop for stop in page["_rivals"]["gammaStops"] if stop["gamma"] == gamma)
    assert stop.items() <= comparison.items()


@pytest.mark.parametrize(("method", "alpha"), [(2, 0.5), (3, 0.05)])
def test_simes_at_each_confidence(results, page, method, alpha):
    p = results.pvalue.to_numpy()
    chosen = results.query("log2FoldChange > 1 and pvalue < 0.001")
    page.explorer.selection = chosen.gene
    comparison, curves = page["_comparison"], page["_rivals"]
    true = comparison["selected"][method]["trueDiscoveries"]
    assert true == simes_true_discoveries(p, chosen.pvalue.to_numpy(), alpha)

    size, false = comparison["sizes"][method], comparison["falsePositives"][method]
    assert size - false == simes_true_discoveries(p, np.sort(p)[:size], alpha)
    up_to = p[p <= curves["thresholds"][100]]
    assert curves["trueDiscoveries"][method][100] == simes_true_discoveries(p, up_to, alpha)
    assert f"{1 - alpha:.0%} confidence" in curves["promises"][method]


def test_pooled_is_among_them(page):
    page.explorer.gamma = 0.05
    assert (page["_rivals"]["names"][4], page["_comparison"]["sizes"][4]) == ("Pooled, 50%", 128)


def test_rows_left_out_count_as_ones_for_every_method(results):
    cut = results.query("pvalue < 0.05")
    page = Page(cut, "compare", "diagnostics", method="pooled", tested=len(results))
    assert page["_rivals"]["names"] == ["Pooled, 50%", "BH", "Simes, 50%", "Simes, 95%"]
    assert page["_comparison"]["sizes"][:2] == [104, 158]
    assert "8,535 were left out" in page["_diagnostics"]["histogram"]["unavailable"]


def test_bh_says_that_its_level_is_fixed_beforehand(page):
    assert "level must be fixed beforehand" in page["_rivals"]["promises"][1]


def test_missing_p_values_are_not_rejected(small):
    assert Page(small, "compare", gamma=1, t_range=(0, 1))["_comparison"]["sizes"][1:] == [
        9,
        9,
        9,
        9,
    ]


@pytest.mark.filterwarnings("ignore::mfdp_widget.MFDPWarning")
def test_filtering_spoils_every_method_and_tuning_only_ours(results):
    page = Page(results.query("pvalue < 0.05"), "compare", allow="filtered")
    page.explorer.retune()
    caveats = page["_rivals"]["caveats"]
    assert ["filtered" in caveat for caveat in caveats] == [True] * 5
    assert ["tuned" in caveat for caveat in caveats] == [True] + [False] * 4


@pytest.mark.filterwarnings("ignore::mfdp_widget.MFDPWarning")
@pytest.mark.parametrize(
    ("data", "options"),
    [
        (mfdp.example("yeast"), {}),
        (mfdp.example("platelets").round(3), {"method": "pooled", "t_range": (0, 0.02)}),
        (mfdp.example("platelets").query("pvalue < 0.1"), {"method": "simes", "tested": 10_042}),
    ],
)
def test_each_row_equals_the_call_that_it_names(data, options):
    page = Page(data, "compare", **options)
    for row, words in list(enumerate(page["_rivals"]["promises"]))[2:]:
        call = words.partition("It equals ")[2].removesuffix(".")
        analysis = eval(call, {"analyze": mfdp.analyze, "data": data})
        for stop in page["_rivals"]["gammaStops"]:
            rejected = analysis.reject(stop["gamma"])
            assert (stop["sizes"][row], stop["falsePositives"][row]) == (
                rejected.size,
                rejected.false_positives,
            )


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"t_range": (0.001, 0.02)},
        {"method": "pooled", "tested": 9000},
        {"method": "simes", "confidence": 0.9},
    ],
)
def test_each_row_is_the_call_that_it_names_up_to_the_end_of_t(options):
    data = mfdp.example("yeast")
    page = Page(data, "compare", **options)
    p = data.pvalue.dropna().to_numpy()
    adjusted = mfdp.compare.bh(np.r_[p, np.ones(options.get("tested", p.size) - p.size)])[: p.size]
    own, of_bh, *others = page["_rivals"]["promises"]
    assert "This explorer" in own
    assert "It equals compare.bh(p)" in of_bh
    calls = [words.partition("It equals ")[2].removesuffix(".") for words in others]
    analyses = [eval(call, {"analyze": mfdp.analyze, "data": data}) for call in calls]
    analyses.insert(0, mfdp.analyze(data, **options))
    for gamma in (0, 0.0123, 0.05, 0.3, 0.9, 1):
        page.explorer.gamma = gamma
        shown, rejected = page["_comparison"], [each.reject(gamma) for each in analyses]
        sizes, bounds = (
            [each.size for each in rejected],
            [each.false_positives for each in rejected],
        )
        assert shown["sizes"] == [sizes[0], (adjusted <= gamma).sum(), *sizes[1:]]
        assert shown["falsePositives"] == [bounds[0], None, *bounds[1:]]
    assert set(sizes) == {(p <= analyses[0].t_range[1]).sum()}


def test_a_method_keeps_its_colour_between_explorers(results):
    curves = (Page(results, "compare", method=each)["_rivals"] for each in ("mirror", "pooled"))
    first, second = (dict(zip(c["names"][1:], c["styles"][1:], strict=True)) for c in curves)
    assert len(shared := first.keys() & second.keys()) == 3
    assert all(first[name] == second[name] for name in shared)
