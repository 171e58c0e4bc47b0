import pytest
from desalt.app.compare.plan import parse_cases, parse_filters
from desalt.app.errors import UsageError
from desalt.filters import names


def test_filters_come_in_lists_with_their_parameters():
    chosen = parse_filters(["dammf, Median:size=5,recursive=yes,minmax", "median:size=7", "dammf"])
    assert list(chosen) == ["dammf", "median:size=5,recursive=yes", "minmax", "median:size=7"]
    assert chosen["median:size=5,recursive=yes"].params == {"size": 5, "recursive": True}
    assert set(parse_filters(["all"])) == set(names()) - {"none"}
    assert "median" in parse_filters([])


@pytest.mark.parametrize(
    ("noises", "densities", "cases"),
    [
        (["blob"], "0.1:0.3:0.1", ["blob:0.1", "blob:0.2", "blob:0.3"]),
        (["blob,salt=1", "hot:0.01"], "5%, 0.05", ["blob:0.05,salt=1", "hot:0.01"]),
        (["blob+gaussian:0.02"], "0.4", ["blob:0.4+gaussian:0.02"]),
        (["speckle"], None, ["speckle:0.02", "speckle:0.05", "speckle:0.1", "speckle:0.2"]),
        ([], "0.2", ["salt-pepper:0.2", "random:0.2"]),
    ],
)
def test_the_layer_without_an_amount_is_swept(noises, densities, cases):
    assert list(map(str, parse_cases(noises, densities))) == cases


def test_fixed_amounts_of_one_kind_lie_on_one_curve():
    cases = parse_cases(["speckle:0.1+blob:0.1,salt=1", "speckle:0.1+blob:0.2,salt=1"], None)
    assert [(c.series, c.amount) for c in cases] == [
        ("speckle:0.1+blob,salt=1", a) for a in (0.1, 0.2)
    ]


@pytest.mark.parametrize(
    ("noises", "densities", "mend"),
    [
        (["blob"], "10,30", "write 0.1"),
        (["blob"], "0.1:0.9", "FIRST:LAST:STEP"),
        (["blob"], "0.9:0.1:0.1", "FIRST:LAST:STEP"),
        (["blob"], "0:1:0", "FIRST:LAST:STEP"),
        (["blob"], "0:inf:0.1", "FIRST:LAST:STEP"),
        (["blob"], "", "not a share"),
        (["blob:0.1"], "0.3", "with no amount"),
        (["blob+hot"], None, "all layers but one"),
    ],
)
def test_a_wrong_plan_names_the_mend(noises, densities, mend):
    with pytest.raises(UsageError, match=mend):
        parse_cases(noises, densities)
