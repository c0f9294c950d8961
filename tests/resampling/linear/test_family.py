"""A dict of contrasts is one family, whose copies share each permutation."""

import numpy as np
import pytest

import mfdp_widget as mfdp
from mfdp_widget.facade import unwrap
from tests.oracles import brute_force_linear as oracle
from tests.resampling.linear.studies import sheet_of, values_for
from tests.resampling.test_exact import SETTINGS, kappa, quantile
from tests.widget.explorer.page import Page

CONTRASTS = {"y": ("three", "y", "x"), "z": ("three", "z", "x"), "any": "three", "age": "age"}


def written_out(sheet, has_age=True):
    one, (y, z) = np.ones(len(sheet)), (1.0 * (sheet.three == level) for level in "yz")
    age = [sheet.age] * has_age
    designs = [([y], [z, *age]), ([z], [y, *age]), ([y, z], age), (age, [y, z])]
    return [(np.array(x).T, np.array([one, *rest]).T) for x, rest in designs]


def family_copies(values, designs, orders):
    """Return the p-values of all the contrasts, under each permutation that all can use."""
    priors = [oracle.prior_of(values, *each) for each in designs]
    each = [
        [oracle.copies(values, *d, [order], p) for d, p in zip(designs, priors, strict=True)]
        for order in orders
    ]
    return [np.concatenate([found[0] for found in copy]) for copy in each if all(copy)]


@pytest.mark.parametrize("missing", [0, 0.15], ids=["complete", "gaps"])
def test_p_values_and_random_copies(missing):
    sheet = sheet_of(18)
    values = values_for(sheet, 40, missing).to_numpy()
    tests = mfdp.linear_model(values, "~ three + age", sheet, contrast=CONTRASTS, n_resamples=9)
    orders = [np.arange(18), *unwrap(tests).copies._scheme[np.arange(9)]]
    copies = family_copies(values, written_out(sheet), orders)
    np.testing.assert_allclose(tests.p, copies[0], rtol=1e-9)
    for settings, confidence in zip(SETTINGS, (0.9, 0.5, 0.7, 0.2), strict=True):
        expected = quantile(copies, confidence, **settings)
        assert kappa(tests, confidence=confidence, **settings) == pytest.approx(expected, 1e-8)

    kept = (np.arange(160) % 3 > 0) & (np.arange(160) >= 40)  # No row of the first contrast.
    expected = quantile([np.where(kept, p, np.nan) for p in copies], 0.7)
    assert kappa(tests, confidence=0.7, where=kept) == pytest.approx(expected, 1e-8)


def test_all_permutations_of_a_small_study():
    sheet = sheet_of(6)
    values = values_for(sheet, 35).to_numpy()
    tests = mfdp.linear_model(values, "~ three", sheet, contrast=dict(list(CONTRASTS.items())[:2]))
    # Of the 720 orders, 8 give each of the 90 ways to label the samples.
    orders = {(order % 3).tobytes(): order for order in oracle.all_permutations(np.zeros(6))}
    copies = family_copies(values, written_out(sheet, has_age=False)[:2], orders.values())
    assert f"2 contrasts in ~ three, all {len(copies)} permutations" in repr(tests)
    for confidence in (0.5, 0.9):
        assert kappa(tests, confidence=confidence) == pytest.approx(
            quantile(copies, confidence), 1e-8
        )


def test_each_contrast_keeps_its_effects_its_values_and_its_words():
    sheet = sheet_of(18)
    values = values_for(sheet, 60)

    def model(contrast):
        return mfdp.linear_model(values, "~ three + age", sheet, contrast=contrast, n_resamples=19)

    page = Page(model(CONTRASTS), gamma=0.9)
    analysis, frame = page.explorer.analysis, page.explorer.analysis.to_frame()
    assert analysis.contrasts == tuple(CONTRASTS)
    for name in ("z", "age"):
        own, alone = frame[frame.contrast == name], model(CONTRASTS[name])
        assert own.id.tolist() == values.index.tolist()
        np.testing.assert_array_equal(own[["p", "effect"]].T, [alone.p, alone.effect])
    with pytest.raises(mfdp.InputError, match="no direction in 'any'"):
        _ = analysis.at(0.1).within("any").up
    with pytest.raises(mfdp.InputError, match="An F test has no sign"):
        _ = mfdp.analyze(model("three")).at(0.1).down

    by_group, by_age = (page.ask("details", row=row) for row in (60 + 7, 180 + 7))
    assert by_group["cells"][0] == ["contrast", "z"]
    assert by_group["groups"][2]["values"] == sorted(values.iloc[7][sheet.three == "z"])
    assert (by_age["against"], by_age["groups"][0]["size"]) == ("age", 18)
    text = page.explorer.to_methods()
    assert "3 contrasts (y − x; z − x; " in text
    assert "as a whole by a moderated F-test" in text


@pytest.mark.parametrize(
    ("contrast", "words"),
    [
        ({}, "or a dict of names"),
        ({"a": "three", "b": ("three", "w", "x")}, "In 'b': 'w' is no level"),
        ({"": "three"}, "a name of its own"),
    ],
)
def test_refusals(contrast, words):
    sheet = sheet_of(9)
    with pytest.raises(mfdp.InputError, match=words):
        mfdp.linear_model(values_for(sheet, 20), "~ three", sheet, contrast=contrast)
