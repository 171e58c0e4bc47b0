"""Tells from a source's bytes whether it breaks off. FFmpeg takes that for an ordinary end."""

from pathlib import Path

from .. import matroska

_MATROSKA = b"\x1a\x45\xdf\xa3"
_TS_PACKETS, _TS_SYNC = (188, 204), 0x47
_TAIL = max(_TS_PACKETS)


class Ending:
    """What is known of a source's last bytes."""

    def __init__(self) -> None:
        self.size = 0
        self._tail = b""
        self._element: int | None = 0
        """Where Matroska's next element starts. None in any other format."""

    @classmethod
    def of_file(cls, path: Path) -> "Ending":
        ending = cls()
        with path.open("rb") as file:
            size = file.seek(0, 2)
            while ending._element is not None and ending._element < size:
                file.seek(at := ending._element)
                ending._walk(file.read(matroska.LONGEST_HEAD), at)
                if ending._element == at:
                    break
            file.seek(max(0, size - _TAIL))
            ending.size, ending._tail = size, file.read(_TAIL)
        return ending

    def hear(self, data: bytes) -> None:
        """Take the next bytes of a pipe."""
        self.size += len(data)
        if self._element is not None and self._element < self.size:
            known = self._tail + data
            self._walk(known, self.size - len(known))
        self._tail = (self._tail + data[-_TAIL:])[-_TAIL:]

    def is_whole(self, format: str, packets_end: int) -> bool:
        """`packets_end` is where the last packet that FFmpeg gave out ends."""
        tail = self._tail
        if format == "gif":
            return tail.rstrip(b"\0").endswith(b";")
        if format == "mpegts":
            starts = (tail[-length] for length in _TS_PACKETS if length <= len(tail))
            return _TS_SYNC in starts or not any(tail)
        if format in ("yuv4mpegpipe", "dv"):
            return packets_end >= self.size
        return self._element in (None, self.size)

    def _walk(self, data: bytes, start: int) -> None:
        """Step over the elements whose heads are in `data`, and into those of unstated size."""
        if self._element == 0 and not _MATROSKA.startswith(data[:4]):
            self._element = None
        while self._element is not None and (at := self._element - start) < len(data):
            if not data[at]:  # padding or damage, of which this says nothing
                self._element = None
            elif found := matroska.head(data[at : at + matroska.LONGEST_HEAD]):
                self._element += found[1] + (found[2] or 0)
            else:
                return
