from pathlib import Path

import numpy as np
import OpenEXR
import pytest
import tifffile

from ..media.clips import decode
from .measurements import assert_same, noise, run, spoiled, steps


def part(channels, name="", **header):
    header = {"type": OpenEXR.scanlineimage, "compression": OpenEXR.PIZ_COMPRESSION, **header}
    return OpenEXR.Part(header, dict(channels), name)


def write(path, *parts):
    OpenEXR.File(list(parts)).write(str(path))


def read(path):
    return OpenEXR.File(str(path), separate_channels=True).parts


@pytest.mark.parametrize("layer", ["", "ViewLayer.Combined."])
@pytest.mark.parametrize("dtype", ["f2", "f4"])
def test_fireflies_go_and_highlights_and_other_channels_stay(dtype, layer):
    truth = steps(dtype, 3, base=0.1, step=0.03)
    truth[:, -4:] = 900
    others = {layer + "A": noise(dtype), "Z": noise("f4"), "id": noise("u4")}
    others |= {f"Albedo.{name}": noise("f2") for name in "RGB"}
    colours = [layer + name for name in "RGB"]
    Path("render").mkdir()
    for number in 1, 2:
        given = dict(zip(colours, spoiled(truth, 80), strict=True))
        write(f"render/{number}.exr", part(given | others, owner=f"take {number}"))
    assert not run("render", "out/", lossless=True)
    (out,) = read("out/2.exr")
    assert (out.header["owner"], out.header["compression"]) == ("take 2", OpenEXR.PIZ_COMPRESSION)
    for name, plane in (dict(zip(colours, truth, strict=True)) | others).items():
        assert_same(out.channels[name].pixels, plane)
    assert "other channels" in run("render", "out.tif")


def test_other_parts_stay():
    write("in.exr", part({"Y": spoiled(steps("f4"))}, "main"), part({"Z": noise("f4")}, "depth"))
    run("in.exr", "out.exr")
    main, depth = read("out.exr")
    assert_same(main.channels["Y"].pixels, steps("f4"))
    assert_same(depth.channels["Z"].pixels, noise("f4"))


def test_a_lossy_compression_is_not_applied_again():
    write("in.exr", part({"Y": noise("f2")}, compression=OpenEXR.DWAA_COMPRESSION))
    assert "DWAA" in run("in.exr", "out.exr", "none")
    assert_same(*(read(name)[0].channels["Y"].pixels for name in ("in.exr", "out.exr")))


@pytest.mark.parametrize("dtype", ["f2", "f4", "u4"])
def test_samples_survive_the_way_from_tiff_and_back(dtype):
    tifffile.imwrite("in.tif", given := np.dstack(noise(dtype, 3)), photometric="rgb")
    run("in.tif", "out.exr", "none", lossless=True)
    run("out.exr", "back.tif", "none", lossless=True)
    assert_same(tifffile.imread("back.tif"), given)


def test_a_highlight_does_not_darken_a_png_and_is_said_to_be_clipped():
    given = np.full_like(steps("f4"), 0.5)
    given[:10] = 900
    write("in.exr", part({"Y": given}))
    assert "clipped" in run("in.exr", "out.png", "none")
    assert np.unique(decode("out.png")[0].to_ndarray()).tolist() == [32768, 65535]
