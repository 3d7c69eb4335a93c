"""Draws the ground of an old map: fields, woods, relief and water."""

import math
import random
from itertools import pairwise

from shapely.geometry import LineString, MultiPoint, Point
from shapely.ops import unary_union, voronoi_diagram
from shapely.prepared import prep

from .editions import Edition
from .geometry import BOUNDS, EXTENT, XY, Shape, beside, parts, put, wobble
from .sheet import Sheet
from .terrain import HILLS, RIVER


def draw_ground(sheet: Sheet, edition: Edition, land: list[tuple[str, Shape]]) -> None:
    if not edition.grid:
        draw_fields(sheet)
    for index, (name, shape) in enumerate(land[1:], 1):
        visible = shape.difference(unary_union([s for _, s in land[index + 1 :]]))
        sheet.fill(visible, edition.washes.get(name, "white"))
        if name in ("forest", "park", "residential"):
            sheet.outline(visible, "#8b8878", 0.6)
        draw_plants(sheet, edition.ink, name, visible)
    draw_relief(sheet, edition)
    for inset in (4, 9):
        sheet.outline(RIVER.buffer(-inset), "#86aecb", 0.5)
    sheet.outline(RIVER, "#3f6280", 1)


def draw_fields(sheet: Sheet) -> None:
    """Open fields, each divided into strips; the same in every edition."""
    rng = random.Random(0)
    seeds = MultiPoint(scatter(230, rng))
    for cell in parts(voronoi_diagram(seeds)):
        field = cell.intersection(EXTENT)
        if field.is_empty:
            continue
        edges = pairwise(field.exterior.coords)
        a, b = max(edges, key=lambda edge: math.dist(*edge))
        angle, offset = math.atan2(b[1] - a[1], b[0] - a[0]), -400.0
        while (offset := offset + rng.uniform(14, 42)) < 400:
            strip = put(LineString([(offset, -400), (offset, 400)]), a, angle)
            for line in parts(strip.intersection(field), "LineString"):
                sheet.line(line.coords, "#bdb4a4", 0.5)
        sheet.outline(field, "#9d9382", 0.9)


def scatter(spacing: int, rng: random.Random) -> list[XY]:
    west, south, east, north = map(int, BOUNDS)
    return [
        (x + rng.uniform(0, 0.75) * spacing, y + rng.uniform(0, 0.75) * spacing)
        for x in range(west, east, spacing)
        for y in range(south, north, spacing)
    ]


def draw_plants(sheet: Sheet, ink: str, name: str, area: Shape) -> None:
    if name not in ("forest", "park", "meadow") or area.is_empty:
        return
    inside = prep(area.buffer(-6))
    for x, y in scatter(32 if name == "meadow" else 21, random.Random(sheet.year)):
        if not inside.contains(Point(x, y)):
            continue
        if name == "meadow":
            for dx in (-2.5, 0, 2.5):
                sheet.line([(x + dx, y), (x + 1.4 * dx, y + 3.5)], "#66705a", 0.6)
        else:
            sheet.outline(Point(x, y).buffer(3, 3), ink, 0.6)
            sheet.line([(x, y - 3), (x + 6, y - 3)], ink, 0.6)


def draw_relief(sheet: Sheet, edition: Edition) -> None:
    hills = unary_union(HILLS)
    for step in range(-5, 3):
        for part in parts(wobble(hills.buffer(step * 30), 10)):
            ring = LineString(part.exterior.coords)
            if edition.contours:
                sheet.line(ring.coords, edition.contours, 0.7)
            elif -2 <= step <= 0:
                for along in range(0, int(ring.length), 6):
                    ends = [beside(ring, along, -11), beside(ring, along, 11)]
                    sheet.line(ends, "#8d7f6a", 0.6)
