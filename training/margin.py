"""What is on a sheet and is not map: margins, legends, blank paper and the scanner's bed."""

from __future__ import annotations

from .canvas import Canvas, Fill, grown, stroke
from .lettering import write
from .sheet import Sheet
from .town import rectangle


def add_margin(sheet: Sheet) -> None:
    chance = sheet.chance
    side = sheet.canvas.side
    paper = Canvas(chance, side)
    along = chance.direction() if chance.happens(0.5) else chance.choice([1, 1j, -1, -1j])
    add_furniture(paper, sheet, along)
    form = chance.pick({"frame": 5, "quarter": 4, "box": 1.5, "all": 0.7})
    if form == "quarter":
        mapped = paper.mask(district.outline for district in sheet.town.districts if chance.happens(0.5))
        margin = 1 - grown(mapped, sheet.town.street_width * chance.uniform(0, 1.2))
        if chance.happens(0.5):
            sheet.canvas.outline(margin, sheet.style.ink, sheet.style.pen)
    elif form == "all":
        margin = 1 - paper.mask()
    else:
        corner = chance.point(side)
        if form == "frame":
            outline = rectangle(corner - along * 2 * side, along, 4 * side, 2 * side)
        else:
            outline = rectangle(corner, along, chance.uniform(0.3, 1) * side, chance.uniform(0.3, 1) * side)
        margin = paper.mask([outline])
        if chance.happens(0.9):
            stroke(paper.pixels, [outline], sheet.style.ink, chance.uniform(3, 7), is_closed=True)
        if form == "frame":
            add_edge_of_paper(paper, sheet, corner, along)
    sheet.cut_off(margin, paper.pixels)


def add_furniture(paper: Canvas, sheet: Sheet, along: complex) -> None:
    """Titles, a legend and a scale bar."""
    chance, style = paper.chance, sheet.style
    for _ in range(chance.randrange(5)):
        ink = style.red() if style.is_coloured and chance.happens(0.2) else style.ink
        at = chance.point(paper.side)
        size = chance.log_uniform(12, 90)
        for row in range(chance.randint(1, 5)):
            write(paper, at + along * 1.2j * size * row, along, size, ink)
    if chance.happens(0.3):
        at = chance.point(paper.side)
        height = chance.uniform(14, 40)
        for row in range(chance.randint(3, 8)):
            swatch = rectangle(at + along * 1.4j * height * row, along, 2 * height, height)
            paper.paint(paper.mask([swatch]), style.zone(is_hatched=chance.happens(0.5)))
            stroke(paper.pixels, [swatch], style.ink, style.pen, is_closed=True)
            write(paper, swatch[2] + along * height * (3 - 0.5j), along, height * 0.8, style.ink, room=5 * height)
    if chance.happens(0.3):
        bar = rectangle(chance.point(paper.side), along, chance.uniform(100, 400), chance.uniform(4, 10))
        stroke(paper.pixels, [bar], style.ink, style.pen, is_closed=True)


def add_edge_of_paper(paper: Canvas, sheet: Sheet, corner: complex, along: complex) -> None:
    """The outer rules of a frame, and the bed beyond the paper."""
    chance = paper.chance
    start = corner - along * 2 * paper.side
    for _ in range(chance.randrange(3)):
        start += along * 1j * chance.uniform(5, 35)
        stroke(paper.pixels, [[start, start + along * 4 * paper.side]], sheet.style.ink, chance.log_uniform(1, 10))
    if chance.happens(0.4):
        bed = rectangle(start + along * 1j * chance.uniform(10, 150), along, 4 * paper.side, 2 * paper.side)
        paper.paint(paper.mask([bed]), Fill(sheet.style.grey(*chance.pick({(0, 0.1): 2, (0.3, 0.9): 1}))))
