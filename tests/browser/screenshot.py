"""Takes the README's picture from the quickstart, in a real JupyterLab. Run `make screenshot`."""

import nbformat
from playwright.sync_api import sync_playwright

from tests.browser import chromium, jupyterlab

PICTURE = jupyterlab.QUICKSTART.parents[1] / "docs" / "explorer.png"

if __name__ == "__main__":
    with sync_playwright() as playwright, jupyterlab.serve() as server:
        window = {"width": 1180, "height": 1000}
        page = chromium.launch(playwright).new_page(viewport=window, device_scale_factor=2)
        notebook = server.open(page, nbformat.read(jupyterlab.QUICKSTART, as_version=4))
        notebook.run_first_cell().screenshot(path=PICTURE)
