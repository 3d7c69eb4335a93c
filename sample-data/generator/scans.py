"""Writes the old maps and their control points."""

import math
import random
from pathlib import Path

from shapely.geometry import Polygon
from shapely.ops import substring, unary_union

from .countryside import draw_ground
from .editions import EDITIONS, Edition
from .geometry import XY
from .landuse import land
from .lettering import draw_frame, draw_names
from .model import Town
from .network import pieces
from .place import EPSG, crs, utm
from .sheet import Sheet
from .streets import MARKET


def write_scans(town: Town, folder: Path, rng: random.Random) -> None:
    for edition in EDITIONS:
        sheet = Sheet(edition.year, edition.tilt)
        path = folder / f"{edition.year}.jpg"
        write_points(sheet, town, path.with_suffix(".jpg.points"), rng)
        draw_ground(sheet, edition, land(town, edition.year))
        draw_streets(sheet, edition, town)
        draw_railways(sheet, edition, town)
        draw_buildings(sheet, edition, town)
        draw_names(sheet, edition, town)
        draw_frame(sheet, edition)
        sheet.aged(edition.paper, edition.wear).save(path, quality=78, optimize=True)


def draw_streets(sheet: Sheet, edition: Edition, town: Town) -> None:
    ways = town.open_ways(edition.year, "street")
    strips = [(way, way.shape.buffer(way.width / 2, 3)) for way in ways]
    surface = unary_union([strip for _, strip in strips])
    surface = surface.union(Polygon(MARKET))
    sheet.fill(surface, "white")
    main = [strip for way, strip in strips if way.category in ("primary", "secondary")]
    sheet.fill(unary_union(main), edition.main_roads)
    sheet.outline(surface, edition.ink, 0.9)
    for way in ways:
        if way.bridge:
            deck = way.shape.buffer(way.width / 2 + 1.5, cap_style=2)
            sheet.outline(deck, edition.ink, 1.6)


def draw_railways(sheet: Sheet, edition: Edition, town: Town) -> None:
    for way in town.open_ways(edition.year, "railway"):
        sheet.line(way.points, edition.ink, 1.5 if way.siding else 5.5)
        if not way.siding:
            line = way.shape
            for along in range(10, int(line.length) - 20, 44):
                sheet.line(substring(line, along, along + 22).coords, "white", 2.8)


def draw_buildings(sheet: Sheet, edition: Edition, town: Town) -> None:
    for building in town.standing(edition.year):
        sheet.fill(building.shape, edition.landmarks if building.name else edition.houses)
        sheet.outline(building.shape, edition.ink, 0.6)


def control_points(town: Town, year: int) -> list[XY]:
    """Well-spread places, at a junction or a house corner where one is near."""
    ways = pieces(town.open_ways(year, "street"))
    marks = [end for way in ways for end in (way.points[0], way.points[-1])]
    marks += [b.shape.exterior.coords[0] for b in town.standing(year) if b.name]
    marks = [(x, y) for x, y in marks if abs(x) < 1040 and -690 < y < 790]
    result = []
    for y in (740, 280, -180, -660):
        for x in (-1030, -500, 0, 500, 1020):
            near = min((math.dist(mark, (x, y)), mark) for mark in marks)
            result.append(near[1] if near[0] < 190 else (x, y))
    result[0] = (-1030, 580)  # Clear of the title.
    # The old town has the most detail, so it gets points of its own.
    result += [(-246, 30), (253, 10), (40, 24)]
    return list(dict.fromkeys(result))


def write_points(sheet: Sheet, town: Town, path: Path, rng: random.Random) -> None:
    places = control_points(town, sheet.year)
    # Nobody clicks exactly on the spot.
    clicks = [[v + rng.gauss(0, 0.4) for v in sheet.pixel(*p)] for p in places]
    wkt = crs(EPSG).ExportToWkt(["FORMAT=WKT2_2019", "MULTILINE=NO"])
    lines = [f"#CRS: {wkt}", "mapX,mapY,sourceX,sourceY,enable,dX,dY,residual"]
    for place, (column, row) in zip(places, clicks, strict=True):
        x, y = utm(*place)
        lines.append(f"{x:.2f},{y:.2f},{column:.2f},{-row:.2f},1,0,0,0")
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
