"""The text of the workshop and the guides. nbval checks their cells.

The output after a prediction is folded, but JupyterLab still shows its first line, so that line
must give nothing away.
"""

import re
from itertools import pairwise
from pathlib import Path

import nbformat
import pytest

import mfdp_widget as mfdp

WORKSHOP = Path(__file__).parents[2] / "notebooks" / "workshop"
NOTEBOOKS = {path.name: nbformat.read(path, 4).cells for path in sorted(WORKSHOP.glob("*.ipynb"))}
GUIDES = {
    path.name: nbformat.read(path, 4).cells
    for path in sorted(WORKSHOP.parent.glob("guides/*.ipynb"))
}
SOLUTION = re.compile(r"```python\n(.*?)```.*?```text\n(.*?)```", re.DOTALL)
NUMBER = r"\d+(?:[,.]\d+)*%?"

SOLUTIONS = [
    pytest.param(name, *match.groups(), id=f"{name[0]}-{cell.id}")
    for name, cells in NOTEBOOKS.items()
    for cell in cells
    if (match := SOLUTION.search(cell.source))
]


def shown_by(cell):
    if match := SOLUTION.search(cell.source):
        return match[2]
    outputs = cell.get("outputs", ())
    return "\n".join(each.get("text") or each.data["text/plain"] for each in outputs)


@pytest.mark.filterwarnings("ignore::mfdp_widget.MFDPWarning")
@pytest.mark.parametrize(("name", "code", "printed"), SOLUTIONS)
def test_a_solution_prints_what_it_says(name, code, printed, capsys):
    setup = next(cell.source for cell in NOTEBOOKS[name] if cell.cell_type == "code")
    exec(f"{setup}\n{code}", {})
    assert capsys.readouterr().out == printed


@pytest.mark.parametrize("name", [*NOTEBOOKS, "gene-expression.ipynb", "gwas.ipynb"])
def test_each_number_in_bold_is_in_the_output_before_it(name):
    shown, claims = "", []
    for cell in (NOTEBOOKS | GUIDES)[name]:
        shown = shown_by(cell) or shown
        if cell.cell_type == "markdown":
            claims += [(each, shown) for each in re.findall(rf"\*\*({NUMBER})\*\*", cell.source)]
    assert claims
    assert [each for each in claims if each[0] not in re.findall(NUMBER, each[1])] == []


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_notebook_has_goals_a_prediction_and_a_solution_to_each_exercise(name):
    text = "\n".join(cell.source for cell in NOTEBOOKS[name])
    assert "**Goals.**" in text
    assert "**Predict.**" in text
    exercises = re.findall(r"^\*\*\d\.\*\*", text, re.MULTILINE)
    assert len(exercises) == text.count("<summary>Solution</summary>") > 0


@pytest.mark.long
def test_the_buttons_that_the_text_names_give_the_scores_that_it_prints():
    room, compared = mfdp.classroom(seed=1), 0
    room.peeking.play(10)
    room.tuning.play(3)
    for text, cell in pairwise(NOTEBOOKS["3-choosing-afterwards.ipynb"]):
        if played := re.search(r"\.(\w+)\.play\((\d+)\)", cell.source):
            game = getattr(room, played[1])
            if "**Strong effects**" in text.source:
                room.peeking_delta = 4
            if "**Start again**" in text.source:
                game.reset()
            game.play(int(played[2]))
            board = getattr(room, f"_{played[1]}")
            title, _, *rows = shown_by(cell).splitlines()
            assert title == f"Score over {board['scored']:,} rounds"
            assert [row.split()[-3:] for row in rows] == [
                [each["mean"] for each in row["cells"]] for row in board["rows"]
            ]
            compared += 1
    assert compared == 3


@pytest.mark.long
def test_the_settings_that_the_text_names_give_the_tallies_that_it_prints():
    room, compared = mfdp.classroom(seed=1), 0
    room.gamma, room.experiment = 0.23, 6
    room.reveal()
    steps = {
        "gamma": r"type ([\d.]+) in \*\*Target FDP γ",
        "rho": r"Correlation\*\* (?:back )?to ([\d.]+)",
        "inflation": r"Inflation\*\* to ([\d.]+)",
    }
    for text, cell in pairwise(NOTEBOOKS["2-mirror-and-envelope.ipynb"]):
        if ".repeat(1000)" in cell.source:
            for name, step in steps.items():
                if found := re.search(step, text.source):
                    setattr(room, name, float(found[1]))
            assert not (room.revealed and "before you reveal" in text.source)
            assert repr(room.repeat(1000)) in shown_by(cell)
            compared += 1
    assert compared == 3


def test_the_envelope_in_the_figure_is_the_one_in_the_classroom():
    cells = NOTEBOOKS["2-mirror-and-envelope.ipynb"]
    setup = next(cell.source for cell in cells if cell.cell_type == "code")
    figure = next(cell.source for cell in cells if "analysis.kappa" in cell.source)
    room = next(cell.source for cell in cells if "room = " in cell.source)
    names = {}
    figure = figure.replace("plt.show()", "ax = plt.gca(); plt.close()")
    exec(f"{setup}\n{figure}\n{room}", names)
    ((t, bound),) = (line.get_data() for line in names["ax"].lines if line.get_ls() == "--")
    assert bound.tolist() == names["room"].analysis.bound(t).tolist()


@pytest.mark.parametrize("name", GUIDES)
def test_a_guide_fixes_its_choices_first_and_leads_to_a_figure_and_a_paragraph(name):
    first, *rest = GUIDES[name]
    assert "## Before you look" in first.source
    ((figure, paragraph),) = (pair for pair in pairwise(rest) if "to_methods()" in pair[1].source)
    assert "image/png" in figure.outputs[-1].data
    assert "We bounded the false discovery proportion" in shown_by(paragraph)


def test_the_guide_plans_ninety_minutes_as_the_notebooks_do():
    guide = (WORKSHOP / "README.md").read_text(encoding="utf-8")
    planned = dict(re.findall(r"\]\((\S+\.ipynb)\) \| (\d+) \|", guide))
    stated = {
        name: re.search(r"(\d+) minutes", each[0].source)[1] for name, each in NOTEBOOKS.items()
    }
    assert planned == stated
    assert sum(map(int, planned.values())) == 90
