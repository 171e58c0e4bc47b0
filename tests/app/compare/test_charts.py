from dataclasses import fields
from xml.etree import ElementTree

import pytest
from desalt.app.compare import charts
from desalt.app.compare.scoring import Score

SVG = "{http://www.w3.org/2000/svg}"


def scores(count, amounts):
    ones = {field.name: 1 for field in fields(Score)} | {"reconstruction": False}
    return [
        Score(**ones | {"filter": f"$filter{n}$", "amount": amount, "psnr": 60 - n - amount})
        for n in range(count)
        for amount in amounts
    ]


@pytest.mark.parametrize(("count", "amounts"), [(3, (0.1, 0.5)), (12, (0.1, 0.5)), (40, (0.1,))])
def test_the_first_chart_names_every_filter_once(count, amounts):
    first, *_ = charts.series_charts(scores(count, amounts))
    texts = [each.text for each in ElementTree.fromstring(first.svg).iter(f"{SVG}text")]
    named = sorted(text.split()[-1] for text in texts if "filter" in text)
    assert named == sorted(f"$filter{n}$" for n in range(count))


def test_no_two_curves_share_a_colour():
    _, curves = charts.series_charts(scores(12, (0.1, 0.5)))
    legend = ElementTree.fromstring(curves.svg).find(".//*[@id='legend_1']")
    lines = [line.get("style") for line in legend.iterfind(f"{SVG}g/{SVG}path")]
    assert len(set(lines)) == len(lines) == 8
