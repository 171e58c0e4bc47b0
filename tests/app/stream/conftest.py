"""Makes a clip, and passes it through `clean` with the filter `none`."""

import pytest
from desalt.app import clean

from ..media.clips import make_clip


@pytest.fixture
def copy(tmp_path):
    def copy(source, suffix, **options):
        output = tmp_path / f"out{suffix}"
        copy.notes = " | ".join(
            clean(source, output, filter="none", **options)["files"][0]["notes"]
        )
        return output

    return copy


@pytest.fixture
def clip(tmp_path):
    return lambda suffix, *arguments, **options: make_clip(
        tmp_path / f"in{suffix}", *arguments, **options
    )
