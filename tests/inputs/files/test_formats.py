"""Compressed files, workbooks and Parquet, and what is built on reading."""

import bz2
import datetime
import gzip
import io
import lzma
import struct
import sys
import zipfile
import zlib

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt

import mfdp_widget as mfdp
from mfdp_widget import cli
from mfdp_widget.facade import unwrap
from mfdp_widget.inputs.files import text as delimited
from tests.inputs.files.clean import (
    EFFECT,
    HEADER,
    IDS,
    ROWS,
    P,
    assert_clean,
    inserted,
    refused,
    text,
)

DATA = text().encode()
# openpyxl writes sixteen digits, so the last p-value is stored as text.
CELLS = [HEADER] + [
    [name, *(None if np.isnan(x) else x for x in (effect, p))]
    for name, effect, p in zip(IDS, EFFECT, P, strict=True)
]
CELLS[-1][2] = ROWS[-1][2]


def bgzip(*pieces):
    """Write blocks as the SAM specification lays them out. An empty one marks the end."""
    blocks = []
    for piece in pieces:
        packed = zlib.compress(piece, wbits=-15)
        head = b"\x1f\x8b\x08\x04\0\0\0\0\0\xff\x06\0BC\x02\0" + struct.pack("<H", len(packed) + 25)
        blocks.append(head + packed + struct.pack("<II", zlib.crc32(piece), len(piece)))
    return b"".join(blocks)


def zipped(members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return packed.getvalue()


def xlsx(sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def xls(sheets):
    book, file = xlwt.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for r, row in enumerate(rows):
            for c, cell in enumerate(row):
                sheet.write(r, c, cell)
    book.save(file)
    return file.getvalue()


PACKED = {
    "gzip": gzip.compress(DATA),
    "bgzip": bgzip(DATA[:50], DATA[50:], b""),
    "bzip2": bz2.compress(DATA),
    "xz": lzma.compress(DATA),
    "zip": zipped({"a/": b"", "a/r.csv": DATA, "__MACOSX/a/._r.csv": b"x", ".DS_Store": b"x"}),
    "gzip in zip": zipped({"r.csv.gz": gzip.compress(DATA)}),
    "workbook in zip": zipped({"r.xlsx": xlsx({"A": CELLS})}),
}


@pytest.mark.parametrize("kind", PACKED)
def test_compressed(saved, kind):
    assert_clean(saved(PACKED[kind]))


def test_bgzip_without_its_end_is_warned_of(saved):
    assert_clean(saved(bgzip(DATA)), notes=["truncated"])


def test_zip_of_several_files(saved):
    path = saved(zipped({"README": b"Results", "r.csv": DATA}))
    with refused("sheet='README' or sheet='r.csv'"):
        mfdp.read(path)
    assert_clean(path, sheet="r.csv")


def test_text_with_the_name_of_a_workbook(saved):
    assert_clean(saved(text("\t"), "results.xls"))


@pytest.mark.parametrize("workbook", [xlsx, xls])
class TestWorkbook:
    def test_table_under_a_title_and_away_from_the_corner(self, saved, workbook):
        rows = [[], ["Table 1. P-values"], [], *CELLS[:3], [], *CELLS[3:], [], ["From two runs"]]
        path = saved(workbook({"A": [[None, *row] for row in rows]}))
        assert_clean(path, notes=["skipped_lines"])

    def test_only_sheet_with_p_values_is_taken(self, saved, workbook):
        legend = [["Column", "Meaning"], ["pvalue", "raw p-value"], ["padj", "adjusted"]]
        path = saved(workbook({"Legend": legend, "Empty": [], "Results": CELLS}))
        assert_clean(path, notes=["sheet"])

    def test_several_sheets(self, saved, workbook):
        path = saved(workbook({"Notes": [["x"]], "A": CELLS[:2], "Bob's": CELLS}))
        with refused("Choose with sheet='A' or sheet=\"Bob's\"."):
            mfdp.read(path)
        with refused("no sheet='C'. Choose with sheet='Notes' or"):
            mfdp.read(path, sheet="C")
        assert_clean(path, sheet="Bob's")
        assert_clean(path, sheet=2)

    @pytest.mark.parametrize(("cell", "found"), [("n.s.", "'n.s.'"), (True, "'TRUE'")])
    def test_bad_cell_is_named_by_its_row(self, saved, workbook, cell, found):
        with refused(f"{found} in row 10 of column 'pvalue'"):
            mfdp.read(saved(workbook({"A": [[], [], *CELLS, ["g", 1, cell]]})))

    def test_whole_numbers_as_ids(self, saved, workbook):
        path = saved(workbook({"A": [["EntrezID", "p"], [7157, 0.5], [672, 0.25]]}))
        assert mfdp.read(path).ids.tolist() == ["7157", "672"]


def test_ids_that_became_dates_are_noted(saved):
    rows = [["gene", "p"], ["TP53", 0.5], [datetime.date(2021, 3, 1), 0.25]]
    hypotheses = mfdp.read(saved(xlsx({"A": rows})))
    assert hypotheses.ids.tolist() == ["TP53", "2021-03-01"]
    assert [note.code for note in unwrap(hypotheses).notes] == ["ids_as_dates"]


def test_damaged_sheet(saved):
    before, name, after = xlsx({"A": CELLS}).partition(b"xl/worksheets/sheet1.xml")
    with refused("damaged"):
        mfdp.read(saved(before + name + b"\xff" * 4 + after[4:]))


def test_stray_cell_in_the_far_corner(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = "p", 1
    book.save(tmp_path / "far.xlsx")
    with refused("too far apart"):
        mfdp.read(tmp_path / "far.xlsx")


FRAME = pd.DataFrame({"gene": IDS, "logFC": EFFECT, "pvalue": P, "padj": 0.5})


@pytest.mark.parametrize(
    "frame",
    [FRAME, FRAME.set_index("gene"), FRAME.set_index("gene").rename_axis(None)],
    ids=["column", "index", "unnamed index"],
)
def test_parquet(saved, frame):
    assert_clean(saved(frame.to_parquet()))


def test_parquet_in_single_precision(saved, capsysbinary):
    path = saved(pd.DataFrame({"p": np.float32([0.05, 0.95])}).to_parquet())
    assert mfdp.read(path).p.tolist() == [0.05, 0.95]
    assert cli.main(["adjust", str(path)]) == 0
    assert capsysbinary.readouterr().out.split()[1].startswith(b"0.05,")


def test_parquet_without_pyarrow_names_the_extra(saved, monkeypatch):
    path = saved(FRAME.to_parquet())
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with refused("[parquet] extra"):
        mfdp.read(path)


def test_analyze_takes_a_path(tmp_path, platelets):
    mfdp.example("platelets").to_csv(tmp_path / "platelets.csv")
    analysis = mfdp.analyze(str(tmp_path / "platelets.csv"))
    pd.testing.assert_frame_equal(analysis.to_frame(), platelets.to_frame())


def test_hypotheses_say_how_they_were_read(saved):
    path = saved(text())
    hypotheses = mfdp.read(path, effect=False, p="PVALUE")
    assert repr(hypotheses) == "<Hypotheses: 6 rows, 1 missing; p='pvalue', ids='gene'>"


def test_large_file_shows_progress(saved, monkeypatch, capsys):
    mfdp.read(saved(text()))
    assert capsys.readouterr() == ("", "")
    monkeypatch.setattr(delimited, "SHOWS_PROGRESS_FROM", 100)
    mfdp.read(saved(text()))
    assert capsys.readouterr() == ("", "")  # As in a log file.
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    mfdp.read(saved(text()))
    assert "Reading" in capsys.readouterr().err


def test_whole_table_from_a_stream(monkeypatch, capsysbinary):
    data = "Title\n" + inserted(3, "", "# comment").replace(",", ";").replace(".", ",")
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(data.encode()))))
    assert cli.main(["adjust"]) == 0
    written = [line.split(";")[:4] for line in capsysbinary.readouterr().out.decode().splitlines()]
    assert written == [[cell.replace(".", ",") for cell in row] for row in [HEADER, *ROWS]]
