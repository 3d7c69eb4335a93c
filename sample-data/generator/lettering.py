"""Letters an old map, and gives it its frame and title."""

import math

from shapely.geometry import Point, box

from .editions import Edition
from .geometry import EXTENT, beside, heading, put, rectangle
from .landmarks import FARMS
from .model import Town
from .sheet import Sheet
from .terrain import RIVER_LINE

FIELD_NAMES = (
    ("Stadtwald", (860, -692), 5),
    ("Lange Äcker", (-660, 270), 8),
    ("Sonnenfeld", (820, 220), -10),
    ("Auwiesen", (560, -365), 0),
    ("Am Eichenhang", (-300, -640), 10),
    ("Galgenberg", (250, 795), 0),
)
ROAD_NAMES = (
    ("von Westheim", (-985, 78), -3),
    ("nach Osterfeld", (985, 122), 27),
    ("nach Au", (930, -510), -3),
)


def draw_names(sheet: Sheet, edition: Edition, town: Town) -> None:
    ink, italic = edition.ink, edition.italic
    for size, names in ((30, FIELD_NAMES), (19, ROAD_NAMES)):
        for name, at, angle in names:
            sheet.text(name, at, italic, size, ink, angle)
    for name, (x, y), _, start in FARMS:
        if start <= edition.year:
            sheet.text(name, (x + 5, y + 46), italic, 19, ink)
    for along in (850, 2350):
        slope = math.degrees(heading(RIVER_LINE, along))
        sheet.text("M a r l e", beside(RIVER_LINE, along, 0), italic, 24, "#1f4468", slope)
    if town.open_ways(edition.year, "railway"):
        sheet.text("Bahnhof", (20, 556), edition.roman, 17, ink, 3)
        sheet.text("Marletalbahn", (-850, 452), italic, 19, ink, 8)


def draw_frame(sheet: Sheet, edition: Edition) -> None:
    # The frame was ruled on the paper, so it does not share the survey's errors.
    sheet.distorted = False
    ink, frame = edition.ink, EXTENT.buffer(-26, join_style=2)
    west, south, east, north = frame.bounds
    sheet.fill(EXTENT.buffer(400).difference(frame), "white")
    if edition.grid:
        for index in range(8):
            x = west + (east - west) * index / 8
            sheet.line([(x, south), (x, north)], "#7d97b5", 0.6)
            sheet.text("ABCDEFGH"[index], (x + 134, north + 13), edition.roman, 16, ink)
        for index in range(6):
            y = north - (north - south) * index / 6
            sheet.line([(west, y), (east, y)], "#7d97b5", 0.6)
            sheet.text(str(index + 1), (west - 13, y - 129), edition.roman, 16, ink)
    gap = 26 if edition.grid else 11
    for offset, width in ((0, 1.2), (gap, 4), (gap + 7, 0.8)):
        sheet.outline(frame.buffer(offset, join_style=2), ink, width)
    imprint = "Erfundene Karte einer erfundenen Stadt"
    sheet.text(imprint, (0, south - gap - 30), edition.italic, 17, ink)
    draw_cartouche(sheet, edition)
    x, y = 1010, 740
    sheet.line([(x, y - 70), (x, y + 20)], ink, 1.6)
    sheet.fill(Point(x, y + 35).union(box(x - 7, y, x + 7, y + 1)).convex_hull, ink)
    sheet.text("N", (x, y + 54), edition.roman, 24, ink)


def draw_cartouche(sheet: Sheet, edition: Edition) -> None:
    ink = edition.ink
    x, y = -835, 714  # Over the forest, where it hides no house or street.
    panel = put(rectangle(450, 196), (x, y), 0)
    if not edition.grid:
        for corner in panel.exterior.coords[:4]:
            panel = panel.difference(Point(corner).buffer(22))
    sheet.fill(panel, "white")
    sheet.outline(panel, ink, 2.6)
    sheet.outline(panel.buffer(-7), ink, 0.8)
    above, name, below = edition.title
    sheet.text(above, (x, y + 66), edition.italic, 25, ink)
    sheet.text(name, (x, y + 20), edition.roman, 44 if name.isupper() else 60, ink)
    sheet.text(below, (x, y - 24), edition.italic, 22, ink)
    for index in range(6):
        bar = box(x - 150 + 50 * index, y - 60, x - 100 + 50 * index, y - 54)
        sheet.fill(bar, "white" if index % 2 else ink)
        sheet.outline(bar, ink, 0.8)
    for index, label in enumerate(("0", "100", "200", "300 m")):
        sheet.text(label, (x - 150 + 100 * index, y - 75), edition.roman, 13, ink)
