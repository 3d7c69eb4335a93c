"""Made-up words in the typefaces of Debian's fonts-urw-base35, set at any size and angle."""

from __future__ import annotations

from functools import cache
from pathlib import Path

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from .canvas import Canvas, Colour, Raster
from .chance import Chance

FONTS = Path("/usr/share/fonts/opentype/urw-base35")
TYPE_SIZE = 40
WORDS = 600


@cache
def word(number: int, is_number: bool) -> Raster:
    chance = Chance(number)
    faces = [face for face in sorted(FONTS.glob("*.otf")) if not face.name.startswith(("D05", "Standard"))]
    letters = "0123456789" if is_number else "aaeeeiioouttnnrrsslldhgkmbpw"
    text = "".join(chance.choices(letters, k=chance.randint(1, 3) if is_number else chance.randint(3, 12)))
    text = text.upper() if chance.happens(0.55) else text.capitalize()
    text = (" " * (0 if is_number else chance.pick({0: 5, 1: 2, 3: 1}))).join(text)
    font = ImageFont.truetype(chance.choice(faces), TYPE_SIZE)
    image = Image.new("L", (int(font.getlength(text)) + 8, TYPE_SIZE + 8))
    ImageDraw.Draw(image).text((4, image.height / 2), text, 255, font, anchor="lm")
    return np.asarray(image)


def write(
    canvas: Canvas, at: complex, along: complex, size: float, ink: Colour, room: float = 1e9, is_number: bool = False
) -> None:
    """Centres a word on `at`, cut off where it would be longer than `room`."""
    if not (-size < at.real < canvas.side + size and -size < at.imag < canvas.side + size):
        return
    scale = size / TYPE_SIZE
    letters = word(canvas.chance.randrange(WORDS), is_number)[:, : max(TYPE_SIZE, int(room / scale))]
    letters = cv2.resize(letters, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
    half = complex(letters.shape[1], letters.shape[0]) / 2
    reach_x = abs(along.real) * half.real + abs(along.imag) * half.imag
    reach_y = abs(along.imag) * half.real + abs(along.real) * half.imag
    left = max(0, int(at.real - reach_x))
    top = max(0, int(at.imag - reach_y))
    window = canvas.pixels[top : max(0, int(at.imag + reach_y)), left : max(0, int(at.real + reach_x))]
    if window.size == 0:
        return
    origin = at - half * along - complex(left, top)
    turn = np.array([[along.real, -along.imag, origin.real], [along.imag, along.real, origin.imag]])
    cover = cv2.warpAffine(letters, turn, window.shape[1::-1])[..., None] / np.float32(255)
    window[:] = window + (np.array(ink, np.float32) - window) * cover
