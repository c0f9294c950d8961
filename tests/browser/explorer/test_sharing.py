"""Records and the Export menu, in a real JupyterLab."""

import json

import nbformat
import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.browser.support.accessibility import serious_violations
from tests.browser.support.explorer_page import ExplorerPage

PLATELETS = 'mfdp.example("platelets")'


@pytest.fixture
def clipboard(notebook):
    notebook.page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    return lambda: notebook.page.evaluate("() => navigator.clipboard.readText()")


def test_drag_then_restart_and_run_all_rejects_the_same_ids(server, own_page):
    sources = [
        "import mfdp_widget as mfdp\n"
        f'explorer = mfdp.explore({PLATELETS}, record="../state.json")\n'
        "explorer",
        "genes = explorer.rejected.ids.tolist()\nprint(len(genes), 'genes')",
    ]
    content = nbformat.v4.new_notebook(
        cells=[nbformat.v4.new_code_cell(source) for source in sources],
        metadata={"kernelspec": {"name": "python3", "display_name": "Python 3"}},
    )
    notebook = server.open(own_page, content)
    view = ExplorerPage(notebook.run_first_cell())

    def recorded():
        return json.loads((server.root.parent / "state.json").read_text())["gamma"]

    view.drag(view.gamma, y=view.y_of("0.1"), release=False)
    view.expect_kernel("current")
    assert (notebook.python("explorer.gamma"), recorded()) == (0.1, 0.05)
    own_page.mouse.up()
    view.drag(view.slider("Threshold 1"), x=view.x_of("10−2"))
    view.expect_kernel("current")
    while notebook.python("explorer._dragging"):
        pass  # The release can still be on its way.
    dragged = notebook.python("explorer.rejected.ids.tolist()")

    notebook.restart()
    notebook.command("notebook:run-all-cells")
    expect(own_page.get_by_text("175 genes", exact=True)).to_be_visible()
    assert notebook.python("genes") == dragged
    view.expect_value("Target FDP", "0.1")
    view.expect_value("Threshold 1", "0.01")


def test_failed_write_shows_in_the_explorer(notebook, show, tmp_path):
    folder = tmp_path / "gone"
    folder.mkdir()
    view = show(f"{PLATELETS}, record={str(folder / 'state.json')!r}")
    folder.rename(tmp_path / "moved")
    view.type("Target FDP", "0.1")
    expect(view.root.get_by_role("alert")).to_contain_text("could not be saved")
    folder.mkdir()
    view.type("Target FDP", "0.2")
    expect(view.root.get_by_role("alert")).to_have_count(0)


def test_one_click_copies_code_that_yields_the_statements(view, clipboard, capsys):
    view.type("Target FDP", "0.1")
    view.button("Copy as code").click()
    expect(view.root.get_by_role("dialog")).to_contain_text("copied")
    exec(clipboard(), {})
    assert "175: with 50% confidence, at most 17 false" in capsys.readouterr().out


def test_methods_by_keyboard_where_the_clipboard_is_refused(view):
    view.page.evaluate("() => { navigator.clipboard.writeText = () => Promise.reject() }")
    view.button("Export").press("ArrowUp")
    expect(view.root.get_by_role("menuitem").last).to_be_focused()
    assert serious_violations(view.root.locator(".mfdp-export-bar")) == []
    view.page.keyboard.press("ArrowDown")
    view.page.keyboard.press("Enter")
    text = view.root.get_by_role("textbox", name="Methods paragraph")
    expect(text).to_be_focused()
    view.page.evaluate("() => { delete navigator.clipboard.writeText }")
    selected = text.evaluate("(box) => box.value.slice(box.selectionStart, box.selectionEnd)")
    assert "we rejected 65 hypotheses" in selected
    text.press("Escape")
    expect(view.button("Export")).to_be_focused()
    expect(view.root.get_by_role("dialog")).to_have_count(0)


def test_menu_downloads_each_file(view):
    view.type("Target FDP", "0.1")
    view.button("Linear").click()
    files = {}
    for kind in ("CSV", "PNG", "SVG", "PDF", "HTML"):
        view.button("Export").click()
        with view.page.expect_download() as download:
            view.root.get_by_role("menuitem", name=kind).first.click()
        assert download.value.suggested_filename.endswith(f".{kind.lower()}")
        files[kind] = download.value.path()
    assert pd.read_csv(files["CSV"]).rejected.sum() == 175
    assert files["PNG"].read_bytes().startswith(b"\x89PNG")
    assert b">0.08</text>" in files["SVG"].read_bytes()  # A tick of the linear axis.
    assert files["PDF"].read_bytes().startswith(b"%PDF")
    assert b"Of the 175 rejected" in files["SVG"].read_bytes()
    assert b"Reject 175 of 10,042." in files["HTML"].read_bytes()
