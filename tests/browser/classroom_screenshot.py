"""Takes the picture for docs/teaching.md. Run `python -m tests.browser.classroom_screenshot`."""

from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.browser import chromium, jupyterlab
from tests.browser.classroom_page import PROJECTOR, ClassroomPage

PICTURE = Path(__file__).parents[2] / "docs" / "classroom.png"

if __name__ == "__main__":
    with sync_playwright() as playwright, jupyterlab.serve() as server:
        page = chromium.launch(playwright).new_page(viewport=PROJECTOR, device_scale_factor=1.5)
        room = ClassroomPage.show(server.open(page), 'tab="repeat"')
        room.run("Repeat 100 times")
        page.mouse.move(0, 0)
        room.root.screenshot(path=PICTURE)
