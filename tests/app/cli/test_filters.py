import pytest
from desalt.app.cli import main
from desalt.filters.registry import declarations


@pytest.fixture
def run(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "1000")
    monkeypatch.delenv("FORCE_COLOR", raising=False)

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main(["filters", *arguments])
        return stop.value.code, *capsys.readouterr()

    return run


def test_the_list_groups_every_filter_and_marks_reconstructions(run):
    status, out, _ = run()
    listed, heading = {}, None
    for line in filter(str.strip, out.splitlines()):
        if line.startswith(" "):
            listed[line.split()[0]] = heading, "(reconstruction)" in line
        else:
            heading = line.strip()
    assert status == 0
    assert listed == {f.name: (f.suits.value, f.reconstruction) for f in declarations()}


@pytest.mark.parametrize("each", declarations(), ids=lambda each: each.name)
def test_each_filter_explains_itself_with_defaults_that_can_be_typed(run, each):
    status, out, _ = run(each.name)
    assert status == 0
    assert each.summary in out
    assert each.paper in out
    assert ("(reconstruction)" in out) == each.reconstruction
    for param in each.params:
        (typed,) = (word for word in out.split() if word.startswith(f"{param.name}="))
        assert param.parse(typed.partition("=")[2]) == param.default
        assert param.allowed in out


def test_an_unknown_name_gets_the_nearest(run):
    status, out, err = run("[/b]medain")
    assert (status, out) == (2, "")
    assert "'[/b]medain' (did you mean 'median'?)" in err
