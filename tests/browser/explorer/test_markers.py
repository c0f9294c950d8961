"""Each way to move a marker, checked on the page and then in Python.

The counts for platelets were worked out from the definitions, in fractions.
"""

import pytest
from playwright.sync_api import expect

from tests.browser.support.explorer_page import centre

AT_ONE_PERCENT = ("p ≤ 0.01", "579", "176", "403", "30.4%")


@pytest.fixture
def kernel_says(notebook, view):
    def kernel_says(expression):
        view.expect_kernel("current")
        return notebook.python(expression)

    return kernel_says


@pytest.mark.parametrize("gesture", ["drag", "swipe"])
def test_gamma_follows_mouse_and_finger(view, kernel_says, gesture):
    getattr(view, gesture)(view.gamma, y=view.y_of("0.1"))
    view.expect_row(0, "γ = 0.1", "175", "17", "158", "9.7%")
    expect(view.field("Target FDP")).to_have_value("0.1")
    assert kernel_says("(explorer.gamma, explorer.rejected.size)") == (0.1, 175)


@pytest.mark.parametrize("gesture", ["drag", "swipe"])
@pytest.mark.parametrize("chart", [0, 1])
def test_threshold_follows_mouse_and_finger_in_both_charts(view, kernel_says, gesture, chart):
    marker = view.plots.nth(chart).locator(".mfdp-marker-x")
    getattr(view, gesture)(marker, x=view.x_of("10−2", chart))
    view.expect_row(1, *AT_ONE_PERCENT)
    assert kernel_says("explorer.thresholds") == [0.01]


def test_drag_on_the_linear_axis(view, kernel_says):
    view.button("Linear").click()
    view.drag(view.slider("Threshold 1"), x=view.x_of("0.04"))
    view.expect_value("Threshold 1", "0.04")
    assert kernel_says("explorer.thresholds") == [0.04]


def test_drag_past_the_end_stops_at_the_end(view, kernel_says):
    view.drag(view.gamma, y=990)
    view.drag(view.slider("Threshold 1"), x=1270)
    assert kernel_says("(explorer.gamma, explorer.thresholds)") == (0, [0.1])


def test_click_leaves_a_typed_value_alone(view, kernel_says):
    view.type("Target FDP", "0.0523")
    view.gamma.click()
    expect(view.gamma).to_be_focused()
    assert kernel_says("explorer.gamma") == 0.0523


@pytest.mark.parametrize(
    ("key", "gamma", "threshold"),
    [
        ("ArrowUp", 0.055, 0.0011),
        ("ArrowRight", 0.055, 0.0011),
        ("ArrowDown", 0.045, 0.00099),
        ("ArrowLeft", 0.045, 0.00099),
        ("PageUp", 0.1, 0.002),
        ("Home", 0, 0),
        ("End", 1, 0.1),
    ],
)
def test_keys(view, kernel_says, key, gamma, threshold):
    for name in ("Target FDP", "Threshold 1"):
        view.slider(name).click()
        view.page.keyboard.press(key)
        expect(view.slider(name)).to_be_focused()
    assert kernel_says("(explorer.gamma, explorer.thresholds)") == (gamma, [threshold])


@pytest.mark.parametrize(
    ("role", "name"), [("slider", "Target FDP"), ("slider", "Threshold 1"), ("button", "Log")]
)
def test_keys_are_not_taken_as_notebook_shortcuts(view, role, name):
    control = view.root.get_by_role(role, name=name)
    control.click()
    view.page.keyboard.press("b")
    expect(control).to_be_focused()
    expect(view.page.locator(".jp-Cell")).to_have_count(1)


@pytest.mark.long(but_one_in=3)
@pytest.mark.parametrize("text", ["0.1", " 0,1", "1e-1", "10%"])
def test_typing_gamma(view, kernel_says, text):
    view.type("Target FDP", text)
    expect(view.sentence).to_contain_text("Reject 175 ")
    assert kernel_says("explorer.gamma") == 0.1


def test_leaving_a_field_takes_what_was_typed(view, kernel_says):
    view.field("Target FDP").fill("0.1")
    view.page.keyboard.press("Tab")
    view.expect_value("Target FDP", "0.1")
    assert kernel_says("explorer.gamma") == 0.1


def test_buttons_work_from_the_keyboard(view, kernel_says):
    view.button("Add threshold").press("Enter")
    expect(view.slider("Threshold 2")).to_be_focused()
    view.button("Remove threshold 1").press("Space")
    assert kernel_says("explorer.thresholds") == [0.01]


def test_typing_on_a_marker_goes_to_its_field(view, kernel_says):
    view.slider("Threshold 1").click()
    view.page.keyboard.type("0.01\n")
    view.expect_row(1, *AT_ONE_PERCENT)
    assert kernel_says("explorer.thresholds") == [0.01]


@pytest.mark.parametrize(
    ("name", "text", "top"),
    [("Target FDP", "5", "1"), ("Target FDP", "", "1"), ("Threshold 1", "0.5", "0.1")],
)
def test_bad_typing_is_explained_and_changes_nothing(view, kernel_says, name, text, top):
    view.type(name, text)
    expect(view.root.get_by_text(f"Type a number from 0 to {top}.")).to_be_visible()
    assert kernel_says("(explorer.gamma, explorer.thresholds)") == (0.05, [0.001])
    view.field(name).press("Escape")
    expect(view.field(name)).to_have_attribute("aria-invalid", "false")


def test_add_drag_and_remove_thresholds(view, kernel_says):
    view.button("Add threshold").click()
    view.expect_row(2, *AT_ONE_PERCENT)
    view.drag(view.slider("Threshold 2"), x=view.x_of("10−4"))
    assert kernel_says("explorer.thresholds") == [0.001, 0.0001]

    view.button("Remove threshold 1").click()
    view.expect_value("Threshold 1", "0.0001")
    assert kernel_says("explorer.thresholds") == [0.0001]

    view.slider("Threshold 1").press("Delete")
    expect(view.rows).to_have_count(1)
    expect(view.root.get_by_role("slider")).to_have_count(1)
    assert kernel_says("explorer.thresholds") == []


def test_python_moves_the_markers(notebook, view):
    notebook.run("explorer.gamma = 0.1; explorer.thresholds = [0.01, 1e-5]")
    view.expect_value("Threshold 2", "0.00001")
    view.expect_row(1, *AT_ONE_PERCENT)
    expect(view.sentence).to_contain_text("Reject 175 ")
    assert centre(view.gamma)[1] == pytest.approx(view.y_of("0.1"), abs=1)
    assert centre(view.slider("Threshold 2"))[0] == pytest.approx(view.x_of("10−5"), abs=1)


def test_observe_and_link(notebook, view, kernel_says):
    notebook.run(
        "import ipywidgets\n"
        "other, seen = ipywidgets.FloatText(), []\n"
        "ipywidgets.link((explorer, 'gamma'), (other, 'value'))\n"
        "explorer.observe(lambda change: seen.append(explorer.rejected.size), 'gamma')"
    )
    view.drag(view.gamma, y=view.y_of("0.1"))
    assert kernel_says("(other.value, seen[-1])") == (0.1, 175)
    notebook.run("other.value = 0.01")
    view.expect_value("Target FDP", "0.01")
    expect(view.sentence).to_contain_text("Reject 10 ")
