"""A comparison as one HTML file that needs nothing else."""

from base64 import b64encode
from functools import partial
from importlib.resources import files

import cv2
import jinja2
from desalt.filters import threads
from desalt.filters.picture import Array

from . import charts
from .comparison import PSNR_CEILING, Comparison, marked, standings
from .tables import footnotes, overall_ranking, series_ranking, source_tables

_MOST_STRIPS = 4  # for each series: more sources than this add only length


def as_html(comparison: Comparison) -> str:
    sections = [
        {
            "ranking": series_ranking(scores),
            "tables": source_tables(scores) if len(comparison.sources) > 1 else [],
            "charts": charts.series_charts(scores),
            "strips": [s for s in comparison.strips if s.case.series == series][:_MOST_STRIPS],
        }
        for series, scores in comparison.by_series().items()
    ]
    source = files(__package__).joinpath("report.html").read_text("utf-8")
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    return environment.from_string(source).render(
        comparison=comparison,
        overall=overall_ranking(comparison),
        speed=charts.quality_and_speed(standings(comparison.scores)),
        sections=sections,
        png=_png,
        svg=partial(_address, "svg+xml"),
        ceiling=PSNR_CEILING,
        threads=threads.count(),
        footnotes=footnotes(comparison),
        marked=marked,
    )


def _png(rgb: Array) -> str:
    return _address("png", cv2.imencode(".png", cv2.cvtColor(rgb, cv2.COLOR_RGB2BGR))[1].tobytes())


def _address(kind: str, data: bytes) -> str:
    return f"data:image/{kind};base64,{b64encode(data).decode()}"
