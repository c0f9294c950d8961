"""The one-file report, opened from disk with no kernel."""

import numpy as np
import pytest
from playwright.sync_api import expect

import mfdp_widget as mfdp
from tests.browser.support.accessibility import AXE, serious_violations
from tests.browser.support.explorer_page import ExplorerPage
from tests.studies import tables
from tests.widget.explorer.page import Page

MARKUP = ["</script><script>window.ran = 1</script>", "<!--<script>", "<img src=x.png>"]


@pytest.fixture
def opened(own_page, tmp_path):
    """Open an explorer's report. A request for anything else, or any error, fails the test."""
    report = tmp_path / "report.html"
    requests, errors = [], []

    def intercept(route):
        requests.append(route.request.url)
        route.continue_() if route.request.url == report.as_uri() else route.abort()

    own_page.context.route("**/*", intercept)
    own_page.on("pageerror", lambda error: errors.append(error.message))
    # What the page's policy blocks makes no request, but is reported here.
    own_page.on("console", lambda message: message.type == "error" and errors.append(message.text))

    def opened(explorer, **options):
        explorer.to_html(report, **options)
        own_page.goto(report.as_uri())
        view = ExplorerPage(own_page.locator(".mfdp-explorer"))
        view.root.locator(".mfdp-axis-title").first.wait_for()
        return view

    opened.errors = errors
    yield opened
    assert (requests, errors) == ([report.as_uri()], [])


def test_markers_drag_on_the_engines_numbers(opened, platelets):
    view = opened(mfdp.explore(platelets, gamma=0.0512, selection=["ENSG00000000003"]))
    view.expect_value("Target FDP", "0.0512")
    view.drag(view.gamma, y=view.y_of("0.1"))
    view.drag(view.slider("Threshold 1"), x=view.x_of("10−2"))
    expect(view.sentence).to_have_text(
        "Reject 175 of 10,042. With 50% confidence, at most 17 of them are false."
    )
    view.expect_row(1, "p ≤ 0.01", "579", "176", "403", "30.4%")
    view.expect_bound_at_95(
        1, mfdp.compare.simes(mfdp.example("platelets")).at(0.01).false_positives
    )
    expect(view.rows).to_have_count(3)


def test_what_needs_a_kernel_is_disabled(opened, platelets):
    view = opened(mfdp.explore(platelets))
    expect(view.button("Export")).to_be_disabled()
    expect(view.button("Copy as code")).to_be_disabled()
    expect(view.root.get_by_text("Exports need a running notebook.")).to_be_visible()


def test_every_tab_opens_with_no_request(opened, platelets):
    view = opened(mfdp.explore(platelets, sets={"one": ["ENSG00000000003"]}))
    view.drag(view.gamma, y=view.y_of("0.1"))
    expect(view.open("Hypotheses").get_by_role("searchbox")).to_be_disabled()
    expect(view.open("Volcano").locator("canvas").first).to_be_visible()
    expect(view.open("Sets").get_by_role("button", name="one")).to_be_disabled()
    expect(view.open("Compare").get_by_role("row", name="BH").first).to_contain_text("286")
    expect(view.open("Diagnostics").locator("svg").first).to_be_visible()
    expect(view.open("Settings")).to_contain_text("running notebook")


def test_caveat_stays_through_a_drag(opened, platelets):
    explorer = mfdp.explore(platelets)
    explorer.retune()
    view = opened(explorer)
    view.drag(view.gamma, y=view.y_of("0.1"))
    expect(view.sentence).to_contain_text("Reject 175 ")
    expect(view.sentence).to_contain_text("no longer holds")


def test_users_text_stays_text(opened):
    ids = [*MARKUP, *map(str, range(97))]
    p = np.linspace(0.001, 0.99, 100)
    explorer = mfdp.explore(p, ids=ids, selection=MARKUP, sets={MARKUP[0]: MARKUP})
    view = opened(explorer, title="".join(MARKUP))
    expect(view.page.get_by_role("heading", level=1)).to_have_text("".join(MARKUP))
    for tab in ("Hypotheses", "Sets"):
        expect(view.open(tab).get_by_text(MARKUP[0], exact=True)).to_be_visible()
    listed = view.page.locator("details", has_text="Selected: 3").locator("td:first-child")
    expect(listed).to_have_text(MARKUP)
    assert view.page.evaluate("() => [window.ran, document.scripts.length]") == [None, 2]
    expect(view.page.locator("img")).to_have_count(0)


def test_policy_stops_a_request_before_it_is_made(opened, platelets):
    view = opened(mfdp.explore(platelets))
    with view.page.expect_console_message(lambda message: "Security Policy" in message.text):
        view.page.evaluate("() => { new Image().src = 'beside-the-report.png' }")
    opened.errors.clear()


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_no_serious_accessibility_violation(opened, own_page, platelets, scheme):
    own_page.emulate_media(color_scheme=scheme)
    opened(mfdp.explore(platelets))
    own_page.evaluate(AXE.read_text(encoding="utf-8"))  # The page's policy allows no script tag.
    assert serious_violations(own_page.locator("html")) == []


def test_names_and_zoom_work_and_what_needs_a_kernel_is_disabled(opened):
    table = mfdp.example("platelets_symbols").assign(extra=1.5)
    explorer = mfdp.explore(table, selection=table.gene[:3])
    explorer.keep("three")
    view = opened(explorer)
    volcano = view.open_volcano()
    expect(volcano.names.filter(has_text=table.symbol[table.pvalue.idxmin()])).to_have_count(1)
    volcano.choose("Zoom in")
    assert volcano.x_range()[1] <= 2
    expect(view.root.get_by_role("combobox", name="x axis")).to_be_disabled()
    view.open("Hypotheses")
    for name in ("Keep", "Select three", "Rename three", "Remove three", "Columns"):
        expect(view.button(name)).to_be_disabled()
    view.page.evaluate(AXE.read_text(encoding="utf-8"))
    assert serious_violations(view.root) == []


def test_contrasts_and_directions_need_no_kernel(opened):
    explorer = mfdp.explore(tables())
    view, up = opened(explorer), explorer.analysis.reject(0.1).up
    view.drag(view.gamma, y=view.y_of("0.1"))
    expect(view.root.locator(".mfdp-direction")).to_contain_text(
        f"at least {up.true_discoveries} of {up.size} are truly up"
    )
    panel, saved = view.open("Contrasts"), explorer.rejected.within("day 4")
    expect(panel).to_contain_text("At γ = 0.05, as saved.")
    expect(panel).to_contain_text(f"≥ {saved.true_discoveries} of {saved.size}")


def test_overlaps_of_one_direction_say_so(opened):
    page = Page(tables(), "contrasts")
    page.ask("overlaps", direction="up")
    expect(opened(page.explorer).open("Contrasts")).to_contain_text("those that are up in both")
