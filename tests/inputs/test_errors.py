"""Bad input raises `InputError`, and the message says what was found."""

import re

import dask.array
import numpy as np
import pandas as pd
import polars as pl
import pytest

import mfdp_widget as mfdp

P = [0.01, 0.02, 0.95]


def refused(found):
    return pytest.raises(mfdp.InputError, match=re.escape(found))


def test_input_error_is_a_value_error():
    with pytest.raises(ValueError, match="between 0 and 1"):
        mfdp.adjust([2])


@pytest.mark.parametrize("function", [mfdp.adjust, mfdp.analyze, mfdp.explore])
@pytest.mark.parametrize(
    ("p", "found"),
    [
        ([0.01, np.inf], "inf at position 1"),
        ([-0.3, 0.02, 1.8], "-0.3 at position 0, and 1 more"),
        (np.array([[0.1, 0.2], [0.3, 1.5]]), "1.5 at position (1, 1)"),
        ([0.5, 10**400], "inf at position 1"),
        ([-0.3, 0.02, 0.8], "Are these test statistics or correlations"),
        ([0.5, -1e-17], "numpy.clip"),
        ([-2.0, -0.3], 'scale="log10"'),
        ([0.5, 1.00001], "1.00001 at position 1"),
        ([np.nan], "nan at position 0"),
        ([], "empty"),
        ([np.nan, None], "every value is missing"),
        (None, "missing"),
        ([0.1, "0.2x"], "the text '0.2x' at position 1"),
        (pd.Series([0.1, ">0.05"]), "the text '>0.05' at position 1"),
        (np.array(["a"]), "the text 'a' at position 0"),
        ([0.1, True], "True at position 1"),
        (np.array([False, True]), "False at position 0"),
        (np.array([0.1 + 1j]), "(0.1+1j)"),
        (np.array(["2020-01-01"], dtype="datetime64[D]"), "2020-01-01"),
        (np.array([0, 1], dtype="timedelta64[s]"), "0 seconds"),
        ([[0.1, 0.2], [0.3]], "[0.1, 0.2] at position 0"),
        ({"a": "high"}, "'high'"),
        ({0.1}, "{0.1}"),
        ("results.csv", "'results.csv'"),
    ],
)
def test_not_p_values(function, p, found):
    with refused(found):
        function(p)


@pytest.mark.parametrize("function", [mfdp.adjust, mfdp.analyze, mfdp.explore])
@pytest.mark.parametrize(
    ("option", "value"),
    [
        *(("c", c) for c in (-0.1, np.inf, np.nan, "0.1", True, [0.1])),
        *(("t_range", ends) for ends in ((0.2, 0.1), (0.1, 0.1), (-0.1, 0.1), (0, 1.5))),
        *(("t_range", ends) for ends in (0.1, None, (0, np.nan), (0, 0.1, 0.2), "ab")),
        ("improved", "False"),
    ],
)
def test_bad_option(function, option, value):
    with refused(repr(value)) as error:
        function(P, **{option: value})
    assert option in str(error.value)


@pytest.mark.parametrize("gamma", [-0.01, 5, np.nan, np.inf, None, "0.05", True, [0.05]])
def test_bad_gamma(gamma):
    with refused(f"not {gamma!r}"):
        mfdp.analyze(P).reject(gamma)


@pytest.mark.parametrize("method", ["at", "rejections", "bound", "fdp"])
@pytest.mark.parametrize("t", [0.2, 0.001, -1.0, np.nan, None, "0.05"])
def test_bad_threshold(method, t):
    with refused(repr(t)):
        getattr(mfdp.analyze(P, t_range=(0.01, 0.1)), method)(t)


def test_one_bad_threshold_among_good_ones():
    with refused("0.2 is outside t_range = (0.0, 0.1)"):
        mfdp.analyze(P).bound([0.05, 0.2])


def test_at_takes_one_threshold():
    with refused("[0.01, 0.02]"):
        mfdp.analyze(P).at([0.01, 0.02])


@pytest.mark.parametrize(
    ("ids", "wanted", "found"),
    [
        (["a", "b", "c"], ["a", "x"], "Unknown id: 'x'"),
        (["a", "b", "c"], [0], "Unknown id: 0"),
        (["a", "b", "c"], [f"g{i}" for i in range(12)], "'g9' and 2 more"),
        (["a", "b", "c"], None, "Unknown id: None"),
        (None, [3], "Unknown id: 3"),
        (None, [-1], "Unknown id: -1"),
        (None, [0.5], "Unknown id: 0.5"),
        (None, ["1"], "Unknown id: '1'"),
        (None, [[0], [1]], "Unknown ids: [0], [1]"),
        (None, [True, False], "each of the 3 rows, in order, but found 2"),
        (None, [True, None, False], "[True, None, False]"),
        (None, np.ones((3, 1), dtype=bool), "shape (3, 1)"),
        (None, pd.DataFrame({"a": [0]}), "not by a table"),
    ],
)
def test_bad_selection(ids, wanted, found):
    with refused(found):
        mfdp.analyze(P, ids=ids).select(wanted)


def test_mask_from_a_table_in_another_order():
    table = pd.DataFrame({"p": P})
    mask = table.sort_values("p", ascending=False).p < 0.05
    assert mfdp.analyze(table).select(mask).mask.tolist() == [p < 0.05 for p in P]
    with refused("it has nothing for row '0'; there is no row '3'"):
        mfdp.analyze(table).select(mask.set_axis(mask.index + 1))


@pytest.mark.parametrize(
    ("columns", "options", "found"),
    [
        (["x", "padj"], {}, "The columns are: 'x', 'padj'."),
        (["p", "pvalue"], {}, "p='p' or p='pvalue'"),
        (["p", "p"], {"p": "p"}, "p=0 or p=1"),
        (["x", "p"], {"p": "q"}, "p='q' is not a column"),
        (["x", "p"], {"ids": 2}, "ids=2 is not a column"),
        (["x", "p"], {"p": 0.5}, "not 0.5"),
        (["x", "p"], {"effect": [1]}, "effect needs one value for each of the 3 rows"),
    ],
)
def test_bad_columns(columns, options, found):
    with refused(found):
        mfdp.analyze(pd.DataFrame(np.transpose([P, P]), columns=columns), **options)


@pytest.mark.parametrize(
    ("options", "found"),
    [
        ({"p": "pvalue"}, "p='pvalue' names a column"),
        ({"sheet": "A"}, "the data is not a file"),
        ({"scale": "ln"}, "not 'ln'"),
        ({"ids": "gene"}, "'gene'"),
        ({"ids": {"a", "b", "c"}}, "in order"),
        ({"effect": ["up", "up", "down"]}, "the text 'up'"),
    ],
)
def test_bad_companions_of_a_list(options, found):
    with refused(found):
        mfdp.analyze(P, **options)


@pytest.mark.parametrize("kind", [pd.DataFrame, pl.DataFrame])
@pytest.mark.parametrize(
    ("table", "other"),
    [
        ({"test": ["a", "b", "c"], "liver": P}, "test"),
        ({"pvalue": P, "frequency": P}, "frequency"),
        ({"pvalue": P, "p_adj": P}, "p_adj"),
        ({"statistic": [3.0, -2.0, 0.1], "liver": P}, "statistic"),
    ],
)
def test_adjust_on_a_results_table_points_to_analyze(kind, table, other):
    with refused(f"the column {other!r}. Pass its column of raw p-values, or use analyze(table)"):
        mfdp.adjust(kind(table))


@pytest.mark.parametrize("role", ["p", "ids", "effect"])
def test_dask_is_not_loaded_unasked(role):
    with refused(".compute()"):
        mfdp.Hypotheses(**{"p": P, role: dask.array.from_array(np.array(P))})


def test_unknown_example():
    with refused("'mice'. Choose from platelets, yeast, diet"):
        mfdp.example("mice")
