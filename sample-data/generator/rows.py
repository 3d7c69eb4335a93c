"""Lines a street with houses of one type."""

import math
import random
from collections.abc import Iterator
from dataclasses import dataclass

from shapely.geometry import Polygon, box

from .geometry import Shape, beside, heading, put
from .model import PRESENT, Building, Way
from .plots import Ground

Range = tuple[float, float]
SLAB_GRID = -0.1
LEFT, RIGHT, BOTH = (1,), (-1,), (1, -1)


@dataclass(frozen=True)
class HouseType:
    category: str
    levels: tuple[int, int]
    width: Range
    depth: Range
    setback: Range = (0.3, 0.3)
    gap: Range | None = None  # None makes an unbroken street front.
    units: int = 1
    wings: float = 0
    batch: int = 4  # How many neighbours are built in one go.


BURGHER = HouseType("house", (3, 4), (8, 13), (13, 19), wings=0.5)
ARTISAN = HouseType("house", (2, 3), (7, 11.5), (9, 14), wings=0.3)
TENEMENT = HouseType("apartments", (3, 5), (17, 25), (12, 14), (2, 2), wings=0.5)
REBUILT = HouseType("apartments", (4, 5), (26, 36), (12, 12), (2, 2), batch=1)
COTTAGE = HouseType("house", (1, 2), (10, 17), (8, 11), (1, 4), (4, 16), wings=0.5)
VILLA = HouseType("house", (2, 3), (14, 18), (12, 15), (6, 8), (12, 18), wings=0.5)
SEMI = HouseType("semidetached_house", (2, 2), (17, 17), (10, 10), (5, 5), (9, 10), 2)
TERRACE = HouseType("terrace", (2, 2), (36, 36), (10, 10), (5, 5), (9, 10), 4, batch=2)
DETACHED = HouseType("detached", (1, 2), (11, 16), (9, 12), (5, 8), (7, 11), wings=0.4)
SLAB = HouseType("apartments", (4, 8), (12, 12), (52, 56), (8, 8), (25, 28), batch=2)
FACTORY = HouseType("industrial", (1, 3), (28, 70), (20, 38), (6, 12), (9, 20), wings=0.6, batch=1)


@dataclass(frozen=True)
class Row:
    street: str
    house: HouseType
    years: tuple[int, int]  # At the first and at the last house.
    sides: tuple[int, ...] = BOTH
    span: Range = (0, math.inf)  # Metres along the street.


def build_row(row: Row, way: Way, ground: Ground, rng: random.Random, zone: Shape | None = None) -> Iterator[Building]:
    line, house = way.shape, row.house
    first, last = row.span[0], min(row.span[1], line.length)
    for side in row.sides:
        along, count, year, levels = first, 0, 0, 0
        while (end := along + rng.uniform(*house.width)) < last + 4:
            place = street_front if house.gap is None else free_standing
            shapes = place(house, way, (along, end), side, ground, rng)
            if not shapes or (zone is not None and not zone.contains(shapes[0])):
                along += 3
                continue
            if count % house.batch == 0:
                early, late = row.years
                year = round(early + (late - early) * (along - first) / (last - first))
                year = min(max(year + rng.randint(-2, 2), way.start + 1), PRESENT - 1)
                levels = rng.randint(*house.levels)
            for shape in shapes:
                ground.take(shape)
                yield Building(shape, house.category, year, levels)
            count += 1
            along = end + (rng.uniform(*house.gap) if house.gap else 0)


def street_front(
    house: HouseType,
    way: Way,
    span: Range,
    side: int,
    ground: Ground,
    rng: random.Random,
) -> list[Shape]:
    """A house that follows the bend of the street and shares its side walls."""
    line, (a, b) = way.shape, span
    front = way.width / 2 + house.setback[0]
    back = front + rng.uniform(*house.depth)
    corners = [(a, front), (b, front), (b, back), (a, back)]
    if rng.random() < house.wings:
        middle, rear = a + (b - a) * rng.uniform(0.45, 0.6), back + rng.uniform(4, 9)
        corners[3:] = [(middle, back), (middle, rear), (a, rear)]
    shape = Polygon([beside(line, at, side * offset) for at, offset in corners])
    trimmed = ground.trim(shape) if shape.is_valid else None
    # Scraps would be hard to tell from the houses they replace.
    if trimmed is None or trimmed.area < 0.55 * house.width[0] * house.depth[0]:
        return []
    return [trimmed]


def free_standing(
    house: HouseType,
    way: Way,
    span: Range,
    side: int,
    ground: Ground,
    rng: random.Random,
) -> list[Shape]:
    """A rectangular house, or a short row of them, parallel to the street."""
    line, middle, width = way.shape, sum(span) / 2, span[1] - span[0]
    depth, unit = rng.uniform(*house.depth), width / house.units
    lefts = [index * unit - width / 2 for index in range(house.units)]
    shapes = [box(left, 0, left + unit, depth) for left in lefts]
    if rng.random() < house.wings:
        notch = rng.choice((-1, 1)) * width
        cut = box(notch * rng.uniform(0, 0.15), depth, notch, 2 * depth)
        shapes = [box(-width / 2, 0, width / 2, 1.4 * depth).difference(cut)]
    at = beside(line, middle, side * (way.width / 2 + rng.uniform(*house.setback)))
    angle = heading(line, middle) + (0 if side > 0 else math.pi)
    shapes = [put(shape, at, angle) for shape in shapes]
    if house is SLAB:
        # Slabs keep to one grid, however the street turns.
        square = round((angle - SLAB_GRID) / (math.pi / 2)) * math.pi / 2 + SLAB_GRID
        shapes = [put(box(-width / 2, 0, width / 2, depth), at, square)]
    clearance = min(house.setback[0] * 0.8, 4)
    return shapes if all(ground.is_free(s, clearance) for s in shapes) else []
