import base64
import csv
import io
import os
import re
from pathlib import Path
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from PIL import Image

import mfdp_widget as mfdp
from tests.export.awkward import TEXTS, P

pytestmark = pytest.mark.usefixtures("in_own_folder")


def table_of(explorer):
    explorer.to_csv("table.csv")
    return pd.read_csv("table.csv")


def cells_of(explorer, column):
    explorer.to_csv("table.csv")
    with open("table.csv", newline="", encoding="utf-8") as file:
        return [row[column] for row in csv.DictReader(file)]


def texts_in(svg):
    return [text.text for text in ElementTree.fromstring(svg).iterfind(".//{*}text")]


def from_menu(explorer, **body):
    replies = []
    explorer.send = lambda content, buffers=(): replies.append((content, buffers))
    explorer._handle_custom_msg({"kind": "request", "id": "1", "name": "export", "body": body}, [])
    ((content, buffers),) = replies
    return content.get("error") or buffers[0]


def test_table_holds_every_row_exactly():
    yeast = mfdp.example("yeast")
    explorer = mfdp.explore(yeast, selection=yeast.gene[:3])
    table = table_of(explorer)
    assert list(table) == ["id", "effect", "p", "adjusted", "rejected", "gamma", "selected"]
    assert table.id.tolist() == yeast.gene.tolist()
    expected = {"p": yeast.pvalue, "effect": yeast.log2FoldChange}
    for name, values in (expected | {"adjusted": mfdp.adjust(yeast.pvalue)}).items():
        written = [float(cell or "nan") for cell in cells_of(explorer, name)]
        np.testing.assert_array_equal(written, values)
        assert table[name].dtype == float
    assert (table.rejected.sum(), table.selected.sum(), set(table.gamma)) == (1723, 3, {0.05})


def test_ids_do_not_become_formulas():
    ids = ["=1+1", "+1", "-2+3", "@SUM(A1)", " =1", "\t=1"]
    assert cells_of(mfdp.explore(P, ids=ids), "id") == [f"'{text}" for text in ids]


def test_formula_cannot_hide_behind_another_separator():
    mfdp.explore([0.5, 0.6], ids=["a;=1", "b\t=1"]).to_csv("table.csv")
    lines = Path("table.csv").read_text().splitlines()
    assert [line.partition(",")[0] for line in lines[1:]] == ['"a;=1"', '"b\t=1"']


def test_negative_numbers_stay_numbers():
    effect = [-1.5, -np.inf, np.inf, np.nan, -1e-300, 0]
    table = table_of(mfdp.explore(P, ids=range(-3, 3), effect=effect))
    assert table.id.tolist() == [-3, -2, -1, 0, 1, 2]
    np.testing.assert_array_equal(table.effect, effect)


def test_other_ids_stay_as_they_are():
    expected = [text.replace("\ud800", "\\ud800") for text in TEXTS]
    assert cells_of(mfdp.explore(P, ids=TEXTS), "id") == expected


def test_a_short_caveat_is_on_every_row_of_a_plain_table(doubtful):
    explorer, _ = doubtful
    table = table_of(explorer)
    assert len(table) == explorer.analysis.m
    assert set(table.caveat) == {f"may not hold: {'tuned' if explorer.tuned else 'filtered'}"}


def test_the_table_ends_with_the_names_on_screen():
    symbols = mfdp.example("platelets_symbols")
    table = table_of(mfdp.explore(symbols, confidence=0.95))
    assert list(table) == ["id", "effect", "p", "adjusted", "rejected", "gamma", "method", "symbol"]
    assert table.symbol.fillna("").tolist() == symbols.symbol.fillna("").tolist()
    assert set(table.method) == {"Simes, 95%"}
    places = pd.DataFrame({"CHR": 6, "BP": range(100, 106), "P": P})
    assert table_of(mfdp.explore(places))[["CHR", "BP"]].equals(places[["CHR", "BP"]])


def test_the_plain_paragraph_is_short_and_has_only_what_was_chosen(results):
    text = mfdp.explore(results, gamma=0.1).to_methods()
    for fact in (
        f"mfdp-widget {mfdp.__version__}",
        "in 10,042 tests",
        "gives 50% confidence and assumes that null p-values crowd no more near 0 than near 1",
        "0.1 we rejected 175 hypotheses, of which at most 17 are false with 50% confidence",
        "doi:10.1093/biomet/asae018",
    ):
        assert fact in text
    assert len(text.split()) <= 120
    assert not re.search(r"0\.001|truly|95%", text)


def test_a_threshold_is_reported_once_someone_has_chosen_it(results):
    said = "of the 176 with p ≤ 0.001, at most 18 are false"
    assert said in mfdp.explore(results, thresholds=[0.001]).to_methods()
    explorer = mfdp.explore(results, selection=["ENSG00000000003"])
    explorer.set_state({"thresholds": [0.001, 0.01]})  # The page adds a marker.
    assert said not in explorer.to_methods()
    assert f"of the {(results.pvalue <= 0.01).sum()} with p ≤ 0.01," in explorer.to_methods()
    assert "none of the 1 in our selection can be vouched for" in explorer.to_methods()
    explorer.thresholds = [0.001]
    assert said in explorer.to_methods()


def test_methods_name_every_setting():
    p = [*(np.arange(1, 1001) / 1000), None]
    options = {"c": 0.01, "improved": False, "permutations": 999, "weight": "x^2", "shape": np.sqrt}
    text = mfdp.explore(p, **options).to_methods()
    for fact in ("c = 0.01.", "plain", "999 permutations", "x^2", "a shape", "out 1 missing"):
        assert fact in text


def test_methods_repeat_a_warning():
    with pytest.warns(mfdp.MFDPWarning, match="spike_at_one"):
        text = mfdp.explore(mfdp.example("diet"), method="mirror").to_methods()
    assert "we rejected no hypothesis" in text
    assert "22 of the 3,692 p-values are exactly 1" in text


def test_methods_give_the_caveat_in_place_of_the_promise(doubtful):
    explorer, words = doubtful
    assert words in explorer.to_methods()
    assert "hold simultaneously" not in explorer.to_methods()


def test_png_is_300_dpi_on_white_whatever_the_users_style(results):
    with matplotlib.rc_context({"savefig.facecolor": "black", "text.usetex": True}):
        mfdp.explore(results).to_figure("figure.PNG")
        assert matplotlib.rcParams["text.usetex"]
    with Image.open("figure.PNG") as image:
        assert (image.width, round(image.info["dpi"][0])) == (2160, 300)
        assert image.getpixel((0, 0)) == (255, 255, 255, 255)
    assert pyplot.get_fignums() == []


def test_svg_has_one_line_of_prose_and_is_the_same_each_time(results):
    explorer = mfdp.explore(results, gamma=0.1)
    caption = explorer.to_figure("figure.svg")
    svg = Path("figure.svg").read_bytes()
    prose = [text for text in texts_in(svg) if text and text.endswith(".")]
    assert prose == ["Of the 175 rejected at γ = 0.1, at most 17 are false, with 50% confidence."]
    assert "which assumes that null p-values crowd" in caption
    assert from_menu(explorer, kind="svg") == svg


def test_pdf_embeds_its_fonts_as_journals_ask(results):
    mfdp.explore(results).to_figure("figure.pdf")
    pdf = Path("figure.pdf").read_bytes()
    assert pdf.startswith(b"%PDF")
    assert (b"/FontFile2" in pdf, b"/Type3" in pdf) == (True, False)


def test_caveat_is_in_the_figure_the_report_and_the_text(doubtful):
    explorer, words = doubtful
    assert words in " ".join(filter(None, texts_in(from_menu(explorer, kind="svg"))))
    assert (
        words in re.search("<noscript>.*</noscript>", from_menu(explorer, kind="html").decode())[0]
    )
    assert words in repr(explorer)


@pytest.mark.parametrize(
    "arguments",
    [{"path": "figure.jpg"}, {"path": None}, {"dpi": 1e6}, {"dpi": "high"}, {"xscale": "sqrt"}],
)
def test_bad_figure_option_writes_nothing(arguments):
    with pytest.raises(mfdp.InputError):
        mfdp.explore(P).to_figure(**{"path": "figure.png"} | arguments)
    assert os.listdir() == []


def test_missing_folder_is_named_as_the_user_gave_it():
    with pytest.raises(FileNotFoundError, match=r"nowhere/table\.csv"):
        mfdp.explore(P).to_csv("nowhere/table.csv")


def test_menu_exports_the_markers_on_screen_even_if_their_update_is_late(results):
    explorer = mfdp.explore(results)
    assert b"rejected 175 hypotheses" in from_menu(
        explorer, kind="methods", gamma=0.1, thresholds=[]
    )
    assert explorer.gamma == 0.05


@pytest.mark.parametrize("body", [{}, {"kind": ["csv"]}, {"kind": "png", "xscale": 5}])
def test_malformed_request_gets_an_error(body):
    assert isinstance(from_menu(mfdp.explore(P), **body), str)


def test_display_holds_the_widget_a_picture_and_the_whole_sentence(results):
    data, _ = mfdp.explore(results, gamma=0.1)._repr_mimebundle_()
    assert "application/vnd.jupyter.widget-view+json" in data
    assert data["text/plain"] == (
        "Reject 175 of 10,042. With 50% confidence, at most 17 of them are false. "
        "(Target FDP γ = 0.1)"
    )
    with Image.open(io.BytesIO(base64.b64decode(data["image/png"]))) as image:
        assert (0x00, 0x72, 0xB2, 255) in {colour for _, colour in image.getcolors(10**6)}
    assert pyplot.get_fignums() == []


def test_long_sentence_is_not_cut_short_in_the_display(doubtful):
    explorer, words = doubtful
    assert words in explorer._repr_mimebundle_()[0]["text/plain"]


def test_widget_still_shows_if_the_picture_fails(monkeypatch):
    monkeypatch.setattr("mfdp_widget.export.figures.figure.render", None)
    with pytest.warns(UserWarning, match="lack the picture"):
        data, _ = mfdp.explore(P)._repr_mimebundle_()
    assert set(data) == {"application/vnd.jupyter.widget-view+json", "text/plain"}


def test_report_lists_the_rejected_ids_smallest_p_first(results):
    mfdp.explore(results).to_html("report.html")
    listed = re.findall("<tr><td>(.*?)</td>", Path("report.html").read_text(encoding="utf-8"))
    assert listed == results.nsmallest(65, "pvalue").gene.tolist()


def test_closed_explorer_says_that_it_cannot_export(platelets):
    explorer = mfdp.explore(platelets)
    explorer.close()
    with pytest.raises(RuntimeError, match="closed"):
        explorer.to_html("report.html")


@pytest.mark.parametrize("name", ["table.xlsx", "table.csv.gz", "table.ODS", "tables/"])
def test_table_is_not_written_under_a_name_that_promises_something_else(name):
    with pytest.raises(mfdp.InputError, match=r"plain text|folder"):
        mfdp.explore(P).to_csv(name)
    assert os.listdir() == []


@pytest.mark.parametrize(("name", "separator"), [("table.tsv", "\t"), ("~table.txt", ",")])
def test_table_has_the_separator_that_its_name_asks_for(name, separator):
    mfdp.explore(P).to_csv(name)
    assert pd.read_csv(f"./{name}", sep=separator).p.tolist() == P


@pytest.mark.parametrize("view", ["volcano", "contrasts"])
@pytest.mark.filterwarnings("ignore::mfdp_widget.MFDPWarning")
def test_control_characters_leave_an_svg_valid(view):
    table = pd.DataFrame({"gene": [f"g\x01{i}\x1b" for i in range(6)], "p": P, "fold\x02": P})
    explorer = mfdp.explore({"a\x03": table, "b": table}, x="fold\x02", selection=["g\x010\x1b"])
    explorer.to_figure("figure.svg", view=view)
    texts = " ".join(filter(None, texts_in(Path("figure.svg").read_bytes())))
    assert ("g\ufffd0\ufffd" if view == "volcano" else "a\ufffd") in texts
