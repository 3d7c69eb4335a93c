"""Keeps track of taken ground, so that nothing is built on top of anything else."""

from collections import defaultdict
from itertools import product

from shapely.ops import unary_union

from .geometry import EXTENT, Shape, parts

CELL = 40


def cells(shape: Shape) -> list[tuple[int, int]]:
    west, south, east, north = (int(edge // CELL) for edge in shape.bounds)
    return list(product(range(west, east + 1), range(south, north + 1)))


class Ground:
    def __init__(self) -> None:
        self.taken: defaultdict[tuple[int, int], list[Shape]] = defaultdict(list)

    def take(self, shape: Shape) -> None:
        for cell in cells(shape):
            self.taken[cell].append(shape)

    def release(self, shape: Shape) -> None:
        for cell in cells(shape):
            self.taken[cell] = [s for s in self.taken[cell] if s is not shape]

    def touching(self, shape: Shape) -> list[Shape]:
        near = {id(s): s for cell in cells(shape) for s in self.taken[cell]}
        return [other for other in near.values() if other.intersects(shape)]

    def is_free(self, shape: Shape, clearance: float) -> bool:
        room = shape.buffer(clearance, 1)
        return EXTENT.contains(room) and not self.touching(room)

    def trim(self, shape: Shape) -> Shape | None:
        """What is left of a footprint between its neighbours, if a house fits."""
        taken = unary_union(self.touching(shape))
        # Shrinking and growing again removes slivers.
        core = shape.difference(taken).buffer(-1.9, join_style=2)
        rest = core.buffer(1.9, join_style=2).intersection(shape).difference(taken)
        best = max(parts(rest), key=lambda part: part.area, default=None)
        if best is None or best.interiors or best.area < max(38, 0.3 * shape.area):
            return None
        # Hairline spikes would cross themselves once rounded to OSM's precision.
        body = best.buffer(-0.05, join_style=2).buffer(0.05, join_style=2)
        clean = parts(body.simplify(0.02))
        return clean[0] if len(clean) == 1 else None
