"""Hides from the OpenEXR library the attributes that it cannot read or write, and restores them.

An attribute of an unknown type passes through it unread, so only a type's name has to change.
"""

import struct
from collections.abc import Callable

_START, _MULTIPART = 8, 0x10
_HIDDEN = {b"string": b"strin_", b"stringvector": b"stringvecto_"}
_SHOWN = {hidden: shown for shown, hidden in _HIDDEN.items()}


def disguised(data: bytes) -> bytes:
    def hide(name: bytes, kind: bytes, value: bytes) -> bytes:
        is_odd = not value.isascii() or (kind == b"stringvector" and not value)
        return _HIDDEN.get(kind, kind) if is_odd and name not in (b"name", b"type") else kind

    return _retyped(data, hide)


def restored(data: bytes) -> bytes:
    return _retyped(data, lambda name, kind, value: _SHOWN.get(kind, kind))


def _retyped(data: bytes, choose: Callable[[bytes, bytes, bytes], bytes]) -> bytes:
    changed, at = bytearray(data), _START
    try:
        while data[at] or (data[5] & _MULTIPART and data[(at := at + 1)]):
            kind_at = data.index(0, at) + 1
            size_at = data.index(0, kind_at) + 1
            end = size_at + 4 + struct.unpack_from("<I", data, size_at)[0]
            name, kind = data[at : kind_at - 1], data[kind_at : size_at - 1]
            changed[kind_at : size_at - 1] = choose(name, kind, data[size_at + 4 : end])
            at = end
    except (IndexError, ValueError, struct.error):  # it is damaged, which the library will tell
        pass
    return bytes(changed)
