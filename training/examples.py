"""Made-up scans with their truth: a sheet is drawn, bent, aged and scanned."""

from __future__ import annotations

from dataclasses import dataclass

import cv2
import numpy as np

from .canvas import Raster, stroke
from .chance import Chance
from .margin import add_margin
from .sheet import Ground, Sheet
from .style import Style

SIDE = 320
# Canvas pixels along a pixel of the scan, and those along a cell of the truth.
SUPERSAMPLING = 2
CELL = 2
METRES_PER_PIXEL = (0.65, 6.5)

# The planes of the truth. Those of the ground follow.
STREET, RAILWAY, COSINE, SINE, FIRST_GROUND = range(5)


@dataclass
class Example:
    scan: Raster
    # Shares of each cell from 0 to 127, and the street's doubled angle from -127 to 127.
    truth: Raster
    metres_per_pixel: float


def example(seed: int) -> Example:
    chance = Chance(seed)
    metres_per_pixel = chance.log_uniform(*METRES_PER_PIXEL)
    side = SIDE * SUPERSAMPLING
    sheet = Sheet(chance, side, SUPERSAMPLING / metres_per_pixel, Style(chance, metres_per_pixel))
    if chance.happens(0.24):
        add_margin(sheet)
    # A scan may be finer than its drawing, and then has bolder lines and larger signs.
    zoom = chance.uniform(1.15, 1.7) if chance.happens(0.3) and metres_per_pixel > 1.3 else 1
    source_x, source_y = (source / zoom for source in bend(chance, side))
    picture = cv2.remap(sheet.canvas.pixels, source_x, source_y, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REFLECT)
    picture = cv2.resize(picture, (SIDE, SIDE), interpolation=cv2.INTER_AREA)
    scan = scanned(chance, aged(chance, picture, sheet.style.is_coloured))
    return Example(scan, truth(sheet, source_x, source_y), metres_per_pixel / zoom)


def bend(chance: Chance, side: int) -> tuple[Raster, Raster]:
    """Where each pixel comes from. This curves the streets, and makes the lines waver as a hand does."""
    wavelength = chance.uniform(110, 320)
    curve = wavelength * chance.uniform(0, 0.08) * chance.happens(0.65)
    tremor = chance.uniform(0, 0.6)
    rows, columns = np.mgrid[:side, :side].astype(np.float32)
    # The shift fades at the edges, so that nothing comes from beyond the canvas.
    fade = np.minimum(1, np.minimum(np.arange(side), np.arange(side)[::-1]) / (4 * curve + 1)).astype(np.float32)
    shifts = [curve * chance.smooth_noise(side, wavelength) + tremor * chance.smooth_noise(side, 14) for _ in "xy"]
    return columns + shifts[0] * fade, rows + shifts[1] * fade[:, None]


def truth(sheet: Sheet, source_x: Raster, source_y: Raster) -> Raster:
    def bent(raster: Raster) -> Raster:
        return cv2.remap(raster, source_x, source_y, cv2.INTER_NEAREST, borderMode=cv2.BORDER_REFLECT)

    def in_cells(raster: Raster) -> Raster:
        return cv2.resize(raster.astype(np.float32), (SIDE // CELL,) * 2, interpolation=cv2.INTER_AREA)

    along_x, along_y = cv2.split(
        cv2.resize(bent(sheet.directions), (SIDE // CELL,) * 2, interpolation=cv2.INTER_NEAREST)
    )
    x_by_row, x_by_column = np.gradient(in_cells(source_x))
    y_by_row, y_by_column = np.gradient(in_cells(source_y))
    # A direction on the canvas turns by the inverse of the bend's Jacobian.
    along = (y_by_row * along_x - x_by_row * along_y) + 1j * (x_by_column * along_y - y_by_column * along_x)
    doubled = (along / np.maximum(abs(along), 1e-6)) ** 2
    ground = bent(sheet.ground)
    planes = [in_cells(bent(sheet.streets)), in_cells(bent(sheet.railways)), doubled.real, doubled.imag]
    planes += [in_cells(ground == kind) for kind in Ground]
    return np.round(np.stack(planes) * 127).astype(np.int8)


def aged(chance: Chance, picture: Raster, is_coloured: bool) -> Raster:
    """Faded, stained and creased, with values from 0 to 1."""
    if chance.happens(0.15):
        for _ in range(chance.randint(1, 2)):
            at = chance.point(SIDE)
            along = chance.direction() * 2 * SIDE
            stroke(picture, [[at - along, at + along]], (chance.pick({255: 2, 190: 1}),) * 3, chance.uniform(1, 3))
    ink = 1 - picture.astype(np.float32) / 255
    if not is_coloured or chance.happens(0.06):
        ink[:] = ink.mean(axis=2, keepdims=True)
    wear = 1 + chance.uniform(0, 0.15) * chance.smooth_noise(SIDE, chance.log_uniform(6, 120))
    ink *= min(1, chance.uniform(0.5, 1.2)) * wear[..., None]
    yellowing = chance.uniform(0, 1) ** 2
    paper = np.array([1, 1 - 0.2 * yellowing, 1 - 0.48 * yellowing], np.float32) * chance.uniform(0.8, 1)
    stains = chance.smooth_noise(SIDE, chance.log_uniform(25, 200))[..., None] * chance.log_uniform(0.003, 0.05)
    return np.clip((1 - ink) * paper * (1 + stains * np.array([0.8, 1, 1.25], np.float32)), 0, 1)


def scanned(chance: Chance, picture: Raster) -> Raster:
    if chance.happens(0.25):
        shrink = chance.uniform(0.45, 0.9)
        small = cv2.resize(picture, None, fx=shrink, fy=shrink, interpolation=cv2.INTER_AREA)
        picture = cv2.resize(small, (SIDE, SIDE), interpolation=cv2.INTER_LINEAR)
    elif chance.happens(0.5):
        picture = cv2.GaussianBlur(picture, (0, 0), chance.uniform(0.3, 0.8))
    if chance.happens(0.25):
        picture = picture + chance.uniform(0.3, 1.2) * (picture - cv2.GaussianBlur(picture, (0, 0), 1.5))
    grain = chance.arrays().standard_normal((SIDE, SIDE, 1), dtype=np.float32) * chance.log_uniform(0.002, 0.025)
    pixels = (np.clip(picture + grain, 0, 1) * 255).astype(np.uint8)
    if chance.happens(0.6):
        _, jpeg = cv2.imencode(".jpg", pixels, [cv2.IMWRITE_JPEG_QUALITY, chance.randint(45, 95)])
        pixels = cv2.imdecode(jpeg, cv2.IMREAD_COLOR)
    return pixels
