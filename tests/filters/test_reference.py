import runpy
from pathlib import Path

from desalt.filters import reference
from desalt.filters.registry import declarations


def test_the_filter_reference_is_current():
    script = runpy.run_path(str(Path(__file__).parents[2] / "scripts" / "filter_reference.py"))
    mend = "run `uv run python scripts/filter_reference.py`"
    assert script["PAGE"].read_text("utf-8") == script["page"](), mend


def test_every_published_filter_is_defined():
    assert [f.name for f in declarations() if f.paper and not reference.definition(f)] == []
