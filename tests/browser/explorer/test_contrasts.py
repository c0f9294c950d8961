"""A family of contrasts on a laptop: its picture, its switch, and the advice on low counts."""

from playwright.sync_api import expect

import mfdp_widget as mfdp
from tests.browser.support.accessibility import serious_violations
from tests.studies import long, tables

LAPTOP = {"width": 1366, "height": 768}
FITS = "(each) => each.scrollWidth <= each.clientWidth && each.scrollHeight <= each.clientHeight"


def words(selection):
    return f"≥ {selection.true_discoveries} of {selection.size}"


def test_from_the_advice_to_an_overlap_and_one_contrasts_volcano(notebook, show, tmp_path):
    notebook.page.set_viewport_size(LAPTOP)
    table = long(tables(names=["<b>day 4</b>", "day 14"]))
    table.to_csv(path := tmp_path / "long.csv", index=False)
    view = show(f"{str(path)!r}, by='day'")
    view.button("Leave out low counts").click()
    expect(view.sentence).to_contain_text("of 640.")
    expect(view.button("Leave out low counts")).to_have_count(0)

    panel = view.open("Contrasts")
    view.slide_gamma(0.16)
    view.expect_kernel("current")
    gamma = float(view.gamma.get_attribute("aria-valuenow"))
    rejected = mfdp.analyze(table, by="day", where="baseMean >= 10").reject(gamma)
    up = rejected.within("day 14").up
    expect(panel.get_by_role("button", name="day 14, up:")).to_have_text(words(up))
    cell = panel.locator(".mfdp-overlap").nth(1)
    for way, selection in (("Either way", rejected), ("Both up", rejected.up)):
        if way != "Either way":
            view.button(way).click()
        size, _, real, *_ = selection.overlaps().to_numpy(int)[0]
        expect(cell).to_have_text(f"≥ {real} of {size}")
    cell.click()
    expect(panel.locator(".mfdp-selection-words")).to_contain_text(f"Of these {size} ids in both")
    expect(panel.locator(".mfdp-readout")).to_contain_text("up in both <b>day 4</b> and day 14.")
    assert serious_violations(view.root) == []
    expect(panel.locator(".mfdp-scale")).to_contain_text(f"≥ {real}")

    view.open("Volcano").get_by_role("combobox", name="Contrast").select_option("day 14")
    expect(view.root.locator(".mfdp-names text").first).not_to_contain_text("day")
    panel = view.open("Hypotheses")
    expect(panel.get_by_role("combobox", name="Contrast")).to_have_value("day 14")
    expect(panel.locator(".mfdp-pager")).to_contain_text("of 400")
    view.button("Select down").click()
    expect(panel.locator(".mfdp-by-direction")).to_have_text(
        f"At least {rejected.down.true_discoveries} of {rejected.down.size} are truly down."
    )


def test_the_key_claims_no_overlap_where_there_is_none(show):
    table = "{'gene': list('abc'), 'one': [1e-9, 0.3, 0.4], 'two': [0.3, 1e-9, 0.4]}"
    panel = show(f"{table}, p=['one', 'two']").open("Contrasts")
    expect(panel.locator(".mfdp-overlap").nth(1)).to_have_text("0")
    expect(panel.locator(".mfdp-scale")).to_be_hidden()


def test_thirty_contrasts_fit_a_laptop_and_take_the_keys(notebook, show, tmp_path):
    notebook.page.set_viewport_size(LAPTOP)
    table = long(tables(names=[f"cell type {number}" for number in range(30)]))
    table.drop(columns="baseMean").to_csv(path := tmp_path / "long.csv", index=False)
    view = show(f"{str(path)!r}, by='day'")
    panel = view.open("Contrasts")
    assert panel.locator(".mfdp-family").evaluate(FITS)
    line, top = panel.locator(".mfdp-selection-line").bounding_box(), view.root.bounding_box()["y"]
    assert line["y"] + line["height"] - top <= 670

    panel.locator(".mfdp-overlap").first.focus()
    for key in ("ArrowDown", "ArrowDown", "ArrowRight", "Enter"):
        view.page.keyboard.press(key)
    overlaps = mfdp.analyze(table, by="day").reject(0.05).overlaps()
    size, _, real, *_ = overlaps.astype(int).loc["cell type 1", "cell type 2"]
    expect(panel.locator(".mfdp-readout")).to_have_text(
        f"{size} are rejected in both cell type 2 and cell type 1. With 50% confidence, at least "
        f"{real} are real in both."
    )
    expect(panel.locator(".mfdp-selection-words")).to_contain_text(f"Of these {size} ids ")
