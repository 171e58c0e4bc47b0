"""Makes the README's picture of realistic damage, before and after `desalt clean`.

uv run python -m scripts.readme.picture
"""

from pathlib import Path

from matplotlib.font_manager import findfont
from PIL import Image, ImageDraw, ImageFont

from .damage import CASES
from .footage import SCORED, cleaned, demo

OUTPUT = Path(__file__).parents[2] / "docs" / "images" / "before-after.webp"
WIDTH = 640
TILE, GAP = (240, 250), 4
CORNERS = {"scratches": (60, 5), "tape": (400, 105), "hot": (300, 5), "resized": (10, 105)}
"""Where each kind of damage is cut from the frame."""


def main() -> None:
    clip, (width, height) = demo(WIDTH), TILE
    sheet = Image.new("RGB", (len(CORNERS) * (width + GAP) - GAP, 2 * height + GAP), "white")
    for column, (name, (left, top)) in enumerate(CORNERS.items()):
        case = CASES[name]
        _, before = case.frames(clip)
        after = cleaned(before, case.filter, case.params)
        command = "desalt clean" + f" --filter {case.filter}" * (case.filter != "auto")
        for row, (frames, caption) in enumerate([(before, case.title), (after, command)]):
            whole: Image.Image = frames[SCORED][-1].to_image()  # type: ignore[no-untyped-call]
            tile = whole.crop((left, top, left + width, top + height))
            sheet.paste(captioned(tile, caption), (column * (width + GAP), row * (height + GAP)))
    sheet.save(OUTPUT, lossless=True)  # a lossy codec would do some of the cleaning


def captioned(tile: Image.Image, caption: str) -> Image.Image:
    draw, font = ImageDraw.Draw(tile, "RGBA"), ImageFont.truetype(findfont("DejaVu Sans"), 14)
    draw.rectangle((0, tile.height - 26, tile.width, tile.height), (16, 18, 22, 215))
    draw.text((8, tile.height - 13), caption, "white", font, anchor="lm")
    return tile


if __name__ == "__main__":
    main()
