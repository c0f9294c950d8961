"""What a notebook's kernel shows, and what other code may do with a widget."""

import io
import subprocess
import sys
import threading
from pathlib import Path

import anywidget
import ipywidgets.embed
import matplotlib
import nbformat
import pandas as pd
import pytest
from nbclient import NotebookClient

import mfdp_widget as mfdp
from tests.widget.explorer import bare_python
from tests.widget.explorer.page import Page


@pytest.mark.parametrize("make", [lambda: mfdp.explore([0.01, 0.9]), mfdp.classroom])
def test_nothing_of_ours_hides_a_member_of_the_widgets_base(make):
    widget = make()
    ours = (widget.traits().keys() | vars(widget).keys()) - anywidget.AnyWidget().traits().keys()
    assert {name for name in ours if callable(getattr(anywidget.AnyWidget, name, None))} == set()
    page = io.StringIO()
    ipywidgets.embed.embed_minimal_html(page, [ipywidgets.IntSlider()])
    assert "IntSliderModel" in page.getvalue()


def test_threads_leave_the_answer_and_the_style_whole(results):
    page, before = Page(results, "compare"), dict(matplotlib.rcParams)

    def from_the_page():
        for i in range(300):
            data = {"method": "update", "state": {"gamma": i / 1000}}
            page.explorer._handle_msg({"content": {"data": data}, "buffers": []})
        page.ask("export", kind="svg")

    (thread := threading.Thread(target=from_the_page)).start()
    for i in range(300):
        page.explorer.selection = results.gene[i : i + 3]
    page.explorer._repr_mimebundle_()
    thread.join()
    answer = page["_answer"]
    assert (answer["rejection"]["gamma"], answer["selection"]["size"]) == (0.299, 3)
    assert dict(matplotlib.rcParams) == before


def test_a_download_tells_excel_its_encoding_where_that_matters():
    for name, start in [("IL1β", b"\xef\xbb\xbfid,"), ("IL1B", b"id,")]:
        explorer = mfdp.explore(pd.Series([0.01, 0.9], [name, "x"]))
        assert explorer._export({"kind": "csv"}).buffers[0].startswith(start)


@pytest.mark.skipif(ipywidgets.__version__.startswith("7."), reason="It sends only to ipykernel.")
def test_numpy_alone_and_no_threads_give_the_same():
    command = [sys.executable, "-m", bare_python.__name__]
    bare = subprocess.run(
        command, cwd=Path(__file__).parents[3], capture_output=True, encoding="utf-8"
    )
    assert (bare.stderr, bare.stdout.strip()) == ("", str(list(bare_python.seen())))


def test_what_needs_an_absent_library_says_so(monkeypatch, tmp_path):
    pd.DataFrame({"p": [0.1]}).to_excel(tmp_path / "t.xlsx")
    for library in ("matplotlib", "python_calamine"):
        monkeypatch.setitem(sys.modules, library, None)
    assert "needs matplotlib" in Page([0.01, 0.9]).request("export", {"kind": "png"})["error"]
    with pytest.raises(mfdp.InputError, match=r"needs python-calamine.* as CSV"):
        mfdp.read(tmp_path / "t.xlsx")


@pytest.mark.slow
def test_what_a_cell_shows():
    cells = [
        "import warnings, mfdp_widget as mfdp\n"
        'cut = mfdp.example("platelets").query("pvalue < 0.5")',
        'mfdp.explore(cut, allow="filtered")',
        'unseen = mfdp.explore(cut, allow="filtered")',
        'with warnings.catch_warnings(action="error"):\n'
        '    display(mfdp.explore(cut, allow="filtered"))',
        "def look(p):\n    return mfdp.analyze(p)\n\nlook([0.1, 7])",
    ]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    NotebookClient(notebook, allow_errors=True, store_widget_state=False).execute()
    _, (shown,), (printed,), (stopped,), (refused,) = (cell.outputs for cell in notebook.cells)
    assert "image/png" in shown.data
    assert "MFDPWarning: filtered" in printed.text
    assert stopped.ename == "MFDPWarning"
    assert [line.strip() for line in refused.traceback[1::2]] == [
        "look([0.1, 7])",
        "return mfdp.analyze(p)",
    ]
    assert refused.traceback[4:] == [f"InputError: {refused.evalue}"]
