import re

import pytest
from playwright.sync_api import expect

from tests.browser.support.explorer_page import centre


def right_edge(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"]


@pytest.mark.parametrize("chart", [0, 1])
def test_hover_reads_off_the_curves(view, chart):
    view.page.mouse.move(view.x_of("10−2", chart), view.y_of("0.2"))
    tooltip = view.root.get_by_role("tooltip")
    expect(tooltip.locator("> *")).to_contain_text(
        ["p ≤ 0.01", "579", "176", "30.4%", "adjusted p-value ≈ 0.30", "with 50% confidence"]
    )
    view.sentence.hover()
    expect(tooltip).to_have_count(0)


def test_rejected_region_ends_at_the_last_rejected_p_value(view):
    # γ = 0.1 rejects 175 of the 176 p-values up to 0.001.
    view.type("Target FDP", "0.1")
    expect(view.sentence).to_contain_text("Reject 175 ")
    for chart in (0, 1):
        region = view.plots.nth(chart).locator(".mfdp-region")
        assert right_edge(region) == pytest.approx(view.x_of("10−3", chart), abs=1.5)


def test_adjusted_curve_crosses_gamma_where_the_region_ends(view):
    view.type("Target FDP", "0.2")
    view.expect_kernel("current")
    plot = view.plots.last
    box = plot.bounding_box()
    crossing = [right_edge(plot.locator(".mfdp-region")) - box["x"], view.y_of("0.2") - box["y"]]
    on_curve = "(path, [x, y]) => path.isPointInStroke(new DOMPoint(x, y))"
    assert plot.locator(".mfdp-rejected-curve").evaluate(on_curve, crossing)


def test_resizes_with_the_cell(view):
    first, second = (plot.bounding_box() for plot in view.plots.all())
    assert first["y"] == second["y"]

    view.page.set_viewport_size({"width": 540, "height": 1300})
    view.page.wait_for_function(
        """(plot) => plot.clientWidth < 400
          && plot.querySelector("path.mfdp-axis").getBBox().width === plot.clientWidth""",
        arg=view.plots.first.element_handle(),
    )
    first, second = (plot.bounding_box() for plot in view.plots.all())
    assert second["y"] > first["y"] + first["height"]
    assert view.root.evaluate("(root) => root.scrollWidth <= root.clientWidth")
    assert centre(view.slider("Threshold 1"))[0] == pytest.approx(view.x_of("10−3"), abs=1)


@pytest.mark.parametrize("box", ["HBox", "VBox"])
def test_takes_the_free_width_in_a_box(notebook, box):
    root = notebook.run_first_cell(
        "import ipywidgets, mfdp_widget as mfdp\n"
        f"ipywidgets.{box}([mfdp.explore([0.01, 0.5]), ipywidgets.Button()])"
    )
    assert root.bounding_box()["width"] > 900


def test_diet_gets_a_reason_and_full_charts(show):
    view = show('mfdp.example("diet"), method="mirror"')
    expect(view.sentence).to_contain_text(re.compile("Nothing can be rejected.*22 are exactly 1"))
    view.expect_row(0, "γ = 0.05", "0", "0", "0", "0%")
    for plot in view.plots.all():
        curve = plot.locator(".mfdp-rejected-curve").bounding_box()
        assert curve["width"] > 0.9 * plot.bounding_box()["width"]


def test_tiny_p_values_sit_on_a_marked_edge(show):
    view = show("np.r_[0, 1e-300, np.linspace(0.001, 0.999, 9998)], thresholds=[1e-300]")
    expect(view.root.get_by_text("2 at or below this edge")).to_be_visible()
    view.expect_row(1, "p ≤ 1e-300", "2", "0", "2", "0%")
    assert centre(view.slider("Threshold 1"))[0] == pytest.approx(view.x_of("≤ 10−6"), abs=1)


def test_a_small_bound_is_not_shown_as_zero(show):
    view = show("[0.01] * 9999 + [0.99], thresholds=[], method='mirror'")
    view.expect_row(0, "γ = 0.05", "9,999", "1", "9,998", "0.01%")


@pytest.mark.parametrize(
    "arguments",
    [
        "[0.5]",
        "[0.001, 0.01, 1], c=0, improved=False",
        "[0.001, 0.045, 0.97], t_range=(0.04, 0.05)",
        "[0, 1e-9, 0.5], t_range=(0, 5e-8)",
    ],
)
def test_awkward_data_draws_on_both_axes(show, arguments):
    view = show(arguments)
    for scale in ("Linear", "Log"):
        view.button(scale).click()
        expect(view.button(scale)).to_have_attribute("aria-pressed", "true")
        assert not re.search("NaN|Infinity|undefined", view.root.inner_html())
        assert view.plots.first.locator("line.mfdp-axis").count() >= 3
