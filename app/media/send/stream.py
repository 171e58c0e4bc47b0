"""A stream to a server or a player, which a process of its own encodes and sends.

PyAV holds the GIL while it connects, so a silent receiver would stop every thread of ours.
"""

import pickle
import subprocess
import sys
from contextlib import suppress

import av
from desalt.filters.picture import Array

from ...errors import DesaltError
from ..pixels.planes import BT709
from . import relay
from .sink import Signal

_CLOSING_SECONDS = 2


class NetworkStream:
    matrix = BT709

    def __init__(self, url: str, label: str, quality: int) -> None:
        self._url, self._label, self._quality = url, label, quality
        self._relay: subprocess.Popen[bytes] | None = None

    def open(self, signal: Signal) -> None:
        # -P, or a folder named desalt beside the user's footage would be run in our place.
        command, pipe = [sys.executable, "-P", relay.__file__], subprocess.PIPE
        try:
            self._relay = subprocess.Popen(
                command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, start_new_session=True
            )
        except OSError as error:
            raise DesaltError(f"cannot send to {self._label}: {error.strerror}") from None
        # Not as arguments, which any user of the machine could read the stream key from.
        self._write((self._url, signal.width, signal.height, signal.rate, self._quality))
        if (answer := self._answer()) != relay.CONNECTED:
            raise self._failure(answer)

    def send(self, picture: av.VideoFrame, number: int, samples: Array) -> None:
        self._write((number, picture.to_ndarray(), samples))

    def close(self) -> None:
        process, self._relay = self._relay, None
        if process:
            with suppress(subprocess.TimeoutExpired):
                process.communicate(timeout=_CLOSING_SECONDS)
            process.kill()
            process.communicate()

    def interrupt(self) -> None:
        if process := self._relay:
            process.kill()

    def _write(self, message: object) -> None:
        assert self._relay
        assert self._relay.stdin
        try:
            pickle.dump(message, self._relay.stdin, pickle.HIGHEST_PROTOCOL)
            self._relay.stdin.flush()
        except OSError:
            raise self._failure(self._answer()) from None

    def _answer(self) -> str:
        assert self._relay
        assert self._relay.stdout
        return self._relay.stdout.readline().decode(errors="replace").strip()

    def _failure(self, reason: str) -> DesaltError:
        return DesaltError(f"cannot send to {self._label}: {reason or 'the encoder has stopped'}")
