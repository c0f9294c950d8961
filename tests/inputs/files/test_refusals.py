"""What cannot be read for certain is refused, with the place and the cause."""

import gzip
import io
import pickle
import zipfile

import pytest

import mfdp_widget as mfdp
from tests.inputs.files.clean import inserted, joined, lines, refused, text


@pytest.mark.usefixtures("_any_way")
@pytest.mark.parametrize(
    ("data", "found"),
    [
        (inserted(4, "g,1,abc,1"), "the text 'abc' in line 5 of column 'pvalue'"),
        (inserted(1, "g,1,0.0x,1"), "the text '0.0x' in line 2"),
        (text() + "g,1,0.01*,1\n", "the text '0.01*' in line 8"),
        ("Title\n\n" + inserted(4, "", '"g\nh",1,0.1,1', "g,1,ns,1"), "'ns' in line 10"),
        (inserted(4, "g,1,>0.05,1"), "needs the large p-values too"),
        (inserted(4, "g,1,TRUE,1"), "the text 'TRUE' in line 5"),
        (inserted(4, "g,1,0_1,1"), "the text '0_1' in line 5"),
        ("gene,p\na,True\nb,False\n", "the text 'True' in line 2"),
        (
            inserted(4, "g,up,0.1,1"),
            "'up' in line 5 of column 'logFC'. Correct it, or pass effect=",
        ),
        (inserted(4, "g,1,1.5,1"), "1.5 in line 5 of column 'pvalue'"),
        (inserted(4, "", "g,1,-0.5,1"), "-0.5 in line 6"),
        (inserted(4, "g,1,1e400,1"), "inf in line 5"),
        ("0.o1\n0.2\n0.3\n", "the text '0.o1' in line 1"),
        ("a\t0.o1\nb\t0.2\nc\t0.3\n", "the text '0.o1' in line 1"),
        ("0.1\n0.2\noops\n", "the text 'oops' in line 3"),
        ("id,LOG10P\na,1\nb,2\nc,-3\n", "never negative, but found -3.0 in line 4"),
        (inserted(4, "g,0.1,0.2"), "Expected 4 cells in line 5, but found 3: 'g 0.1 0.2'"),
        (inserted(1, "g,1,0.1,0.2,0.3"), "Expected 4 cells in line 2, but found more"),
        (inserted(4, "g,h,1,0.1,"), "in line 5, but found more"),
        (inserted(4, "g,0.1,0.2", "g,1,1,0.1,0.2"), "in line 5, but found 3"),
        (inserted(4, '"g,h",0.1,0.2'), "in line 5, but found 3"),
        (inserted(4, "Second half"), "in line 5, but found 1"),
        (text() + "g,1,0.0", "in line 8, but found 3"),
        (text() + "BRC", "in line 8, but found 1"),
        (text(" ") + "g  0.1 0.2\n", "in line 8, but found 3"),
        (text(" ") + "g h 1 0.1 0.2\n", "in line 8, but found more"),
        (joined([*lines()[1:6], lines()[0], lines()[6]]), "above its header, from line 1"),
        (
            "gene,t,p,padj,remark\na,0.9,0.1,0.2,x, y\nb,0.8,0.3,0.4,x, y\n",
            "line 2, but found more",
        ),
        ("p,padj\n0.1,0.2,0.5\n0.3,0.4,0.6\n", "line 2, but found more"),
        ("group,p\na,0.1,0.2\na,0.3,0.4\n", "line 2, but found more"),
        ("gene,p\n" + "a,ns\n" * 40 + "b,0.1\n" * 60, "the text 'ns' in line 2"),
        ("x\nfailed\nfailed\n0.1\n0.2\n0.3\n", "the text 'failed' in line 2"),
        ("n.s.\n0.1\n0.2\n", "the text 'n.s.' in line 1"),
        ("", "empty"),
        ("\n \n", "empty"),
        ("gene,pvalue\n", "empty"),
        ("gene,pvalue\na,NA\nb,\n", "every value is missing"),
        ("gene,logFC,padj\na,1.5,0.1\n", "'padj' looks adjusted"),
        ("FDR\n0.1\n0.2\n", "'FDR' looks adjusted"),
        ("gene,freq\na,0.1\nb,0.2\n", "choose with p='freq'"),
        ("gene,p,p\na,0.1,0.2\n", "p=1 or p=2"),
        (joined(lines()[1:]), "p=2 or p=3"),
        (text().encode("utf-16")[:-1], "cut short"),
        (text().encode() + bytes(64), "null bytes"),
        (gzip.compress(text().encode())[:-12], "cut short"),
        (gzip.compress(text().encode())[:-8] + bytes(8), "damaged"),
        (b"PK\x03\x04" + bytes(40), "damaged"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "damaged"),
        (b"PAR1\x15" + bytes(40), "damaged"),
        (pickle.dumps([0.1]), "pickle"),
        (gzip.compress(b"X\n\x00\x00\x00\x03"), "R data file"),
        ("<!DOCTYPE html><p>Not found</p>", "web page"),
    ],
)
def test_bad_file(saved, data, found):
    with refused(found):
        mfdp.read(saved(data))


@pytest.mark.parametrize(
    ("options", "found"),
    [
        ({"p": "P.Value"}, "The columns are: 'gene', 'logFC', 'pvalue', 'padj'."),
        ({"p": "gene"}, "the text '1-Mar' in line 4"),
        ({"ids": ["a", "b"]}, "ids needs one value for each of the 6 rows"),
        ({"scale": "log"}, "not 'log'"),
        ({"sheet": 0}, "not a workbook"),
    ],
)
def test_bad_option(saved, options, found):
    with refused(found):
        mfdp.read(saved(text()), **options)


@pytest.mark.parametrize("function", [mfdp.read, mfdp.analyze])
@pytest.mark.parametrize("scheme", ["https", "s3", "file", "zip::https"])
def test_url_is_not_a_file(function, scheme):
    with refused("only local files are read"):
        function(f"{scheme}://example.invalid/results.csv")


def test_path_that_is_not_a_file(tmp_path):
    with refused("There is no file"):
        mfdp.read(tmp_path / "absent.csv")
    with refused("is a folder"):
        mfdp.read(tmp_path)
    with refused("Expected the path of a file, but found 3"):
        mfdp.read(3)


@pytest.mark.parametrize("separator", [",", " "])
def test_too_many_columns(saved, separator):
    with refused("100,001 columns, and the limit is 100,000"):
        mfdp.read(saved(joined(separator.join([cell] * 100_001) for cell in ["p", "0.5"])))


def test_too_many_empty_columns(saved):
    with refused("the limit is 100,000"):
        mfdp.read(saved("," * 200_000))


@pytest.mark.parametrize("before", ["", text()])
def test_too_long_a_line(saved, before):
    with refused("limit of 16 MB"):
        mfdp.read(saved(before + "x" * 16_000_001 + "\n"))


def test_long_line_within_the_limit(saved):
    path = saved(f"gene,p,remark\na,0.5,{'word ' * 300_000}\nb,0.25,x\n")
    assert mfdp.read(path).p.tolist() == [0.5, 0.25]


def test_gzip_that_unpacks_too_far(saved):
    with refused("over 100 MB, and over 200 times its packed size"):
        mfdp.read(saved(gzip.compress(b"p\n0.5\n") + gzip.compress(b"\n" * 1_000_000) * 101))


@pytest.mark.parametrize("member", ["results.csv", "xl/workbook.xml"])
def test_zip_that_unpacks_too_far(saved, monkeypatch, member):
    monkeypatch.setattr("mfdp_widget.inputs.files.limits.FREELY_UNPACKED", 1_000_000)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(member, "0.5\n" * 250_001)
    with refused("over 200 times its packed size"):
        mfdp.read(saved(packed.getvalue()))


def test_small_content_may_be_packed_well(saved):
    assert mfdp.read(saved(gzip.compress(b"0.5\n" * 100_000))).p.size == 100_000
