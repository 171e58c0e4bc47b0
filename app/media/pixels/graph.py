"""FFmpeg's filters, for the few jobs that PyAV has no other way to do."""

from typing import cast

import av
import av.filter


class Graph:
    """A chain of (name, arguments) filters for frames like `first`."""

    def __init__(self, first: av.VideoFrame, *chain: tuple[str, str]) -> None:
        self._graph = av.filter.Graph()
        self._graph.threads = 1
        source = _source(self._graph, first)
        nodes = [self._graph.add(name, arguments) for name, arguments in chain]
        self._graph.link_nodes(source, *nodes, self._graph.add("buffersink")).configure()

    def run(self, frame: av.VideoFrame) -> list[av.VideoFrame]:
        self._graph.push(frame)
        try:
            return [cast(av.VideoFrame, self._graph.pull())]
        except BlockingIOError:
            return []


def with_palette(frame: av.VideoFrame) -> av.VideoFrame:
    """In the 256 colours that suit it best. One palette for a clip would need it all in memory."""
    graph = av.filter.Graph()
    source, split = _source(graph, frame), graph.add("split")
    chooser, painter = (
        graph.add("palettegen"),
        graph.add("paletteuse", "dither=bayer:bayer_scale=5"),
    )
    source.link_to(split)
    split.link_to(painter, 0, 0)
    split.link_to(chooser, 1, 0)
    chooser.link_to(painter, 0, 1)
    painter.link_to(graph.add("buffersink"))
    graph.configure()
    frame.pts = 0
    graph.push(frame)
    graph.push(None)
    return cast(av.VideoFrame, graph.pull())


def _source(graph: av.filter.Graph, like: av.VideoFrame) -> "av.filter.context.FilterContext":
    return graph.add(
        "buffer",
        video_size=f"{like.width}x{like.height}",
        pix_fmt=like.format.name,
        time_base="1/1000",
        colorspace=str(like.colorspace),
        range=str(int(like.color_range)),
    )
