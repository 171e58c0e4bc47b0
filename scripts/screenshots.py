"""Makes the README's picture and animation from the demo clip. Run it on a quiet machine."""

import argparse
import os
import time
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from desalt.app.gui.window import Window
from desalt.app.playback.meter import HISTORY, PlayMeter
from desalt.app.stream.settings import Settings
from desalt.app.viewer import choices
from desalt.app.viewer.session import Session
from desalt.app.viewer.state import State
from desalt.app.viewer.state_parts import DEMO_NOISE, Theme
from desalt.app.viewer.view import Mode
from desalt.filters.registry import DEFAULT
from PIL import Image, ImageQt
from PyQt6.QtWidgets import QApplication, QWidget

IMAGES = Path(__file__).resolve().parent.parent / "docs" / "images"
WINDOW_SIZE = 1440, 780
CLIP_SIZE = 640, 360
CLIP_RATE, CLIP_SECONDS = 8, 4
DENSITIES = 0.1, 0.3, 0.6, 0.9
PATIENCE_SECONDS = 300


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--filter", default=DEFAULT)
    settings = Settings(parser.parse_args().filter, noises=DEMO_NOISE)
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    application = QApplication([])
    window = Window(Session(State(settings=settings).changed(theme=Theme.DARK), print))
    try:
        window.resize(*WINDOW_SIZE)
        window.show()
        IMAGES.mkdir(exist_ok=True)
        still(window).save(IMAGES / "window.png", optimize=True)
        first, *rest = animation(window)
        options: dict[str, Any] = {
            "duration": 1000 // CLIP_RATE,
            "loop": 0,
            "quality": 35,
            "method": 6,
        }
        first.save(IMAGES / "demo.webp", save_all=True, append_images=rest, **options)
    finally:
        window.shut()
    application.quit()


def still(window: Window) -> Image.Image:
    """The window in play, once its plots have filled."""
    session = window.session
    session.sources.open("demo")
    until(lambda: session.display.meter.streak > 30)
    session.navigation.restart()
    session.display.meter = PlayMeter(session.player.generation)
    until(lambda: session.display.meter.streak > HISTORY + 10)
    return grab(window)


def animation(window: Window) -> list[Image.Image]:
    """A wipe while the noise rises. Each frame is paused, so the machine's speed plays no part."""
    session, frames, count = window.session, [], CLIP_RATE * CLIP_SECONDS
    session.set(playing=False)
    session.set_view(mode=Mode.WIPE)
    window.canvas.setFixedSize(*CLIP_SIZE)
    for number in range(count):
        density = DENSITIES[number * len(DENSITIES) // count]
        choices.set_noises(session, (replace(DEMO_NOISE[0], amount=density),))
        session.navigation.seek(1 + Fraction(number, CLIP_RATE))
        until(lambda: is_final(session))
        frames.append(grab(window.canvas))
    return frames


def is_final(session: Session) -> bool:
    shown = session.display.latest
    return bool(shown and shown.final and shown.generation == session.player.generation)


def until(done: Callable[[], bool]) -> None:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not done():
        if time.monotonic() > deadline:
            raise SystemExit("the window did not get there")
        QApplication.processEvents()
        time.sleep(0.002)


def grab(widget: QWidget) -> Image.Image:
    return ImageQt.fromqpixmap(widget.grab()).convert("RGB")


if __name__ == "__main__":
    main()
