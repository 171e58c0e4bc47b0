"""A copy keeps its timing, sound, subtitles, chapters and metadata."""

import av
import cv2
import numpy as np
import pytest

from ..media.clips import MILLISECOND, beep_time, codecs_in, decode, numbers_in, scene, times_in
from .copies import VIDEOS


@pytest.mark.parametrize("suffix", [".mp4", ".mkv", ".mov", ".webm"])
def test_a_variable_rate_and_a_late_start_are_kept(clip, copy, suffix):
    times = np.cumsum([3000, *np.random.default_rng(0).integers(5, 300, 29)]).tolist()
    output = copy(clip(".mkv", times=times, sounds=["flac"], beep=4), suffix)
    assert times_in(output) == times
    assert numbers_in(output) == list(range(30))
    assert beep_time(output) == pytest.approx(4, abs=0.005)


@pytest.mark.parametrize("suffix", [".avi", ".gif"])
def test_formats_with_no_late_start_keep_the_spacing(clip, copy, suffix):
    times = [0, 40, 60, 500, 530, 900]
    assert times_in(copy(clip(".mp4", times=[3000 + time for time in times]), suffix)) == times


@pytest.mark.parametrize("count", range(12, 17))
def test_the_last_frame_survives_wherever_a_fragment_ends(clip, copy, count):
    assert numbers_in(copy(clip(".mkv", count), ".mp4")) == list(range(count))


def test_frames_that_an_edit_list_hides_stay_out(clip, copy):
    source = clip(".mp4", times=range(-120, 280, 40), container_options={"use_editlist": "1"})
    assert numbers_in(copy(source, ".mp4")) == numbers_in(source) == list(range(3, 10))


@pytest.mark.parametrize("suffix", VIDEOS)
@pytest.mark.parametrize("kind", [".mkv", ".ts"])
def test_every_sound_track_stays_in_sync(clip, copy, kind, suffix):
    source = clip(kind, 20, sounds=["aac", "ac3", "libopus"])
    output = copy(source, suffix)
    for track in range(3):
        lag, lag_before = (beep_time(p, track) - decode(p)[0].time for p in (output, source))
        assert lag == pytest.approx(lag_before, abs=0.05 if suffix == ".avi" else 0.008)


@pytest.mark.parametrize(
    ("suffix", "codecs"),
    [
        (".mp4", ["h264", "aac", "aac"]),
        (".mkv", ["h264", "aac", "mp2"]),
        (".webm", ["vp9", "opus", "opus"]),
        (".gif", ["gif"]),
    ],
)
def test_sound_is_copied_where_it_can_be_and_the_rest_is_told(clip, copy, suffix, codecs):
    assert codecs_in(copy(clip(".mkv", sounds=["aac", "mp2"]), suffix)) == codecs
    assert ("(aac)" in copy.notes) == ("aac" not in codecs)
    assert ("(mp2)" in copy.notes) == ("mp2" not in codecs)


def add_extras(container, video):
    container.metadata["title"] = "Été 1987"
    container.streams.audio[0].metadata["language"] = "fra"
    chapters = [(0, 1000, "One"), (1000, 2000, "Two")]
    container.set_chapters(
        [
            {
                "id": start + 1,
                "start": start,
                "end": end,
                "time_base": MILLISECOND,
                "metadata": {"title": title},
            }
            for start, end, title in chapters
        ]
    )
    text = container.add_mux_stream("subrip", time_base=MILLISECOND)
    for time, line in (100, "Bonjour"), (1500, "Voilà"):
        packet = av.Packet(line.encode())
        packet.stream, packet.time_base = text, MILLISECOND
        packet.pts, packet.dts, packet.duration = time, time, 300
        yield packet


def extras_in(path):
    with av.open(str(path)) as container:
        lines = [
            (round(packet.pts * packet.time_base * 1000), line.dialogue.decode())
            for packet in container.demux(subtitles=0)
            if packet.size
            for line in packet.decode()
        ]
        chapters = [
            (c["start"] * c["time_base"], c["metadata"]["title"]) for c in container.chapters()
        ]
        return container.metadata["title"], container.streams.audio[0].language, chapters, lines


@pytest.mark.parametrize(
    "suffixes", [[".mkv"], [".webm"], [".mov"], [".mp4", ".mkv"], [".mp4", ".m4v"]]
)
def test_subtitles_chapters_and_metadata_are_kept(clip, copy, suffixes):
    path = clip(".mkv", 50, sounds=["libopus"], prepare=add_extras)
    for suffix in suffixes:
        path = copy(path, suffix)
        chapters, lines = [(0, "One"), (1, "Two")], [(100, "Bonjour"), (1500, "Voilà")]
        assert extras_in(path) == ("Été 1987", "fra", chapters, lines)
        assert "not kept" not in copy.notes


def test_what_a_format_has_no_place_for_is_told(clip, copy):
    copy(clip(".mkv", 50, sounds=["ac3"], prepare=add_extras), ".avi")
    assert "subtitle track 2" in copy.notes
    assert "the chapters" in copy.notes


@pytest.mark.parametrize("suffix", [".mp4", ".mkv"])
def test_start_and_duration_cut_every_track(clip, copy, suffix):
    source = clip(".mkv", 50, sounds=["libopus"], beep=1.4, prepare=add_extras, options={"g": "8"})
    output = copy(source, suffix, start=1.2, duration=0.6)
    first = times_in(output)[0]
    assert first < 30
    assert numbers_in(output) == list(range(30, 45))
    assert beep_time(output) - first / 1000 == pytest.approx(0.2, abs=0.008)
    assert extras_in(output)[2:] == ([(0, "Two")], [(300 + first, "Voilà")])
    with av.open(str(output)) as container:
        assert container.duration / av.time_base == pytest.approx(0.6, abs=0.06)


def test_cover_art_is_kept_and_not_taken_for_the_video(clip, copy):
    def add_cover(container, video):
        container.add_attachment(
            "cover.png", "image/png", cv2.imencode(".png", scene(9))[1].tobytes()
        )

    path = clip(".mkv", prepare=add_cover)
    for suffix in (".mp4", ".mkv"):
        path = copy(path, suffix)
        assert codecs_in(path) == ["h264", "png"]
        assert numbers_in(path) == list(range(10))
