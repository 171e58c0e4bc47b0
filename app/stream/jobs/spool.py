"""A file of compressed arrays, a few for each frame. It holds repairs or masks until the join."""

from collections.abc import Generator, Iterable
from io import BytesIO
from pathlib import Path
from typing import IO

import numpy as np
from desalt.filters.picture import Array

from ...errors import DesaltError

REPAIRS, MASKS = ".repairs", ".masks"

_LENGTH = 8  # bytes


def append(file: IO[bytes], arrays: Iterable[Array]) -> None:
    from imagecodecs import zstd_encode  # slow to import, and most jobs spool nothing

    plain = BytesIO()
    for array in arrays:
        np.save(plain, array)
    packed = zstd_encode(plain.getvalue(), level=1)
    file.write(len(packed).to_bytes(_LENGTH) + packed)


def read(path: Path) -> Generator[list[Array], None, None]:
    from imagecodecs import zstd_decode

    try:
        with path.open("rb") as file:
            while length := int.from_bytes(file.read(_LENGTH)):
                data = zstd_decode(file.read(length))
                plain, arrays = BytesIO(data), []
                while plain.tell() < len(data):
                    arrays.append(np.load(plain))
                yield arrays
    except (OSError, RuntimeError, ValueError, MemoryError, OverflowError):
        pass
    raise DesaltError(f"{path} is damaged: delete it, and its segment will be done again")
