"""The kinds of output that Export offers for a source."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from ...errors import UsageError
from ...media.write.encoders import NAMED, Encoding
from ...media.write.formats import BY_SUFFIX, GIF, format_of
from ..state import State
from .naming import is_image_run


@dataclass(frozen=True)
class ExportKind:
    title: str
    suffix: str
    """Of the file, or of the images in a folder. Empty where each keeps its own."""
    folder: bool = False

    def allows(self, codec: str | None = None, lossless: bool = False) -> bool:
        try:
            return not (codec or self.suffix) or bool(
                format_of(Path("a" + self.suffix), Encoding(codec, None, lossless))
            )
        except UsageError:
            return False

    @property
    def codecs(self) -> list[str]:
        is_video = self.suffix and BY_SUFFIX[self.suffix].muxer
        return [name for name in NAMED if is_video and self.allows(name)]

    def is_lossy(self, inputs: Iterable[Path], codec: str | None) -> bool:
        """Whether a quality means anything. With no suffix, each input keeps its own."""
        suffixes = [self.suffix] if self.suffix else {each.suffix.lower() for each in inputs}
        formats = (BY_SUFFIX[each] for each in suffixes if each in BY_SUFFIX)
        lossy = any(each is not GIF and (each.muxer or not each.lossless) for each in formats)
        return lossy and codec != "ffv1"


def kinds_for(state: State) -> list[ExportKind]:
    suffixes = {format.title: suffix for suffix, format in reversed(BY_SUFFIX.items())}
    formats = {suffix: each for suffix, each in BY_SUFFIX.items() if suffixes[each.title] == suffix}
    images = {suffix: each for suffix, each in formats.items() if not each.muxer}
    if not state.moves:
        return [ExportKind(each.title, suffix) for suffix, each in images.items()]
    return [
        *[ExportKind("Images of the same kind, in a folder", "", True)] * is_image_run(state),
        *(ExportKind(each.title, suffix) for suffix, each in formats.items() if each.muxer),
        *(
            ExportKind(f"{e.title}, all in one file", suffix)
            for suffix, e in images.items()
            if e.many
        ),
        *(
            ExportKind(f"{e.title} images, in a folder", suffix, True)
            for suffix, e in images.items()
        ),
    ]
