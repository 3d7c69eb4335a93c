"""Refuses a town whose history could not have happened."""

from itertools import combinations

from shapely.ops import transform, unary_union

from .geometry import XY, parts
from .model import Town, Way
from .place import lon_lat
from .plots import Ground
from .terrain import RIVER


def check(town: Town) -> None:
    faults = overlaps(town) + loose_crossings(town)
    for kind in ("street", "railway"):
        for year in sorted({way.start for way in town.ways if way.kind == kind}):
            cut_off = unreachable(town.open_ways(year, kind))
            faults += [f"{way.name} is cut off in {year}" for way in cut_off]
    if faults:
        raise AssertionError("\n".join(faults))


def overlaps(town: Town) -> list[str]:
    faults = []
    # Between them, these years show every building that ever stood.
    for year in (1860, 1940, 2020):
        ground = Ground()
        ground.take(RIVER)
        for way in town.ways:
            if way.start <= year:
                ground.take(way.shape.buffer(way.width / 2 - 0.7))
        for building in town.standing(year):
            shape = building.shape
            shared = unary_union(ground.touching(shape)).intersection(shape)
            if not transform(lon_lat, shape).is_valid:
                faults.append(f"the building at {shape.centroid} is invalid")
            if shared.area > 0.5:
                faults.append(f"the building at {shape.centroid} overlaps in {year}")
            ground.take(shape)
    return faults


def loose_crossings(town: Town) -> list[str]:
    lines = [(way, way.shape) for way in town.ways if not way.bridge]
    return [
        f"{a.name} crosses {b.name} at {point} without a junction"
        for (a, first), (b, second) in combinations(lines, 2)
        for point in parts(first.intersection(second), "Point")
        if point.coords[0] not in set(a.points) & set(b.points)
    ]


def unreachable(ways: list[Way]) -> list[Way]:
    reached: set[XY] = set(ways[0].points)
    while joined := [way for way in ways if not reached.isdisjoint(way.points)]:
        reached.update(point for way in joined for point in way.points)
        ways = [way for way in ways if way not in joined]
    return ways
