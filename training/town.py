"""A made-up piece of town and country, cut from a square by straight lines.

Points are complex numbers, in pixels of the canvas. Every polygon is convex and runs the same way round.
"""

from __future__ import annotations

import cmath
from dataclasses import dataclass, field
from enum import Enum, auto

from .chance import Chance

Path = list[complex]


class Use(Enum):
    DENSE = auto()
    SUBURB = auto()
    WORKS = auto()
    FIELDS = auto()
    WOOD = auto()
    WATER = auto()


@dataclass
class Street:
    path: Path
    width: float
    is_main: bool = False


@dataclass
class District:
    outline: Path
    use: Use
    blocks: list[Path] = field(default_factory=list)
    parcels: list[Path] = field(default_factory=list)
    lots: list[Path] = field(default_factory=list)
    houses: list[Path] = field(default_factory=list)
    yards: list[Path] = field(default_factory=list)


def dot(a: complex, b: complex) -> float:
    return a.real * b.real + a.imag * b.imag


def edges(polygon: Path) -> list[tuple[complex, complex]]:
    return list(zip(polygon, polygon[1:] + polygon[:1]))


def middle(polygon: Path) -> complex:
    return sum(polygon) / len(polygon)


def extent(polygon: Path, direction: complex) -> tuple[float, float]:
    distances = [dot(point, direction) for point in polygon]
    return min(distances), max(distances)


def breadth(polygon: Path, direction: complex) -> float:
    low, high = extent(polygon, direction)
    return high - low


def long_axis(polygon: Path) -> complex:
    side = max((end - start for start, end in edges(polygon)), key=abs)
    return side / abs(side)


def contains(polygon: Path, point: complex) -> bool:
    return all(dot(point - start, (end - start) * 1j) >= 0 for start, end in edges(polygon))


def split(polygon: Path, normal: complex, share: float) -> tuple[Path, Path, Path]:
    """The two parts and the cut between them, which lies `share` of the way along `normal`."""
    low, high = extent(polygon, normal)
    level = low + share * (high - low)
    before: Path = []
    after: Path = []
    cut: Path = []
    for start, end in edges(polygon):
        start_height = dot(start, normal) - level
        end_height = dot(end, normal) - level
        (before if start_height < 0 else after).append(start)
        if (start_height < 0) != (end_height < 0):
            crossing = start + (end - start) * start_height / (start_height - end_height)
            for part in (before, after, cut):
                part.append(crossing)
    return before, after, cut


def rectangle(corner: complex, along: complex, length: float, depth: float) -> Path:
    inward = along * 1j * depth
    return [corner, corner + along * length, corner + along * length + inward, corner + inward]


class Town:
    def __init__(self, chance: Chance, side: int, metre: float, narrowest_street: float) -> None:
        """`metre` is in pixels. A small scale draws no street narrower than `narrowest_street` pixels."""
        self.chance = chance
        self.side = side
        self.metre = metre
        self.narrowest_street = narrowest_street
        self.street_width = max(chance.uniform(5, 15) * metre, narrowest_street)
        self.width_spread = chance.uniform(0.2, 0.55) if self.street_width > narrowest_street else 0.08
        self.smallest_symbol = chance.uniform(3, 7)
        self.streets: list[Street] = []
        self.squares: list[Path] = []
        self.districts: list[District] = []

        square = rectangle(complex(-0.2, -0.2) * side, 1, 1.4 * side, 1.4 * side)
        size = max(chance.uniform(150, 600) * metre, chance.uniform(0.3, 0.9) * side)
        outlines, borders = self.divide(square, chance.direction(), size, size, chance.uniform(0.05, 0.5))
        for border in borders:
            if chance.happens(0.8):
                self.streets.append(Street(border, self.street_width * chance.uniform(1, 2), is_main=True))
        urban = chance.pick({0.15: 1.3, 0.5: 2, 0.95: 1.5 if metre < 1 else 6})
        dense = chance.random() if metre < 0.8 else chance.uniform(0.4, 1)
        uses = {
            Use.DENSE: urban * dense,
            Use.SUBURB: urban * (1 - dense),
            Use.WORKS: urban * 0.06,
            Use.FIELDS: 1 - urban,
            Use.WOOD: 0.08,
            Use.WATER: 0.05,
        }
        for outline in outlines:
            self.districts.append(District(outline, chance.pick(uses)))
            self.develop(self.districts[-1])
        for _ in range(chance.pick({0: 3, 1: 2, 2: 1})):
            self.streets.append(Street(self.meander(0.12), self.street_width * chance.uniform(0.8, 1.5)))

    def divide(
        self, polygon: Path, axis: complex, length: float, width: float, skew: float
    ) -> tuple[list[Path], list[Path]]:
        """Cuts until each part is about `length` along the axis and `width` across it. Gives parts and cuts."""
        parts: list[Path] = []
        cuts: list[Path] = []
        waiting = [polygon]
        while waiting:
            part = waiting.pop()
            too_long = breadth(part, axis) / length
            too_wide = breadth(part, axis * 1j) / width
            if max(too_long, too_wide) < self.chance.uniform(1.1, 1.7):
                parts.append(part)
                continue
            normal = axis if too_long * self.chance.uniform(0.6, 2.5) > too_wide and too_long > 1.1 else axis * 1j
            normal *= cmath.rect(1, self.chance.gauss(0, skew))
            before, after, cut = split(part, normal, self.chance.uniform(0.36, 0.64))
            waiting += [before, after]
            cuts.append(cut)
        return parts, cuts

    def cadastre(self, district: District) -> list[Path]:
        """The lines between lots that fill each block."""
        lines: list[Path] = []
        for block in district.blocks:
            width = max(self.chance.log_uniform(9, 28) * self.metre, 7)
            depth = width * self.chance.uniform(1.5, 6)
            lines += self.divide(block, long_axis(block) * 1j, depth, width, self.chance.uniform(0, 0.06))[1]
        return lines

    def meander(self, bendiness: float) -> Path:
        """A line across the whole canvas."""
        steps = 40
        direction = self.chance.direction()
        path = [self.chance.point(self.side) - direction * self.side]
        heading = 0.0
        for _ in range(2 * steps):
            heading = 0.85 * heading + self.chance.gauss(0, bendiness)
            path.append(path[-1] + direction * cmath.rect(self.side / steps, heading))
        return path

    def develop(self, district: District) -> None:
        chance = self.chance
        axis = long_axis(district.outline) * chance.pick({1: 3, 1j: 2, chance.direction(): 1})
        if district.use in (Use.DENSE, Use.SUBURB):
            self.lay_out_blocks(district, axis)
        elif district.use is Use.WORKS:
            district.blocks = [district.outline]
            self.build_along(district, district.outline, chance.uniform(25, 70), chance.uniform(15, 50), 0.6)
        elif district.use is Use.FIELDS:
            width = max(chance.log_uniform(15, 110) * self.metre, 10)
            length = width * chance.log_uniform(1, 18)
            district.parcels, cuts = self.divide(district.outline, axis, length, width, chance.log_uniform(0.005, 0.2))
            for cut in cuts[: chance.randrange(3)]:
                self.streets.append(Street(cut, self.street_width * chance.uniform(0.7, 1)))
            self.build_along(district, district.outline, 14, 10, chance.pick({0.05: 1, 0.3: 2, 0.9: 1}))

    def lay_out_blocks(self, district: District, axis: complex) -> None:
        chance = self.chance
        is_dense = district.use is Use.DENSE
        metres = chance.uniform(35, 110) if is_dense else chance.uniform(60, 150)
        width = max(metres * self.metre, 2.6 * self.street_width)
        length = width * chance.uniform(1, 3.5)
        blocks, cuts = self.divide(district.outline, axis, length, width, chance.log_uniform(0.005, 0.22))
        for cut in cuts:
            if chance.happens(0.08 if is_dense else 0.2):
                cut = [cut[0], cut[0] + (cut[1] - cut[0]) * chance.uniform(0.4, 0.85)]
            self.streets.append(Street(cut, self.street_width * chance.lognormvariate(-0.1, self.width_spread)))
        frontage = chance.uniform(5, 16) if is_dense else chance.uniform(8, 15)
        depth = chance.uniform(10, 32) if is_dense else chance.uniform(8, 13)
        taken = chance.uniform(0.9, 1.1) if is_dense else chance.uniform(0.25, 1)
        for block in blocks:
            if is_dense and chance.happens(0.025) and breadth(block, axis) < 90 * self.metre:
                self.squares.append(block)
            elif chance.happens(0.07):
                district.parcels.append(block)
            else:
                district.blocks.append(block)
                self.build_along(district, block, frontage, depth, taken)
                self.add_courts(district, block)

    def add_courts(self, district: District, block: Path) -> None:
        chance = self.chance
        axis = long_axis(block)
        is_large_scale = self.metre > 1.2
        for _ in range(chance.pick({0: 2, 1: 2, 2: 1}) if is_large_scale else chance.happens(0.15)):
            start, end = chance.choice(edges(block))
            if abs(end - start) < 3 * self.street_width:
                continue
            mouth = start + (end - start) * chance.uniform(0.25, 0.75)
            inward = (end - start) / abs(end - start) * 1j
            head = mouth + inward * breadth(block, inward) * chance.pick({0.35: 1, 0.5: 2, 1: 2})
            width = max(self.street_width * chance.uniform(0.25, 0.8), self.narrowest_street)
            if not contains(block, mouth + (head - mouth) * 0.9):
                continue
            self.streets.append(Street([mouth, head], width))
            yard = head + inward * chance.choice([1j, -1j]) * chance.uniform(15, 60) * self.metre
            if chance.happens(0.4) and contains(block, yard):
                self.streets.append(Street([head, yard], width * chance.uniform(1, 3)))
        for _ in range(chance.randrange(6) if district.use is Use.DENSE else 0):
            corner = middle(block) + (chance.choice(block) - middle(block)) * chance.uniform(0, 0.5)
            length = chance.uniform(3, 14) * self.metre
            district.yards.append(rectangle(corner, axis, length, chance.uniform(3, 10) * self.metre))

    def build_along(self, district: District, block: Path, frontage: float, depth: float, taken: float) -> None:
        """Lines a block with lots, of which the share `taken` gets a house of about these metres."""
        chance = self.chance
        is_terraced = district.use is Use.DENSE
        smallest_symbol = self.smallest_symbol
        frontage = max(frontage * self.metre, smallest_symbol)
        depth = max(depth * self.metre, smallest_symbol)
        spacing = 1.0 if is_terraced else chance.uniform(1.3, 2.3)
        setback = self.street_width / 2 + (0 if is_terraced else chance.uniform(1, 8) * self.metre)
        if district.use in (Use.FIELDS, Use.WORKS):
            setback += self.street_width / 2
        for start, end in sorted(edges(block), key=lambda edge: abs(edge[1] - edge[0])):
            length = abs(end - start)
            if length < frontage:
                continue
            along = (end - start) / length
            lot_depth = min(breadth(block, along * 1j) / 2, 70 * self.metre)
            distance = 0.0
            while distance < length - frontage / 2:
                width = frontage * chance.lognormvariate(0, 0.3 if is_terraced else 0.15)
                corner = start + along * distance
                distance += width * spacing
                own_depth = min(depth * chance.uniform(0.7, 1.3), max(lot_depth - setback, smallest_symbol))
                house = rectangle(corner + along * 1j * setback, along, width, own_depth)
                if not contains(block, (house[2] + house[3]) / 2):
                    continue
                lot = rectangle(corner, along, width * spacing, lot_depth)
                if contains(block, lot[2]) and contains(block, lot[3]):
                    district.lots.append(lot)
                if chance.happens(taken):
                    district.houses.append(house)
