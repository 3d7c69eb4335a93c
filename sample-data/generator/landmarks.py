"""Buildings drawn one by one: churches, the station, farms and the town wall."""

import math
from collections.abc import Iterator

from shapely.geometry import Point, box
from shapely.ops import substring, unary_union

from .geometry import XY, Shape, beside, heading, parts, put, rectangle
from .model import Building
from .network import Network

WALL_END = 1868
GATES = {
    "Obertor": ("Obere Straße", 1871),
    "Untertor": ("Untere Straße", 1872),
    "Bergtor": ("Bergstraße", 1862),
    "Brückentor": ("Brückenstraße", 1874),
}
FARMS: list[tuple[str, XY, float, int]] = [
    ("Lindenhof", (-1022, 345), 0.5, 1724),
    ("Schäferhof", (-668, 553), 0.3, 1781),
    ("Auhof", (1030, -114), -0.7, 1822),
    ("Kreuzhof", (700, -528), 0.15, 1765),
    ("Buchenhof", (-610, -580), 0.5, 1838),
    ("Einödhof", (-1010, -90), 0.2, 1887),
]


def church(scale: float) -> Shape:
    nave, transept = box(-18, -9, 16, 9), box(6, -15, 16, 15)
    choir = unary_union([box(16, -6, 24, 6), Point(24, 0).buffer(6, 2)])
    plan = unary_union([nave, transept, choir, box(-27, -5, -18, 5)])
    return type(plan)([(x * scale, y * scale) for x, y in plan.exterior.coords])


def landmarks() -> Iterator[Building]:
    hospital = rectangle(44, 40).difference(rectangle(24, 20))
    school = rectangle(52, 26).difference(box(-14, -14, 14, 0))
    station = unary_union([rectangle(70, 12), box(-12, -11, 12, 6)])
    mill = rectangle(58, 22).difference(box(-30, 3, 8, 12))
    for name, category, start, levels, height, plan, at, angle in (
        ("St. Marien", "church", 1487, 1, 34, church(1), (-36, 78), 0.08),
        ("Rathaus", "civic", 1612, 3, 19, rectangle(26, 14), (-8, 7), -0.03),
        ("Heilig-Geist-Spital", "civic", 1708, 2, 12, hospital, (-128, -68), 0.05),
        ("Bahnhof Marlenfurt", "train_station", 1859, 2, 13, station, (76, 508), 0.01),
        ("Christuskirche", "church", 1899, 1, 28, church(0.8), (345, 140), 1.05),
        ("Lindenschule", "school", 1908, 3, 16, school, (-280, 160), 1.6),
        ("Alte Spinnerei", "apartments", 1864, 4, 17, mill, (62, -322), -0.1),
        ("Kornspeicher", "warehouse", 1892, 6, 26, rectangle(44, 16), (-55, 482), 0.03),
        ("Schulzentrum", "school", 1974, 2, 9, school, (-660, 178), -0.1),
    ):
        yield Building(put(plan, at, angle), category, start, levels, name, None, height)


def farms() -> Iterator[Building]:
    for name, at, angle, start in FARMS:
        yield Building(put(box(-12, 9, 8, 20), at, angle), "farm", start, 2, name)
        for plan, delay in ((box(-28, -14, -16, 16), 0), (box(-12, -21, 14, -10), 9)):
            yield Building(put(plan, at, angle), "barn", start + delay, 1)


def wall(network: Network) -> Iterator[Building]:
    """Gates, towers and curtains, on the line of the later ring boulevard."""
    line = network["Ringstraße"].shape
    openings = []
    for name, (street, end) in GATES.items():
        way = network[street]
        block = put(rectangle(12, 26), way.points[-1], heading(way.shape, way.shape.length))
        openings.append(block)
        passage = put(rectangle(14, 12), way.points[-1], heading(way.shape, way.shape.length))
        for tower in parts(block.difference(passage)):
            yield Building(tower, "wall", 1380, 4, name, end, 18)
    count = math.ceil(line.length / 75)
    marks = [line.length * index / count for index in range(count + 1)]
    for mark in marks[:-1]:
        tower = Point(beside(line, mark, 1.5)).buffer(5.5, 3)
        if min(map(tower.distance, openings)) > 12:
            openings.append(tower)
            yield Building(tower, "wall", 1360, 3, "Stadtmauer", WALL_END, 14)
    band = substring(line, 1, line.length - 1).buffer(1.6, cap_style=2, join_style=2)
    for curtain in parts(band.difference(unary_union(openings))):
        yield Building(curtain.simplify(0.02), "wall", 1360, 2, "Stadtmauer", WALL_END, 8)
