import pytest
from desalt.app.stream import segments
from desalt.filters import registry

from .tools import TRAILING, Trailing


@pytest.fixture(autouse=True)
def _short_segments(tmp_path, monkeypatch):
    """Of 20 frames, in a folder of the test's own, with the filter `trailing` at hand."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(segments, "SEGMENT_FRAMES", 20)
    declared = (*registry.declarations(), TRAILING)
    monkeypatch.setattr(registry, "declarations", lambda: declared)
    monkeypatch.setattr(Trailing, "pushes", 0)
    monkeypatch.setattr(Trailing, "fails_at", None)
