"""What the figures say, and that no words in them collide."""

from itertools import combinations
from pathlib import Path

import matplotlib.style
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

import mfdp_widget as mfdp
from mfdp_widget.export.figures import figure
from tests.widget.explorer.page import Page
from tests.widget.explorer.tabs.test_axes import scan

pytestmark = [
    pytest.mark.usefixtures("in_own_folder"),
    pytest.mark.filterwarnings("ignore::mfdp_widget.MFDPWarning"),
]


def tick_labels(ax):
    ticks = (tick for axis in (ax.xaxis, ax.yaxis) for tick in axis._update_ticks())
    return [tick.label1 for tick in ticks if tick.label1.get_text()]


def words_on(explorer, view, xscale="log"):
    """Return each chart's texts, having checked that no two of them overlap."""
    with matplotlib.style.context(["default", figure._STYLE]):
        drawn, _ = figure._draw(explorer._findings(), xscale, view)
        FigureCanvasAgg(drawn).draw()
        texts = [text for ax in drawn.axes for text in ax.texts]
        others = [*drawn.texts, *(ax.get_legend() for ax in drawn.axes if ax.get_legend())]
        others += [label for ax in drawn.axes for label in tick_labels(ax)]
        for a, b in combinations(texts + others, 2):
            if a in texts or a not in drawn.texts or b not in drawn.texts:
                assert not a.get_window_extent().overlaps(b.get_window_extent()), (a, b)
    return [[text.get_text() for text in ax.texts] for ax in drawn.axes]


@pytest.mark.long(but_one_in=7)
@pytest.mark.parametrize("xscale", ["log", "linear"])
@pytest.mark.parametrize("gamma", [0, 0.05, 0.5, 0.7, 1])
@pytest.mark.parametrize("name", ["platelets", "yeast", "diet"])
def test_threshold_lines_are_labelled_and_nothing_collides(name, gamma, xscale):
    explorer = mfdp.explore(mfdp.example(name), gamma=gamma, thresholds=[0.1, 0.001, 0.0012])
    for texts in words_on(explorer, "envelope", xscale):
        labels = " ".join(text for text in texts if text.startswith("p ≤"))
        assert labels.replace("p ≤ ", "").replace(",", "").split() == ["0.001", "0.0012", "0.1"]


def test_the_volcano_names_top_hits_pins_and_a_small_selection():
    table = mfdp.example("platelets_symbols")
    names = table.symbol.fillna(table.gene)
    page = Page(table, "volcano", selection=table.gene[100:112])
    page.ask("pin", row=7, pinned=True)
    (texts,) = words_on(page.explorer, "volcano")
    assert {names[7], *names[100:112], *names[table.pvalue.nsmallest(3).index]} <= set(texts)


@pytest.mark.parametrize("selected", [0, 8])
@pytest.mark.parametrize("name", ["platelets", "yeast"])
def test_no_name_lies_on_the_line_of_another(name, selected):
    table = mfdp.example(name)
    explorer = mfdp.explore(table, selection=table.sort_values("pvalue").gene[20 : 20 + selected])
    drawn, _ = figure._draw(explorer._findings(), "log", "volcano")
    FigureCanvasAgg(drawn).draw()
    (ax,) = drawn.axes
    lines = [line.get_xydata() for line in ax.lines if line.get_linestyle() == "-"]
    assert len(lines) == len(ax.texts) > 3
    for ends in lines:
        along = np.linspace(*ax.transData.transform(ends), 100)
        assert not [text for text in ax.texts if text.get_window_extent().count_contains(along)]


def test_the_manhattan_plot_names_each_peak_once():
    table = scan()
    table.loc[100, "P"] = 1e-8
    assert words_on(mfdp.explore(table, gamma=0), "volcano")[0][:2] == ["rs0", "rs100"]


def test_a_legend_of_many_selections_has_room(results):
    explorer = mfdp.explore(results)
    for i in range(20):
        explorer.selection = results.gene[20 * i : 20 * i + 20]
        explorer.keep(f"_a selection with a rather long name, {i}")
    assert words_on(explorer, "volcano")


@pytest.mark.long(but_one_in=3)
@pytest.mark.parametrize(
    ("data", "options"),
    [
        (scan(), {}),
        (scan(), {"x": "N"}),
        ([0, 1e-300, 0.5, None], {"effect": [np.inf, -1, 0, 1]}),
        ({"p": [0.01, 0.5, 0.9], "OR": [0, 2, 1e300]}, {}),
        ([0.5], {}),
    ],
)
def test_each_format_of_any_volcano(data, options):
    explorer = mfdp.explore(data, **options)
    for kind, start in {"png": b"\x89PNG", "svg": b"<?xml", "pdf": b"%PDF"}.items():
        explorer.to_figure(f"volcano.{kind}", view="volcano", dpi=50)
        assert Path(f"volcano.{kind}").read_bytes().startswith(start)


def test_an_unknown_view(results):
    with pytest.raises(mfdp.InputError, match=r"view must be .*volcano"):
        mfdp.explore(results).to_figure("figure.png", view="manhattan")


@pytest.mark.parametrize("xscale", ["log", "linear"])
@pytest.mark.parametrize("t_range", [(0, 0.1), (0.01, 0.1), (0.002, 0.1), (0.04, 0.05)])
def test_no_tick_is_overprinted(results, t_range, xscale):
    explorer = mfdp.explore(results, t_range=t_range, thresholds=[max(t_range[0], 0.001)])
    assert words_on(explorer, "envelope", xscale)
