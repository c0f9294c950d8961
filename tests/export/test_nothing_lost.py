"""No export overwrites an input or a record, and a failed save can be made good."""

import json
import os
import subprocess
import sys
from pathlib import Path

import dask.array as da
import numpy as np
import pandas as pd
import pytest

import mfdp_widget as mfdp
from mfdp_widget import cli
from mfdp_widget.export import writing
from tests.analysis.test_diagnostics import draw

pytestmark = pytest.mark.usefixtures("in_own_folder")


def saved_gamma():
    return json.loads(Path("state.json").read_text())["gamma"]


@pytest.mark.parametrize("target", ["in.csv", "link.csv", "sets.gmt", "state.json", "other.json"])
def test_an_export_spares_inputs_and_records(small, target, monkeypatch):
    small.to_csv("in.csv", index=False)
    Path("sets.gmt").write_text("set\t-\ta\tb")
    os.link("in.csv", "link.csv")
    mfdp.explore(small, record="other.json").close()
    explorer = mfdp.explore("in.csv", sets="sets.gmt", record="state.json")
    before = Path(target).read_bytes()
    Path("elsewhere").mkdir()
    monkeypatch.chdir("elsewhere")
    Path("figure.svg").symlink_to(f"../{target}")
    for export, path in (
        ("csv", f"../{target}"),
        ("html", f"../{target}"),
        ("figure", "figure.svg"),
    ):
        with pytest.raises(mfdp.InputError, match="would be overwritten"):
            getattr(explorer, f"to_{export}")(path)
    assert Path("..", target).read_bytes() == before
    explorer.to_csv("in.csv")
    explorer.to_csv("in.csv")


def test_a_file_that_was_read_in_another_way_is_spared_too(small):
    small.to_csv("in.csv", index=False)
    for explorer in (mfdp.explore(pd.read_csv("in.csv")), mfdp.explore(mfdp.analyze("in.csv"))):
        with pytest.raises(mfdp.InputError, match="is an input"):
            explorer.to_csv("in.csv")


@pytest.mark.parametrize(
    "name", ["out.csv", "out.tsv", "out.html", "out.png", "out.svg", "out.pdf"]
)
def test_an_export_replaces_only_an_empty_file_or_its_own_kind(small, name):
    path = Path(name)
    small.to_csv(path, index=False)
    before, explorer = path.read_bytes(), mfdp.explore(pd.read_csv(path))
    export = {"csv": explorer.to_csv, "tsv": explorer.to_csv, "html": explorer.to_html}.get(
        name[4:], explorer.to_figure
    )
    with pytest.raises(mfdp.InputError, match="would be overwritten"):
        export(path)
    assert path.read_bytes() == before
    path.write_bytes(b"")
    export(path)
    first, explorer.gamma = path.read_bytes(), 0.5
    export(path)
    assert path.read_bytes() not in (first, b"")
    with pytest.raises(mfdp.InputError, match="would be overwritten"):
        (explorer.to_csv if export == explorer.to_html else explorer.to_html)(path)


@pytest.mark.parametrize("flags", [[], ["--gamma", "0.1", "--method", "simes"]])
def test_so_does_the_command(small, flags):
    for name in ("in.csv", "other.csv"):
        small.to_csv(name, index=False)
    for command, output in (("adjust", "out.csv"), ("report", "out.html")):
        statuses = [
            cli.main([command, "in.csv", "-o", o, *flags]) for o in (output, output, "other.csv")
        ]
        assert statuses == [0, 0, 1]
    assert Path("other.csv").read_bytes() == Path("in.csv").read_bytes()


WRITER = """
import sys, warnings, mfdp_widget as mfdp
from pathlib import Path
for record in map(str.strip, sys.stdin):
    explorer = mfdp.explore([0.001, 0.2, 0.9], record=record, selection=[0])
    Path(f"{record}.{sys.argv[1]}").touch()
    while not all(Path(f"{record}.{name}").exists() for name in "ab"):
        pass
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", mfdp.MFDPWarning)
        explorer.keep(sys.argv[1])
        explorer.close()
    print(any("Something else has changed" in str(each.message) for each in caught))
"""


@pytest.mark.slow
def test_of_two_processes_that_save_at_once_the_later_is_warned():
    records = [f"{number}.json" for number in range(20)]
    for record in records:
        mfdp.explore([0.001, 0.2, 0.9], record=record, selection=[0]).close()
    Path("records.txt").write_text("\n".join(records))
    with open("records.txt") as first, open("records.txt") as second:
        writers = [
            subprocess.Popen(
                [sys.executable, "-c", WRITER, name], stdin=given, stdout=subprocess.PIPE, text=True
            )
            for name, given in (("a", first), ("b", second))
        ]
        warned = [writer.communicate()[0].split() for writer in writers]
    for record, *was_warned in zip(records, *warned, strict=True):
        (saved,) = json.loads(Path(record).read_text())["kept_selections"]
        assert was_warned == [str(name != saved) for name in "ab"]


def test_a_lock_that_a_crash_left_behind_is_taken_over(small, monkeypatch):
    monkeypatch.setattr(writing, "_STALE_SECONDS", 0)
    explorer = mfdp.explore(small, record="state.json")
    with writing.locked(Path("state.json")):
        explorer.gamma = 0.2
    assert (saved_gamma(), os.listdir()) == (0.2, ["state.json"])


@pytest.mark.slow
def test_a_script_that_never_closes_its_explorer_ends_quietly():
    script = "import mfdp_widget as m; e = m.explore(m.example('yeast'), record='state.json'); "
    script += "e.selection = ['15S_rRNA']"
    for _ in range(2):
        assert subprocess.run([sys.executable, "-c", script], capture_output=True).stderr == b""


def test_the_command_spares_a_record(small, capsys):
    small.to_csv("in.csv", index=False)
    mfdp.explore(small, gamma=0.2, record="state.json")
    assert cli.main(["adjust", "in.csv", "-o", "state.json"]) == 1
    assert "record" in capsys.readouterr().err
    assert saved_gamma() == 0.2


def test_close_tries_again(small, monkeypatch):
    explorer = mfdp.explore(small, record="state.json")

    def full(*_):
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", full)
        with pytest.warns(mfdp.MFDPWarning, match="could not be saved"):
            explorer.gamma = 0.2
        with pytest.warns(mfdp.MFDPWarning, match="could not be saved"):
            explorer.close()
    assert saved_gamma() == 0.05
    explorer.close()
    assert saved_gamma() == 0.2


@pytest.mark.parametrize("then", [0.3, 0.05])
def test_saving_goes_on_after_an_interrupt(small, monkeypatch, then):
    explorer, replace = mfdp.explore(small, record="state.json"), os.replace

    def interrupted(*paths):
        replace(*paths)
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", interrupted)
        with pytest.raises(KeyboardInterrupt):
            explorer.gamma = 0.2
    assert saved_gamma() == 0.2
    explorer.gamma = then
    assert saved_gamma() == then


@pytest.mark.parametrize("suffix", ["png", "svg", "pdf"])
def test_half_a_surrogate_pair_is_drawn_as_a_replacement_mark(suffix):
    explorer = mfdp.explore([1e-6, 0.2, 0.5, 0.9], label=["ab\ud800c", "d", "e", "f"])
    explorer.to_figure(f"volcano.{suffix}", view="volcano", dpi=40)
    assert suffix != "svg" or "ab\ufffdc" in Path("volcano.svg").read_text()


@pytest.mark.parametrize("container", [np.array, da.from_array])
def test_the_code_stops_if_a_variable_now_holds_other_data(container, capsys):
    table, explorers = {"a": container(draw(1)), "b": container(draw(2))}, {}
    for name in "ab":
        explorers[name] = mfdp.explore(table[name])
    with pytest.raises(mfdp.InputError, match="not the data that the explorer had"):
        exec(explorers["a"].to_code(), {"table": table, "name": "b"})
    assert capsys.readouterr().out == ""
    exec(explorers["a"].to_code(), {"table": table, "name": "a"})
    assert repr(explorers["a"].rejected) in capsys.readouterr().out


def test_the_code_notices_another_order_or_seed():
    p, values = draw(1), np.random.default_rng(0).normal(size=(200, 20))
    tests, other = (mfdp.resample(values, np.arange(20) < 10, seed=seed) for seed in (0, 1))
    for code, variables in (
        (mfdp.explore(p).to_code(), {"p": p[::-1]}),
        (mfdp.explore(tests).to_code(), {"tests": other}),
    ):
        with pytest.raises(mfdp.InputError, match="not the data"):
            exec(code, variables)
