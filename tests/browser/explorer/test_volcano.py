"""Selecting in the volcano."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.support.explorer_page import centre
from tests.browser.support.platelets import DOWN, MIDDLE_P, RESULTS, UP, beyond, within


@pytest.fixture
def volcano(view):
    return view.open_volcano()


@pytest.fixture
def expect_selected(notebook, view):
    def expect_selected(ids):
        expect(view.rows.nth(2).locator("td").first).to_have_text(f"{len(ids):,}")
        view.expect_settled()
        assert set(notebook.python("explorer.selection")) == ids != set()

    return expect_selected


def test_lasso_then_add_subtract_and_clear(notebook, view, volcano, expect_selected):
    volcano.lasso_around(**UP)
    expect_selected(within(**UP))
    expect(volcano.statement).to_have_text("All 4 of these are real, with 50% confidence.")
    view.expect_row(2, "selection", "4", "0", "4", "0%")

    volcano.lasso_around(**DOWN, key="Shift")
    expect_selected(within(**UP) | within(**DOWN))
    volcano.lasso_around(**UP, key="Alt")
    expect_selected(within(**DOWN))

    volcano.choose("Clear selection")
    expect(view.rows).to_have_count(2)
    assert notebook.python("(explorer.selection, explorer._dragging)") == ([], False)


def test_adding_may_start_on_a_cut_off(view, volcano, expect_selected):
    volcano.lasso((1, 7e-6), (3.5, 7e-6), (3.5, 1e-7), (1, 1e-7), key="Shift")
    expect_selected(within(effect=(1, 3.5), p=UP["p"]))
    view.expect_value("Effect cut-off", "1")


def test_box_with_the_add_button_joins_a_selection_from_python(notebook, volcano, expect_selected):
    notebook.run(f"explorer.selection = {within(**DOWN)}")
    expect_selected(within(**DOWN))
    volcano.choose("Box")
    volcano.choose("Add")
    volcano.lasso(*zip(*UP.values(), strict=True))
    expect_selected(within(**UP) | within(**DOWN))


def test_box_by_finger(view, volcano, expect_selected):
    volcano.choose("Box")
    ((x, y),) = volcano.pixels((3.5, 1e-7))
    view.swipe(volcano.surface, x=x, y=y)  # From the middle, where the effect is 0.
    expect_selected(within(effect=(0, 3.5), p=(1e-7, MIDDLE_P)))


def test_hover_names_a_point_and_shift_and_alt_take_it_in_and_out(view, volcano, expect_selected):
    gene, effect, p = RESULTS.loc[RESULTS.pvalue.idxmin()]
    (pixel,) = volcano.pixels((effect, p))
    view.page.mouse.move(*pixel)
    expect(view.root.get_by_role("tooltip").locator("> *")).to_have_text(
        [gene, "p-value 5.96e-8", "log2FoldChange −2.65"]
    )
    assert not volcano.is_painted(pixel, "selected")
    volcano.trace([pixel], key="Shift")
    expect_selected({gene})

    (pixel,) = volcano.pixels((effect, p))
    assert volcano.is_painted(pixel, "selected")
    volcano.trace([pixel], key="Alt")
    expect(view.rows).to_have_count(2)


def test_points_are_painted_as_gamma_rejects_them(view, volcano):
    _, effect, p = RESULTS.loc[RESULTS.log2FoldChange.idxmax()]
    assert volcano.is_painted(*volcano.pixels((effect, p)), "rejected")
    view.type("Target FDP", "0.01")
    expect(view.sentence).to_contain_text("Reject 10 ")
    assert not volcano.is_painted(*volcano.pixels((effect, p)), "rejected")


def test_cut_offs_by_pointer_and_by_typing(view, volcano, expect_selected):
    ((_, y),) = volcano.pixels((0, 1e-4))
    view.drag(view.slider("p-value cut-off").locator(".mfdp-handle"), y=y)
    view.expect_value("p-value cut-off", "0.0001")
    expect_selected(beyond(1e-4, 1))

    ((x, _),) = volcano.pixels((2, 1))
    view.drag(view.slider("Effect cut-off").locator(".mfdp-handle"), x=x)
    expect_selected(beyond(1e-4, 2))

    view.type("p-value cut-off", "0.00123")
    volcano.choose("Down")
    expect_selected(within(effect=(-9, -2), p=(0, 0.00123)))
    ((x, _),) = volcano.pixels((-2, 1))
    assert centre(view.slider("Effect cut-off"))[0] == pytest.approx(x, abs=1)


def test_points_on_the_edges_can_be_circled(notebook, show):
    view = show("[0, 0.01, 0.02, 0.3, 0.95], effect=[-1, np.inf, 2, -2, 0]")
    volcano = view.open_volcano()
    expect(volcano.plot).to_contain_text(re.compile("1 with p = 0.*1 off the scale"))
    for strip, row in zip(volcano.plot.locator(".mfdp-edge-strip").all(), (0, 1), strict=True):
        volcano.pixels()
        x, y, width, height = (strip.bounding_box()[key] for key in ("x", "y", "width", "height"))
        corners = [(2, 2), (width - 2, 2), (width - 2, height - 2), (2, height - 2)]
        volcano.trace([(x + across, y + down) for across, down in corners], key="Shift")
        expect(view.rows.nth(2).locator("td").first).to_have_text(f"{row + 1}")
        assert notebook.python("explorer.selection")[-1] == row


def test_lasso_at_a_million_takes_the_points_that_are_not_drawn(notebook, show):
    # Three crowds, far apart: a tenth with small p-values, half of those on the right.
    notebook.run(
        "import numpy as np\n"
        "p, effect = np.random.default_rng(0).random((2, 1_000_000))\n"
        "p[:100_000] = 10 ** (-8 - 2 * p[:100_000]); effect[:50_000] += 2; effect[50_000:] -= 3"
    )
    view = show("p, effect=effect")
    volcano = view.open_volcano()
    expect(volcano.panel).to_contain_text("of 1,000,000 are drawn")
    volcano.lasso_around(effect=(1.5, 3.06), p=(7e-11, 1e-7))
    expect(volcano.statement).to_contain_text("50,000 of these")
    assert notebook.python("explorer.selection == list(range(50_000))")


def test_ratios_are_measured_from_one(notebook, show):
    table = '{"id": list("abcd"), "OR": [0.2, 5, 1.01, 0.9], "P": [1e-4, 1e-4, 1e-4, 0.99]}'
    view = show(table)
    volcano = view.open_volcano()
    ticks = volcano.plot.locator("g:has(> line.mfdp-axis)")
    expect(ticks).to_have_text(["0.25", "0.5", "1", "2", "4"])
    view.type("Effect cut-off", "2")
    expect(volcano.statement).to_contain_text("Both of these")
    assert notebook.python("explorer.selection") == ["a", "b"]


def test_ma_plot(notebook, show):
    view = show('mfdp.example("platelets").assign(AveExpr=lambda table: table.index % 11)')
    volcano = view.open_volcano()
    view.button("MA").click()
    expect(volcano.panel.get_by_text("AveExpr", exact=True).last).to_be_visible()
    expect(view.button("Select beyond cut-offs")).to_be_hidden()
    box = volcano.panel.locator(".mfdp-plot").bounding_box()
    left, right = box["x"] + 2, box["x"] + box["width"] - 2
    top, bottom = box["y"] + 2, box["y"] + 0.3 * box["height"]
    volcano.trace([(left, top), (right, top), (right, bottom), (left, bottom)])
    expect(volcano.statement).to_contain_text("confidence")
    view.expect_settled()
    effects = RESULTS.set_index("gene").log2FoldChange[notebook.python("explorer.selection")]
    assert len(effects) > 10
    assert effects.min() > 1
