"""What the docs point to is there."""

import re
from pathlib import Path

import pytest

import mfdp_widget as mfdp

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted(ROOT.glob("docs/*.md"))]


def text_of(path):
    return path.read_text(encoding="utf-8")


def anchors(page):
    headings = re.findall(r"^#+ (.*)", text_of(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", each.lower()).replace(" ", "-") for each in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_each_link_leads_to_a_file_and_a_heading(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text_of(page)):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), f"{name}#{anchor}"


def test_the_readme_leads_to_every_page():
    assert [page.name for page in PAGES[1:] if f"{page.name}" not in text_of(PAGES[0])] == []


def test_the_architecture_names_files_that_exist():
    text = text_of(ROOT / "docs" / "architecture.md")
    files = [
        *(ROOT / "mfdp_widget").rglob("*.py"),
        *ROOT.glob("tests/**/*.py"),
        *ROOT.glob("js/src/**/*.ts"),
    ]
    named = set(re.findall(r"`([\w/-]+\.(?:py|ts))`", text))
    assert {n for n in named if not any(f.as_posix().endswith(f"/{n}") for f in files)} == set()


def test_the_citation_and_the_changelog_have_the_version():
    assert f"\nversion: {mfdp.__version__}\n" in text_of(ROOT / "CITATION.cff")
    assert re.search(r"^## (.*)", text_of(PAGES[1]), re.MULTILINE)[1] == mfdp.__version__


def test_the_manual_stays_short():
    assert sum(len(text_of(page).split()) for page in PAGES) < 25_000
