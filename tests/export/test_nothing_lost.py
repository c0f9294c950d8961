"""No export overwrites an input or a record, and a failed save can be made good."""

import json
import os
from pathlib import Path

import dask.array as da
import numpy as np
import pandas as pd
import pytest

import mfdp_widget as mfdp
from mfdp_widget import cli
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
