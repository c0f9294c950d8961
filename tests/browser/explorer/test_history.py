"""A slip can be taken back, and the head of the explorer stays calm."""

import json

import pytest
from playwright.sync_api import expect

from tests.browser.support.accessibility import serious_violations
from tests.browser.support.explorer_page import centre
from tests.browser.support.jupyterlab import KERNEL

PLATELETS = 'mfdp.example("platelets")'
MODEL = (
    'mfdp.linear_model(mfdp.example("leukemia_samples"), "~ lineage + age", '
    'mfdp.example("leukemia_patients"), contrast="lineage", n_resamples=39)'
)
NOISE = "np.random.default_rng(0).random(200_000)"
CELLS = "() => jupyterapp.shell.currentWidget.content.widgets.length"
# Other tests use this page too, so the listener removes itself and sets no global.
WATCH_FOR_SAVE = """() => {
  const saving = { seen: false };
  const signal = jupyterapp.commands.commandExecuted;
  signal.connect(function watch(_, { id }) {
    saving.seen = id === "docmanager:save";
    if (saving.seen) signal.disconnect(watch);
  });
  return saving;
}"""
IS_SAVED = "() => !jupyterapp.shell.currentWidget.context.model.dirty"


def test_one_drag_is_one_step_by_keys_and_by_buttons(notebook, view):
    page, undo, redo = view.page, view.button("Undo"), view.button("Redo")
    expect(undo).to_be_disabled()
    cells = page.evaluate(CELLS)
    view.drag(view.gamma, y=view.y_of("0.2"))
    page.keyboard.press("Control+z")
    view.expect_value("Target FDP", "0.05")
    expect(undo).to_be_disabled()
    page.keyboard.press("Control+Shift+z")
    view.expect_value("Target FDP", "0.2")
    view.type("Threshold 1", "0.01")
    page.keyboard.press("Control+z")
    view.expect_value("Threshold 1", "0.001")
    redo.click()
    view.expect_value("Threshold 1", "0.01")
    undo.dblclick()
    view.expect_value("Target FDP", "0.05")
    assert notebook.python("(explorer.gamma, explorer.thresholds)") == (0.05, [0.001])
    assert page.evaluate(CELLS) == cells

    assert not page.evaluate(IS_SAVED)
    saving = page.evaluate_handle(WATCH_FOR_SAVE)
    page.keyboard.press("Control+s")
    page.wait_for_function("(saving) => saving.seen", arg=saving)
    page.wait_for_function(IS_SAVED)


@pytest.mark.parametrize("by", ["key", "button"])
def test_an_undo_while_the_kernel_is_busy_takes_effect(notebook, show, tmp_path, by):
    record, go_on = tmp_path / "state.json", tmp_path / "go-on"
    view = show(f"{PLATELETS}, record={str(record)!r}")
    busy = f"import os, time\nwhile not os.path.exists({str(go_on)!r}): time.sleep(0.01)"
    view.page.evaluate(f"(code) => void {KERNEL}.requestExecute({{ code }})", busy)
    try:
        view.drag(view.gamma, y=view.y_of("0.2"))
        view.expect_kernel("silent")
        view.page.keyboard.press("Control+z") if by == "key" else view.button("Undo").click()
    finally:
        go_on.touch()
    expect(view.button("Redo")).to_be_enabled()
    view.expect_kernel("current")
    assert notebook.python("explorer.gamma") == json.loads(record.read_text())["gamma"] == 0.05
    view.expect_value("Target FDP", "0.05")


def test_a_double_click_acts_once(notebook, view):
    for count, name in enumerate("abc", 3):
        notebook.run(f"explorer.selection = explorer.rejected.ids[:{count}]")
        notebook.run(f"explorer.keep({name!r})")
    remove = view.root.get_by_role("button", name="Remove a")
    view.page.mouse.click(*centre(remove))
    expect(view.kept_rows).to_have_count(2)
    view.page.mouse.down(click_count=2)
    view.page.mouse.up(click_count=2)
    view.expect_settled()
    assert notebook.python("list(explorer.kept)") == ["b", "c"]
    view.button("Undo").click()
    expect(view.kept_rows).to_have_count(3)
    view.button("Copy as code").dblclick()
    expect(view.root.get_by_role("dialog")).to_be_visible()


def test_the_cut_offs_leave_the_points_in_reach_and_say_when_they_are_out_of_view(notebook, view):
    volcano = view.open_volcano()
    (on_line,) = volcano.pixels((-0.7, 0.01))
    view.page.mouse.move(*on_line)
    expect(volcano.plot.get_by_role("tooltip")).to_be_visible()
    handle = view.slider("p-value cut-off").locator(".mfdp-handle")
    view.drag(handle, y=volcano.pixels((0, 1e-4))[0][1])
    view.expect_settled()
    expect(volcano.statement).to_contain_text("of these")
    view.button("Undo").click()
    expect(volcano.statement).to_contain_text("Draw around")

    view.page.mouse.move(*volcano.pixels((0, 0.5))[0])
    view.page.keyboard.down("Control")
    for _ in range(6):
        view.page.mouse.wheel(0, -50)
    view.page.keyboard.up("Control")
    expect(handle).to_contain_text("▴")
    while notebook.python("explorer._state.view.window[3]") > 0.2:
        pass  # The page tells the kernel once the wheel has rested.


@pytest.mark.parametrize(
    ("arguments", "tag", "assumption"),
    [
        (PLATELETS, "mFDP", "near 0"),
        (f'{PLATELETS}, method="pooled"', "Pooled", "independent"),
        (f'{PLATELETS}, method="simes", confidence=0.95, gamma=0', "Simes", "positively"),
        (f"{MODEL}, confidence=0.95", "Resampling", "The guarantee is approximate"),
        (f'{NOISE}, method="simes", confidence=0.95', "Simes", "positively"),
    ],
    ids=["mirror", "pooled", "simes", "model", "nothing"],
)
def test_one_calm_sentence_for_every_method(notebook, show, arguments, tag, assumption):
    notebook.page.set_viewport_size({"width": 1366, "height": 768})
    view = show(arguments)
    notebook.run("explorer.selection = explorer.analysis.at(0.001)")
    expect(view.sentence).not_to_contain_text("assumes")
    for tab in ("Volcano", "Overview"):
        line = view.open(tab).locator(".mfdp-selection-line")
        expect(line).to_contain_text("of these")
        top, tabs, box = (
            e.bounding_box() for e in (view.root, view.root.get_by_role("tablist"), line)
        )
        assert tabs["y"] + tabs["height"] - top["y"] <= 80
        assert box["y"] + box["height"] - top["y"] <= 670
    view.root.get_by_role("button", name=tag, exact=True).click()
    expect(view.root.locator(".mfdp-about")).to_contain_text(assumption)
    assert serious_violations(view.root) == []


def test_small_things(notebook, view):
    for _ in range(4):
        view.button("Add threshold").click()
    expect(view.rows).to_have_count(6)
    assert min(notebook.python("explorer.thresholds")) > 0

    height = view.root.locator(".mfdp-tab-bar").bounding_box()["height"]
    view.button("Export").click()
    view.root.get_by_role("menuitem", name="Table (CSV)").click()
    expect(view.root.get_by_text("to your downloads")).to_be_visible()
    assert view.root.locator(".mfdp-tab-bar").bounding_box()["height"] == height

    view.button("Linear").click()
    view.open("Settings")
    view.button("Unlock").click()
    expect(view.sentence).to_contain_text("tuned")
    view.open("Overview")
    expect(view.button("Linear")).to_have_attribute("aria-pressed", "true")

    view.page.set_viewport_size({"width": 1000, "height": 768})
    subtitles = view.open("Diagnostics").locator(".mfdp-chart-subtitle")
    assert subtitles.evaluate_all("(all) => all.every((e) => e.scrollWidth <= e.clientWidth)")


def test_a_kernel_that_is_gone_is_said_beside_the_sentence(notebook, view):
    notebook.restart()
    view.drag(view.gamma, y=view.y_of("0.2"))
    note = view.root.get_by_text("Python does not have this change")
    expect(note).to_be_visible()
    assert note.bounding_box()["y"] < view.root.get_by_role("tablist").bounding_box()["y"]
