"""The names of files in an OME-TIFF's description. Readers open those, and not the file itself."""

import re
from html import unescape

from .base import NewFile

_REFERENCE = re.compile(rb"<((?:\w+:)?UUID)\b([^>]*?)(?:/>|>\s*([^<]*?)\s*</\1\s*>)")
_NAME = re.compile(rb"""FileName\s*=\s*(["'])(.*?)\1""")
_OWN_UUID = re.compile(rb"""<(?:\w+:)?OME\b[^>]*\bUUID\s*=\s*["']([^"']*)""")


def for_copy(description: bytes, source_name: str, copy: NewFile) -> bytes:
    """Without the references to the source. A plane that names no file is in this one."""
    own, references = _OWN_UUID.search(description), list(_REFERENCE.finditer(description))
    is_alone = len({(_name(each), each[3]) for each in references}) == 1

    def is_own(reference: re.Match[bytes]) -> bool:
        same_uuid = own is not None and own[1] == reference[3]
        return is_alone or same_uuid or _name(reference) == source_name

    names_others = b"BinaryOnly" in description or not all(map(is_own, references))
    if names_others and copy.name != source_name:
        copy.tell(
            f"{copy.name} is one of a set of OME files, and readers will open the uncleaned "
            "others: clean their whole folder, which keeps the names"
        )
    return _REFERENCE.sub(
        lambda found: b"" if is_own(found) and _name(found) != copy.name else found[0], description
    )


def _name(reference: re.Match[bytes]) -> str | None:
    found = _NAME.search(reference[2])
    return unescape(found[2].decode(errors="replace")) if found else None
