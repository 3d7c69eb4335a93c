"""Paints what did not exist yet, as a person would: lassos first, then repairs."""

from dataclasses import dataclass
from pathlib import Path

from shapely.geometry import Polygon
from shapely.ops import substring, unary_union
from shapely.prepared import prep

from .geometry import Shape, merge, parts
from .model import PRESENT, Town
from .network import pieces
from .place import Feature, write_geojson

YEARS = (1800, 1850, 1905)


@dataclass
class Target:
    kind: str
    shape: Shape
    start: int
    stood: bool = True  # As the strokes have it so far.
    unsure: bool = False  # Rounding could tip the last stroke either way.


class Canvas:
    """The strokes of one year, and what they say of each of today's objects."""

    def __init__(self, town: Town, year: int) -> None:
        self.year = year
        self.strokes: list[Feature] = []
        self.targets = [Target("building", b.shape, b.start) for b in town.standing(PRESENT)]
        self.targets += [Target(w.kind, w.shape, w.start) for w in pieces(town.ways)]

    def paint(self, shape: Shape, stood: bool, kind: str | None = None, radius: float = 0) -> None:
        value = "yes" if stood else "no"
        fields = {
            "year": self.year,
            "value": value,
            "kind": kind,
            "radius": radius or None,
        }
        self.strokes.append((shape, dict(fields)))
        area = shape.buffer(radius) if radius else shape
        near, inside = prep(area.buffer(0.5)), prep(area.buffer(-0.5))
        for target in self.targets:
            if kind not in (None, target.kind) or not near.intersects(target.shape):
                continue
            if target.kind == "building":
                hit, close = inside.intersects(target.shape), True
            else:
                share = area.intersection(target.shape).length / target.shape.length
                hit, close = share > 0.58, share > 0.42
            if hit:
                target.stood, target.unsure = stood, False
            elif close and target.stood != stood:
                target.unsure = True

    def is_wrong(self, target: Target) -> bool:
        return target.unsure or target.stood != (target.start <= self.year)

    def buildings(self, stood: bool) -> list[Shape]:
        return [
            target.shape
            for target in self.targets
            if target.kind == "building" and (target.start <= self.year) == stood
        ]


def lassos(area: Shape, smallest: float, tolerance: float) -> list[Shape]:
    outlines = [Polygon(part.exterior) for part in parts(area) if part.area > smallest]
    return sorted((o.simplify(tolerance) for o in outlines), key=lambda o: -o.area)


def paint_year(town: Town, year: int) -> list[Feature]:
    canvas = Canvas(town, year)
    later = [t.shape for t in canvas.targets if t.start > year and t.kind == "building"]
    later += [w.shape for w in town.ways if w.start > year and w.kind == "street"]
    standing = merge(canvas.buildings(stood=True), 16, 4)
    for lasso in lassos(merge(later, 75, 28).difference(standing), 2500, 4):
        canvas.paint(lasso, stood=False)
    for stood in (True, False):
        repair_buildings(canvas, stood)
    repair_lines(canvas, town)
    for _ in range(4):
        for target in filter(canvas.is_wrong, canvas.targets):
            dab(canvas, target)
    if any(map(canvas.is_wrong, canvas.targets)):
        raise AssertionError(f"the strokes of {year} do not give the true town")
    return canvas.strokes


def repair_buildings(canvas: Canvas, stood: bool) -> None:
    """Draw round each group of houses that the big lassos got wrong."""
    wrong = [
        target.shape
        for target in canvas.targets
        if target.kind == "building" and canvas.is_wrong(target) and (target.start <= canvas.year) == stood
    ]
    if len(wrong) > 2:
        others = unary_union([shape.buffer(2.5, 1) for shape in canvas.buildings(not stood)])
        for lasso in lassos(merge(wrong, 30, 8).difference(others), 1200, 1.8):
            canvas.paint(lasso, stood, "building")


def repair_lines(canvas: Canvas, town: Town) -> None:
    """Run the brush along each street or track that is wrong somewhere."""
    if not town.open_ways(canvas.year, "railway"):
        tracks = [way.shape for way in town.open_ways(PRESENT, "railway")]
        canvas.paint(merge(tracks, 60, 30).simplify(8), False, "railway")
    for way in town.ways:
        wrong = [t for t in canvas.targets if t.kind == way.kind and canvas.is_wrong(t)]
        if any(set(target.shape.coords) <= set(way.points) for target in wrong):
            radius = 6 if way.kind == "street" else 3
            line = way.shape.simplify(radius / 3)
            canvas.paint(line, way.start <= canvas.year, way.kind, radius)


def dab(canvas: Canvas, target: Target) -> None:
    stood, shape = target.start <= canvas.year, target.shape
    if target.kind == "building":
        canvas.paint(shape.representative_point(), stood, "building", 1.5)
    else:
        line = substring(shape, 0.15, 0.85, normalized=True).simplify(0.5)
        canvas.paint(line, stood, target.kind, 2)


def write_strokes(town: Town, path: Path) -> None:
    write_geojson(path, [stroke for year in YEARS for stroke in paint_year(town, year)])
