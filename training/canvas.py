"""Pens and washes. All sizes are in pixels of the canvas, which is drawn finer than the scan will be."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any, TypeAlias

import cv2
import numpy as np
from numpy.typing import NDArray

from .chance import Chance
from .town import Path

Colour = tuple[float, float, float]
Raster: TypeAlias = NDArray[Any]
WHITE: Colour = (255, 255, 255)
FRACTION_BITS = 3


class Pattern(Enum):
    PLAIN = auto()
    HATCH = auto()
    CROSS_HATCH = auto()
    STIPPLE = auto()
    DOTS = auto()
    TREES = auto()
    TUFTS = auto()


@dataclass
class Fill:
    colour: Colour = WHITE
    pattern: Pattern = Pattern.PLAIN
    ink: Colour = (0, 0, 0)
    spacing: float = 8
    pen: int = 1


def fixed_point(path: Path) -> Raster:
    return (np.array(path, dtype=complex).view(float).reshape(-1, 2) * 2**FRACTION_BITS).astype(np.int32)


def stroke(raster: Raster, paths: Iterable[Path], value: Any, width: float, is_closed: bool = False) -> None:
    lines = [fixed_point(path) for path in paths]
    # OpenCV draws a thick line a pixel wider than it is asked to.
    thickness = max(1, round(width - 0.7))
    cv2.polylines(raster, lines, is_closed, value, thickness, cv2.LINE_8, FRACTION_BITS)


def flood(raster: Raster, polygons: Iterable[Path], value: Any) -> None:
    for polygon in polygons:
        cv2.fillConvexPoly(raster, fixed_point(polygon), value, cv2.LINE_8, FRACTION_BITS)


def grown(mask: Raster, pixels: float) -> Raster:
    reach = max(1, round(pixels))
    return cv2.dilate(mask, cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (2 * reach + 1, 2 * reach + 1)))


def dashes(path: Path, dash: float, gap: float) -> list[Path]:
    pieces = []
    ahead = 0.0
    for start, end in zip(path, path[1:]):
        length = abs(end - start)
        while ahead < length:
            along = (end - start) / length
            pieces.append([start + along * ahead, start + along * (ahead + dash)])
            ahead += dash + gap
        ahead -= length
    return pieces


class Canvas:
    """A picture on white paper."""

    def __init__(self, chance: Chance, side: int) -> None:
        self.chance = chance
        self.side = side
        self.pixels: Raster = np.full((side, side, 3), 255, np.uint8)

    def mask(self, polygons: Iterable[Path] = ()) -> Raster:
        mask = np.zeros((self.side, self.side), np.uint8)
        flood(mask, polygons, 1)
        return mask

    def paint(self, mask: Raster, fill: Fill, is_transparent: bool = False) -> None:
        left, top, width, height = cv2.boundingRect(mask)
        if width == 0:
            return
        window = np.s_[top : top + height, left : left + width]
        patch = np.empty((height, width, 3), np.uint8)
        cv2.rectangle(patch, (0, 0), (width, height), fill.colour, cv2.FILLED)
        self.draw_pattern(patch, fill)
        if is_transparent:
            patch = cv2.multiply(patch, self.pixels[window], scale=1 / 255)
        cv2.copyTo(patch, mask[window], self.pixels[window])

    def outline(self, mask: Raster, ink: Colour, pen: float) -> None:
        self.paint(grown(mask, pen) - mask, Fill(ink))

    def draw_pattern(self, patch: Raster, fill: Fill) -> None:
        height, width = patch.shape[:2]
        centre = complex(width, height) / 2
        if fill.pattern in (Pattern.HATCH, Pattern.CROSS_HATCH):
            direction = self.chance.direction()
            reach = abs(centre)
            for along in [direction, direction * 1j][: 1 if fill.pattern is Pattern.HATCH else 2]:
                middles = [centre + along * 1j * step for step in np.arange(-reach, reach, fill.spacing)]
                stroke(patch, ([at - along * reach, at + along * reach] for at in middles), fill.ink, fill.pen)
        elif fill.pattern is Pattern.STIPPLE:
            grain = self.chance.arrays().random((height // 2 + 1, width // 2 + 1), dtype=np.float32)
            specks = cv2.resize(grain, (width, height), interpolation=cv2.INTER_NEAREST) < 2 / fill.spacing
            patch[specks] = fill.ink
        elif fill.pattern is not Pattern.PLAIN:
            self.draw_symbols(patch, fill)

    def draw_symbols(self, patch: Raster, fill: Fill) -> None:
        height, width = patch.shape[:2]
        spacing = max(fill.spacing * 1.6, 11)
        scatter = spacing * self.chance.pick({0: 1, 0.3: 2})
        for row in np.arange(0, height, spacing):
            for column in np.arange(0, width, spacing):
                at = complex(column, row) + cmath.rect(scatter, self.chance.uniform(0, math.tau))
                if fill.pattern is Pattern.TUFTS:
                    stroke(patch, [[at - 4, at + 4], [at, at - 4j]], fill.ink, fill.pen)
                elif fill.pattern is Pattern.TREES:
                    cv2.circle(patch, (int(at.real), int(at.imag)), int(spacing / 4), fill.ink, 1)
                else:
                    cv2.circle(patch, (int(at.real), int(at.imag)), fill.pen + 1, fill.ink, cv2.FILLED)
