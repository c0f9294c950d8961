import pytest

import mfdp_widget as mfdp

NOTHING = "Nothing can be rejected: 0 of"


@pytest.mark.parametrize(
    ("p", "gamma", "sentence"),
    [
        ([0.01, 0.5], 0.05, "Reject 1 of 2. With 50% confidence, it is a true discovery."),
        ([0.01, 0.02], 0.05, "Reject 2 of 2. With 50% confidence, none of them is false."),
        ([0.01, 0.99], 1, "Reject 1 of 2. With 50% confidence, at most 1 is false."),
        (
            [0.01] * 4 + [0.99],
            0.25,
            "Reject 4 of 5. With 50% confidence, at most 1 of them is false.",
        ),
        (
            [0.01] * 6 + [0.99] * 2,
            0.05,
            f"{NOTHING} 8. A target of γ = 0.34 would reject 6; with 50% confidence, "
            "at most 2 of them are false.",
        ),
        (
            [0.01] * 200 + [0.99] * 199,
            0.05,
            f"{NOTHING} 399. A target of γ = 0.995 would reject 200; with 50% confidence, "
            "at most 199 of them are false.",
        ),
        (
            [0.2, 0.9],
            0.05,
            f"{NOTHING} 2. No p-value is as small as 0.1, the largest threshold covered.",
        ),
        (
            [0.01, 0.99],
            0.05,
            f"{NOTHING} 2. No target below 1 would help: "
            "the one p-value up to 0.1 could be chance.",
        ),
    ],
)
@pytest.mark.filterwarnings("ignore:spike_at_one", "ignore:rounded")
def test_sentence(p, gamma, sentence):
    assert repr(mfdp.explore(p, gamma=gamma, method="mirror")).startswith(f"{sentence} ")


def test_diet_is_told_why_nothing_can_be_rejected():
    table = mfdp.example("diet")
    with pytest.warns(mfdp.MFDPWarning, match="spike_at_one"):
        sentence = repr(mfdp.explore(table, method="mirror"))
    assert f"all {(table.pvalue <= 0.1).sum()} p-values up to 0.1 could be chance" in sentence
    assert "22 are exactly 1" in sentence
