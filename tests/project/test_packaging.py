"""Each way to install works outside the checkout, on a machine with no Node."""

import os
import shutil
import subprocess
import sys
import tarfile
import zipfile
from functools import partial
from pathlib import Path

import pytest

pytestmark = pytest.mark.slow

CHECKOUT = Path(__file__).parents[2]
NODE_PROGRAMS = {"node", "nodejs", "npm", "npx", "corepack", "yarn"}
BUNDLE = {
    f"mfdp_widget/widget/static/{name}.{kind}"
    for name in ("explorer", "report", "classroom")
    for kind in ("js", "css")
}

USE_IT = """
import sys, mfdp_widget as mfdp
assert mfdp.__file__.startswith(sys.prefix), mfdp.__file__
explorers = [mfdp.explore(mfdp.example(name)) for name in ("platelets", "yeast", "diet")]
assert "mfdp-explorer" in explorers[0]._esm and "mfdp-explorer" in explorers[0]._css
explorers[0].analysis.plot()
print(*(explorer.rejected.size for explorer in explorers))
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("packaging")


@pytest.fixture(scope="module")
def run(folder):
    """Run a command with a PATH from which Node has been taken out."""
    path = []
    for directory in map(Path, os.get_exec_path()):
        if any(shutil.which(name, path=directory) for name in NODE_PROGRAMS):
            stand_in = folder / f"path-{len(path)}"
            stand_in.mkdir()
            for program in directory.iterdir():
                if program.stem not in NODE_PROGRAMS:
                    (stand_in / program.name).symlink_to(program)
            directory = stand_in
        path.append(str(directory))
    environment = os.environ | {"PATH": os.pathsep.join(path), "MPLBACKEND": "Agg"}
    environment.pop("PYTHONPATH", None)
    assert not shutil.which("node", path=environment["PATH"])

    def run(*command, cwd=folder, status=0):
        done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
        assert done.returncode == status, done.stdout + done.stderr
        return done.stderr if status else done.stdout

    return run


@pytest.fixture(scope="module")
def repository(folder, run):
    """A repository of the files as they are now, committed or not, with nothing built."""
    copy = folder / "repository"
    listed = run("git", "ls-files", "--cached", "--others", "--exclude-standard", cwd=CHECKOUT)
    for name in listed.splitlines():
        if (CHECKOUT / name).exists():
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(CHECKOUT / name, copy / name)
    assert not any((copy / name).exists() for name in BUNDLE)
    settings = ["user.name=test", "user.email=test@example.org", "commit.gpgsign=false"]
    git = ["git", *(word for setting in settings for word in ("-c", setting))]
    for arguments in (["init"], ["add", "."], ["commit", "--message", "Test"]):
        run(*git, *arguments, cwd=copy)
    return copy


@pytest.fixture(scope="module")
def sources(folder, repository, run):
    run(sys.executable, "-m", "build", "--outdir", folder / "dist", repository)
    (wheel,), (sdist,) = (folder / "dist").glob("*.whl"), (folder / "dist").glob("*.tar.gz")
    return {"git": f"git+{repository.as_uri()}", "wheel": wheel, "sdist": sdist}


@pytest.fixture(scope="module")
def python(folder, run, sources):
    run(sys.executable, "-m", "venv", folder / "venv")
    python = folder / "venv" / ("Scripts" if os.name == "nt" else "bin") / "python"
    # uv installs the declared dependencies much sooner. Where it cannot, the tests' pip does.
    uv = [sys.executable, "-m", "uv", "pip", "install", "--python", python, sources["wheel"]]
    subprocess.run(uv, capture_output=True)
    return python


@pytest.mark.parametrize(
    "source", ["wheel", *(pytest.param(each, marks=pytest.mark.long) for each in ("git", "sdist"))]
)
def test_install_and_use(source, sources, python, run, tmp_path):
    run(python, "-m", "pip", "uninstall", "--yes", "mfdp-widget")
    run(python, "-m", "pip", "install", "--no-compile", sources[source])
    assert run(python, "-c", USE_IT).split() == ["65", "1723", "0"]
    if source == "wheel":
        use_the_commands(python, partial(run, cwd=tmp_path), tmp_path)


def use_the_commands(python, run, here):
    mfdp, table = python.with_name("mfdp"), CHECKOUT / "mfdp_widget/inputs/data/platelets.csv.gz"
    assert run(mfdp, "adjust", table, "--gamma", "0.1").count("TRUE") == 175
    assert "Reject 65 of 10,042." in run(mfdp, "report", table, "-o", "-")
    run(mfdp, "guides", "guides")
    assert sorted(os.listdir(here / "guides")) == [
        f"{name}.ipynb" for name in ("brain-maps", "contrasts", "gene-expression", "gwas")
    ]
    run(mfdp, "workshop", "class")
    workshop = (CHECKOUT / "notebooks/workshop").glob("[!._]*")
    assert set(os.listdir(here / "class")) == {path.name for path in workshop}

    assert "pip install jupyterlab" in run(mfdp, "lab", status=1)
    # JupyterLab is too large to install for this; tests/export starts a real one.
    (here / "jupyterlab").mkdir()
    (here / "jupyterlab" / "labapp.py").write_text("def main(argv): print(argv[0])")
    opened = Path(run(python, "-m", "mfdp_widget", "lab").strip())
    assert opened.read_bytes() == (CHECKOUT / "notebooks/quickstart.ipynb").read_bytes()


def test_archives_carry_the_bundle_the_credits_and_no_node_modules(sources):
    with zipfile.ZipFile(sources["wheel"]) as wheel, tarfile.open(sources["sdist"]) as sdist:
        in_wheel = set(wheel.namelist())
        in_sdist = {name.partition("/")[2] for name in sdist.getnames()}
    for names in (in_wheel, in_sdist):
        assert {*BUNDLE, "mfdp_widget/py.typed", "mfdp_widget/inputs/data/CREDITS.md"} <= names
        assert not any("node_modules" in name for name in names)
    assert {name.partition("/")[0] for name in in_wheel if ".dist-info/" not in name} == {
        "mfdp_widget"
    }
