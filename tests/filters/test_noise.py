from statistics import NormalDist

import cv2
import numpy as np
import pytest
from desalt.filters import add_noise
from desalt.filters.noise import KINDS, Noise, damage
from desalt.filters.noise.draws import key_for
from desalt.filters.picture import to_picture

GREY = np.full((300, 400), 100, np.uint8)
COLOUR = np.full((120, 160, 3), 100, np.uint8)
IMPULSES = ["salt-pepper", "random", "blob", "hot", "streak", "dust"]


def plain_draw(key, counter):
    bits = (counter + int(key.offset)) % 2**32
    bits = ((bits ^ bits >> 16) * 0x7FEB352D % 2**32) ^ int(key.scramble)
    bits = (bits ^ bits >> 15) * 0x846CA68B % 2**32
    return bits ^ bits >> 16


def plain_sample(kind, key, y, x, image, amount, peak):
    """The slow twin of the kinds that draw for every sample, at the default salt share."""
    width, sample = image.shape[1], int(image[y, x])
    bits = plain_draw(key, y * width + x)
    more = bits * 0x9E3779B1 % 2**32
    if kind == "salt-pepper":
        return peak * (more < 2**31) if bits < amount * 2**32 else sample
    if kind == "random":
        return (more >> 16) * (peak + 1) >> 16 if bits < amount * 2**32 else sample
    if kind == "blob":
        near = [plain_draw(key, (y + j) * (width + 2) + x + i) for j, i in np.ndindex(3, 3)]
        blobs = [
            (each & 0xFC, each * 0x9E3779B1 % 2**32 < 2**31)
            for each in near
            if each < (1 - (1 - amount) ** (1 / 9)) * 2**32
        ]
        return peak * max(blobs)[1] if blobs else sample
    spread = amount * (peak if kind == "gaussian" else sample)
    normal = NormalDist().inv_cdf(((bits >> 18) + 0.5) / 2**14)
    return min(max(sample + spread * normal, 0), peak)


@pytest.mark.parametrize("kind", ["salt-pepper", "random", "blob", "gaussian", "speckle"])
@pytest.mark.parametrize(("dtype", "peak"), [(np.uint8, 255), (np.uint16, 1023)])
@pytest.mark.parametrize("threads", ["1", "3"])
def test_kernels_equal_their_plain_twin(monkeypatch, kind, dtype, peak, threads):
    monkeypatch.setenv("DESALT_THREADS", threads)
    image = np.random.default_rng(0).integers(0, peak + 1, (100, 37), dtype)
    key = key_for(7, 2, kind, 0, 0)
    plain = [plain_sample(kind, key, y, x, image, 0.25, peak) for y, x in np.ndindex(image.shape)]
    fast = add_noise(image, kind, 0.25, seed=7, index=2, peak=peak)
    np.testing.assert_allclose(fast.ravel(), plain, atol=0.501, rtol=0)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("shape", [(1, 1), (2, 70, 1), (9, 5, 3)])
def test_any_picture_keeps_its_form_and_its_input(kind, shape):
    image = np.full(shape, 900, np.uint16)
    image.flags.writeable = False
    noisy = add_noise(image, kind, KINDS[kind].high, seed=1, peak=1023)
    assert (noisy.shape, noisy.dtype) == (shape, image.dtype)
    assert noisy.max() <= 1023
    untouched = add_noise(image, kind, 0, seed=1, peak=1023)
    np.testing.assert_array_equal(untouched, image)
    assert not np.shares_memory(untouched, image)


@pytest.mark.parametrize("kind", IMPULSES)
def test_the_amount_is_the_share_hit_and_more_adds_to_less(kind):
    less, more = (add_noise(GREY, kind, amount, seed=3) != GREY for amount in (0.1, 0.2))
    assert more.mean() == pytest.approx(0.2, rel=0.06)
    assert more[less].mean() > 0.99


@pytest.mark.parametrize("kind", KINDS)
def test_a_seed_and_a_frame_number_repeat_the_noise(kind):
    def noisy(**options):
        return add_noise(GREY, kind, 0.1, **options).tobytes()

    assert noisy(seed=1, index=5) == noisy(seed=1, index=5) != noisy(seed=2, index=5)
    assert (noisy(seed=1, index=5) == noisy(seed=1, index=6)) == (kind == "hot")
    assert noisy() != noisy()


def test_draws_are_independent_across_space_channels_and_frames():
    first, second = (add_noise(COLOUR, "salt-pepper", 0.5, seed=0, index=i) != 100 for i in (0, 1))
    others = [second, *(np.roll(first, 1, axis) for axis in range(3))]
    assert [np.mean(first == other) for other in others] == pytest.approx([0.5] * 4, abs=0.01)


@pytest.mark.parametrize("kind", ["salt-pepper", "blob", "streak", "dust"])
@pytest.mark.parametrize("salt", [0, 0.25, 1])
def test_the_salt_share_is_the_share_of_bright_marks(kind, salt):
    noisy = add_noise(GREY, kind, 0.3, seed=1, salt=salt)
    bright = np.mean(noisy[noisy != 100] > 100)
    assert bright == (salt if salt in (0, 1) else pytest.approx(salt, abs=0.04))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("whole", [False, True])
def test_channels_are_hit_alike_only_on_whole_pixels(kind, whole):
    noisy = add_noise(COLOUR, kind, 0.1, seed=1, whole_pixels=whole)
    assert (np.ptp(noisy, axis=2).max() == 0) == (whole or kind in ("streak", "dust"))


def test_random_values_cover_the_range_evenly():
    counts = np.bincount(add_noise(GREY, "random", 1, seed=1).ravel())
    assert counts == pytest.approx(np.full(256, GREY.size / 256), rel=0.2)


@pytest.mark.parametrize(("kind", "spread"), [("gaussian", 25.5 * 0.5), ("speckle", 10 * 0.5)])
def test_the_amount_of_normal_noise_is_its_spread(kind, spread):
    noisy = add_noise(GREY, kind, 0.05, seed=1)
    assert (noisy.mean(), noisy.std()) == pytest.approx((100, spread), abs=0.15)


def test_marks_have_their_shapes():
    def sizes(kind):
        hit = add_noise(np.tile(GREY, (3, 3)), kind, 0.002, seed=4) != 100
        return cv2.connectedComponentsWithStats(hit.view("u1"), connectivity=4)[2][1:, 2:4]

    assert {tuple(size) for size in sizes("hot")} >= {(1, 1), (1, 2), (2, 2), (3, 3)}
    assert np.median(sizes("blob"), axis=0).tolist() == [3, 3]
    assert np.mean(sizes("streak")[:, 1] == 1) > 0.9  # the rest are streaks that touch
    assert 3 <= np.median(sizes("dust")) <= 13
    excess = add_noise(np.zeros_like(GREY), "hot", 0.01, seed=4)
    assert 40 <= excess[excess > 0].min() < excess.max() <= 200


def test_layers_stack_in_order_without_moving_each_other():
    def stacked(*texts):
        return damage(to_picture(GREY), map(Noise.parse, texts), 1, 0).planes[0]

    alone, over = stacked("salt-pepper:0.3"), stacked("gaussian:0.02", "salt-pepper:0.3")
    np.testing.assert_array_equal(over == 255, alone == 255)
    assert over[alone == 100].std() == pytest.approx(5.1, abs=0.1)
    assert np.mean(stacked("salt-pepper:0.3", "salt-pepper:0.3") != 100) > 0.5


@pytest.mark.parametrize(
    ("text", "noise"),
    [
        ("salt-pepper:0.3", Noise("salt-pepper", 0.3)),
        (" Blob : 7% , salt=100%,whole-pixels", Noise("blob", 0.07, 1, True)),
        ("hot", Noise("hot", 0.005)),
        ("random:1e-5", Noise("random", 0.00001, salt=0.9)),
    ],
)
def test_text_is_parsed_and_written_back(text, noise):
    assert Noise.parse(text) == noise == Noise.parse(str(noise))


@pytest.mark.parametrize(
    ("text", "mend"),
    [
        ("salt-peper:0.3", "did you mean 'salt-pepper'"),
        ("salt-pepper:30", "write 0.3"),
        ("salt-pepper:nan", "from 0 to 1"),
        ("hot:0.5", "from 0 to 0.2"),
        ("blob:", "0.3 or 30%"),
        ("blob:x%", "0.3 or 30%"),
        ("blob:0,3", "write it as blob:0.1"),
        ("blob:0.1,salt=2", "salt, the share"),
        ("random:0.1,salt=1", "no option 'salt=1'"),
    ],
)
def test_bad_text_names_the_mend(text, mend):
    with pytest.raises(ValueError, match=mend):
        Noise.parse(text)


@pytest.mark.parametrize(
    "options", [{"kind": None}, {"amount": "0.3"}, {"seed": 1.5}, {"whole_pixels": "yes"}]
)
def test_wrong_types_are_refused(options):
    with pytest.raises(TypeError, match="not"):
        add_noise(GREY, **{"kind": "blob", "amount": 0.1} | options)
