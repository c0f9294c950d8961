from collections import Counter
from unittest.mock import Mock

import ipywidgets
import matplotlib
import numpy as np
import pandas as pd
import pytest
from hypothesis import is_hypothesis_test, settings

import mfdp_widget as mfdp

matplotlib.use("Agg")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=300)
settings.register_profile("quick", settings.get_profile("seeded"), max_examples=50)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    cases = Counter()
    for item in items:
        # Of a long test's cases, the first and then one in so many are run every time.
        if (mark := item.get_closest_marker("long")) and mark.kwargs:
            cases[item.function] += 1
            if (cases[item.function] - 1) % mark.kwargs["but_one_in"] == 0:
                item.add_marker("sampled")
        if item.path.name == "paper.ipynb" or item.path.parent.name in ("hosts", "workshop"):
            item.add_marker("long")
        # Generated p-values may look filtered or rounded, and are then rightly warned of.
        if is_hypothesis_test(getattr(item, "obj", None)):
            item.add_marker(pytest.mark.filterwarnings("ignore::mfdp_widget.MFDPWarning"))


def pytest_make_parametrize_id(val, argname):
    """Keep bytes out of ids. Packed ones hold the time, and every worker must list the same ids."""
    return argname if isinstance(val, bytes) else None


@pytest.fixture(scope="session")
def platelets():
    return mfdp.analyze(mfdp.example("platelets"))


@pytest.fixture
def results():
    return mfdp.example("platelets")


@pytest.fixture
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(params=["tuned", "filtered"])
def doubtful(request, results):
    """An explorer whose 50% does not hold, and the words by which every export must say so."""
    if request.param == "tuned":
        explorer = mfdp.explore(results)
        explorer.retune(c=0.001)
        return explorer, "50% confidence no longer holds"
    with pytest.warns(mfdp.MFDPWarning, match="filtered"):
        return mfdp.explore(results[results.pvalue < 0.05], allow="filtered"), "too good to be true"


@pytest.fixture
def small():
    """Few enough rows for brute force. The id "b" repeats, and "g" has no p-value."""
    return pd.DataFrame(
        {
            "gene": ["a", "b", "c", "b", "D", "e", "f", "g", "h", "i"],
            "logFC": [2, -3, 1, 0.5, -1, np.nan, 0.1, 0.2, -0.3, 1.5],
            "pvalue": [1e-4, 0.002, 0.01, 0.4, 0.03, 0.08, 0.6, np.nan, 0.97, 0.75],
        }
    )


@pytest.fixture(scope="session", autouse=ipywidgets.__version__.startswith("7."))
def _send_without_a_kernel():
    """Tests listen on a widget's comm, to which ipywidgets 7 writes only in a kernel."""
    from ipykernel.kernelbase import Kernel

    opened, kernel = ipywidgets.Widget.open, Mock(spec=Kernel)

    def open_as_in_a_kernel(widget):
        opened(widget)
        widget.comm.kernel = kernel

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(ipywidgets.Widget, "open", open_as_in_a_kernel)
        yield
