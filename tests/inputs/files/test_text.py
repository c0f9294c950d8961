"""However a table is saved as text, it gives what the clean file gives."""

import codecs

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import mfdp_widget as mfdp
from mfdp_widget.facade import unwrap
from tests.inputs.files.clean import (
    EFFECT,
    HEADER,
    IDS,
    ROWS,
    P,
    assert_clean,
    inserted,
    joined,
    lines,
    text,
)

pytestmark = pytest.mark.usefixtures("_any_way")


def quoted(cell):
    return f'"{cell}"'


def comma(cell):
    return cell.replace(".", ",")


def with_row_names(separator, over):
    header, *rows = lines(separator)
    return joined([over + header, *(f"{n}{separator}{row}" for n, row in enumerate(rows, 1))])


FORMS = {
    **{f"separator {mark!r}": text(mark) for mark in [",", "\t", ";", "|", " ", ", ", " \t "]},
    "aligned by spaces": text("", lambda cell: cell.rjust(22)),
    "aligned to the left": text(" ", lambda cell: cell.ljust(22)),
    "tabs in the header only": joined([lines("\t")[0], *lines(" ")[1:]]),
    "all quoted": text(",", quoted),
    "quoted between spaces": text(" ", quoted),
    "quoted and padded": text(" , ", quoted),
    "decimal comma": text(";", comma),
    "decimal comma and tabs": text("\t", comma),
    "decimal comma and spaces": text(" ", comma),
    "decimal comma in quotes": text(",", lambda cell: quoted(comma(cell))),
    "both decimal marks": text(";").replace("0.001", "0,001"),
    **{f"line end {end!r}": text().replace("\n", end) for end in ["\r\n", "\r", "\r\r\n"]},
    "mixed line ends": text().replace("\n", "\r\n", 2).replace("NA\n", "NA\r"),
    "no last line end": text().rstrip(),
    "end mark of DOS": text() + "\x1a",
    "upper case": joined([lines()[0].upper(), *lines()[1:]]).replace("e-", "E-"),
    "typeset numbers": text().replace(",-", ",\N{MINUS SIGN}").replace("1.5e-12", "1.5 × 10⁻¹²"),
    "separator after each row": joined([lines()[0], *(f"{line}," for line in lines()[1:])]),
    "separator after each line": joined(f"{line},," for line in lines()),
    "separator after the header": joined([f"{lines()[0]},", *lines()[1:]]),
    "separator after one row": text().replace("0.6\n", "0.6,\n"),
    "empty first column": joined(f",{line}" for line in lines()),
    "title": inserted(0, "Table S1. Raw p-values, 2024", ""),
    "padded title": inserted(0, "Table S1: p-values,,,", ",,,", "Samples,12,,"),
    "title with a stray quote": inserted(0, '"Results'),
    "code fence": f"```csv\n{text()}```\n",
    "separator hint": inserted(0, "sep=,"),
    "many comments": inserted(0, *["## p-value=0.5, a, b, c"] * 1500),
    "comments among rows": inserted(3, "# checked, twice", '# "open'),
    "annotation rows": inserted(1, "#!{Type}T,N,N,N", "#!{C:Group}1,2,,"),
    "marked header": "#" + text("\t"),
    "marked header and spaces": "# made today\n# " + text(" "),
    "empty rows": inserted(3, "", ",,,", "  ", '"","","",""') + "\n,,,\n",
    "row of separators": inserted(3, ",,,"),
    "row names of write.csv": with_row_names(",", '"",'),
    "row names of write.table": with_row_names(" ", ""),
    "ids as row names": text("\t").removeprefix("gene\t"),
    "ids under an empty name": text().removeprefix("gene"),
    "columns in another order": joined(",".join(row[::-1]) for row in [HEADER, *ROWS]),
}


@pytest.mark.parametrize("form", FORMS)
def test_form(saved, form):
    assert_clean(saved(FORMS[form]))


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-be"]
)
def test_unicode(saved, encoding):
    assert_clean(saved(text("\t").replace("\n", "\r\n").encode(encoding)))


def test_stray_byte_is_noted_and_spoils_no_number(saved):
    hypotheses = mfdp.read(saved("id,p\né,0.1\n".encode() + b"a,0.2\n" * 10 + b"\xe4,0.5\n"))
    assert (hypotheses.p.tolist(), hypotheses.ids[-1]) == ([0.1, *[0.2] * 10, 0.5], "ä")
    assert [note.code for note in unwrap(hypotheses).notes] == ["encoding"]


def test_code_page_is_a_guess_and_says_so(saved):
    assert_clean(saved(text().encode("cp1252")), notes=["encoding"])


@pytest.mark.parametrize(
    "missing",
    ["", " ", "NaN", "nan", "N/A", "n.a.", "NULL", "None", ".", "-", "—", "#N/A", "#NUM!", "<NA>"],
)
def test_spelling_of_missing(saved, missing):
    assert_clean(saved(text().replace("NA,NA,NA", ",".join([missing] * 3))))


@pytest.mark.parametrize(
    "cell",
    [
        '"a, b"',
        '"say ""a"", b"',
        r'"say \"a\", b"',
        '"one\ntwo, three\n\nfour"',
        "5\" end; 3' end",
        '"Putative" kinase',
        '"never closed',
        'never opened"',
        "# 1",
    ],
)
@pytest.mark.parametrize("at", [1, 4])
def test_text_in_another_column_does_not_disturb(saved, cell, at):
    cells = ["remark", "x", cell, "x", "x", cell, "x"]
    rows = [
        [*row[:at], extra, *row[at:]] for row, extra in zip([HEADER, *ROWS], cells, strict=True)
    ]
    assert_clean(saved(joined(map(",".join, rows))))


def test_two_stray_quotes_do_not_swallow_the_rows_between(saved):
    hypotheses = mfdp.read(saved('gene,p\n"a,0.1\nb,0.2\nc",0.3\nd,0.4\n'))
    assert hypotheses.p.tolist() == [0.1, 0.2, 0.3, 0.4]
    assert hypotheses.ids.tolist() == ['"a', "b", 'c"', "d"]


@pytest.mark.parametrize(
    "data",
    [
        inserted(3, lines()[0]),
        inserted(3, codecs.BOM_UTF8.decode() + lines()[0]),
        inserted(3, "# BRCA1,1.5,0.01,0.02"),
        inserted(0, "Threshold,,0.05,"),
        text() + "Exported on Monday\n",
        text() + "\nEnd\n",
        text() + "Total,0.625,1.801,2.053\n",
        text() + "* Adjusted by Benjamini-Hochberg,,,\nNote: two-sided,,,\n",
        text(" ") + "Signif. codes: 0 *** 0.001 ** 0.01\n",
    ],
)
def test_lines_that_are_left_out_are_noted(saved, data):
    assert_clean(saved(data), notes=["skipped_lines"])


def test_rows_may_end_before_a_last_column_of_text(saved):
    header, first, *rest = lines()
    assert_clean(saved(joined([f"{header},remark", f"{first},seen", *rest])), notes=["short_rows"])


@pytest.mark.parametrize(
    "name", ["#7", "#N/A", "a b", "TRUE", "0x10", "12345678901234567890123", ""]
)
def test_ids_stay_as_typed(saved, name):
    hypotheses = mfdp.read(saved(f"id,p\n1,0.1\n{name},0.2\n03,0.3\n"))
    assert hypotheses.ids.tolist() == ["1", name, "03"]


@pytest.mark.parametrize("name", ["gene", "symbol"])
def test_ids_that_mostly_look_like_numbers_or_missing(saved, name):
    ids = mfdp.read(saved(f"{name},p\n007,0.1\n1-Mar,0.2\nNA,0.3\n")).ids
    assert ids.tolist() == ["007", "1-Mar", "NA"]


def test_last_row_named_total_stays_if_it_has_a_p_value(saved):
    assert mfdp.read(saved("scale,p\nverbal,0.5\nTotal,0.25\n")).p.tolist() == [0.5, 0.25]


@pytest.mark.parametrize("cell", ["1,234.5", "1.234,5", "1\N{NO-BREAK SPACE}234,5"])
def test_effect_in_thousands(saved, cell):
    assert mfdp.read(saved(f"id;beta;p\na;{cell};0.5\nb;1;0.5\n")).effect.tolist() == [1234.5, 1]


def test_rows_with_only_an_id_stay(saved):
    hypotheses = mfdp.read(saved("term,p\ncell cycle,0.1\nGO: repair,\nx,0.2\nDNA repair,\n"))
    assert_array_equal(hypotheses.p, [0.1, np.nan, 0.2, np.nan])


def test_without_a_header_columns_are_positions(saved):
    path = saved(joined(lines("\t")[1:]))
    assert_clean(path, p=2)
    assert mfdp.read(path, p=2).columns == (2, 0, 1, "raw")


def test_header_that_names_no_p_value(saved):
    assert_clean(saved(inserted(0, "A title").replace("pvalue,padj", "test,other")), p="test")


def test_title_that_speaks_of_p_values_is_not_the_header(saved):
    assert mfdp.read(saved("Raw p-values\ngene,test\na,0.5\n"), p="test").p.tolist() == [0.5]


def test_contrasts_over_repeated_names(saved):
    rows = [f"{i},9,0.9,{effect},{p}" for i, effect, p in zip(IDS, EFFECT, P, strict=True)]
    path = saved(joined(["gene,A vs B,,A vs C,", ",logFC,p,logFC,p", *rows]))
    assert_clean(path, p="A vs C p")


@pytest.mark.parametrize(
    "data",
    [
        "0.01\nNA\n1\n2e-5\n",
        "0,01\r\nNA\r\n1\r\n2e-5",
        "pvalue\n0,01\nNA\n1\n0,00002\n",
        '"x"\n0.01\n""\n1\n2e-5\n',
        '"","x"\n"1",0.01\n"2",NA\n"3",1\n"4",2e-5\n',
        ",0\n0,0.01\n1,\n2,1.0\n3,2e-5\n",
        "# sorted by gene\n 0.01\n\n nan\n 1\n 2e-5\n",
        "My results\n0.01\nNA\n1\n2e-5\n",
        "a\t0.01\nb\tNA\nc\t1\nd\t2e-5\n",
        "0.01 NA 1 2e-5\n",
        "0.01,,1,2e-5",
        "0,01;NA;1;2e-5",
        "[0.01, null, 1, 2e-5]",
        "0.01,\nNA,\n1,\n2e-5,\n",
    ],
)
def test_bare_list(saved, data):
    assert_array_equal(mfdp.read(saved(data)).p, [0.01, np.nan, 1, 2e-5])


@pytest.mark.parametrize("start", ["NA\n", "a,\n", "a,NA\n"])
def test_bare_list_that_starts_with_a_missing_value(saved, start):
    rest = "b,0.5\nc,0.25\n" if "," in start else "0.5\n0.25\n"
    assert_array_equal(mfdp.read(saved(start + rest)).p, [np.nan, 0.5, 0.25])


def test_first_zero_that_may_be_a_header_is_noted(saved):
    hypotheses = mfdp.read(saved("0\n0.5\n0.25\n"))
    assert hypotheses.p.tolist() == [0, 0.5, 0.25]
    assert [note.code for note in unwrap(hypotheses).notes] == ["doubtful_header"]


def test_every_id_may_start_with_a_mark(saved):
    assert mfdp.read(saved("id,p\n#1,0.5\n#2,0.25\n")).ids.tolist() == ["#1", "#2"]


def test_whole_numbers_before_a_comma_are_not_decimals(saved):
    assert mfdp.read(saved("id,p\n1,1e-5\n2,3e-7\n3,1\n")).p.tolist() == [1e-5, 3e-7, 1]


@pytest.mark.parametrize("data", ["0.25", "p\n0.25", "gene,p\na,0.25", "gene;p\na;0,25"])
def test_one_p_value(saved, data):
    assert mfdp.read(saved(data)).p.tolist() == [0.25]
