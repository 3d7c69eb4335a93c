"""Assembles the town and its history."""

import random
from itertools import count, pairwise

from shapely.geometry import LineString, Point, Polygon, box
from shapely.ops import polygonize, unary_union

from . import districts
from .geometry import Shape
from .landmarks import farms, landmarks, wall
from .model import PRESENT, Building, Town, Way
from .network import Network, with_bridges
from .plots import Ground
from .rows import REBUILT, Row, build_row
from .streets import MARKET, OLD_TOWN, railways, streets
from .terrain import PARKS, RIVER

AIR_RAID = 1944


def build_town(rng: random.Random) -> Town:
    network, tracks = streets(rng), railways()
    ground = open_ground(network.ways + tracks.ways)
    buildings = [*landmarks(), *farms()]
    for building in buildings:
        yard = {"church": 11, "school": 8}.get(building.category, 0)
        ground.take(Polygon(building.shape.exterior).buffer(yard, join_style=2))
    ring = Polygon(network["Ringstraße"].points)
    for row in districts.old_town(rng):
        buildings += build_row(row, network[row.street], ground, rng, ring)
    for row in districts.OUTSIDE + districts.cul_de_sacs(network):
        buildings += build_row(row, network[row.street], ground, rng)
    quarter = tanners_quarter(network)
    buildings += rebuild(quarter, buildings, network, ground, rng)
    buildings += wall(network)

    banks = RIVER.buffer(7)
    roads = unary_union([way.shape.buffer(way.width / 2 + 5) for way in network.ways])
    ways = [part for way in network.ways for part in with_bridges(way, banks)]
    ways += [part for way in tracks.ways for part in with_bridges(way, roads)]
    town = Town(ways, buildings, ring.buffer(8).simplify(0.4), quarter)
    number(town)
    return town


def open_ground(ways: list[Way]) -> Ground:
    ground = Ground()
    for way in ways:
        margin = 5 if way.kind == "railway" else 0
        # Short segments keep the index selective.
        for pair in pairwise(way.points):
            ground.take(LineString(pair).buffer(way.width / 2 + margin, 2))
    forecourt = box(-34, 20, -4, 70)
    parks = [park for _, park in PARKS]
    for shape in (RIVER.buffer(8), Polygon(MARKET), forecourt, *parks):
        ground.take(shape)
    return ground


def tanners_quarter(network: Network) -> Shape:
    """Whole blocks, so that the edge of a survey never cuts through a house."""
    lanes = [network[name].shape for name in ("Markt", *(s[0] for s in OLD_TOWN))]
    blocks = polygonize(unary_union(lanes))
    return unary_union([b for b in blocks if b.centroid.x > 0 and b.centroid.y < -30])


def rebuild(
    quarter: Shape,
    buildings: list[Building],
    network: Network,
    ground: Ground,
    rng: random.Random,
) -> list[Building]:
    """Destroy the quarter, but for its edge by the market, and build it anew."""
    spared = Point(-20, -25).buffer(52)
    lost = [
        building for building in buildings if quarter.contains(building.shape) and not spared.intersects(building.shape)
    ]
    for building in lost:
        building.end = AIR_RAID
        ground.release(building.shape)
    max(lost, key=lambda building: building.shape.area).name = "Gerberzunfthaus"
    result: list[Building] = []
    for street, years in (
        ("Untere Straße", (1951, 1953)),
        ("Brückenstraße", (1951, 1953)),
        ("Gerbergasse", (1952, 1956)),
        ("Mauergasse", (1957, 1957)),
        ("Färbergasse", (1956, 1957)),
        ("Lohgasse", (1956, 1957)),
    ):
        row = Row(street, REBUILT, years)
        result += build_row(row, network[street], ground, rng, quarter)
    return result


def number(town: Town) -> None:
    """Give today's objects their OSM ids."""
    ways, relations = count(1), count(1)
    for way in town.ways:
        way.id = f"way/{next(ways)}"
    for building in town.standing(PRESENT):
        if building.shape.interiors:
            building.id = f"relation/{next(relations)}"
        else:
            building.id = f"way/{next(ways)}"
