from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import mfdp_widget as mfdp

P = [0.01] * 6 + [0.99] * 2
ADJUSTED = [1 / 3] * 6 + [np.inf] * 2
IDS = list("abcdefgh")


@pytest.mark.parametrize("container", [list, tuple])
def test_adjust_returns_a_sequence_for_a_sequence(container):
    assert mfdp.adjust(container(P)) == container(ADJUSTED)


@pytest.mark.parametrize("order", ["C", "F"])
def test_adjust_keeps_the_shape_and_leaves_its_input_alone(order):
    p = np.reshape(P, (2, 4)).copy(order=order)
    assert_array_equal(mfdp.adjust(p), np.reshape(ADJUSTED, (2, 4)), strict=True)
    assert p.ravel().tolist() == P


def test_adjust_keeps_the_index_of_a_series():
    adjusted = mfdp.adjust(pd.Series(P, index=IDS, name="p"))
    pd.testing.assert_series_equal(adjusted, pd.Series(ADJUSTED, index=IDS, name="p"))


def test_adjust_ignores_what_lies_under_a_mask():
    adjusted = mfdp.adjust(np.ma.masked_equal([*P, -9], -9))
    assert adjusted.tolist() == [*ADJUSTED, None]


@pytest.mark.parametrize(
    "p",
    [
        [*P, None],
        [*P, float("nan")],
        [*P, pd.NA],
        pd.Series([*P, None], dtype="Float64"),
        pd.Series([*P, None], dtype="Float32"),
        pd.Series([*P, None], dtype=object),
        [Fraction(1, 100)] * 6 + [Decimal("0.99")] * 2 + [None],
    ],
)
def test_missing_values_stay_out_of_m_and_come_back_missing(p):
    assert mfdp.analyze(p).m == 8
    assert_array_equal(mfdp.adjust(p), [*ADJUSTED, np.nan])


def test_arrays_within_lists_keep_their_precision_and_masks():
    row = np.ma.masked_equal(np.float32([0.1, 0.5, -9]), -9)
    assert_array_equal(mfdp.adjust([[row], [row]]), [[[0, np.inf, np.nan]]] * 2)


def all_ids(data, **options):
    return mfdp.analyze(data, **options).to_frame()["id"].tolist()


def test_without_identifiers_positions_are_the_ids():
    assert all_ids(P) == all_ids(pd.DataFrame({"p": P})) == list(range(8))


def test_index_gives_the_ids():
    assert all_ids(pd.Series(P, index=IDS)) == IDS
    assert all_ids(pd.DataFrame({"symbol": IDS[::-1], "pvalue": P}, index=IDS)) == IDS


def test_of_several_id_columns_the_most_specific_is_taken():
    assert all_ids(pd.DataFrame({"gene": ["TP53"] * 8, "SNP": IDS, "P": P})) == IDS


def test_column_that_groups_rows_is_not_taken_for_ids():
    table = pd.DataFrame({"direction": ["up", "down"] * 4, "label": IDS, "p": P})
    assert all_ids(table) == IDS


@pytest.mark.parametrize("name", ["p", "pvalue", "P.Value", "PValue", "p_val", "pvals", "raw p"])
def test_raw_p_column_is_found_among_adjusted_ones(name):
    decoys = dict.fromkeys(["padj", "adj.P.Val", "p_val_adj", "FDR", "qvalue", "-log10(p)"], 0.5)
    assert mfdp.analyze(pd.DataFrame({**decoys, name: P})).adjusted.tolist() == ADJUSTED


@pytest.mark.parametrize(
    "columns", [{"p": "z", "ids": "x", "effect": "y"}, {"p": 2, "ids": 0, "effect": 1}]
)
def test_columns_by_name_or_position(columns):
    table = pd.DataFrame({"x": IDS, "y": range(8), "z": P, "pvalue": 0.5})
    frame = mfdp.analyze(table, **columns).to_frame()
    assert frame.to_dict("list") == {"id": IDS, "effect": [*range(8)], "p": P, "adjusted": ADJUSTED}


@pytest.mark.parametrize("name", ["platelets", "yeast", "diet"])
def test_columns_of_the_examples_are_found(name):
    table = mfdp.example(name)
    frame = mfdp.analyze(table).to_frame()
    pd.testing.assert_frame_equal(
        frame[["id", "effect", "p"]].set_axis(table.columns, axis=1), table
    )


def test_hypotheses_can_be_analyzed():
    assert all_ids(mfdp.Hypotheses(P, ids=IDS)) == IDS
