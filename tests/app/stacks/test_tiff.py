from pathlib import Path

import numpy as np
import pytest
import tifffile
from desalt.app import DesaltError
from desalt.app.media.stacks import tiff_write

from ..stream.copies import frames_of
from .measurements import HOT, assert_same, noise, run, spoiled, steps

GREY = {"photometric": "minisblack"}


def tags_of(path):
    """All but where the samples are."""
    with tifffile.TiffFile(path) as file:
        tags = [tag for page in file.pages for tag in page.aspage().tags]
        return [(t.name, repr(t.value)) for t in tags if not t.name.endswith(("Offsets", "Counts"))]


@pytest.mark.parametrize("dtype", ["u1", "i1", "u2", "i2", "u4", "i4", "i8", "f2", "f4", "f8"])
def test_every_type_is_exact_in_a_copy_and_in_new_files(dtype):
    given = noise(dtype, 2)
    if given.dtype.kind == "f":
        given[:, :9, :9], given[HOT] = np.nan, np.inf
    tifffile.imwrite("in.tif", given, resolution=(300, 300), **GREY)
    assert not run("in.tif", "out.tif", "none", lossless=True)
    assert Path("out.tif").read_bytes() == Path("in.tif").read_bytes()
    assert not run("in.tif", "page%d.tif", "none", lossless=True)
    with tifffile.TiffFile("page2.tif") as file:
        assert_same(file.asarray(), given[1])
        assert file.pages[0].resolution == (300, 300)


@pytest.mark.parametrize(
    ("dtype", "step", "marker"),
    [
        ("u4", 1, 2**32 - 1),
        ("i4", 1, -(2**31)),
        ("i4", 100_000, -1),
        *(("f4", 1e-3, marker) for marker in (1e6, -9999, 3e38, np.inf, -np.inf, np.nan)),
        ("f8", 1e-20, 1e300),
    ],
)
def test_a_marker_is_repaired_and_kept_where_it_fills_an_area(dtype, step, marker):
    truth = steps(dtype, 2, base=100 * step, step=step)
    truth[:, :, -9:] = marker
    given = truth.copy()
    given[..., :40] = spoiled(truth[..., :40], marker)
    tifffile.imwrite("in.tif", given, **GREY)
    run("in.tif", "out.tif", lossless=True)
    restored, beside = tifffile.imread("out.tif"), -10  # where a median leans by one stripe
    assert_same(np.delete(restored, beside, 2), np.delete(truth, beside, 2))
    assert np.abs(restored[..., beside].astype(float) - truth[..., beside]).max() < 1.1 * step


@pytest.mark.parametrize(
    "storage",
    [
        {"compression": "lzw", "predictor": True},
        {"compression": "zlib", "rowsperstrip": 7},
        {"compression": "zstd", "tile": (16, 16)},
        {"compression": "packbits"},
        {"tile": (16, 32), "byteorder": ">"},
        {"bigtiff": True, "planarconfig": "separate"},
    ],
    ids=str,
)
@pytest.mark.parametrize("dtype", ["u2", "f4"])
def test_the_storage_and_all_tags_are_kept(dtype, storage):
    truth = steps(dtype, 2, 3)
    given, truth = (
        each if "planarconfig" in storage else np.moveaxis(each, 1, -1)
        for each in (spoiled(truth), truth)
    )
    private = [(65000, "s", 0, "beamline 7", False), (65001, "d", 2, (1.5, 2.5), False)]
    tifffile.imwrite("in.tif", given, photometric="rgb", extratags=private, **storage)
    assert not run("in.tif", "out.tif")
    assert_same(tifffile.imread("out.tif"), truth)
    assert tags_of("out.tif") == tags_of("in.tif")


@pytest.mark.parametrize(
    ("kind", "axes", "more"),
    [
        ("imagej", "TCYX", {"unit": "um", "LUTs": [np.tile(np.arange(256, dtype="u1"), (3, 1))]}),
        ("imagej", "TZCYX", {"spacing": 0.5}),
        ("imagej", "ZYX", {}),
        ("ome", "CTYX", {"PhysicalSizeX": 0.2}),
        ("ome", "ZTCYX", {}),
    ],
)
def test_each_channel_and_slice_is_its_own_clip(kind, axes, more):
    shape = [{"T": 4, "Z": 3, "C": 2}[axis] for axis in axes[:-2]]
    truth = steps("u2", *shape)
    metadata = {"axes": axes, **more}
    tifffile.imwrite("in.tif", spoiled(truth), **{kind: True}, metadata=metadata, **GREY)
    clips = {}
    for frame in frames_of("in.tif"):
        assert frame.clip not in list(clips)[:-1]
        clips.setdefault(frame.clip, []).append(frame.picture.planes[0])
    timed = np.moveaxis(truth, axes.index("T"), -3) if "T" in axes else truth[:, np.newaxis]
    assert_same(np.array(list(clips.values())), spoiled(timed.reshape(-1, *timed.shape[-3:])))
    assert not run("in.tif", "out.tif")
    assert_same(tifffile.imread("out.tif"), truth)
    assert tags_of("out.tif") == tags_of("in.tif")
    assert "axes, units and colour tables" in run("in.tif", "out.mkv")


def test_a_stack_with_one_header_for_all_is_read_whole():
    truth = steps("u2", 4, 2)
    metadata = {"axes": "TCYX"}
    tifffile.imwrite("in.tif", spoiled(truth), imagej=True, truncate=True, metadata=metadata)
    run("in.tif", "out.tif")
    assert_same(tifffile.imread("out.tif"), truth)


@pytest.mark.parametrize("count", [2, 3, 4, 6])
def test_grey_channels_are_all_repaired_and_none_is_alpha(count):
    truth = steps("u2", count)
    tifffile.imwrite("in.tif", np.dstack(spoiled(truth)), planarconfig="contig", **GREY)
    run("in.tif", "out.tif")
    assert_same(tifffile.imread("out.tif"), np.dstack(truth))
    assert tags_of("out.tif") == tags_of("in.tif")


def write_packed(path, image, bits):
    """By hand, since few releases of tifffile can."""
    stream = (image[..., np.newaxis] >> np.arange(bits)[::-1] & 1).reshape(len(image), -1)
    rows = np.packbits(stream.astype("u1"), axis=1)
    tifffile.imwrite(path, rows, metadata=None, **GREY)
    with tifffile.TiffFile(path, mode="r+") as file:
        file.pages[0].tags["ImageWidth"].overwrite(image.shape[1])
        file.pages[0].tags["BitsPerSample"].overwrite(bits)


@pytest.mark.parametrize("bits", [10, 12, 14])
def test_packed_samples_have_their_own_peak_and_stay_packed(bits):
    write_packed("truth.tif", steps("u2"), bits)
    write_packed("in.tif", spoiled(steps("u2"), 2**bits - 1), bits)
    assert frames_of("in.tif")[0].picture.peak == 2**bits - 1
    assert not run("in.tif", "out.tif")
    assert Path("out.tif").read_bytes() == Path("truth.tif").read_bytes()


@pytest.mark.parametrize("photometric", ["miniswhite", "palette"])
def test_inverted_grey_and_palettes_are_kept(photometric):
    table = np.tile(np.arange(256, dtype="u2") * 257, (3, 1)) if photometric == "palette" else None
    tifffile.imwrite("in.tif", spoiled(steps("u1")), photometric=photometric, colormap=table)
    run("in.tif", "out.tif")
    assert_same(tifffile.imread("out.tif"), steps("u1"))
    assert tags_of("out.tif") == tags_of("in.tif")


@pytest.mark.parametrize("output", ["out.tif", "page%d.tif"])
def test_premultiplied_alpha_and_the_place_on_the_map_are_kept(output):
    given = np.moveaxis(noise("u1", 2, 4), 1, -1)
    geo = [(33550, "d", 3, (30, 30, 0)), (34735, "H", 8, (1, 1, 0, 1, 1024, 0, 1, 1))]
    tifffile.imwrite("in.tif", given, photometric="rgb", extrasamples=["assocalpha"], extratags=geo)
    assert not run("in.tif", output, "none")
    with tifffile.TiffFile(output.replace("%d", "1")) as file:
        page = file.pages[0]
        assert_same(page.asarray(), given[0])
        assert page.extrasamples == (1,)
        assert [page.tags[code].value for code, *_ in geo] == [value for *_, value in geo]
    notes = run("in.tif", "page%d.png", "none")
    assert "GeoTIFF" in notes
    assert "premultiplied" in notes


@pytest.mark.parametrize("is_large", [False, True])
def test_bigtiff_is_written_when_it_is_needed(monkeypatch, is_large):
    given = noise("u2", 5)
    monkeypatch.setattr(tiff_write, "_SMALL_BYTES", given.nbytes - is_large)
    Path("pages").mkdir()
    for number, page in enumerate(given):
        tifffile.imwrite(f"pages/{number}.tif", page)
    run("pages", "out.tif", "none")
    with tifffile.TiffFile("out.tif") as file:
        assert file.is_bigtiff == is_large
        assert_same(file.asarray(), given)


def test_a_lossy_compression_is_not_applied_again():
    tifffile.imwrite("in.tif", noise("u1"), compression="jpeg")
    assert "compression" in run("in.tif", "out.tif", "none")
    assert_same(tifffile.imread("out.tif"), tifffile.imread("in.tif"))


@pytest.mark.parametrize("name", ["in.dng", "in.tif"])
def test_a_dng_is_refused_whatever_its_name(name):
    tifffile.imwrite(name, noise("u2"), extratags=[(50706, "B", 4, (1, 4, 0, 0))])
    with pytest.raises(DesaltError, match=r"raw file \(DNG\)"):
        run(name, "out.tif")


def test_a_new_file_is_turned_upright_with_its_own_samples():
    tifffile.imwrite("in.tif", given := noise("f4"), extratags=[(274, "H", 1, 8)])
    run("in.tif", "out.exr", "none")
    run("out.exr", "out.tif", "none")
    assert_same(tifffile.imread("out.tif"), np.rot90(given))
