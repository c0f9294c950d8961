"""Takes the pictures in docs/images/ that show the widgets in JupyterLab. Run `make screenshot`."""

import nbformat
from playwright.sync_api import expect, sync_playwright

import mfdp_widget as mfdp
from tests.browser import moving_picture
from tests.browser.support import chromium, jupyterlab
from tests.browser.support.classroom_page import PROJECTOR, ClassroomPage
from tests.browser.support.explorer_page import ExplorerPage

IMAGES = jupyterlab.QUICKSTART.parents[1] / "docs" / "images"
WINDOW = {"width": 1280, "height": 1700}
MARGINS = ".mfdp-explorer .mfdp-panel { margin: 4px -16px 0; padding: 14px 16px }"
OUTLINE = [(0.55, 4e-4), (0.5, 1e-5), (1.3, 3e-7), (3.3, 1e-7), (3.6, 2e-5), (2.9, 3e-4)]
NAMED = 'import mfdp_widget as mfdp\nmfdp.explore(mfdp.example("platelets_symbols"))'
MOTOR = (
    "import mfdp_widget as mfdp\nmfdp.explore(mfdp.example('motor'), confidence=0.95, gamma=0.1)"
)
# A yeast gene's name gives its chromosome and arm: YBR is the right arm of the second.
ARMS = """import mfdp_widget as mfdp
yeast = mfdp.example("yeast")
genes = yeast.gene[yeast.gene.str.match(r"Y[A-P][LR]\\d")]
arms = {
    f"chromosome {ord(start[1]) - 64}, {'left' if start[2] == 'L' else 'right'} arm": members
    for start, members in genes.groupby(genes.str[:3])
}
mfdp.explore(yeast, sets=arms)"""


def take(view, tab, panel=None):
    panel = panel or view.open(tab)
    view.page.mouse.move(0, 0)
    view.expect_settled()
    panel.screenshot(path=IMAGES / f"explorer-{tab.lower()}.png")


def take_explorer(browser, server):
    page = browser.new_page(viewport=WINDOW, device_scale_factor=2)
    notebook = server.open(page, nbformat.read(jupyterlab.QUICKSTART, as_version=4))
    view = ExplorerPage(notebook.run_first_cell())
    view.root.screenshot(path=IMAGES / "explorer.png")

    view = ExplorerPage(notebook.run_first_cell(NAMED))
    page.add_style_tag(content=MARGINS)
    volcano = view.open_volcano()
    volcano.lasso(*OUTLINE)
    expect(view.rows).to_have_count(3)
    volcano.keep("up")
    expect(view.kept_rows).to_have_count(1)
    volcano.lasso(*[(-effect, p) for effect, p in OUTLINE])
    view.expect_settled()
    volcano.surface.blur()
    take(view, "Volcano", view.root)
    for tab in ("Hypotheses", "Compare", "Diagnostics"):
        take(view, tab)

    view = ExplorerPage(notebook.run_first_cell(ARMS))
    panel = view.open("Sets")
    panel.get_by_role("cell").nth(5).click()
    expect(view.rows).to_have_count(3)
    take(view, "Sets", panel)

    view = ExplorerPage(notebook.run_first_cell(MOTOR))
    panel = view.root.get_by_role("tabpanel", name="Map")
    panel.locator("tbody tr").first.click()
    expect(view.rows).to_have_count(3)
    take(view, "Map", panel)

    guide = nbformat.read(jupyterlab.QUICKSTART.parent / "guides" / "contrasts.ipynb", as_version=4)
    first_two = [cell.source for cell in guide.cells if cell.cell_type == "code"][:2]
    take(ExplorerPage(notebook.run_first_cell("\n".join(first_two))), "Contrasts")


def take_film(browser, server):
    notebook = server.open(browser.new_page(viewport=WINDOW))
    view = ExplorerPage(notebook.run_first_cell(NAMED))
    moving_picture.record(view, OUTLINE, IMAGES / "explorer.gif")


def take_classroom(browser, server):
    page = browser.new_page(viewport=PROJECTOR, device_scale_factor=1.5)
    room = ClassroomPage.show(server.open(page), 'tab="repeat"')
    room.run("Repeat 100 times")
    page.mouse.move(0, 0)
    room.root.screenshot(path=IMAGES / "classroom.png")


def take_tutorial_figure():
    explorer = mfdp.explore(mfdp.example("platelets_symbols"), gamma=0.1)
    explorer.selection = explorer.rejected.up
    explorer.keep("higher in pancreatic cancer")
    explorer.selection = None
    explorer.to_figure(IMAGES / "tutorial-figure.png", view="volcano", dpi=130)


def main():
    take_tutorial_figure()
    expect.set_options(timeout=30_000)
    with sync_playwright() as playwright, jupyterlab.serve() as server:
        browser = chromium.launch(playwright)
        take_explorer(browser, server)
        take_film(browser, server)
        take_classroom(browser, server)


if __name__ == "__main__":
    main()
