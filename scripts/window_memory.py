"""Plays the window for minutes through many changes of source and filter, and prints its memory.

Linux only. Run it twice, because a first run also holds what the compiler used.
"""

import argparse
import os
import threading
from itertools import cycle
from pathlib import Path

from desalt.app.cli.memory import keep_freed_memory
from desalt.app.gui import launch
from desalt.app.stream.settings import Settings
from desalt.app.viewer.session import Session
from desalt.app.viewer.state import State
from desalt.app.viewer.state_parts import DEMO_NOISE
from desalt.filters.registry import DEFAULT
from PyQt6.QtCore import QTimer
from PyQt6.QtWidgets import QApplication

REPORTS = 10


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sources", nargs="*", default=["demo"])
    parser.add_argument("--filters", nargs="+", default=[DEFAULT, "median", "dammf"])
    parser.add_argument("--minutes", type=float, default=10)
    parser.add_argument("--changes", type=int, default=200)
    asked = parser.parse_args()
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    keep_freed_memory()
    application, session = launch.start_qt(print), Session(State().changed(size=(1280, 720)), print)
    sources, filters, changes = cycle(asked.sources), cycle(asked.filters), 0

    def change() -> None:
        nonlocal changes
        if changes and changes % max(1, asked.changes // REPORTS) == 0:
            print(f"{changes} changes: {megabytes()} MB, {threading.active_count()} threads")
        if changes == asked.changes:
            QApplication.closeAllWindows()
            return
        changes += 1
        session.set(settings=Settings(next(filters), noises=DEMO_NOISE))
        session.sources.open(next(sources))

    timer = QTimer()
    timer.timeout.connect(change)
    timer.start(round(60_000 * asked.minutes / asked.changes))
    launch.run(application, session, change, None)


def megabytes() -> int:
    pages = int(Path("/proc/self/statm").read_text().split()[1])
    return pages * os.sysconf("SC_PAGE_SIZE") // 2**20


if __name__ == "__main__":
    main()
