"""A method's name, confidence and assumption reach every sentence, tab and export.

One method is Simes'. The other is the example in docs/architecture.md, which the package has never
heard of until it is entered in the table here.
"""

import json
import re
from pathlib import Path
from typing import NamedTuple

import pandas as pd
import pytest

import mfdp_widget as mfdp
from mfdp_widget import compare
from mfdp_widget.engine.methods import METHODS
from tests.widget.explorer.page import TABS, Page

ARCHITECTURE = Path(__file__).parents[2] / "docs" / "architecture.md"


class Case(NamedTuple):
    key: str
    percent: int
    name: str
    assumption: str

    @property
    def level(self):
        return f"{self.percent}% confidence"


@pytest.fixture(
    params=[
        Case("simes", 95, "Simes", "independent or positively dependent p-values"),
        Case("daniels", 80, "Daniels", "independent null p-values"),
    ],
    ids=lambda case: case.key,
)
def case(request, monkeypatch):
    example = {}
    exec(re.search(r"```python\n(.*?)```", ARCHITECTURE.read_text("utf-8"), re.S)[1], example)
    monkeypatch.setitem(METHODS, "daniels", example["DANIELS"])
    return request.param


def analyze(data, key, percent, **settings):
    return mfdp.analyze(data, method=key, confidence=percent / 100, **settings)


@pytest.fixture
def analysis(case, results):
    return analyze(results, case.key, case.percent)


@pytest.fixture
def page(analysis, results):
    genes = results.nsmallest(30, "pvalue").gene
    return Page(analysis, *TABS, thresholds=[0.001], selection=genes, sets={"top": genes})


def assert_says_level(text, case):
    assert case.level in text
    assert "50%" not in text


def assert_says_all(text, case):
    assert_says_level(text, case)
    assert case.name in text
    assert case.assumption in text


def test_simes_gives_the_numbers_of_the_comparator(results):
    analysis, simes = analyze(results, "simes", 95, t_range=(0, 1)), compare.simes(results)
    genes = results.gene[results.log2FoldChange.abs() > 1]
    for question, argument in [("reject", 0.2), ("at", 0.001), ("select", genes)]:
        ours, theirs = (getattr(each, question)(argument) for each in (analysis, simes))
        assert ours.true_discoveries > 0
        assert repr(ours) == repr(theirs)


def test_example_gives_the_numbers_of_its_formula(case):
    # Fewer than m·t/α: 10 · 0.04/0.2 is 2, and 10 · 0.05/0.2 is 2.5.
    analysis = analyze([0.001] * 5 + [0.3, 0.5, 0.7, 0.9, 0.99], "daniels", 80, improved=False)
    assert analysis.bound([0.001, 0.04, 0.05]).tolist() == [0, 1, 2]


def test_results(case, analysis, results):
    selection = analysis.reject(0.2)
    assert selection.confidence == case.percent / 100
    for text in (repr(selection), selection._repr_html_(), analysis._repr_html_()):
        assert_says_level(text, case)
    assert f"method='{case.key}'" in repr(analysis)
    (row,) = analysis.sets({"top": results.gene[:5]}).itertuples()
    assert row.confidence == case.percent / 100
    assert row.method == f"{case.name}, {case.percent}%"


def test_sentences(case, page):
    assert_says_all(repr(page.explorer), case)
    answer = page["_answer"]
    tag = page["_scene"]["method"]
    assert tag["name"] == case.name
    assert_says_all(f"{answer['rejection']['detail']} {tag['about']}", case)
    assert_says_level(answer["selection"]["sentence"], case)


def test_charts_and_settings(case, page):
    scene = page["_scene"]
    assert_says_all(json.dumps(scene), case)
    for text in (scene["holds"], scene["labels"]["fdp"], scene["labels"]["confidence"]):
        assert_says_level(text, case)
    assert (scene["confidence"], scene["settings"]["c"]) == (f"{case.percent}%", None)


def test_diagnostics_tab_explains_this_line(case, page):
    construction = json.dumps(page["_diagnostics"]["construction"])
    assert case.name in construction
    assert "mirror" not in construction


def test_compare_tab_leads_with_it_and_has_all_the_others(case, page):
    curves = page["_rivals"]
    assert curves["names"][0] == f"{case.name}, {case.percent}%"
    assert sorted(curves["names"]) == [
        "BH",
        "Daniels, 80%",
        "Pooled, 50%",
        "Simes, 50%",
        "Simes, 95%",
        "mFDP, 50%",
    ]
    assert_says_level(curves["promises"][0], case)
    assert re.search(rf"{case.name}[^.]* assumes? {case.assumption}\.", curves["assumptions"])


def test_tuning_voids_its_own_confidence(case, page, results):
    page.ask("unlock")
    page.ask("retune", s1=0, s2=0.05)
    assert page.explorer.analysis.t_range == (0, 0.05)
    assert_says_all(repr(page.explorer), case)
    assert f"the {case.level} no longer holds" in repr(page.explorer)
    code = page.explorer.to_code()
    again = {"data": results}
    exec(code, again)
    assert again["rejected"].confidence == case.percent / 100
    assert again["analysis"].method == case.key


def test_exports(case, page, tmp_path, capsys):
    explorer = page.explorer
    paragraph, citation = explorer.to_methods().split("\n\n")
    assert_says_all(paragraph, case)
    assert "median" not in paragraph
    assert citation.splitlines()[0] == METHODS[case.key].citation
    exec(explorer.to_code(), {"data": explorer.analysis})
    assert_says_all(capsys.readouterr().out, case)

    explorer.to_csv(tmp_path / "table.csv")
    (said,) = pd.read_csv(tmp_path / "table.csv").method.unique()
    assert said == f"{case.name}, {case.percent}%"

    assert_says_all(explorer.to_figure(tmp_path / "figure.svg"), case)
    texts = re.findall(r"<text[^>]*>(.*?)</text>", (tmp_path / "figure.svg").read_text("utf-8"))
    assert_says_level(" ".join(texts), case)

    explorer.to_html(tmp_path / "report.html")
    report = (tmp_path / "report.html").read_text("utf-8")
    assert_says_all(re.sub(r"(?s)<(script|style)\b.*?</\1>", "", report), case)


def test_record_keeps_it_and_notices_another_method(case, analysis, results, tmp_path):
    path = tmp_path / "state.json"
    mfdp.explore(analysis, record=path).gamma = 0.2
    settings = json.loads(path.read_text("utf-8"))["settings"]
    assert (settings["method"], settings["confidence"]) == (case.key, case.percent / 100)
    again = mfdp.explore(analysis, record=path)
    assert (again.gamma, again.tuned) == (0.2, False)
    assert mfdp.explore(results, record=path).tuned


def test_what_a_method_does_not_offer_is_refused(case, results):
    with pytest.raises(mfdp.InputError, match="takes no c"):
        analyze(results, case.key, case.percent, c=0.01)
    with pytest.raises(mfdp.InputError, match="gives 50% confidence, and no other"):
        analyze(results, "mirror", case.percent)


def test_on_dask(case, analysis, results):
    import dask.array as da

    p = da.from_array(results.pvalue.to_numpy(), chunks=3000)
    assert repr(analyze(p, case.key, case.percent).reject(0.2)) == repr(analysis.reject(0.2))
