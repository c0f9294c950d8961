"""The reproduction, at few repeats. docs/reproduction.md has it at the paper's."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import mfdp_widget as mfdp
from mfdp_widget.simulate import Draw
from notebooks import reproduction as paper
from notebooks.reproduction.published import BH_POWER, GAMMAS
from notebooks.reproduction.tables import fdp_over_alpha
from tests.reproduction.__main__ import main, reproduce
from tests.reproduction.report import fill, verdict

pytestmark = pytest.mark.long

PAGE = Path(__file__).parents[2] / "docs" / "reproduction.md"


@pytest.mark.parametrize(
    ("table", "repeats", "cells"),
    [(paper.table_1, 500, 14), (paper.table_2, 300, 36), (paper.table_3, 1000, 12)],
)
def test_a_table_agrees_with_the_paper_within_monte_carlo_error(table, repeats, cells):
    found = table(repeats, progress=False)
    assert len(found) == cells
    assert (abs(found.ours - found.paper) < 4 * found.se).all(), found


def test_table_4_has_the_counts_of_the_r_packages():
    assert paper.table_4().ours.tolist() == [10, 65, 175, 11, 158, 286]


@pytest.mark.parametrize(
    ("smallest", "expected"),
    [
        ([], 0),
        ([0.0005], 1 / 0.05),
        ([0.00001], 1 / 0.01),
        ([0.0005, 0.003, 0.02], 0.5 / 0.15),
        ([i**2 * 1e-5 for i in range(1, 31)], (1 / 20) / 0.02),
    ],
)
def test_the_level_is_chosen_after_looking(smallest, expected):
    p = np.array(smallest + [0.99] * (100 - len(smallest)))
    draw = Draw(p, z=p, is_null=np.arange(100) == 0)
    assert fdp_over_alpha(draw).item() == pytest.approx(expected)


def test_each_miss_is_reported():
    table = pd.DataFrame({"delta": [2.0, 3.0], "paper": 0.5, "ours": [0.51, 0.46], "se": 0.01})
    assert verdict(table, 0.02).split("\n\n") == [
        "1 of 2 cells are within 0.02 of the paper. The largest difference is 0.040.",
        "**Miss:** delta 3: off by 0.040.",
    ]
    assert "delta 3: off by 4.0 standard errors" in verdict(table, 3, in_standard_errors=True)


def flat_study(**powers):
    rows = [(g, *cell, *item) for g in GAMMAS for cell in BH_POWER for item in powers.items()]
    return pd.DataFrame(rows, columns=["gamma", "dependence", "delta", "method", "power"])


@pytest.mark.parametrize("sign", [1, -1])
def test_the_orderings_hold_for_powers_as_the_paper_describes_and_not_for_others(sign):
    far = 0 if sign == 1 else 0.2
    studies = [
        flat_study(mfdp=0.5, simes=0.5 + sign * 0.02, katsevich_ramdas=0.5 - sign * 0.1),
        flat_study(mfdp=0.5, simes=0.5 - sign * 0.1, katsevich_ramdas=0.5 - sign * 0.1),
        flat_study(mfdp=0.5, simes=0.5 - sign * 0.02, katsevich_ramdas=0.5 + far),
    ]
    step_ups = flat_study(**{"BH": 0.51 + far, "BH*": 0.53, "BH**": 0.53 + far})
    table_2 = step_ups[step_ups.gamma == 0.05].rename(columns={"power": "ours"})
    assert set(paper.orderings(studies, table_2).holds) == {sign == 1}


def test_the_command_rewrites_the_numbers_and_keeps_the_text(tmp_path):
    def text_of(page):
        return re.sub(r"<!-- .*?<!-- end -->", "", page, flags=re.DOTALL)

    before = PAGE.read_text(encoding="utf-8")
    copy = tmp_path / PAGE.name
    copy.write_text(fill(before, {"table 4": "stale"}), encoding="utf-8")
    reproduce(copy, repeats=3)

    after = copy.read_text(encoding="utf-8")
    assert text_of(after) == text_of(before)
    assert "| mFDP | 10 (24) | 65 (125) | 175 (243) |" in after
    images = re.findall(r"\((images/power-.*?\.png)\)", after)
    assert len(images) == 3
    assert all((tmp_path / name).is_file() and (PAGE.parent / name).is_file() for name in images)


def test_the_command_says_where_to_run_it(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(SystemExit):
        main([])
    assert "root of a checkout" in capsys.readouterr().err


def test_a_page_without_markers_is_refused_and_left_alone(tmp_path):
    page = tmp_path / "notes.md"
    page.write_text("Mine.")
    with pytest.raises(mfdp.InputError, match="markers"):
        reproduce(page)
    assert page.read_text() == "Mine."
