"""A sheet of paper on which the town is drawn, not quite accurately."""

import math
from collections.abc import Sequence

import numpy as np
from PIL import Image, ImageDraw, ImageFilter, ImageFont

from .geometry import BOUNDS, XY, Shape, parts

SIZE = (2200, 1660)
FINE = 2  # Drawn this much larger, because Pillow does not smooth edges.
SCALE = 0.92  # Pixels to the metre.


class Sheet:
    def __init__(self, year: int, tilt: float) -> None:
        self.year, self.tilt = year, math.radians(tilt)
        # The older the survey, the further off it is.
        self.error = 7 + (1955 - year) / 13
        self.image = Image.new("RGB", (SIZE[0] * FINE, SIZE[1] * FINE), "white")
        self.draw = ImageDraw.Draw(self.image)
        self.distorted = True

    def pixel(self, x: float, y: float) -> XY:
        """Column and row in the finished scan."""
        if self.distorted:
            phase = self.year
            dx = math.sin(y / 430 + phase) + 0.6 * math.sin(x / 520 + y / 700 + 2 * phase)
            dy = math.cos(x / 480 + phase) + 0.6 * math.sin(y / 450 - x / 800 + 3 * phase)
            x, y = x + self.error * dx, y + self.error * dy
        y -= (BOUNDS[1] + BOUNDS[3]) / 2
        cos, sin = SCALE * math.cos(self.tilt), SCALE * math.sin(self.tilt)
        return SIZE[0] / 2 + x * cos - y * sin, SIZE[1] / 2 - x * sin - y * cos

    def path(self, points: Sequence[XY]) -> list[XY]:
        return [(c * FINE, r * FINE) for c, r in (self.pixel(*p) for p in points)]

    def line(self, points: Sequence[XY], colour: str, metres: float) -> None:
        width = max(1, round(metres * SCALE * FINE))
        self.draw.line(self.path(points), colour, width, joint="curve")

    def fill(self, shape: Shape, colour: str) -> None:
        for part in parts(shape):
            if not part.interiors:
                self.draw.polygon(self.path(part.exterior.coords), colour)
                continue
            mask = Image.new("1", self.image.size)
            pen = ImageDraw.Draw(mask)
            pen.polygon(self.path(part.exterior.coords), 1)
            for hole in part.interiors:
                pen.polygon(self.path(hole.coords), 0)
            self.image.paste(colour, mask=mask)

    def outline(self, shape: Shape, colour: str, metres: float) -> None:
        for part in parts(shape):
            for ring in (part.exterior, *part.interiors):
                self.line(ring.coords, colour, metres)

    def text(self, words: str, at: XY, font: str, size: int, colour: str, angle: float = 0) -> None:
        face = ImageFont.truetype(f"{font}.otf", size * FINE)
        side = int(face.getlength(words)) + 2 * size * FINE
        mask = Image.new("L", (side, side))
        ImageDraw.Draw(mask).text((side / 2, side / 2), words, 255, face, anchor="mm")
        mask = mask.rotate(angle + math.degrees(self.tilt), Image.BICUBIC)
        column, row = self.path([at])[0]
        self.image.paste(colour, (int(column - side / 2), int(row - side / 2)), mask)

    def aged(self, paper: tuple[int, int, int], wear: float) -> Image.Image:
        """The drawing on toned, stained and folded paper."""
        rng = np.random.default_rng(self.year)
        tone = np.zeros(SIZE[::-1], np.float32)
        for cell, strength in ((260, 0.016), (45, 0.008), (3, 0.011)):
            grid = rng.normal(0, strength, (SIZE[1] // cell, SIZE[0] // cell))
            noise = Image.fromarray(grid.astype(np.float32))
            tone += np.asarray(noise.resize(SIZE, Image.BICUBIC))
        u, v = np.meshgrid(*(np.linspace(-1, 1, n) for n in SIZE), sparse=True)
        tone -= 0.09 * (u**16 + v**16)
        for fold in (u + v * self.tilt * 0.75, v - u * self.tilt * 1.3):
            tone -= 0.07 * np.exp(-abs(fold) * 500) + 0.015 * np.exp(-abs(fold) * 40)
        # Stains are brown: they take more blue than red.
        stain = 1 + wear * tone[..., None] * np.array([0.8, 1.0, 1.4])
        ink = self.image.reduce(FINE).filter(ImageFilter.GaussianBlur(0.35))
        result = (0.06 + 0.94 * np.asarray(ink) / 255) * np.array(paper) * stain
        return Image.fromarray(result.clip(0, 255).astype(np.uint8))
