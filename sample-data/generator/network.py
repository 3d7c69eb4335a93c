"""Joins sketched lines into a network whose ways share vertices at junctions."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from shapely.geometry import LineString, Point

from .geometry import XY, Shape, parts, spline
from .model import WIDTHS, Way


class Network:
    def __init__(self, snap: float) -> None:
        self.snap = snap
        self.ways: list[Way] = []
        self.junctions: set[XY] = set()

    def __getitem__(self, name: str) -> Way:
        return next(way for way in self.ways if way.name == name)

    def add(
        self,
        name: str,
        category: str,
        start: int,
        sketch: Sequence[XY],
        smooth: bool = True,
    ) -> Way:
        """Add a way. Its ends snap to nearby ways, and it joins those it crosses."""
        points = [self._snapped(sketch[0]), *sketch[1:-1], self._snapped(sketch[-1])]
        points = spline(points) if smooth and len(points) > 2 else points
        way = Way(name, category, start, points, WIDTHS[category])
        self.junctions |= set(points) & {p for other in self.ways for p in other.points}
        for other in self.ways:
            for crossing in parts(way.shape.intersection(other.shape), "Point"):
                vertex = self._attach(other, crossing)
                if vertex not in way.points:
                    way.points = [
                        point for point in way.points if point in self.junctions or math.dist(point, vertex) > 6
                    ]
                    insert(way.points, vertex)
        self.ways.append(way)
        return way

    def _snapped(self, end: XY) -> XY:
        point = Point(end)
        host = min(self.ways, key=lambda way: way.shape.distance(point), default=None)
        if host is None or host.shape.distance(point) > self.snap:
            return end
        return self._attach(host, point)

    def _attach(self, host: Way, point: Shape) -> XY:
        line = host.shape
        foot: XY = line.interpolate(line.project(point)).coords[0]
        for vertex in sorted(host.points, key=lambda v: (v not in self.junctions, math.dist(v, foot))):
            # Near misses become crossroads instead of very short pieces.
            if math.dist(vertex, foot) < (9 if vertex in self.junctions else 1.5):
                foot = vertex
                break
        else:
            insert(host.points, foot)
        self.junctions.add(foot)
        return foot


def insert(points: list[XY], vertex: XY) -> None:
    point = Point(vertex)
    gaps = [LineString(pair).distance(point) for pair in pairwise(points)]
    points.insert(gaps.index(min(gaps)) + 1, vertex)


def with_bridges(way: Way, below: Shape) -> list[Way]:
    """Split a way so that each stretch above `below` is a way of its own."""
    points = list(way.points)
    cuts = []
    for span in parts(way.shape.intersection(below), "LineString"):
        for end in (span.coords[0], span.coords[-1]):
            insert(points, end)
            cuts.append(end)
    if not cuts:
        return [way]
    marks = [0, *sorted(points.index(cut) for cut in cuts), len(points) - 1]
    return [
        replace(way, points=points[a : b + 1], bridge=index % 2 == 1) for index, (a, b) in enumerate(pairwise(marks))
    ]


def pieces(ways: Sequence[Way]) -> list[Way]:
    """Cut ways at junctions, as urbichron does before it applies strokes."""
    uses = Counter(point for way in ways for point in way.points)
    result = []
    for way in ways:
        first = 0
        for index, point in enumerate(way.points[1:], 1):
            if uses[point] > 1 or index == len(way.points) - 1:
                result.append(replace(way, points=way.points[first : index + 1]))
                first = index
    return result
