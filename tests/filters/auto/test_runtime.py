"""The shipped weights, and the devices that run them."""

import hashlib
import json
import os
import subprocess
import sys

import numpy as np
import pytest
from desalt.filters import create
from desalt.filters.auto.network import runtime

from .clips import noisy, pan, score

CLIP = noisy(noisy(pan(4), "gaussian", 0.02), "streak", 0.01)


def run(**params):
    step = create(degrain=1, **params)
    return np.stack([step(frame) for frame in CLIP]), " ".join(step.noise.notes)


def test_the_manifest_has_each_file_s_hash_and_origin():
    manifest = json.loads((runtime.WEIGHTS / "manifest.json").read_text())
    files = {
        p.name: hashlib.sha256(p.read_bytes()).hexdigest() for p in runtime.WEIGHTS.glob("*.onnx")
    }
    assert files == {name: entry["sha256"] for name, entry in manifest.items()}
    assert all(entry["runs"] and entry["score"] for entry in manifest.values())


@pytest.mark.parametrize("path", sorted(runtime.WEIGHTS.glob("*-*.onnx")), ids=lambda p: p.stem)
def test_no_sum_of_two_products_can_overflow_without_vnni(path):
    onnx = pytest.importorskip("onnx")
    stored = map(onnx.numpy_helper.to_array, onnx.load(path).graph.initializer)
    largest = max(np.abs(each.astype(int)).max() for each in stored if each.ndim == 4)
    assert 0 < 2 * 255 * largest < 2**15


def test_telemetry_is_off_before_the_runtime_is_imported(tmp_path):
    program = """
import os, sys
sys.addaudithook(lambda event, args: event == "import" and args[0] == "onnxruntime"
                 and print(os.environ.get("ORT_DISABLE_TELEMETRY")))
from desalt.filters.auto.network import runtime
runtime.devices()
"""
    others = {name: value for name, value in os.environ.items() if not name.startswith("ORT_")}
    done = subprocess.run(
        [sys.executable, "-c", program], env=others, capture_output=True, text=True
    )
    assert done.stdout.split() == ["1"]


def test_a_device_that_is_not_there_falls_back_and_lists_those_that_are():
    result, note = run(device="abacus")
    np.testing.assert_array_equal(result, run()[0])
    assert "'abacus' is not here" in note
    assert "cpu" in note
    assert "azure" not in note


class Wrong:
    def __init__(self, session):
        self.run = lambda *args: [~each for each in session.run(*args)]
        self.get_providers = lambda: ["WrongExecutionProvider"]


def test_a_device_that_disagrees_with_the_cpu_is_not_used(monkeypatch):
    real = runtime._session
    monkeypatch.setattr(runtime, "devices", lambda: {"wrong": "WrongExecutionProvider"})
    monkeypatch.setattr(
        runtime,
        "_session",
        lambda path, name: (Wrong if "Wrong" in name else lambda s: s)(
            real(path, "CPUExecutionProvider")
        ),
    )
    result, note = run(device="wrong")
    np.testing.assert_array_equal(result, run()[0])
    assert "other results than the CPU" in note


def test_openvino_gives_what_the_cpu_gives():
    if "openvino" not in runtime.devices():
        pytest.skip("needs onnxruntime-openvino in place of onnxruntime, as `.ci/run openvino` has")
    result, note = run(device="OpenVINO")
    assert note == ""
    assert (
        "OpenVINOExecutionProvider"
        in runtime.network("grain-large", "openvino")._session.get_providers()
    )
    assert score(run()[0], result, skip=0) > 40
