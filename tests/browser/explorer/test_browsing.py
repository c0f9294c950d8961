"""The explorer as a results browser on a laptop: its height, names, zoom and kept selections."""

import re
from itertools import combinations

import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.browser.support.accessibility import serious_violations
from tests.browser.support.explorer_page import centre
from tests.browser.support.platelets import DOWN, RANKED, RESULTS, UP, within

NAMED = 'mfdp.example("platelets_symbols")'
BOXES = """(all) => all.filter((each) => each.checkVisibility({ visibilityProperty: true }))
  .map((each) => [each.textContent, each.getBoundingClientRect().toJSON()])
  .filter(([text]) => text)"""

# A text's box is taller than its letters, so only its middle counts.
CROSSED = """(names) => [...names.querySelectorAll("text")].filter((text) => {
  const { x, y, width, height } = text.getBBox();
  return [...names.querySelectorAll("path")].some((line) =>
    Array.from({ length: 50 }, (_, i) => line.getPointAtLength((line.getTotalLength() * i) / 50))
      .some((at) => at.x > x && at.x < x + width && Math.abs(at.y - y - height / 2) < 5));
}).map((text) => text.textContent)"""


def collisions(root):
    boxes = root.locator(".mfdp-names text, .mfdp-label, .mfdp-handle").evaluate_all(BOXES)
    assert len(boxes) > 3
    return [
        (one, other)
        for (one, a), (other, b) in combinations(boxes, 2)
        if min(a["right"], b["right"]) > max(a["left"], b["left"])
        and min(a["bottom"], b["bottom"]) > max(a["top"], b["top"])
    ]


@pytest.mark.parametrize("rounded", ["", ".round(3)"], ids=["sound", "warned of"])
def test_each_tab_fits_a_laptop(show, rounded):
    sets = "{str(i): [f'ENSG00000000{i}'] for i in range(900, 999)} | {'a': ['TP53']}"
    view = show(f"{NAMED}{rounded}, selection={RANKED[:3]}, sets={sets}, label='symbol'")
    view.page.set_viewport_size({"width": 1440, "height": 790})
    for tab in ("Overview", "Hypotheses", "Volcano", "Sets", "Compare", "Diagnostics"):
        panel = view.open(tab)
        picture = panel.locator(".mfdp-chart, .mfdp-table").first
        parts = (view.sentence, view.gamma, picture, panel.locator(".mfdp-selection-words"))
        boxes = [part.bounding_box() for part in parts]
        bottom = max(box["y"] + box["height"] for box in boxes)
        assert bottom - view.root.bounding_box()["y"] <= 670, tab


@pytest.mark.parametrize("width", [520, 1440])
def test_no_words_collide(notebook, show, width):
    view = show(
        f"{NAMED}, thresholds=[0.001, 0.0011, 0.0012, 0.09, 0.1], selection={RANKED[20:32]}"
    )
    view.page.set_viewport_size({"width": width, "height": 1000})
    for gamma in ("0", "0.05", "0.6", "1"):
        view.type("Target FDP", gamma)
        view.expect_kernel("current")
        assert collisions(view.root) == []
    volcano = view.open_volcano()
    view.type("Effect cut-off", "0.05")
    notebook.run(f"explorer.selection = {RANKED[20:32]}")
    expect(volcano.statement).to_contain_text("12")
    assert collisions(view.root) == []


@pytest.mark.parametrize("name", ["platelets", "yeast"])
def test_no_name_lies_on_the_line_of_another(show, name):
    view = show(f'mfdp.example("{name}")')
    view.page.set_viewport_size({"width": 1440, "height": 790})
    volcano = view.open_volcano()
    expect(volcano.names).to_have_count(10)
    assert volcano.plot.locator(".mfdp-names").evaluate(CROSSED) == []


def test_symbols_in_the_table_and_on_the_volcano(notebook, show):
    view = show(f"{NAMED}.assign(extra=7)")
    panel = view.open("Hypotheses")
    panel.get_by_role("searchbox").fill("tp53")
    expect(panel.get_by_role("row").filter(has_text="ENSG00000141510")).to_contain_text("TP53")
    expect(panel).to_contain_text("by symbol.")
    view.button("Columns").press("Enter")
    panel.get_by_role("checkbox", name="extra").press("Space")
    expect(panel.get_by_role("columnheader").last).to_have_text("extra")
    assert serious_violations(view.root) == []

    volcano = view.open_volcano()
    gene, effect, p = RESULTS.loc[RESULTS.pvalue.idxmin()]
    symbol = notebook.python(f"{NAMED}.set_index('gene').symbol[{gene!r}]")
    (pixel,) = volcano.pixels((effect, p))
    expect(volcano.names.first).to_have_text(symbol)
    view.page.mouse.click(*pixel)
    expect(volcano.pinned).to_have_text(symbol)
    expect(view.root.get_by_role("tooltip")).to_contain_text(f"id {gene}extra 7")
    assert notebook.python("explorer.selection") == []
    view.page.mouse.click(*pixel)
    expect(volcano.pinned).to_have_count(0)


def test_zoom_and_pan_by_mouse_keys_and_fingers(notebook, view):
    volcano, mouse, keys = view.open_volcano(), view.page.mouse, view.page.keyboard
    whole, reset = volcano.x_range(), view.button("Reset zoom")
    wheel = """(surface, ctrlKey) => surface.dispatchEvent(
      new WheelEvent("wheel", { deltaY: -50, ctrlKey, bubbles: true, cancelable: true }))"""
    assert volcano.surface.evaluate(wheel, False), "The page must keep its scrolling."
    expect(reset).to_be_disabled()

    mouse.move(*volcano.pixels((2.5, 1e-6))[0])
    keys.down("Control")
    mouse.wheel(0, -50)
    keys.up("Control")
    expect(reset).to_be_enabled()
    volcano.lasso_around(**UP)
    expect(view.rows).to_have_count(3)
    assert set(notebook.python("explorer.selection")) == within(**UP)

    volcano.choose("Pan")
    before = volcano.pixels((2, 1e-5))[0]
    volcano.trace([before, (before[0] + 120, before[1] - 30)])
    assert volcano.pixels((2, 1e-5))[0] == pytest.approx((before[0] + 120, before[1] - 30), abs=3)
    keys.press("Shift+ArrowLeft")
    assert volcano.pixels((2, 1e-5))[0][0] > before[0] + 200
    keys.press("0")
    assert volcano.x_range() == whole
    expect(volcano.surface).to_have_css("touch-action", "pan-y")
    keys.press("+")
    assert volcano.x_range()[1] <= 2
    reset.click()

    x, y = centre(volcano.surface)
    spread = [[{"x": x - d, "y": y, "id": 0}, {"x": x + d, "y": y, "id": 1}] for d in (30, 60, 120)]
    session = view.page.context.new_cdp_session(view.page)
    for kind, points in zip(["Start", "Move", "Move", "End"], [*spread, []], strict=True):
        session.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})
    session.detach()
    expect(volcano.plot.locator("g:has(> line.mfdp-axis)").last).to_have_text("0.8")
    assert notebook.python("(explorer.selected.size, explorer._dragging)") == (4, False)


def test_a_thinned_cloud_fills_in(notebook, show):
    notebook.run(
        "import numpy as np; rng = np.random.default_rng(0)\n"
        "big = {'logFC': rng.uniform(-1, 1, 200_000), 'p': rng.random(200_000)}\n"
        # A hundred points in one spot, of which at first one stands for the others.
        "big['logFC'][:100], big['p'][:100] = np.linspace(-1e-3, 1e-3, 100), 10**-4.5\n"
        "big['p'][100:150], big['logFC'][100:150] = 1e-9, 1"
    )
    volcano = show("big").open_volcano()
    volcano.page.mouse.move(*volcano.pixels((0, 10**-4.5))[0])
    volcano.surface.focus()
    for key in ("ArrowDown", *"++++++"):
        volcano.page.keyboard.press(key)
    expect(volcano.names.first).to_be_visible()
    painted = """(canvas) => {
      const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
      const columns = new Set([...data.keys()].filter((i) => i % 4 === 3 && data[i])
        .map((i) => (i >> 2) % canvas.width));
      return columns.size > 0.05 * canvas.width;
    }"""
    canvas = volcano.plot.locator("canvas").first.element_handle()
    volcano.page.wait_for_function(painted, arg=canvas, polling=200)


def test_a_box_on_the_manhattan_plot_and_then_another_axis(notebook, show):
    notebook.run(
        "import numpy as np; rng = np.random.default_rng(0)\n"
        "gwas = {'CHR': np.repeat([1, 2, 3], 1000), 'BP': np.tile(np.arange(1000) * 1000, 3)}\n"
        "gwas |= {'N': np.arange(3000.0), 'P': rng.random(3000)}; gwas['P'][1500:1506] = 1e-9"
    )
    view = show("gwas")
    volcano = view.open_volcano()
    expect(volcano.plot.locator("g:has(> line.mfdp-axis)")).to_have_text(["1", "2", "3"])
    volcano.plot.scroll_into_view_if_needed()
    _, (x, y) = volcano.named_point()
    volcano.trace([(x - 30, y + 40), (x + 30, y - 6)])
    expect(volcano.statement).to_contain_text("All 6 of these are real")
    for _ in range(3):
        volcano.choose("Zoom in")
    expect(volcano.plot).to_contain_text("position on chromosome 2")

    view.root.get_by_role("combobox", name="x axis").select_option("N")
    expect(volcano.plot.locator(".mfdp-axis-title").first).to_have_text("N")
    assert volcano.is_painted(volcano.pixels((1503, 1e-9))[0], "selected")


def test_up_and_down_side_by_side(notebook, view):
    volcano = view.open_volcano()
    for count, (name, region) in enumerate({"up": UP, "<b>down": DOWN}.items(), 1):
        volcano.lasso_around(**region)
        expect(view.rows.nth(2).locator("td").first).to_have_text(f"{len(within(**region))}")
        volcano.keep(name)
        expect(view.kept_rows).to_have_count(count)
    expect(view.kept_rows.last).to_contain_text("<b>down")
    assert serious_violations(view.root) == []

    view.button("Rename up").press("Enter")
    view.page.keyboard.type("higher\n")
    expect(view.button("Select higher")).to_be_focused()
    view.page.keyboard.press("Enter")
    expect(volcano.statement).to_contain_text("All 4 of these")
    view.button("Remove <b>down").press("Enter")
    expect(view.kept_rows).to_have_count(1)
    kept = notebook.python("{name: set(each.ids) for name, each in explorer.kept.items()}")
    assert kept == {"higher": within(**UP)}


def test_the_volcano_and_your_columns_download(show):
    view, files = show(NAMED), {}
    for item in ("Volcano (SVG)", "Table with all your columns"):
        view.button("Export").click()
        with view.page.expect_download() as download:
            view.root.get_by_role("menuitem", name=item).click()
        files[download.value.suggested_filename] = download.value.path()
        if "Volcano" in item:
            caption = view.root.get_by_role("textbox", name="Caption of mfdp-volcano.svg")
            expect(caption).to_have_value(re.compile("^Each point is one test"))
    table = pd.read_csv(files["mfdp-table-all-columns.csv"])
    assert f">{table.symbol[table.p.idxmin()]}</text>" in files["mfdp-volcano.svg"].read_text(
        "utf-8"
    )


def test_a_gene_shows_its_values_by_group(notebook, show):
    samples = 'mfdp.example("yeast_samples")'
    view = show(f"mfdp.resample({samples}, [name[:-2] for name in {samples}], n_resamples=19)")
    volcano = view.open_volcano()
    volcano.plot.scroll_into_view_if_needed()
    gene, pixel = volcano.named_point()
    view.page.mouse.click(*pixel)
    mean = notebook.python(f"float({samples}.loc[{gene!r}].filter(like='mutant').mean())")
    expect(volcano.panel.locator(".mfdp-samples")).to_contain_text(
        f"mutant: mean {mean:#.3g}, n = 8"
    )
    expect(volcano.panel.locator(".mfdp-sample")).to_have_count(16)

    panel = view.open("Hypotheses")
    panel.get_by_role("cell", name="yes").first.click()
    expect(panel.locator(".mfdp-samples strong")).to_have_text(gene)
    assert serious_violations(view.root) == []


def test_a_gene_shows_its_values_against_the_number_that_is_tested(notebook, show):
    samples, patients = (f'mfdp.example("leukemia_{each}")' for each in ("samples", "patients"))
    view = show(
        f'mfdp.linear_model({samples}, "~ age", {patients}, contrast="age", n_resamples=19)'
    )
    panel = view.open("Hypotheses")
    panel.get_by_role("cell", name="no", exact=True).first.click()
    expect(panel.locator(".mfdp-samples")).to_contain_text("Against age")
    points = panel.locator(".mfdp-sample")
    expect(points).to_have_count(123)
    drawn = points.evaluate_all("(all) => all.map((each) => each.cx.baseVal.value)")
    ages = notebook.python(f"sorted({patients}.age.dropna())")
    assert pd.Series(drawn).corr(pd.Series(ages)) > 0.9999


def test_the_foot_is_one_line_that_opens(view):
    foot = view.root.locator(".mfdp-statements caption")
    assert foot.inner_text().startswith("These statements hold together, with 50% confidence.")
    assert foot.bounding_box()["height"] < 30
    foot.locator("summary").press("Enter")
    expect(foot).to_contain_text("crowd no more near 0", use_inner_text=True)


def test_the_overview_clears_a_selection_and_shift_adds_all_that_match(notebook, show):
    view = show(f"{NAMED}, selection={RANKED[:3]}")
    panel = view.open("Hypotheses")
    panel.get_by_role("searchbox").fill("TSPAN6")
    expect(panel.locator("tbody tr")).to_have_count(1)
    view.button("Select all that match").click(modifiers=["Shift"])
    expect(panel.locator(".mfdp-selection-words")).to_contain_text("of these 4")
    view.open("Overview").get_by_role("button", name="Clear selection").click()
    expect(view.rows).to_have_count(2)
    assert notebook.python("explorer.selection") == []


def test_undo_says_that_low_counts_stay_out(show):
    view = show(f"{NAMED}.assign(baseMean=lambda t: 1 + 50 * (t.index % 3))")
    view.type("Target FDP", "0.1")
    view.button("Leave out low counts").click()
    expect(view.sentence).to_contain_text("of 6,694")
    view.root.press("Control+z")
    expect(view.root.get_by_text("cannot be undone")).to_be_visible()


def test_long_names_of_sets_fit_a_small_laptop(show):
    name = "HALLMARK_EPITHELIAL_MESENCHYMAL_TRANSITION"
    view = show(f"{NAMED}, sets={{f'{name}_{{i}}': {RANKED[:30]} for i in range(30)}}")
    view.page.set_viewport_size({"width": 1280, "height": 720})
    panel = view.open("Sets")
    (row := panel.locator("tbody tr").first).click()
    words = panel.locator(".mfdp-selection-words")
    expect(words).to_contain_text("of these 30")
    assert row.bounding_box()["height"] < 35
    box = words.bounding_box()
    assert box["y"] + box["height"] - view.root.bounding_box()["y"] <= 600
