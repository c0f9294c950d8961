"""The tabs other than the volcano."""

import re

from playwright.sync_api import expect

from tests.browser.support.explorer_page import centre
from tests.browser.support.platelets import RANKED, RESULTS

MARKUP = '<img src=x onerror="window.ran = true"><b>x</b>'


def names(panel):
    return panel.locator("tbody th")


def press(panel, name):
    panel.get_by_role("button", name=name, exact=True).click()


def test_the_charts_are_the_first_screen_and_one_tab_is_open_at_a_time(view):
    panels = view.root.get_by_role("tabpanel")
    expect(panels).to_have_accessible_name("Overview")
    expect(view.open("Sets")).to_contain_text("No sets were given")
    expect(panels).to_have_accessible_name("Sets")
    expect(view.gamma).to_have_count(1)


def test_table_pages_sorts_and_searches(notebook, view):
    panel = view.open("Hypotheses")
    expect(names(panel)).to_have_text(RANKED[:10])
    press(panel, "Next page")
    expect(names(panel)).to_have_text(RANKED[10:20])
    press(panel, "effect")
    expect(names(panel)).to_have_text(RESULTS.nlargest(10, "log2FoldChange").gene.tolist())
    expect(panel.locator("[aria-sort=descending]")).to_have_text("effect")

    found = sorted(gene for gene in RANKED if "G000000004" in gene)
    panel.get_by_role("searchbox").press_sequentially("g000000004")
    press(panel, "id")
    expect(names(panel)).to_have_text(found)
    press(panel, "Select all that match")
    expect(view.rows).to_have_count(3)
    assert sorted(notebook.python("explorer.selection")) == found


def test_table_follows_gamma_and_the_selection(notebook, view):
    panel = view.open("Hypotheses")
    press(panel, "Next page")
    expect(names(panel).first).to_have_text(RANKED[10])
    verdicts = panel.locator("tbody td:last-child")
    expect(verdicts).to_have_text(["yes"] * 10)
    view.type("Target FDP", "0.01")
    expect(verdicts).to_have_text(["no"] * 10)

    press(panel, "Rejected")
    expect(panel).to_contain_text("10 of 10")
    view.slide_gamma(0.1)
    expect(panel).to_contain_text("10 of 175")

    notebook.run(f"explorer.selection = [{RANKED[1]!r}]")
    expect(panel.get_by_role("checkbox", name=RANKED[1])).to_be_checked()


def test_pasted_ids_are_selected_and_unknown_ones_listed(notebook, view):
    panel = view.open("Hypotheses")
    press(panel, "Paste ids")
    view.page.keyboard.type(f"{RANKED[0]}\nTP53, {RANKED[2]}\nzz")
    press(panel, "Select these")
    expect(panel).to_contain_text("Found 2 rows. 2 ids are not in the data:")
    expect(panel.get_by_role("group", name="Unknown ids")).to_have_text("TP53, zz")
    assert set(notebook.python("explorer.selection")) == {RANKED[0], RANKED[2]}


def test_a_paste_that_would_drop_the_connection_is_refused(notebook, view):
    panel = view.open("Hypotheses")
    press(panel, "Paste ids")
    panel.locator("textarea").evaluate("""(box) => {
      box.hidden = true;  // Laying out that much text takes long.
      box.value = "é".repeat(5.5e6);
    }""")
    press(panel, "Select these")
    expect(panel).to_contain_text("over 8 MB")
    assert notebook.python("explorer.selection") == []


def test_click_selects_a_set(notebook, show):
    sets = {"weak": [*RANKED[-20:], "TP53"], "strong": RANKED[:10]}
    view = show(f'mfdp.example("platelets"), sets={sets}')
    panel, effects = view.open("Sets"), RESULTS.log2FoldChange[RESULTS.gene.isin(sets["weak"])]
    signs = [(effects > 0).sum(), (effects < 0).sum()]
    expect(panel.locator("tbody tr").last.locator("> *")).to_have_text(
        ["weak", "20", "1", "20", "0", "100%", *(f"0 of {size}" for size in signs)]
    )
    press(panel, "size")
    expect(names(panel)).to_have_text(["weak", "strong"])
    panel.get_by_role("cell", name="0%", exact=True).click()
    view.expect_row(2, "selection", "10", "0", "10", "0%")
    expect(panel.get_by_role("button", name="strong")).to_have_attribute("aria-pressed", "true")
    assert set(notebook.python("explorer.selection")) == set(sets["strong"])


def test_compare_follows_gamma_and_the_selection(notebook, view):
    panel = view.open("Compare")
    ours, bh = (panel.locator("tbody").nth(i).locator("tr:first-child td") for i in (0, 1))
    expect(bh).to_have_text(["158", "no bound", "\N{EN DASH}"])
    expect(panel.locator("tbody").nth(1)).to_contain_text("must be fixed beforehand")

    tick = panel.locator("g:has(> line.mfdp-axis)").filter(has_text=re.compile(r"^0\.1$"))
    view.drag(panel.locator(".mfdp-marker"), x=centre(tick.locator("text"))[0])
    notebook.run("explorer.selection = explorer.analysis.at(0.001)")
    expect(ours).to_have_text(["175", "17", "158"])
    expect(bh).to_have_text(["286", "no bound", "no bound"])


def test_diagnostics_mark_the_point_that_sets_the_slope(view):
    panel = view.open("Diagnostics")
    expect(panel.locator(".mfdp-bar")).to_have_count(40)
    expect(panel).to_contain_text("p='pvalue', ids='gene', effect='log2FoldChange'")
    expect(panel.locator("tbody td").last).to_have_text(f"{2 * (RESULTS.pvalue > 0.5).mean():.3f}")
    on_both = """(plot) => {
      const { cx, cy } = plot.querySelector(".mfdp-touch");
      const point = new DOMPoint(cx.baseVal.value, cy.baseVal.value);
      const curves = [".mfdp-line", ".mfdp-mirror"].map((name) => plot.querySelector(name));
      for (const curve of curves) curve.style.strokeDasharray = "none";
      return curves.map((curve) => curve.isPointInStroke(point));
    }"""
    assert panel.locator(".mfdp-plot").last.evaluate(on_both) == [True, True]


def test_warning_stands_above_the_charts_and_the_sentence_carries_it(show):
    view = show("mfdp.example('platelets').query('pvalue < 0.05'), allow='filtered'")
    warning = view.root.locator(".mfdp-warning", has_text="None of the 1,507")
    assert warning.bounding_box()["y"] < view.plots.first.bounding_box()["y"]
    expect(view.sentence).to_contain_text("The input looks filtered")
    view.plots.first.hover(position={"x": 50, "y": 100})
    expect(view.root.get_by_role("tooltip")).to_contain_text("The input looks filtered")


def test_unlocking_and_retuning(notebook, view):
    panel = view.open("Settings")
    largest = panel.get_by_role("textbox", name="Largest threshold")
    expect(largest).to_be_disabled()
    press(panel, "Unlock c and T")
    expect(view.sentence).to_contain_text("the 50% confidence no longer holds")
    expect(view.root).not_to_contain_text("These statements hold together")
    expect(panel.get_by_role("textbox", name="Offset c")).to_be_focused()

    largest.fill("2")
    largest.press("Enter")
    expect(panel).to_contain_text("t_range must be two numbers")
    largest.fill("0.01")
    largest.press("Enter")
    expect(largest).to_have_value("0.01")
    view.open("Overview")
    expect(view.slider("Threshold 1")).to_have_attribute("aria-valuemax", "0.01")
    assert notebook.python("(explorer.tuned, explorer.analysis.t_range)") == (True, (0, 0.01))
    expect(view.sentence).to_contain_text("no longer holds")


def test_markup_in_ids_and_names_stays_text(notebook, show):
    notebook.run(
        f"import pandas as pd; markup = {MARKUP!r}\n"
        "table = pd.DataFrame({'id': [markup, 'b', 'c'], markup: [2, -1, 0], 'p': [1e-3, .5, .95]})"
    )
    view = show("table, effect=markup, sets={markup: [markup]}")
    volcano = view.open_volcano()
    view.page.mouse.move(*volcano.pixels((2, 1e-3))[0])
    expect(view.root.get_by_role("tooltip").locator("strong")).to_have_text(MARKUP)
    expect(names(view.open("Sets"))).to_have_text([MARKUP])
    expect(view.open("Diagnostics")).to_contain_text(MARKUP)
    panel = view.open("Hypotheses")
    expect(names(panel).first).to_have_text(MARKUP)
    press(panel, "Paste ids")
    panel.get_by_role("textbox", name="Ids to select").fill("<img src=y>")
    press(panel, "Select these")
    expect(panel.get_by_role("group", name="Unknown ids")).to_have_text("<img src=y>")
    expect(view.root.locator("img, b")).to_have_count(0)
    assert not view.page.evaluate("window.ran")
