"""Writes the present-day town as OpenStreetMap data."""

import random
from collections.abc import Sequence
from pathlib import Path

import osmium
from osmium.osm import mutable

from .dates import spell
from .geometry import EXTENT, XY
from .model import PRESENT, Building, Town, Way
from .place import lon_lat
from .terrain import RIVER, RIVER_LINE

Tags = dict[str, str]
DATED_SHARE = 0.04


def way_tags(way: Way) -> Tags:
    tags = {"railway" if way.kind == "railway" else "highway": way.category}
    if way.name:
        tags["name"] = way.name
    if way.siding:
        tags["service"] = "siding"
    if way.bridge:
        tags |= {"bridge": "yes", "layer": "1"}
    return tags


def building_tags(building: Building, rng: random.Random) -> Tags:
    tags = {"building": building.category}
    if building.name:
        tags["name"] = building.name
    if building.height:
        tags["height"] = f"{building.height:g}"
    elif rng.random() < 0.08:
        tags["height"] = f"{building.levels * 3 + 2.5:g}"
    elif rng.random() < 0.8:
        tags["building:levels"] = str(building.levels)
    if rng.random() < DATED_SHARE and not building.name:
        tags["start_date"] = spell(building.start, rng)
    return tags


def write_osm(town: Town, path: Path, rng: random.Random) -> None:
    nodes: dict[XY, int] = {}
    ways: dict[int, tuple[list[int], Tags]] = {}
    relations = []

    def add(points: Sequence[XY], tags: Tags, name: str = "") -> int:
        refs = [nodes.setdefault(lon_lat(*point), len(nodes) + 1) for point in points]
        refs = [ref for ref, last in zip(refs, [0, *refs], strict=False) if ref != last]
        number = int(name.removeprefix("way/")) if name else max(ways) + 1
        ways[number] = refs, tags
        return number

    for way in town.ways:
        add(way.points, way_tags(way), way.id)
    # Courtyard rings take the ids that are left once the numbered ways are in.
    for building in sorted(town.standing(PRESENT), key=lambda b: bool(b.shape.interiors)):
        shape, tags = building.shape, building_tags(building, rng)
        if not shape.interiors:
            add(shape.exterior.coords, tags, building.id)
            continue
        members = [("w", add(shape.exterior.coords, {}), "outer")]
        members += [("w", add(hole.coords, {}), "inner") for hole in shape.interiors]
        number = int(building.id.removeprefix("relation/"))
        tags["type"] = "multipolygon"
        relations.append(mutable.Relation(id=number, members=members, tags=tags))
    add(RIVER_LINE.intersection(EXTENT).coords, {"waterway": "river", "name": "Marle"})
    add(RIVER.exterior.coords, {"natural": "water", "water": "river"})

    path.unlink(missing_ok=True)
    writer = osmium.SimpleWriter(str(path))
    for location, number in nodes.items():
        writer.add_node(mutable.Node(id=number, location=location))
    for number, (refs, tags) in sorted(ways.items()):
        writer.add_way(mutable.Way(id=number, nodes=refs, tags=tags))
    for relation in relations:
        writer.add_relation(relation)
    writer.close()
