import io
import json
import os
import re
import shlex
import subprocess
import sys
import urllib.request
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest

import mfdp_widget as mfdp
from mfdp_widget.cli import main
from tests.browser.support import jupyterlab
from tests.studies import long, tables

pytestmark = pytest.mark.usefixtures("in_own_folder")

NOTEBOOKS = Path(__file__).parents[1] / "notebooks"
MFDP = [sys.executable, "-m", "mfdp_widget"]


@pytest.fixture(autouse=True)
def table(in_own_folder, results):
    results.to_csv("results.csv", index=False)


@pytest.fixture
def run(capsys):
    def run(*words, status=0):
        assert main(words) == status
        return capsys.readouterr()

    return run


@pytest.fixture
def launches(monkeypatch):
    """What JupyterLab is started with. One test below starts a real one."""
    calls = []
    monkeypatch.setattr("jupyterlab.labapp.main", calls.append)
    monkeypatch.setenv("JUPYTER_PREFER_ENV_PATH", "1")
    return calls


def state_in(report):
    return json.loads(report.partition('id="mfdp-state">')[2].partition("</script>")[0])


def test_adjust_adds_the_adjusted_values(run, results):
    out, err = run("adjust", "results.csv", "--gamma", "0.1")
    table = pd.read_csv(io.StringIO(out))
    assert list(table) == [*results, "adjusted", "rejected", "gamma"]
    np.testing.assert_allclose(table.adjusted, mfdp.adjust(results.pvalue), rtol=1e-12)
    assert table.rejected.sum() == 175
    assert "p='pvalue'" in err


@pytest.mark.parametrize(
    ("typed", "output", "expected"),
    [
        (
            'id,n,note,p\n007,1.50,NA,1e-2\n1-Mar,-2,"a,b",NA\n=1+1,+3,-,0.5\n',
            "out.csv",
            'id,n,note,p,adjusted\n007,1.50,NA,1e-2,0.0\n1-Mar,-2,"a,b",NA,\n\'=1+1,+3,-,0.5,Inf\n',
        ),
        (
            "id;logFC;p\na;-1,5;0,01\nb;2;0,5\n",
            "out.csv",
            "id;logFC;p;adjusted\na;-1,5;0,01;0,0\nb;2;0,5;Inf\n",
        ),
        ("id\tp\na\t0.01\n", "out.txt", "id\tp\tadjusted\na\t0.01\t0.0\n"),
        ("id\tp\na\t0.01\n", "out.csv", "id,p,adjusted\na,0.01,0.0\n"),
        ("id,p\na,0.01\n", "out.tsv", "id\tp\tadjusted\na\t0.01\t0.0\n"),
        ("p,adjusted\n0.01,x\n", "out.csv", "p,adjusted,mfdp_adjusted\n0.01,x,0.0\n"),
        ("0.01\n0.5\n", "out.csv", "p,adjusted\n0.01,0.0\n0.5,Inf\n"),
    ],
    ids=["as typed", "decimal comma", "tabs", "to csv", "to tsv", "name taken", "bare list"],
)
def test_adjust_keeps_the_users_cells(run, typed, output, expected):
    Path("in.txt").write_text(typed)
    assert run("adjust", "in.txt", "-o", output).out == ""
    assert Path(output).read_text() == expected


def test_adjust_passes_the_settings_on(run, results):
    results.assign(pvalue=-np.log10(results.pvalue)).to_csv("logs.csv", index=False)
    words = "logs.csv --p 2 --scale -log10 --c 0.001 --t-range 0 0.2 --no-improved --weight x"
    table = pd.read_csv(io.StringIO(run("adjust", *words.split()).out))
    expected = mfdp.adjust(results.pvalue, c=0.001, t_range=(0, 0.2), improved=False, weight="x")
    np.testing.assert_allclose(table.adjusted, expected)


def test_adjust_carries_the_caveat(run, results):
    results[results.pvalue < 0.05].to_csv("top.csv", index=False)
    out, err = run("adjust", "top.csv", "--allow", "filtered")
    assert pd.read_csv(io.StringIO(out)).caveat.eq("may not hold: filtered").all()
    assert err.startswith("mfdp: warning: filtered")


def test_adjust_in_a_pipe_that_closes_early():
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*MFDP, "adjust", "-"], stdin=subprocess.PIPE, **pipes) as process:
        process.stdin.write(Path("results.csv").read_bytes())
        process.stdin.close()
        assert process.stdout.readline() == b"gene,log2FoldChange,pvalue,adjusted\n"
        process.stdout.close()
        assert process.stderr.read() == b""
    assert process.returncode == 141


@pytest.mark.parametrize("command", ["adjust", "report"])
@pytest.mark.parametrize("output", ["results.csv", "./results.csv", "link.csv"])
def test_input_is_never_overwritten(run, command, output):
    os.symlink("results.csv", "link.csv")
    before = Path("results.csv").read_bytes()
    assert "overwrite" in run(command, "results.csv", "-o", output, status=1).err
    assert Path("results.csv").read_bytes() == before


def test_input_on_standard_input_is_not_overwritten(run, monkeypatch):
    with open("results.csv") as file:
        monkeypatch.setattr(sys, "stdin", file)
        assert "overwrite" in run("adjust", "-o", "results.csv", status=1).err


@pytest.mark.parametrize(
    ("words", "status", "says"),
    [
        ("", 2, "COMMAND"),
        ("frobnicate", 2, "frobnicate"),
        ("adjust results.csv --gama 0.1", 2, "--gama"),
        ("adjust results.csv --c lots", 2, "lots"),
        ("report results.csv", 2, "--output"),
        ("lab --gamma 0.1", 2, "need a results table"),
        ("adjust missing.csv", 1, "missing.csv"),
        ("adjust .", 1, "folder"),
        ("adjust results.csv --p nope", 1, "nope"),
        ("adjust results.csv --gamma 5", 1, "gamma"),
        ("adjust results.csv -o out.xlsx", 1, ".xlsx"),
        ("adjust results.csv -o out.csv.bz2", 1, ".bz2"),
        ("adjust results.csv -o out/", 1, "folder"),
        ("adjust ~$results.xlsx", 1, "~$results.xlsx"),
        ("lab ~$results.xlsx", 1, "~$results.xlsx"),
        ("adjust results.csv -o nowhere/out.csv", 1, "nowhere/out.csv"),
        ("report results.csv -o r.html --record typo.json", 1, "typo.json"),
        ("report results.csv -o r.html --selection nope", 1, "nope"),
        ("lab missing.csv", 1, "missing.csv"),
        ("lab missing.ipynb", 1, "missing.ipynb"),
        ("lab results.csv --p nope", 1, "nope"),
        ("lab results.csv --thresholds 0.5", 1, "0.5"),
        ("lab results.csv --selection nope", 1, "nope"),
        ("workshop results.csv", 1, "is a file"),
    ],
)
def test_error_is_one_line(run, launches, words, status, says):
    out, err = run(*words.split(), status=status)
    (line,) = err.splitlines()
    assert line.startswith("mfdp: error: ")
    assert says in line
    assert (out, os.listdir(), launches) == ("", ["results.csv"], [])


def test_closed_standard_input_is_an_error_of_one_line(run, monkeypatch):
    monkeypatch.setattr(sys, "stdin", None)
    assert run("adjust", status=2).err == "mfdp: error: Name a FILE, or pipe a table in.\n"


def test_choices_are_offered_as_flags(run, results):
    results.assign(p_val=results.pvalue).to_csv("two.csv", index=False)
    assert "--p 'pvalue' or --p 'p_val'" in run("adjust", "two.csv", status=1).err


def test_report_takes_the_choices(run):
    run("report", "results.csv", "-o", "r.html", "--gamma", "0.1", "--selection", "ENSG00000000003")
    answer = state_in(Path("r.html").read_text(encoding="utf-8"))["_answer"]
    assert (answer["rejection"]["size"], answer["selection"]["size"]) == (175, 1)


def test_report_from_a_pipe_and_a_record(run, results, monkeypatch):
    mfdp.explore(results, record="state.json").gamma = 0.01
    with open("results.csv") as file:
        monkeypatch.setattr(sys, "stdin", file)
        out = run("report", "-", "-o", "-", "--record", "state.json").out
    assert state_in(out)["_answer"]["rejection"]["size"] == 10


@pytest.mark.parametrize(
    ("flags", "c", "tuned"), [("", 0.01, False), ("--c 0.01", 0.01, False), ("--c 0.5", 0.5, True)]
)
def test_report_takes_the_records_settings_and_leaves_it_alone(run, results, flags, c, tuned):
    settings = {"c": 0.01, "t_range": (0, 0.05), "weight": "x"}
    mfdp.explore(results, record="state.json", selection=results.gene[:3], **settings)
    before = Path("state.json").read_bytes()
    state = state_in(run(*f"report results.csv -o - --record state.json {flags}".split()).out)
    assert state["_scene"]["settings"] == {"c": c, "tuned": tuned, "others": ["weight='x'"]}
    assert (state["_scene"]["tRange"], state["_answer"]["selection"]["size"]) == ([0, 0.05], 3)
    assert Path("state.json").read_bytes() == before


def test_report_of_a_retuned_record_says_so_and_names_the_flags_it_overrides(run, results):
    mfdp.explore(results, record="state.json").retune(c=0.02)
    out, err = run("report", "results.csv", "-o", "-", "--record", "state.json", "--gamma", "0.3")
    assert state_in(out)["_scene"]["settings"] == {"c": 0.02, "tuned": True, "others": []}
    assert err == "mfdp: note: the record overrides --gamma\n"


def test_report_refuses_a_record_that_needs_a_function(run, results):
    mfdp.explore(results, record="state.json", shape=np.sqrt)
    err = run("report", "results.csv", "-o", "-", "--record", "state.json", status=1).err
    assert "a function for its shape" in err


def test_lab_writes_a_notebook_that_runs(run, launches):
    os.rename("results.csv", "it's.csv")
    run("lab", "it's.csv", "--gamma", "0.1", "--thresholds", "0.01", "--no-browser", "--port", "0")
    notebook = nbformat.read("it's.ipynb", as_version=4)
    nbformat.validate(notebook)
    assert launches[0][:3] == [os.path.abspath("it's.ipynb"), "--port=0", "--no-browser"]

    variables = {}
    exec("\n".join(cell.source for cell in notebook.cells if cell.cell_type == "code"), variables)
    assert (variables["explorer"].rejected.size, variables["explorer"].thresholds) == (175, [0.01])
    assert Path("it's.mfdp.json").exists()


@pytest.mark.parametrize("words", [(), ("results.csv",)])
def test_lab_keeps_the_users_edits(run, launches, words):
    run("lab", *words)
    path = Path(launches[0][0])
    edited = path.read_text(encoding="utf-8").replace("explorer.rejected", "my_edit")
    path.write_text(edited, encoding="utf-8")
    assert "as you left it" in run("lab", *words).err
    assert (launches[1][0], path.read_text(encoding="utf-8")) == (str(path), edited)


def test_lab_leaves_another_notebook_of_that_name_alone(run, launches):
    Path("results.ipynb").write_text("mine")
    run("lab", "results.csv")
    run("lab", os.path.abspath("results.csv"))
    assert [Path(call[0]).name for call in launches] == ["results-2.ipynb"] * 2
    assert Path("results.ipynb").read_text() == "mine"


@pytest.mark.slow
def test_lab_serves_the_notebook(tmp_path):
    folder = tmp_path / "jupyter"
    folder.mkdir()
    private = {name: str(folder / name) for name in jupyterlab.PRIVATE_FOLDERS}
    words = "lab results.csv --no-browser --ip 127.0.0.1 --port 0 --IdentityProvider.token=test"
    with (folder / "log").open("w") as log:
        process = subprocess.Popen([*MFDP, *words.split()], env=os.environ | private, stderr=log)
    try:
        url = f"{jupyterlab.wait_for_url(process, folder)}api/contents/results.ipynb?token=test"
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url) as reply:
            assert 'mfdp.explore("results.csv"' in json.load(reply)["content"]["cells"][0]["source"]
    finally:
        process.terminate()
        process.wait(jupyterlab.TIMEOUT_S)


def test_commands_in_the_manual_run(run, launches, results):
    mfdp.explore(results, record="state.json")
    tables()["day 4"].to_csv("deseq2.csv")
    long(tables()).rename(columns={"day": "cluster"}).to_csv("markers.csv", index=False)
    manual = (NOTEBOOKS.parent / "docs" / "reproducibility.md").read_text(encoding="utf-8")
    commands = re.findall(r"^mfdp ([^|\n]*)$", manual, re.MULTILINE)
    names = {"lab", "report", "adjust", "guides", "workshop"}
    assert {command.split()[0] for command in commands} == names
    for command in commands:
        run(*shlex.split(command, comments=True))


def test_lab_says_how_to_get_jupyterlab(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "jupyterlab", None)
    assert "pip install jupyterlab" in run("lab", status=1).err


def test_workshop_is_copied_without_overwriting(run):
    names = sorted(path.name for path in (NOTEBOOKS / "workshop").glob("*.ipynb"))
    run("workshop", "class/today")
    edited, lost = (Path("class/today", name) for name in names[:2])
    edited.write_text("my answers")
    lost.unlink()
    assert "copied 1 file " in run("workshop", "class/today").err
    assert edited.read_text() == "my answers"
    for name in names[1:]:
        assert (
            Path("class/today", name).read_bytes() == (NOTEBOOKS / "workshop" / name).read_bytes()
        )


def test_method_confidence_and_tested_are_flags(run, results):
    results[results.pvalue < 0.05].to_csv("cut.csv", index=False)
    flags = ["--method", "pooled", "--tested", "10042"]
    table = pd.read_csv(io.StringIO(run("adjust", "cut.csv", "--gamma", "0.05", *flags).out))
    assert table.rejected.sum() == 104
    assert table.method[0] == "Pooled, 50%"

    mfdp.explore("cut.csv", method="simes", confidence=0.9, tested=10_042, record="state.json")
    run("report", "cut.csv", "--record", "state.json", "-o", "report.html")
    state = state_in(Path("report.html").read_text("utf-8"))
    assert (state["_scene"]["confidence"], state["_scene"]["settings"]["tuned"]) == ("90%", False)
