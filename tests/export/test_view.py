"""The figure is what the screen shows, before and after a restart."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib import font_manager

import mfdp_widget as mfdp
from mfdp_widget.cli import main
from mfdp_widget.export.figures import figure
from tests.export.test_code import run
from tests.widget.explorer.page import Page

pytestmark = pytest.mark.usefixtures("in_own_folder")
WINDOW = {"left": 0.6, "right": 0.9, "bottom": 0.1, "top": 0.7}
RECORD = Path("state.json")


def drawn(explorer):
    """Return the volcano's axes, the points of each entry of its legend, and its caption."""
    whole, words = figure._draw(explorer._findings(), "log", "volcano")
    (ax,) = whole.axes
    legend = ax.get_legend()
    layers = {}
    for text, key in zip(legend.get_texts(), legend.legend_handles, strict=True):
        style = (key.get_color(), key.get_marker())
        (line,) = (e for e in ax.lines if (e.get_color(), e.get_marker()) == style)
        layers[text.get_text()] = (*style, line.get_xydata())
    return ax, layers, words


def volcano_file(explorer):
    explorer.to_figure("volcano.svg", view="volcano")
    return Path("volcano.svg").read_bytes()


def test_a_zoomed_figure_has_the_points_of_the_screen(results):
    page = Page(results, "volcano")
    page.ask("view", window=WINDOW)
    corners = [0.6, 0.1, 0.9, 0.1, 0.9, 0.7, 0.6, 0.7]
    page.ask("shape", vertices=corners, mode="replace")
    inside = results[page.explorer.selected.mask]
    ax, layers, words = drawn(page.explorer)
    points = layers["selection"][2]
    np.testing.assert_allclose(points, np.c_[inside.log2FoldChange, -np.log10(inside.pvalue)])
    assert sum(len(each[2]) for each in layers.values()) == len(inside)
    (left, right), (bottom, top) = ax.get_xlim(), ax.get_ylim()
    np.testing.assert_allclose(page.spot(left, 10**-bottom), (0.6, 0.1))
    np.testing.assert_allclose(page.spot(right, 10**-top), (0.9, 0.7))
    assert f"shows {len(inside):,} of its 10,042 points" in words


def test_the_view_survives_a_restart(results):
    table = results.assign(baseMean=np.arange(len(results)) + 1.0, length=5)
    page = Page(table, "volcano", "hypotheses", record=RECORD)
    for name, rows in (("gone", slice(5)), ("second", slice(5, 40))):
        page.explorer.selection = table.gene[rows]
        page.explorer.keep(name)
    colour = drawn(page.explorer)[1]["second"][:2]
    page.ask("forget", name="gone")
    page.ask("axis", name="baseMean")
    page.ask("column", name="length", shown=True)
    page.ask("view", window=WINDOW | {"left": 0, "bottom": 0}, xscale="linear")
    before = volcano_file(page.explorer)
    page.explorer.to_figure("before.svg")

    again = Page(table, "volcano", "hypotheses", record=RECORD)
    assert volcano_file(again.explorer) == before
    ax, layers, _ = drawn(again.explorer)
    assert (ax.get_xlabel(), layers["second"][:2]) == ("baseMean", colour)
    assert len(layers["second"][2])
    for trait in ("_view", "_kept", "_table"):
        assert again[trait] == page[trait]
    for name, options in {
        "same": {},
        "linear": {"xscale": "linear"},
        "log": {"xscale": "log"},
    }.items():
        again.explorer.to_figure(path := Path(f"{name}.svg"), **options)
        assert (path.read_bytes() == Path("before.svg").read_bytes()) == (name != "log")


def test_another_x_in_the_call_is_the_latest_word(results):
    table = results.assign(a=1.0 * results.index, b=2.0 * results.index)
    Page(table, "volcano", record=RECORD, x="a").ask("axis", name="row")
    assert Page(table, "volcano", record=RECORD, x="a")["_volcano"]["axis"] == "row"
    assert Page(table, "volcano", record=RECORD, x="b")["_volcano"]["axis"] == "b"


@pytest.mark.parametrize(
    "damage", [{"window": [0.5, 0.5, 0, 1]}, {"scale": 1}, {"kept_styles": [200]}]
)
def test_a_damaged_view_is_refused(results, damage):
    Page(results, record=RECORD).ask("view", xscale="linear")
    record = json.loads(RECORD.read_text())
    record["explorer_view"] |= damage
    RECORD.write_text(json.dumps(record))
    with pytest.raises(mfdp.InputError, match=f"explorer_view.{next(iter(damage))}"):
        mfdp.explore(results, record=RECORD)


def test_each_kept_selection_is_told_apart_and_none_is_hidden(results):
    page = Page(results, "volcano")
    sets = {"inner": slice(3), "outer": slice(30), "a" * 60: slice(40, 45)}
    sets |= {f"set {i}": slice(50 + i, 51 + i) for i in range(17)}
    for name, rows in sets.items():
        page.explorer.selection = results.gene[rows]
        page.explorer.keep(name)
    page.explorer.selection = results.gene[:100]
    ax, layers, _ = drawn(page.explorer)
    assert len({each[:2] for each in layers.values()}) == len(layers) >= 23
    sizes = [len(layers[name][2]) for name in ("inner", "outer", "a" * 27 + "…", "selection")]
    assert sizes == [3, 27, 5, 48]
    assert set(results.gene[:3]) <= {text.get_text() for text in ax.texts}
    flags = dict(zip(page.points()["row"], bytes(page["_marks"]["flags"]), strict=True))
    assert [flags[row] for row in (0, 10, 99)] == [1 + 2 * 1, 1 + 2 * 2, 1]


def test_the_figure_says_which_rows_it_lacks(results):
    results.loc[:1233, "log2FoldChange"] = np.nan
    page = Page(results, "volcano")
    (note,) = page["_volcano"]["notes"]
    assert note == "1,234 rows are not drawn, for lack of a p-value or an effect."
    assert note in drawn(page.explorer)[2]


def scan(chromosomes):
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"CHR": rng.choice(chromosomes, 3000), "P": rng.random(3000)})
    table["BP"] = rng.integers(30_000_000, 34_000_000, 3000)
    table.loc[7] = [6, 1e-12, 32_014_112]
    return table.astype({"CHR": int, "BP": int})


def test_variants_with_no_names_go_by_their_place():
    page = Page(scan([5, 6]), "volcano", "hypotheses", method="simes")
    assert "6:32,014,112" in page["_volcano"]["ids"]
    assert page.table(search="6:32014112") == page.table(search="6:32,014,112") == ["7"]
    assert "6:32,014,112" in [text.get_text() for text in drawn(page.explorer)[0].texts]


def test_one_chromosome_has_its_positions():
    ax = drawn(mfdp.explore(scan([6]), method="simes"))[0]
    ticks = {each.get_text(): each.get_position()[0] for each in ax.get_xticklabels()}
    (peak,) = (
        line.get_xydata()[0]
        for line in ax.lines
        if 12 in line.get_ydata()[:1].round(9) and line.get_linestyle() == "-"
    )
    assert ax.get_xlabel() == "position on chromosome 6"
    assert peak[0] - ticks["32,000,000"] == 14_112


def test_names_that_no_font_has_are_warned_of(small, monkeypatch):
    own = [each for each in font_manager.fontManager.ttflist if each.name.startswith("DejaVu")]
    monkeypatch.setattr(font_manager.fontManager, "ttflist", own)
    explorer = mfdp.explore(small, label=["遺伝子", *"bcdefghij"])
    with pytest.warns(mfdp.MFDPWarning, match="No font .* '伝子遺'"):
        explorer.to_figure("volcano.png", view="volcano", dpi=50)
    assert "遺伝子".encode() in volcano_file(explorer)


def test_another_font_is_taken_for_what_the_first_lacks(small, caplog):
    sign = "\N{MATHEMATICAL FRAKTUR CAPITAL A}"  # matplotlib's STIX fonts have it.
    fonts = []
    for name in ("a", sign):
        mfdp.explore(small, label=[name, *"bcdefghij"]).to_figure("volcano.pdf", view="volcano")
        fonts.append(set(re.findall(rb"/BaseFont /\w+\+(\S+)", Path("volcano.pdf").read_bytes())))
    (added,) = fonts[1] - fonts[0]
    assert b"LastResort" not in added
    assert caplog.text == ""


def test_a_default_that_is_newly_spelled_out_is_taken(results):
    mfdp.explore(results, record=RECORD).retune(t_range=(0, 0.05))
    assert mfdp.explore(results, record=RECORD).analysis.t_range == (0, 0.05)
    explorer = mfdp.explore(results, record=RECORD, t_range=(0, 0.1))
    assert (explorer.analysis.t_range, explorer.tuned) == ((0, 0.1), True)
    # The same call again, as after a restart, keeps what was set on screen since.
    explorer.retune(t_range=(0, 0.02))
    assert mfdp.explore(results, record=RECORD, t_range=(0, 0.1)).analysis.t_range == (0, 0.02)


def test_the_code_has_its_imports(results):
    results.to_csv("results.csv", index=False)
    explorer = mfdp.explore(pd.read_csv("results.csv"))
    assert explorer.to_code().startswith("import numpy as np\nimport pandas as pd\nimport mfdp_")
    assert "from your notebook" not in explorer.to_code()
    run(explorer)


def test_the_code_spares_the_users_names(results):
    selected, kept, chosen = results, results.gene, results.log2FoldChange
    explorer = mfdp.explore(selected, ids=kept, effect=chosen, selection=results.gene[:5])
    explorer.keep("five")
    names = {"selected": selected, "kept": kept, "chosen": chosen}
    exec(explorer.to_code(), after := dict(names))
    assert all(after[name] is value for name, value in names.items())
    assert after["selected_"].size == after["kept_"]["five"].size == 5


def test_the_report_takes_what_the_record_allowed(results, capsys):
    results.query("pvalue < 0.05").to_csv("top.csv", index=False)
    assert main(["report", "top.csv", "-o", "report.html"]) == 1
    assert 'pass --allow "filtered"' in capsys.readouterr().err
    with pytest.warns(mfdp.MFDPWarning, match="filtered"):
        mfdp.explore("top.csv", record=RECORD, allow="filtered")
    assert main(["report", "top.csv", "--record", "state.json", "-o", "report.html"]) == 0
    assert "warning: filtered" in capsys.readouterr().err
