"""The town with its true history, from which all evidence is derived."""

from dataclasses import dataclass

from shapely.geometry import LineString

from .geometry import XY, Shape

PRESENT = 2020

WIDTHS = {
    "primary": 11.0,
    "secondary": 9.0,
    "tertiary": 10.0,
    "residential": 8.0,
    "unclassified": 7.0,
    "living_street": 5.0,
    "pedestrian": 7.0,
    "service": 5.0,
    "track": 4.0,
    "rail": 5.0,
}


@dataclass(eq=False)
class Way:
    """A street or a railway."""

    name: str
    category: str
    start: int
    points: list[XY]
    width: float
    bridge: bool = False
    siding: bool = False
    id: str = ""

    @property
    def kind(self) -> str:
        return "railway" if self.category == "rail" else "street"

    @property
    def shape(self) -> Shape:
        return LineString(self.points)


@dataclass(eq=False)
class Building:
    shape: Shape
    category: str
    start: int
    levels: int
    name: str = ""
    end: int | None = None
    height: float | None = None
    id: str = ""

    def stands(self, year: int) -> bool:
        return self.start <= year and (self.end is None or year < self.end)


@dataclass(eq=False)
class Town:
    ways: list[Way]
    buildings: list[Building]
    old_town: Shape
    quarter: Shape

    def standing(self, year: int) -> list[Building]:
        return [building for building in self.buildings if building.stands(year)]

    def open_ways(self, year: int, kind: str) -> list[Way]:
        return [way for way in self.ways if way.start <= year and way.kind == kind]
