import pytest

import mfdp_widget as mfdp


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def results():
    return mfdp.example("platelets")


@pytest.fixture(params=["tuned", "filtered"])
def doubtful(request, results):
    """An explorer whose 50% does not hold, and the words by which every export must say so."""
    if request.param == "tuned":
        explorer = mfdp.explore(results)
        explorer.retune(c=0.001)
        return explorer, "50% confidence no longer holds"
    with pytest.warns(mfdp.MFDPWarning, match="filtered"):
        return mfdp.explore(results[results.pvalue < 0.05]), "too good to be true"
