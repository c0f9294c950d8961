import pandas as pd
import pytest

from mfdp_widget.inputs.files import blocks


@pytest.fixture
def saved(tmp_path):
    """Write text or bytes to a file, whose name says nothing of its kind."""

    def save(data, name="results"):
        path = tmp_path / name
        path.write_bytes(data.encode() if isinstance(data, str) else data)
        return path

    return save


@pytest.fixture(params=["one block", "many blocks", "ids as objects"])
def _any_way(request, monkeypatch):
    """Run a test again with seams after every line or two, and as pandas does without pyarrow."""
    if request.param == "many blocks":
        monkeypatch.setattr(blocks, "SIZE", 24)
    storage = "python" if request.param == "ids as objects" else pd.options.mode.string_storage
    with pd.option_context("mode.string_storage", storage):
        yield
