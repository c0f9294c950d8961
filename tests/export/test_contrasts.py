"""Contrasts, directions and `where=` in records, code, exports, the magic and the command."""

import io
import re
from contextlib import redirect_stdout
from pathlib import Path

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import mfdp_widget as mfdp
from mfdp_widget.cli import main
from tests.export.awkward import TEXTS
from tests.released.commands import loaded_magic
from tests.studies import NAMES, long, tables, wide
from tests.widget.explorer.page import Page

pytestmark = pytest.mark.usefixtures("in_own_folder")
STUDY = tables()
LONG, (WIDE, P), TABLE = long(STUDY), wide(STUDY), STUDY["day 4"]
SMALL, HIGH, RULE = tables(200), TABLE.baseMean >= 10, "baseMean >= 10"


@pytest.fixture(autouse=True)
def files(in_own_folder):
    for name, table in {"long": LONG, "wide": WIDE, "one": TABLE}.items():
        table.to_csv(f"{name}.csv", index=False)


def printed_by(explorer, **variables):
    with redirect_stdout(io.StringIO()) as printed:
        exec(explorer.to_code(), globals() | variables)
    return printed.getvalue()


def unnamed(value):
    """A call that the copied code will not repeat."""
    return value


CALLS = {
    "a dict": lambda: mfdp.explore(STUDY, where=RULE),
    "long": lambda: mfdp.explore(LONG, by="day", where=LONG.baseMean >= 10),
    "long, by values": lambda: mfdp.explore(
        LONG, by=unnamed(LONG.day), where=unnamed(LONG.baseMean > 9)
    ),
    "a long file": lambda: mfdp.explore("long.csv", by="day"),
    "an analysis of a long file": lambda: mfdp.explore(unnamed(mfdp.analyze("long.csv", by="day"))),
    "wide": lambda: mfdp.explore(WIDE, p=unnamed(pd.Index(P)), effect=[3, 7, 11]),
    "an analysis of a wide file": lambda: mfdp.explore(unnamed(mfdp.analyze("wide.csv", p=P))),
    "written out": lambda: mfdp.explore(unnamed(dict(SMALL)), where=RULE),
}


@pytest.mark.parametrize("call", CALLS)
def test_the_code_prints_each_contrast_and_the_overlaps(call):
    explorer = CALLS[call]()
    explorer.selection = explorer.rejected.within("day 28").down
    text, rejected = printed_by(explorer), explorer.rejected
    for name in NAMES:
        own = rejected.within(name)
        assert f"{name}: {own}\n{name}, up: {own.up}\n{name}, down: {own.down}\n" in text
    assert rejected.overlaps().to_string() in text
    assert f"selection: {explorer.selected}" in text


def test_the_paragraph_states_each_contrast_and_a_direction_only_if_it_is_chosen():
    explorer = mfdp.explore(STUDY, method="pooled")
    text, rejected = explorer.to_methods(), explorer.rejected
    own = rejected.within("day 14")
    assert "one family of 1,200 tests from 3 contrasts" in text
    assert f"“day 14”, {own.size} ({own.false_positives});" in text
    assert not re.search("truly|in both|Heller", text)

    explorer.selection = down = own.down
    text = explorer.to_methods()
    assert f"{down.true_discoveries} of the {down.size} in our selection are truly down" in text
    assert "proved for independent z or t tests (Heller and Solari, 2023)" in text
    assert "\nHeller, R. and Solari, A. (2023)" in text
    mirror = mfdp.explore(TABLE, selection=mfdp.analyze(TABLE).reject(0.05).up)
    assert "rest on simulations, and not on a proof" in mirror.to_methods()


def test_the_table_has_the_contrast_the_direction_and_the_rows_left_out():
    explorer = mfdp.explore(WIDE, p=P, where=RULE)
    explorer.to_csv("out.csv", columns=True)
    table = pd.read_csv("out.csv")
    assert list(table)[:6] == ["contrast", "id", "effect", "direction", "p", "adjusted"]
    assert_array_equal(table.contrast, LONG.day)
    assert_allclose(table[["p", "padj"]], LONG[["pvalue", "padj"]], rtol=1e-12)
    assert_array_equal(table.direction, np.where(LONG.stat > 0, "up", "down"))
    assert_allclose(table.adjusted, mfdp.adjust(LONG.pvalue.where(LONG.baseMean >= 10)))
    assert set(table.note) == {f"tested: {RULE}"}


@pytest.mark.parametrize("count", [1, 3, 32])
def test_the_figure_has_each_list_and_overlap(count):
    table, p = wide(tables(100, [f"c{number}" for number in range(count)]))
    explorer = mfdp.explore(table, p=p, gamma=0.2)
    explorer.to_figure("f.svg", view="contrasts")
    text, rejected = Path("f.svg").read_text(encoding="utf-8"), explorer.rejected
    up = max(
        (rejected.within(name).up for name in explorer.analysis.contrasts), key=lambda s: s.size
    )
    assert f">≥ {up.true_discoveries} of {up.size}<" in text
    assert ("30 of 32 contrasts" in explorer.to_figure("f.svg", view="contrasts")) == (count == 32)
    if count == 3:
        assert text.count(f">≥ {rejected.overlaps().true_discoveries.iloc[2]}<") >= 2
    with pytest.raises(mfdp.InputError, match="This figure needs contrasts"):
        mfdp.explore(TABLE).to_figure("f.svg", view="contrasts")


@pytest.mark.filterwarnings("ignore:.*(glyph|font|Glyph)")
def test_the_names_of_contrasts_stay_text():
    names = [*TEXTS, "=1+1"]
    page = Page(
        data := tables(100, names), "contrasts", "volcano", "hypotheses", record="state.json"
    )
    page.ask("contrast", contrast=4)
    explorer = page.explorer
    for view in ("contrasts", "volcano"):
        explorer.to_figure("f.svg", view=view)
    explorer.to_html("f.html")
    assert "<script>window.pwned" not in Path("f.html").read_text(encoding="utf-8")
    explorer.to_csv("f.csv")
    assert pd.read_csv("f.csv").contrast.iloc[-1] == "'=1+1"
    assert all(f"{name}, up: <Selection" in printed_by(explorer, data=data) for name in names)
    assert Page(data, record="state.json")["_view"]["contrast"] == 4


def test_the_record_keeps_the_contrast_on_show_and_the_rows_selected():
    page = Page(STUDY, "contrasts", record="state.json")
    page.ask("overlap", first=0, second=1, direction="any")
    page.ask("overlaps", direction="down")
    page.ask("contrast", contrast=2)
    again = Page(STUDY, "contrasts", record="state.json")
    assert_array_equal(again.explorer.selected.mask, page.explorer.selected.mask)
    assert (again["_view"]["contrast"], again["_overlaps"]["direction"]) == (2, "down")
    for view in ("contrasts", "volcano"):
        page.explorer.to_figure("before.svg", view=view)
        again.explorer.to_figure("after.svg", view=view)
        assert Path("before.svg").read_bytes() == Path("after.svg").read_bytes()
    own = again.explorer.rejected.within("day 28")
    assert f"day 28: Of the {own.size} rejected" in Path("after.svg").read_text(encoding="utf-8")
    renamed = Page(dict(zip("abc", STUDY.values(), strict=True)), record="state.json")
    assert (renamed["_view"]["contrast"], renamed.explorer.tuned) == (None, False)


BUTTON = object()


@pytest.mark.long(but_one_in=3)
@pytest.mark.parametrize("on_dask", [False, True], ids=["in memory", "on Dask"])
@pytest.mark.parametrize(
    ("steps", "m", "is_tuned", "on_advice"),
    [
        ([RULE, RULE], 320, False, False),
        ([HIGH, HIGH], 320, False, False),
        ([None, BUTTON, None], 320, False, True),
        ([None, BUTTON, "baseMean>=10", RULE], 320, False, True),
        ([None, RULE, RULE], 320, False, True),
        ([None, "baseMean >= 9"], 320, True, False),
        ([None, HIGH], 320, True, False),
        ([HIGH, HIGH & (TABLE.index > 0)], 319, True, False),
        ([RULE, None], 400, True, False),
        ([None, RULE, None], 400, True, False),
        ([None, BUTTON, "baseMean >= 20"], 320, True, False),
        (["baseMean >= 2", RULE], 320, True, False),
        ([None, "baseMean >= 9", None], 400, True, False),
    ],
)
def test_only_the_advised_change_of_where_is_no_tuning(steps, m, is_tuned, on_advice, on_dask):
    data, page = dd.from_pandas(TABLE, 2) if on_dask else TABLE, None
    for where in steps:
        if where is BUTTON:
            page.ask("low_counts")
        else:
            where = where.to_numpy() if isinstance(where, pd.Series) else where
            page = Page(data, where=where, record="state.json", selection=["g1"])
    explorer = page.explorer
    assert (explorer.analysis.m, explorer.tuned, explorer.selection) == (m, is_tuned, ["g1"])
    assert ("as the software advised" in explorer.to_methods()) == on_advice


def test_the_advised_rule_is_tuning_where_no_note_advised_it():
    table = TABLE.assign(baseMean=np.where(TABLE.index < 39, 5.5, 50.5))
    mfdp.explore(table, record="state.json")
    assert mfdp.explore(table, where=RULE, record="state.json").tuned


def test_advice_is_in_the_code_and_in_the_commands_report():
    page = Page("one.csv", record="state.json")
    page.ask("low_counts")
    text = printed_by(page.explorer)
    assert f"gamma = 0.05: {mfdp.analyze(TABLE[HIGH]).reject(0.05)}" in text
    assert "are tested, on advice." in text
    assert main(["report", "one.csv", "--record", "state.json", "-o", "r.html"]) == 0
    assert "only the rows with baseMean &gt;= 10, as the software advised" in Path(
        "r.html"
    ).read_text("utf-8")


def test_the_magic():
    expected = repr(mfdp.explore(STUDY, where=RULE))
    columns = " ".join(f'"{name}"' for name in P)
    with loaded_magic(study=STUDY, wide=WIDE, high=HIGH) as magic:
        for line in (
            f'study --where "{RULE}"',
            "long.csv --by day --where baseMean>=10",
            f"wide --p {columns} --where high",
            "wide.csv --p 4 8 12 --effect 2 6 10 --ids gene --where baseMean>=10",
        ):
            explorer = magic(line)
            assert (repr(explorer), explorer.analysis.contrasts) == (expected, tuple(NAMES))
            assert "day 4, up: <Selection" in printed_by(
                explorer, study=STUDY, wide=WIDE, high=HIGH
            )
        assert magic("--p 4 wide.csv").analysis.m == 400


def test_the_command(capsys):
    adjusted = mfdp.adjust(LONG.pvalue.where(LONG.baseMean >= 10))
    assert (
        main(["adjust", "wide.csv", "--p", *P, "--where", RULE, "--gamma", "0.1", "-o", "w.csv"])
        == 0
    )
    table = pd.read_csv("w.csv")
    pd.testing.assert_frame_equal(table[list(WIDE)], WIDE)
    for name in NAMES:
        assert_allclose(table[f"adjusted {name}"], adjusted[LONG.day == name])
        assert_array_equal(table[f"rejected {name}"], adjusted[LONG.day == name] <= 0.1)
    assert (
        main(["adjust", "--p", "pvalue", "long.csv", "--by", "day", "--where", RULE, "-o", "l.csv"])
        == 0
    )
    assert_allclose(pd.read_csv("l.csv").adjusted, adjusted)
    assert main(["report", "-o", "r.html", "wide.csv", "--p", "4", "8", "12"]) == 0
    assert "; “day 28”, " in Path("r.html").read_text(encoding="utf-8")

    capsys.readouterr()
    assert (main(["adjust", "wide.csv"]), main(["adjust", "long.csv"])) == (1, 0)
    said = capsys.readouterr().err
    assert "with --p 'pvalue day 4' 'pvalue day 14' 'pvalue day 28'." in said
    assert "pass --by 'day'" in said
    assert f'pass --where "{RULE}"' in said


def test_one_other_column_is_named_without_a_list():
    mfdp.explore(TABLE).to_csv("out.csv", columns="baseMean")
    assert list(pd.read_csv("out.csv"))[-2:] == ["gamma", "baseMean"]
