import re

import av
import av.filter
import av.logging
import pytest

from ..media.clips import decode


def siting_in(path):
    """As FFmpeg's own `showinfo` reports it."""
    frame, graph, level = decode(path)[0], av.filter.Graph(), av.logging.get_level()
    source = graph.add_buffer(width=64, height=48, format=frame.format, time_base=frame.time_base)
    graph.link_nodes(source, graph.add("showinfo"), graph.add("buffersink")).configure()
    av.logging.set_level(av.logging.INFO)
    try:
        with av.logging.Capture() as logs:
            graph.push(frame)
            graph.pull()
    finally:
        av.logging.set_level(level)
    return re.search(r"cl:(\w+)", "".join(text for *_, text in logs))[1]


@pytest.mark.parametrize("siting", ["left", "center", "topleft"])
@pytest.mark.parametrize(
    ("source", "codec", "output", "options"),
    [
        (".mp4", "libx264", ".mp4", {}),
        (".ts", "libx264", ".mov", {"codec": "hevc"}),
        (".mkv", "ffv1", ".webm", {}),
        (".y4m", "rawvideo", ".mkv", {"lossless": True}),
    ],
)
def test_chroma_siting_is_kept(clip, copy, siting, source, codec, output, options):
    given = clip(source, codec=codec, options={"chroma_sample_location": siting})
    assert siting_in(given) == siting_in(copy(given, output, **options)) == siting
    assert not copy.notes


def test_its_loss_is_told(clip, copy):
    copy(clip(".mp4", options={"chroma_sample_location": "topleft"}), ".avi")
    assert "not kept in AVI: the chroma siting" in copy.notes
