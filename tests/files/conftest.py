import pytest

from mfdp_widget.inputs.files import content


@pytest.fixture
def saved(tmp_path):
    """Write text or bytes to a file, whose name says nothing of its kind."""

    def save(data, name="results"):
        path = tmp_path / name
        path.write_bytes(data.encode() if isinstance(data, str) else data)
        return path

    return save


@pytest.fixture(params=["one block", "many blocks"])
def _any_blocks(request, monkeypatch):
    """Run a test again with blocks of a line or two, so that seams fall everywhere."""
    if request.param == "many blocks":
        monkeypatch.setattr(content, "CHUNK", 48)
