"""The default suits the p-values or refuses them, and sound input is left in peace."""

import gzip
import re
import warnings
from functools import partial

import dask.array as da
import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr, ndtri
from scipy.stats import false_discovery_control as bh

import mfdp_widget as mfdp
from tests.widget.explorer.page import Page


def draw(seed, m=4000, signals=500):
    z = np.random.default_rng(seed).normal(size=m) + 3 * (np.arange(m) < signals)
    return 2 * ndtr(-np.abs(z))


def quietly(p, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", mfdp.MFDPWarning)
        return mfdp.analyze(p, **options)


def found(p, level, **options):
    diagnostics = quietly(p, **options).diagnostics
    return {each.code: each.message for each in diagnostics if each.level == level}


def two_digits(p):
    return np.array([float(f"{value:.2g}") for value in p])


def outcome(data, **options):
    """The method, or the code of the refusal. Any warning fails the test."""
    try:
        return mfdp.analyze(data, **options).method
    except mfdp.InputError as error:
        return re.fullmatch(r'.*, pass allow="(\w+)"\.', str(error))[1]


SPOILED = {
    "significant rows": ("filtered", lambda p: p[p < 0.05]),
    "lower half": ("filtered", lambda p: p[p < 0.5]),
    "no top tenth": ("filtered", lambda p: p[p < 0.9]),
    "no top twentieth": ("filtered", lambda p: p[p < 0.95]),
    "top twelve": ("filtered", lambda p: np.sort(p)[:12]),
    "a few strays": ("filtered", lambda p: np.append(p[p < 0.05], [0.3, 0.6, 0.93, 0.97])),
    "rest blanked": ("filtered", lambda p: np.where(p < 0.05, p, np.nan)),
    "significant and rounded": ("filtered", lambda p: p[p < 0.05].round(3)),
    "all zero": ("filtered", np.zeros_like),
    "300 zeros": ("zeros", lambda p: np.append(p[500:], np.zeros(300))),
    "no top fiftieth": ("simes", lambda p: p[p < 0.98]),
    "a hole with a stray": ("simes", lambda p: np.append(p[p < 0.97], 0.99)),
    "all real": ("simes", lambda p: p[:500]),
    "each twice": ("simes", lambda p: p.repeat(2)),
    "20 ones": ("pooled", lambda p: np.append(p, np.ones(20))),
    "nearly ones": ("pooled", lambda p: np.append(p, 1 - np.arange(1, 31) * 1e-6)),
    "all one": ("pooled", np.ones_like),
    "Bonferroni": ("pooled", lambda p: np.minimum(p * p.size, 1)),
    "1 decimal": ("pooled", lambda p: p.round(1)),
    "2 decimals": ("pooled", lambda p: p.round(2)),
    "4 decimals": ("pooled", lambda p: p.round(4)),
    "cut off at 1 decimal": ("pooled", lambda p: np.floor(p * 10) / 10),
    "cut off at 3 decimals": ("pooled", lambda p: np.floor(p * 1000) / 1000),
    "2 digits": ("pooled", two_digits),
    "BH to 4 decimals": ("pooled", lambda p: bh(p).round(4)),
    "BH": ("pooled", bh),
    "sound": ("mirror", lambda p: p),
    "single precision": ("mirror", np.float32),
    "laid out evenly": ("mirror", lambda p: np.arange(1, p.size) / p.size),
}


@pytest.mark.parametrize("name", SPOILED)
def test_the_default_suits_the_data_or_refuses_it(name):
    expected, spoil = SPOILED[name]
    assert [outcome(spoil(draw(seed))) for seed in range(10)] == [expected] * 10


@pytest.mark.parametrize("name", SPOILED)
def test_no_setting_and_no_container_bears_on_that(name):
    expected, spoil = SPOILED[name]
    p = spoil(draw(1))
    for options in ({"t_range": (0, 0.001)}, {"t_range": (0, 1)}, {"c": 0}, {"c": 0.01}):
        assert outcome(p, **options) == expected
    assert outcome(da.from_array(p, 700), t_range=(0, 0.01)) == expected


@pytest.mark.parametrize("name", [n for n in SPOILED if SPOILED[n][0] in ("simes", "pooled")])
def test_the_choice_is_that_method_and_is_said(name):
    method, spoil = SPOILED[name]
    p = spoil(draw(1))
    assert mfdp.adjust(p).tolist() == mfdp.adjust(p, method=method).tolist()
    page, named = Page(p), {"simes": "Simes' method", "pooled": "the pooled envelope"}[method]
    (note,) = (each for each in page.explorer.analysis.diagnostics if "default" in each.message)
    assert note.level == "note"
    assert f"So the default is {named}" in note.message
    assert note.message in page["_scene"]["method"]["about"]
    assert "The software chose this method, since" in page.explorer.to_methods()


@pytest.mark.parametrize("name", [n for n in SPOILED if SPOILED[n][0] != "mirror"])
def test_the_mirror_by_name_is_the_papers_with_a_warning(name):
    p = SPOILED[name][1](draw(1))[::4]
    with pytest.warns(mfdp.MFDPWarning):
        mfdp.analyze(SPOILED[name][1](draw(1)), method="mirror")
    present = p[~np.isnan(p)]
    distances = np.sort(1 - present[present >= 0.9])
    kappas = (distances + 1 / (2 * present.size)) / np.arange(1, distances.size + 1)
    assert quietly(p, method="mirror").kappa == pytest.approx(kappas.min(initial=np.inf))


def test_another_confidence_is_simes(results):
    analysis, named = (mfdp.analyze(results, confidence=0.9, method=m) for m in (None, "simes"))
    assert (analysis.method, analysis.kappa) == ("simes", named.kappa)
    assert "to be 90%" in found(results, "note", confidence=0.9)["confidence"]
    assert named.diagnostics == ()


def test_a_shape_or_a_weight_names_the_mirror():
    for family in ({"shape": np.sqrt}, {"weight": "x"}):
        with pytest.warns(mfdp.MFDPWarning, match="^spike_at_one"):
            assert mfdp.analyze(draw(1).round(2), **family).method == "mirror"
        assert outcome(draw(1)[draw(1) < 0.05], **family) == "filtered"


def test_a_c_that_simes_cannot_use_is_said_to_be_unused():
    assert "no use for c" in found(draw(1).repeat(2), "note", c=0.001)["linked"]
    with pytest.raises(mfdp.InputError, match="takes no c"):
        mfdp.explore(draw(1).repeat(2)).retune(c=0.001)


CALLS = [
    mfdp.adjust,
    mfdp.analyze,
    mfdp.explore,
    mfdp.pi0,
    partial(mfdp.pointwise, t=0.01),
    partial(mfdp.analyze, method="pooled"),
    partial(mfdp.analyze, confidence=0.95),
    mfdp.compare.simes,
    mfdp.compare.katsevich_ramdas,
]


@pytest.mark.parametrize("use", CALLS)
def test_allow_goes_past_a_refusal_with_one_warning_at_the_callers_line(use):
    cut = draw(1)[draw(1) < 0.05]
    for allow in (None, "zeros"):
        with pytest.raises(mfdp.InputError, match=r'above 0.04.* tested= .* allow=.*"filtered"'):
            use(cut, allow=allow)
    for allow in ("filtered", ["zeros", "filtered"]):
        with pytest.warns(mfdp.MFDPWarning, match="^filtered: ") as caught:
            use(cut, allow=allow)
        assert [each.filename for each in caught if each.category is mfdp.MFDPWarning] == [__file__]


@pytest.mark.parametrize("allow", ["everything", True, ["filtered", 3]])
def test_allow_takes_only_the_codes_of_refusals(allow):
    with pytest.raises(mfdp.InputError, match='allow must be "filtered", "zeros"'):
        mfdp.analyze(draw(1), allow=allow)


def test_allow_changes_nothing_on_sound_data(results, platelets):
    assert mfdp.analyze(results, allow="filtered").kappa == platelets.kappa


def test_messages_give_the_numbers_that_were_seen():
    p = draw(1)
    kept = np.append(p[p < 0.04], 0.04212)
    with pytest.raises(mfdp.InputError, match=f"None of the {kept.size} p-values is above 0.0422"):
        mfdp.analyze(kept)
    with pytest.raises(mfdp.InputError, match=r"Only 1 of the \d+ p-values lies above 0.1"):
        mfdp.analyze([*p[p < 0.05], 0.99])
    assert (
        "20 of the 4,020 p-values are exactly 1" in found([*p, *[1] * 20], "note")["spike_at_one"]
    )
    assert "2 decimals" in found(p.round(2), "note")["rounded"]


def test_one_sided_values_that_tie_near_1_are_not_called_adjusted():
    z = np.random.default_rng(1).normal(size=60_000) + np.repeat([3, -4, 0, 0, 0], 12_000)
    for p in (ndtr(-z).round(5), ndtr(-z).astype(np.float32)):
        assert outcome(p) == "pooled"
        assert "adjusted" not in found(p, "note")["spike_at_one"]
    assert "adjusted" in found(bh(draw(1)), "note")["spike_at_one"]


@pytest.mark.parametrize("family", [{"method": "mirror"}, {"weight": "x"}, {"shape": lambda t: t}])
def test_a_large_c_absorbs_the_ones_so_the_mirror_draws_no_warning(family):
    assert found(np.append(draw(1), np.ones(20)), "warning", c=0.01, **family) == {}


@pytest.mark.parametrize("family", [{"method": "mirror"}, {"weight": "x"}])
def test_with_no_offset_a_single_one_spoils_the_mirror(family):
    p = np.append(draw(1), 1)
    assert not quietly(p, c=0, **family).reject(0.5).size
    assert "1 of the 4,001 p-values is" in found(p, "warning", c=0, **family)["spike_at_one"]


@pytest.mark.parametrize("least", [0.1, 1])
def test_a_cut_by_effect_size_is_refused(least):
    rng = np.random.default_rng(1)
    z, standard_error = rng.normal(size=20_000), rng.lognormal(sigma=0.7, size=20_000)
    table = pd.DataFrame({"logFC": z * standard_error, "p": 2 * ndtr(-np.abs(z))})
    kept = table[table.logFC.abs() > least]
    assert outcome(kept) == "filtered"
    assert outcome(kept.assign(p=kept.p.where(kept.logFC.abs() < 2, 1))) == "filtered"
    assert outcome(kept.p) == ("filtered" if least == 1 else "simes")


@pytest.mark.parametrize("name", ["platelets", "yeast"])
def test_so_is_one_of_a_real_table(name):
    assert outcome(mfdp.example(name).query("abs(log2FoldChange) > 1")) == "filtered"


def test_one_sided_tests_that_thin_out_smoothly_are_not_refused():
    z = 0.8 * ndtri(np.arange(0.5, 4000) / 4000) + 0.15
    assert np.mean(ndtr(-z) >= 0.975) < 0.2 * 0.025
    assert outcome(ndtr(-z)) in ("mirror", "simes")


@pytest.mark.parametrize(
    "p",
    [bh(draw(1, 1000, 0)).round(3), (np.ceil(draw(1, 40_000) * 1001) / 1001).round(4)],
    ids=["adjusted, then rounded", "1,000 permutations rounded to look like 999"],
)
def test_permutations_are_not_suggested_where_they_would_be_wrong(p):
    messages = [each.message for each in quietly(p).diagnostics]
    assert messages
    assert not any("permutations=" in message for message in messages)


def test_what_was_allowed_marks_every_statement():
    p = draw(1)
    analysis = quietly(p[p < 0.05], allow="filtered")
    for shown in (analysis, analysis.reject(0.05), analysis.at(0.01), analysis.select([0])):
        assert "too good to be true" in repr(shown)
        assert "too good to be true" in shown._repr_html_()
    assert "refused the data, and we overruled it" in mfdp.explore(analysis).to_methods()


@pytest.mark.parametrize("name", ["platelets", "yeast"])
def test_real_sound_tables_get_the_mirror(name):
    assert outcome(mfdp.example(name)) == "mirror"


def test_three_p_values_get_a_result_and_a_note():
    analysis = mfdp.analyze([0.001, 0.02, 0.8])
    assert analysis.reject(0.05).size == 2
    assert [(each.code, each.level) for each in analysis.diagnostics] == [("few", "note")]


def test_repeated_ids_are_counted_but_missing_ones_are_not():
    ids = ["a", "a", "a", "b", "b", None, None, *map(str, range(3993))]
    message = found(pd.DataFrame({"id": ids, "p": draw(1)}), "note")["repeated_ids"]
    assert message.startswith("2 ids occur more than once, such as 'a'")
    assert found(pd.Series(draw(1)), "note") == {}


@pytest.mark.parametrize("t_range", [(0, 0.1), (0, 0.002)])
def test_no_global_evidence_is_noted_exactly_when_simes_finds_nothing(t_range):
    outcomes = set()
    for seed in range(300):
        p = draw(seed, 500, signals=0)
        rejects = bool(quietly(p, t_range=t_range).reject(0.05).size)
        expected = rejects and bh(p).min() > 0.05
        assert ("no_global_evidence" in found(p, "note", t_range=t_range)) == expected
        outcomes.add((rejects, bool(expected)))
    assert len(outcomes) == 3


def test_simes_looks_beyond_a_narrow_range():
    p = np.concatenate(([0.0009], np.full(400, 0.01), np.linspace(0.02, 0.99, 599)))
    options = {"t_range": (0, 0.001), "method": "mirror"}
    assert quietly(p, **options).reject(0.05).size == 1
    assert "no_global_evidence" not in found(p, "note", **options)


@pytest.mark.parametrize("use", [mfdp.adjust, mfdp.analyze])
def test_a_bgzip_file_without_its_end_is_refused(use, tmp_path):
    text = "\n".join(map(str, ["p", *draw(1, 2000), ""])).encode()
    block = gzip.compress(text)
    # A bgzip header, but no empty block at the end of the file.
    header = b"\x1f\x8b\x08\x04" + bytes(6) + b"\x06\x00BC\x02\x00"
    path = tmp_path / "cut.gz"
    path.write_bytes(header + (len(block) + 7).to_bytes(2, "little") + block[10:])
    hypotheses = mfdp.read(path)
    with pytest.raises(mfdp.InputError, match=r'end marker.* allow="truncated"'):
        use(hypotheses, method="mirror")
    with pytest.warns(mfdp.MFDPWarning, match="^truncated: "):
        use(hypotheses, allow="truncated")


def test_a_computed_threshold_is_shown_short(results):
    analysis = mfdp.analyze(results)
    rejected = analysis.reject(0.1)
    assert f"p ≤ about {results.pvalue.nsmallest(175).max():.3g}<" in rejected._repr_html_()
    assert "p ≤ 0.00125<" in analysis.at(0.00125)._repr_html_()
