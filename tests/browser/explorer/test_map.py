"""The Map tab, on a laptop's screen."""

from playwright.sync_api import expect

from tests.browser.support.accessibility import serious_violations


def test_drag_click_and_keys(notebook, show):
    notebook.page.set_viewport_size({"width": 1280, "height": 720})
    view = show('mfdp.example("motor"), confidence=0.95, gamma=0.1')
    panel = view.root.get_by_role("tabpanel", name="Map")
    rows, statement = panel.locator("tbody tr"), panel.locator(".mfdp-selection-words")
    expect(rows).to_have_count(8)
    expect(rows.first.locator("td")).to_have_text(["1,466", "1,320", "39, -22, 58"])
    top, bottom = view.root.bounding_box(), statement.bounding_box()
    assert bottom["y"] + bottom["height"] - top["y"] < 560
    assert serious_violations(view.root) == []

    axial = panel.get_by_role("application").last
    expect(axial.locator(".mfdp-end").first).to_have_text("L")
    grown = axial.locator(".mfdp-cluster-up")
    before = grown.get_attribute("d")
    view.slide_gamma(0.3)
    expect(rows.first.locator("td").first).to_have_text("2,351")
    assert grown.get_attribute("d") != before

    # The left hand's cluster is in the right hemisphere, and the right hand's in the left.
    box = axial.bounding_box()
    axial.click(position={"x": 0.22 * box["width"], "y": 0.53 * box["height"]})
    expect(statement).to_have_text("At least 514 of these 734 are real, with 95% confidence.")
    rows.nth(2).get_by_role("button").press("Enter")
    expect(statement).to_contain_text("226 of these 322")
    expect(panel.locator("figcaption")).to_have_text(["x = -18", "y = -52", "z = -23"])
    axial.press("ArrowRight")
    axial.press("ArrowRight")
    expect(panel.locator("figcaption").first).to_have_text("x = -12")
    view.expect_settled()
    assert notebook.python("explorer.selected.size") == 322
