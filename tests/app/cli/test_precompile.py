import subprocess
import sys
from types import SimpleNamespace

from desalt.app.cli import precompile
from desalt.filters.auto import canvas
from desalt.filters.catalog import minmax


def test_the_first_kernel_of_auto_starts_one_rehearsal_which_runs_to_its_end(monkeypatch):
    children, start = [], subprocess.Popen
    monkeypatch.setattr(
        subprocess, "Popen", lambda *a, **k: children.append(start(*a, **k)) or children[-1]
    )
    precompile._start_rehearsal.cache_clear()

    def compile_in(module):
        kernel = SimpleNamespace(py_func=SimpleNamespace(__module__=module.__name__))
        precompile._FirstCompile().on_start(SimpleNamespace(data={"dispatcher": kernel}))

    compile_in(minmax)
    assert not children
    compile_in(canvas)
    compile_in(canvas)
    assert [child.wait() for child in children] == [0]


def test_an_exit_at_once_takes_the_rehearsal_with_it(monkeypatch):
    statuses, command = [], [sys.executable, "-c", "input()"]
    monkeypatch.setattr("os._exit", statuses.append)
    with subprocess.Popen(command, stdin=subprocess.PIPE) as child:
        monkeypatch.setattr(precompile, "_rehearsals", [child])
        precompile.exit_at_once(130)
        assert (child.poll() is None, statuses) == (False, [130])
