"""Plane geometry in metres, with the market square at the origin."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.interpolate import CubicSpline
from shapely import affinity
from shapely.geometry import LineString, Polygon, box
from shapely.ops import unary_union

XY = tuple[float, float]
Shape = Any  # Shapely 1.8 has no type information.

BOUNDS = (-1100.0, -750.0, 1100.0, 850.0)
EXTENT = box(*BOUNDS)


def spline(points: Sequence[XY], step: float = 14) -> list[XY]:
    """A smooth curve that keeps the given points as vertices."""
    knots = np.cumsum([0, *map(math.dist, points, points[1:])])
    ends = "periodic" if points[0] == points[-1] else "natural"
    curve = CubicSpline(knots, points, bc_type=ends)
    result = []
    for point, a, b in zip(points, knots, knots[1:], strict=False):
        between = np.linspace(a, b, max(2, round((b - a) / step) + 1))[1:-1]
        result += [point, *((float(x), float(y)) for x, y in curve(between))]
    return [*result, points[-1]]


def beside(line: Shape, along: float, offset: float) -> XY:
    """The point `offset` metres to the left of a line."""
    x, y = line.interpolate(along).coords[0]
    angle = heading(line, along)
    return x - math.sin(angle) * offset, y + math.cos(angle) * offset


def heading(line: Shape, along: float) -> float:
    ax, ay = line.interpolate(max(along - 5, 0)).coords[0]
    bx, by = line.interpolate(along + 5).coords[0]
    return math.atan2(by - ay, bx - ax)


def put(shape: Shape, at: XY, angle: float) -> Shape:
    """Turn a shape drawn round the origin by `angle` radians and move it."""
    cos, sin = math.cos(angle), math.sin(angle)
    return affinity.affine_transform(shape, [cos, -sin, sin, cos, *at])


def rectangle(width: float, depth: float) -> Shape:
    return box(-width / 2, -depth / 2, width / 2, depth / 2)


def parts(shape: Shape, kind: str = "Polygon") -> list[Shape]:
    members = getattr(shape, "geoms", [shape])
    return [part for part in members if part.geom_type == kind and not part.is_empty]


def merge(shapes: Sequence[Shape], reach: float, margin: float) -> Shape:
    """One outline round shapes that lie less than twice `reach` apart."""
    grown = unary_union([shape.buffer(reach, 4) for shape in shapes])
    return grown.buffer(margin - reach, 4)


def wobble(shape: Shape, size: float) -> Shape:
    """Roughen outlines. The noise depends on place only, so years stay alike."""

    def rough(ring: Shape) -> Shape:
        count = max(8, int(ring.length / 12))
        marks = np.linspace(0, ring.length, count, endpoint=False)
        line = LineString(ring.coords)
        x, y = np.array([line.interpolate(mark).coords[0] for mark in marks]).T
        dx = np.sin(y / 67 + x / 151) + 0.45 * np.sin(y / 23 - x / 41 + 1)
        dy = np.sin(x / 73 - y / 139 + 2) + 0.45 * np.sin(x / 27 + y / 37)
        return Polygon(np.column_stack([x + size * dx, y + size * dy])).buffer(0)

    outer = unary_union([rough(part.exterior) for part in parts(shape)])
    holes = [rough(hole) for part in parts(shape) for hole in part.interiors]
    return outer.difference(unary_union(holes)) if holes else outer
