"""The ways to compare panes and filters, and the controls for noise and filters."""

import numpy as np
import pytest
from desalt.app.playback.display_frame import Pane
from desalt.filters import registry
from desalt.filters.noise import Noise
from PyQt6.QtCore import QPoint, Qt
from PyQt6.QtWidgets import QLabel

from .footage import picture

NOISE = ["salt-pepper:0.3"]


def psnr(clean, other):
    return 10 * np.log10(255**2 / np.mean((clean.astype(float) - other) ** 2))


def test_with_noise_the_panes_carry_their_psnr(start):
    user = start(filter="add", noises=NOISE)
    user.hold(1)
    assert user.panes == [Pane.ORIGINAL, Pane.INPUT, Pane.RESTORED]
    titles = user.canvas.captions.titles
    captioned = user.pane(Pane.INPUT)
    user.press("O")
    assert (user.pane(Pane.INPUT) != captioned).any()
    user.press("Z")
    user.settle()
    for pane, name in ((Pane.INPUT, "Noisy · 30% salt-pepper"), (Pane.RESTORED, "Restored · add")):
        assert titles[pane][:2] == (name, f"{psnr(picture(1), user.pane(pane)):.1f} dB")


def test_without_noise_it_shows_what_was_removed_a_key_away_and_the_share_changed(start):
    user = start(filter="add")
    assert user.panes == [Pane.INPUT, Pane.RESTORED]
    assert "Restored · add 100.0% of pixels changed" in user.canvas.accessibleDescription()
    user.press("O")
    user.click("What was removed")
    user.settle()
    assert user.panes == [Pane.REMOVED]
    assert user.pane(Pane.REMOVED).min() > 20  # a difference of 3, lifted into sight
    user.choose("Filter", "none")
    user.settle()
    assert user.pane(Pane.REMOVED).max() == 0


def test_the_wipe_follows_the_mouse_and_the_keys(start):
    user = start(filter="add", overlays=False)
    user.hold(0)
    user.press("2")
    user.settle()
    cell = user.canvas.rendered.framing.cells[0]

    def share_restored():
        user.press("Esc")
        return (user.pane(Pane.INPUT)[2, :, 2] == picture(0)[0, 0, 2] + 3).mean()

    middle = QPoint(cell.x + cell.width // 2, cell.y + 50)
    user.drag(middle, middle - QPoint(cell.width // 4, 0))
    assert share_restored() == pytest.approx(0.75, abs=0.01)
    user.press("Ctrl+Right", "Ctrl+Right")
    assert share_restored() == pytest.approx(0.65, abs=0.01)


def test_a_flip_and_one_pane_move_on_at_each_press(start):
    user, seen = start(noises=NOISE), []
    for key in "3334444":
        user.press(key)
        user.settle()
        seen += user.panes
    noisy, restored = Pane.INPUT, Pane.RESTORED
    assert seen == [restored, noisy, restored, restored, Pane.ORIGINAL, noisy, restored]


def test_two_filters_run_on_the_same_noise(start):
    user = start(noises=NOISE, overlays=False)
    user.hold(2)
    user.choose("Rival filter", "add")
    user.type("Rival filter amount, exactly", "9")
    user.press("Z")
    user.settle()
    first, second = user.pane(Pane.RESTORED), user.pane(Pane.RIVAL)
    np.testing.assert_array_equal(second, np.minimum(first.astype(int) + 9, 255))
    for pane, name, shown in ((Pane.RESTORED, "A · none", first), (Pane.RIVAL, "B · add", second)):
        title, figures, _ = user.canvas.captions.titles[pane]
        assert title == name
        assert figures.startswith(f"{psnr(picture(2), shown):.1f} dB · ")
        assert figures.endswith(" ms")
    user.press("X")
    user.settle()
    np.testing.assert_array_equal(user.pane(Pane.RESTORED), second)
    user.choose("Rival filter", "Nothing")
    user.settle()
    assert Pane.RIVAL not in user.panes


@pytest.mark.parametrize(("first", "second"), [("late", "none"), ("none", "late")])
def test_a_filter_with_a_delay_stays_aligned_in_play_and_in_steps(start, short_clip, first, second):
    user = start(short_clip, first, NOISE)
    user.choose("Rival filter", second)
    user.settle()
    frames = user.watch(12)
    user.hold(5)
    for key, number in zip("..,,", (6, 7, 6, 5), strict=True):
        user.press(key)
        user.settle()
        assert user.frame_number == number
        frames.append(user.shown)
    for shown in frames:
        assert shown.result.psnr_restored == shown.result.psnr_noisy
        for pane in (Pane.RESTORED, Pane.RIVAL):
            np.testing.assert_array_equal(
                shown.frame(pane).picture.planes, shown.frame(Pane.INPUT).picture.planes
            )


def test_every_kind_of_parameter_changes_the_playing_picture(start):
    user = start(filter="add")

    def shift():
        user.settle()
        result = user.shown.result
        return int(result.restored.picture.planes[0][5, 30]) - int(
            result.noisy.picture.planes[0][5, 30]
        )

    user.control("Filter amount").setFocus()
    user.press("Right")
    assert shift() == 5
    user.click("Filter double")
    assert shift() == 10
    user.choose("Filter sign", "minus")
    assert shift() == -10
    user.type("Filter gain, exactly", "0.4")
    assert shift() == -4
    user.type("Filter amount, exactly", "8")  # not odd
    assert user.state.settings.params["amount"] in (7, 9)


def test_the_list_is_grouped_and_each_filter_and_parameter_explains_itself(start):
    user = start()
    user.press("Space")
    box, listed, group = user.control("Filter"), {}, None
    for item in map(box.model().item, range(box.count())):
        if item.isEnabled():
            listed[item.data(Qt.ItemDataRole.UserRole)] = group, "(reconstruction)" in item.text()
        else:
            group = item.text()
    assert listed == {f.name: (f.suits.value, f.reconstruction) for f in registry.declarations()}
    user.choose("Filter", "add")
    user.control("Filter amount")
    labels = "\n".join(each.text() for each in user.window.findChildren(QLabel) if each.isVisible())
    for line in ("Adds a little.", "A reconstruction", "Levels to add.", "Scales the amount."):
        assert line in labels
    user.press("PgDown")
    assert box.currentText() == "trailing"


def test_noise_is_chosen_stacked_and_taken_off_while_it_plays(start):
    user = start()
    user.choose("Noise kind", "salt-pepper")
    user.type("Noise amount, exactly", "60")
    user.type("Noise salt, exactly", "100")
    user.click("Noise on whole pixels")
    user.settle()
    white = np.equal(user.shown.result.noisy.picture.planes, 255).all(axis=0)
    assert white.mean() == pytest.approx(0.6, abs=0.05)
    user.click("Add noise")
    user.press("N", "N", "Shift+N")
    assert user.control("Noise 2 amount").value() == 65
    assert user.state.settings.noises == (
        Noise("gaussian", 0.02),
        Noise("salt-pepper", 0.65, 1, True),
    )
    user.choose("Noise 2 kind", "None")
    user.choose("Noise kind", "None")
    user.settle()
    assert not user.shown.has_original
