"""A file's numbers are the floats nearest to its text, wherever its blocks end."""

import numpy as np
import pytest
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import mfdp_widget as mfdp
from mfdp_widget.facade import unwrap
from mfdp_widget.inputs.files import blocks
from tests.inputs.files.clean import joined


def codes(hypotheses):
    return [note.code for note in unwrap(hypotheses).notes]


@pytest.mark.parametrize("mark", [".", ","])
@pytest.mark.parametrize("form", ["{!r}", "{:.6g}", "{:.25e}", "{:.40f}"])
def test_every_digit_counts(saved, monkeypatch, form, mark):
    monkeypatch.setattr(blocks, "SIZE", 50_000)
    rng = np.random.default_rng(0)
    p = rng.random(3000) * 10.0 ** -rng.integers(0, [[3], [320]], (2, 3000)).astype(float)
    cells = [form.format(value) for value in p.ravel().tolist()]
    path = saved(joined(["id;p", *(f"g;{cell.replace('.', mark)}" for cell in cells)]))
    assert mfdp.read(path).p.tolist() == list(map(float, cells))


@pytest.mark.usefixtures("_any_way")
@pytest.mark.parametrize("other", ["0.5", "5D-1"])
def test_underflow_is_zero_with_a_note(saved, other):
    hypotheses = mfdp.read(saved(f"id,p\na,1e-400\nb,0\nc,0.0e-5\nd,3.2E-1200\ne,{other}\n"))
    assert hypotheses.p.tolist() == [0, 0, 0, 0, 0.5]
    (note,) = unwrap(hypotheses).notes
    assert (note.code, note.message[:12]) == ("underflow", "2 p-values a")


@pytest.mark.usefixtures("_any_way")
def test_bounds_are_counted(saved):
    hypotheses = mfdp.read(saved("term,Pr(>|t|)\na,<2e-16\nb,0.5\nc,< 2.2e-16\nd,<.0001\n"))
    assert hypotheses.p.tolist() == [2e-16, 0.5, 2.2e-16, 1e-4]
    assert (
        "3 p-values are given only as a bound, such as <0.0001"
        in unwrap(hypotheses).notes[0].message
    )


def test_logarithms_are_converted(saved):
    hypotheses = mfdp.read(saved("ID LOG10P\na 5\nb 0\nc 0.5\nd NA\ne 400\nf Inf\n"))
    assert_allclose(hypotheses.p, [1e-5, 1, 0.1**0.5, np.nan, 0, 0], rtol=1e-15)
    assert hypotheses.p[0] == 1e-5
    assert codes(hypotheses) == ["converted", "underflow"]


def test_scale_for_a_bare_list(saved):
    assert mfdp.read(saved("2\n0\n8\n"), scale="-log10").p.tolist() == [0.01, 1, 1e-8]


def test_p_values_that_start_after_the_sample(saved):
    path = saved(joined(["gene,padj,pvalue", *["g,NA,NA"] * 2000, "h,0.5,0.25"]))
    assert_array_equal(mfdp.read(path).p, [np.nan] * 2000 + [0.25])


def test_one_column_can_be_both_ids_and_p(saved):
    hypotheses = mfdp.read(saved("a,p\nx,0.10\ny,NA\n"), ids="p")
    assert hypotheses.ids.tolist() == ["0.10", "NA"]


@pytest.mark.usefixtures("_any_way")
@pytest.mark.parametrize("separator", [",", "\t", " ", "   "])
@pytest.mark.parametrize("cell", ["{}", '"{}"', '"{0}, ""{0}"" {0}"'])
@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_quotes_under_each_separator(saved, separator, cell, end):
    rows = [separator.join([cell.format(name), "0.5", cell.format("z")]) + end for name in "abc"]
    hypotheses = mfdp.read(saved(separator.join(["id", "p", "last"]) + end + "".join(rows)))
    assert hypotheses.ids.tolist() == [
        cell.format(name).removeprefix('"').removesuffix('"').replace('""', '"') for name in "abc"
    ]


ODD_CELLS = ["", " ", "NA", "0.5", "1e-400", "<0.1", "True", "x", " x", "#", "#x", '"', '""', '"x']
ODD_CELLS += ['x"', '"x,y"', '"x y"', '"x\ny"', '"x""y"', '"#"', "é", "\r", "\N{NO-BREAK SPACE}"]
ODD_CELLS += [
    "Note: x",
    "Total",
    "```",
    "1.5",
    "x" * 300,
    "id",
    "p",
    "1e",
    "0x1",
    "1_0",
    "+.5",
    "-0",
    "inf",
    "\\",
]
odd_cells = st.sampled_from(ODD_CELLS)
odd_rows = st.one_of(
    st.just(["g", "0.25", "z"]),
    st.tuples(odd_cells, st.just("0.75"), odd_cells),
    st.tuples(odd_cells, odd_cells, odd_cells),
    st.lists(odd_cells, max_size=4),
)


def outcome(path):
    try:
        hypotheses = mfdp.read(path, p="p", ids="id")
    except mfdp.InputError as error:
        return str(error).partition(":")[0]  # It goes on to quote the cells as they were read.
    return repr(hypotheses.p.tolist()), hypotheses.ids.tolist(), unwrap(hypotheses).notes


@settings(max_examples=100, suppress_health_check=[HealthCheck.function_scoped_fixture])
@example(rows=[("\r", "0.75", "")], separator=",")
@given(st.lists(odd_rows, max_size=6), st.sampled_from(",\t "))
def test_a_block_parsed_as_numbers_agrees_with_its_text(saved, rows, separator):
    plain = [["g", "0.5", "z"]] * 8
    first = joined(map(separator.join, [*plain, *rows, *plain]))
    path = saved(joined([separator.join(["id", "p", "last"])]) + first + separator.join(plain[0]))
    as_text = outcome(path)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(blocks, "SIZE", len(first) // 2 - 1)
        assert outcome(path) == as_text
