"""Draws a made-up town in a made-up style, and notes the truth of every pixel."""

from __future__ import annotations

from enum import IntEnum

import cv2
import numpy as np

from .canvas import WHITE, Canvas, Fill, Pattern, Raster, dashes, flood, grown, stroke
from .chance import Chance
from .lettering import write
from .style import Lines, Shows, Style
from .town import District, Path, Street, Town, Use, middle

# A street is labelled at least this wide, so that a thin line fills a cell of the network's output.
NARROWEST_LABEL = 7


class Ground(IntEnum):
    """In the order of the network's outputs."""

    BUILT = 0
    OPEN = 1
    WATER = 2
    # On the map, which does not tell whether it is built on.
    UNTOLD = 3
    NOT_MAP = 4


class Sheet:
    def __init__(self, chance: Chance, side: int, metre: float, style: Style) -> None:
        self.chance = chance
        self.style = style
        self.town = Town(chance, side, metre, style.narrowest_street)
        self.canvas = Canvas(chance, side)
        self.ground = np.full((side, side), Ground.OPEN if style.tells_ground else Ground.UNTOLD, np.uint8)
        self.streets = self.canvas.mask()
        self.railways = self.canvas.mask()
        # The direction of the street at each pixel, as a unit vector.
        self.directions = np.zeros((side, side, 2), np.float32)
        self.wide_water = self.canvas.mask()

        self.draw_country()
        self.draw_town()
        self.draw_water()
        zones_lie_on_top = chance.happens(0.65 if style.is_coloured else 0.25)
        if not zones_lie_on_top:
            self.draw_tints()
        self.draw_streets()
        if zones_lie_on_top:
            self.draw_tints()
        self.draw_railways()
        self.draw_boundaries()
        self.draw_names()

    def districts(self, *uses: Use) -> list[District]:
        return [district for district in self.town.districts if district.use in uses]

    def draw_country(self) -> None:
        canvas, style, chance = self.canvas, self.style, self.chance
        for district in self.districts(Use.WOOD):
            canvas.paint(canvas.mask([district.outline]), style.wood())
        field_ink = style.water_ink if chance.happens(0.3) else style.ink
        for district in self.districts(Use.FIELDS):
            canvas.paint(canvas.mask([district.outline]), style.field())
            if style.has_field_lines:
                for _ in range(2):
                    some = [parcel for parcel in district.parcels if chance.happens(0.15)]
                    canvas.paint(canvas.mask(some), style.field())
                pen = 1 if style.lines is Lines.SINGLE else max(1, style.pen + chance.randint(-1, 1))
                stroke(canvas.pixels, district.parcels, field_ink, pen, is_closed=True)
                if style.lines is not Lines.SINGLE:
                    ditches = [parcel[:2] for parcel in district.parcels if chance.happens(0.1)]
                    stroke(canvas.pixels, ditches, field_ink, pen + chance.randint(2, 5))
        if style.has_contours:
            heights = chance.smooth_noise(canvas.side, chance.uniform(120, 350))
            heights += 0.12 * chance.smooth_noise(canvas.side, 40)
            self.draw_contours(heights * chance.uniform(1, 7))

    def draw_town(self) -> None:
        canvas, style, chance = self.canvas, self.style, self.chance
        for district in self.districts(Use.DENSE, Use.SUBURB, Use.WORKS):
            if style.block.colour != WHITE:
                flood(canvas.pixels, district.blocks, style.block.colour)
            if chance.happens(0.5):
                canvas.paint(canvas.mask(district.parcels), style.wood() if chance.happens(0.5) else style.field())
        if style.shows is Shows.LOTS:
            self.draw_lots(self.town.districts)
        elif style.shows is Shows.BLOCKS:
            self.draw_blocks()
        elif style.shows is Shows.URBAN_TINT:
            self.draw_houses(self.districts(Use.SUBURB, Use.WORKS, Use.FIELDS), Fill(style.ink), has_walls=False)
        elif style.shows is Shows.HOUSES:
            self.draw_single_houses()
        if not style.tells_ground and chance.happens(0.4):
            # A street plan picks out a few public buildings, which tell nothing of the rest.
            landmarks = [house for it in self.districts(Use.DENSE) for house in it.houses if chance.happens(0.02)]
            canvas.paint(canvas.mask(landmarks), style.house if chance.happens(0.6) else Fill(style.ink))

    def draw_lots(self, districts: list[District]) -> None:
        pen = max(1, self.style.pen - self.chance.randint(0, 2))
        step = 1 if self.town.metre > 1 else 2
        for district in districts:
            if district.use is Use.FIELDS and self.style.shows is Shows.LOTS:
                flood(self.canvas.pixels, district.parcels, self.style.block.colour)
                stroke(self.canvas.pixels, district.parcels, self.style.ink, pen, is_closed=True)
                continue
            if self.style.shows is Shows.LOTS and self.chance.happens(0.6):
                stroke(self.canvas.pixels, self.town.cadastre(district), self.style.ink, pen)
                continue
            for lot in district.lots[::step]:
                flood(self.canvas.pixels, [lot], self.style.block.colour)
                stroke(self.canvas.pixels, [lot], self.style.ink, pen, is_closed=True)

    def draw_blocks(self) -> None:
        canvas, style, chance = self.canvas, self.style, self.chance
        symbol = style.house if chance.happens(0.7) else Fill(style.ink)
        for district in self.districts(Use.SUBURB):
            if chance.happens(0.3):
                canvas.paint(
                    canvas.mask(district.blocks), Fill(WHITE, Pattern.STIPPLE, style.ink, chance.uniform(4, 14))
                )
        scattered = self.districts(Use.SUBURB, Use.WORKS, Use.FIELDS)
        for district in self.districts(Use.DENSE):
            if chance.happens(0.3):
                scattered.append(district)
                continue
            blocks = canvas.mask(district.blocks)
            if chance.happens(0.4):
                # Rows of houses around a long court, each side with its own line.
                depth = max(chance.uniform(10, 22) * self.town.metre, 5) + self.town.street_width / 2
                edges = canvas.mask()
                stroke(edges, district.blocks, 1, 2 * depth, is_closed=True)
                canvas.outline(blocks & edges, style.casing_ink, style.pen * 0.8)
                blocks &= edges
            canvas.paint(blocks, style.house)
            self.ground[blocks > 0] = Ground.BUILT
            darker = tuple(0.6 * band for band in style.house.colour)
            flood(canvas.pixels, [house for house in district.houses if chance.happens(0.02)], darker)
        self.draw_houses(scattered, symbol, has_walls=False)

    def draw_single_houses(self) -> None:
        style, chance = self.style, self.chance
        is_large_scale = self.town.metre > 1.1
        if is_large_scale and chance.happens(0.5):
            self.draw_lots(self.districts(Use.DENSE, Use.SUBURB))
        is_unfilled = style.house == Fill()
        has_walls = is_unfilled or chance.happens(0.75 if is_large_scale else 0.15)
        for district in self.districts(Use.DENSE):
            if is_large_scale and not is_unfilled and chance.happens(0.5):
                blocks = self.canvas.mask(district.blocks) & (1 - self.canvas.mask(district.yards))
                self.canvas.paint(self.canvas.mask(district.yards), Fill())
                self.canvas.paint(blocks, style.house)
                stroke(self.canvas.pixels, district.yards, style.ink, 1, is_closed=True)
                self.ground[blocks > 0] = Ground.BUILT
        self.draw_houses(self.town.districts, style.house, has_walls)

    def draw_houses(self, districts: list[District], fill: Fill, has_walls: bool) -> None:
        canvas, style, chance = self.canvas, self.style, self.chance
        houses = [house for district in districts for house in district.houses]
        mask = canvas.mask(houses)
        canvas.paint(mask, fill)
        self.ground[mask > 0] = Ground.BUILT
        if has_walls:
            if style.is_coloured and chance.happens(0.5):
                other = style.colour((0, 360), (0.1, 0.6), (0.35, 0.9))
                share = chance.log_uniform(0.02, 0.3)
                flood(canvas.pixels, [house for house in houses if chance.happens(share)], other)
            stroke(canvas.pixels, houses, style.ink, chance.randint(1, max(1, style.pen - 1)), is_closed=True)
        elif fill.pattern is Pattern.HATCH or chance.happens(0.3):
            canvas.outline(mask, style.ink, 1)

    def draw_water(self) -> None:
        canvas, style, chance, town = self.canvas, self.style, self.chance, self.town
        flood(self.wide_water, [district.outline for district in self.districts(Use.WATER)], 1)
        if chance.happens(0.2):
            stroke(self.wide_water, [town.meander(0.15)], 1, max(14, chance.log_uniform(15, 200) * town.metre))
        if chance.happens(0.15):
            self.wide_water[chance.smooth_noise(canvas.side, 130) > 1.6] = 1
        water = self.wide_water.copy()
        for street in list(town.streets):
            if street.is_main and chance.happens(0.13):
                width = max(6, chance.uniform(10, 30) * town.metre)
                along = street.path[1] - street.path[0]
                beside = along / abs(along) * 1j * ((street.width + width) / 2 + style.pen)
                stroke(water, [[point + beside for point in street.path]], 1, width)
                if chance.happens(0.6):
                    town.streets.append(Street([point + 2 * beside for point in street.path], street.width))
        canvas.paint(water, style.water_wash)
        if style.water_wash == Fill() or chance.happens(0.5):
            depth = cv2.distanceTransform(water, cv2.DIST_L2, 3)
            waterlines = (depth ** chance.uniform(0.6, 0.9) % chance.uniform(1.1, 3.2) < 0.6) & (depth < 70)
            canvas.paint(waterlines.astype(np.uint8) & water, Fill(style.water_ink))
        canvas.outline(water, style.water_ink if chance.happens(0.5) else style.ink, style.pen * 0.7)
        self.ground[water > 0] = Ground.WATER
        for _ in range(chance.pick({0: 3, 1: 2, 2: 1})):
            self.draw_brook()

    def draw_brook(self) -> None:
        canvas, style, chance = self.canvas, self.style, self.chance
        course = self.town.meander(chance.uniform(0.2, 0.5))
        if style.has_contours:
            # The contours of its valley run beside it, and look much like the sides of a road.
            bed = canvas.mask()
            stroke(bed, [course], 1, 1)
            height = cv2.distanceTransform(1 - bed, cv2.DIST_L2, 5) * np.exp(
                0.35 * chance.smooth_noise(canvas.side, 70)
            )
            self.draw_contours(np.minimum(height / chance.uniform(5, 14), chance.randint(1, 5)))
        stroke(canvas.pixels, [course], style.water_ink, chance.uniform(1, 5))

    def draw_contours(self, heights: Raster) -> None:
        """At each whole number."""
        steps = np.floor(heights)
        lines = cv2.dilate(steps, np.ones((self.chance.randint(2, 3),) * 2)) != steps
        self.canvas.paint(lines.astype(np.uint8), Fill(self.style.contour_ink))

    def draw_tints(self) -> None:
        canvas, style, chance = self.canvas, self.style, self.chance
        if style.shows is Shows.URBAN_TINT:
            mask = canvas.mask(district.outline for district in self.districts(Use.DENSE))
            mask[self.ground == Ground.WATER] = 0
            canvas.paint(mask, style.urban_tint(), is_transparent=True)
            self.ground[mask > 0] = Ground.BUILT
        elif style.shows is Shows.ZONES:
            is_hatched = not style.is_coloured or chance.happens(0.2)
            border = chance.uniform(3, 8) if chance.happens(0.6) else 0
            for district in self.town.districts:
                if district.use is Use.WATER or chance.happens(0.25):
                    continue
                zone = style.zone(is_hatched)
                mask = canvas.mask([district.outline])
                if zone.pen > 3:
                    mask[self.streets > 0] = 0
                canvas.paint(mask, zone, is_transparent=True)
                if border:
                    ring = district.outline + district.outline[:1]
                    stroke(canvas.pixels, dashes(ring, 2, 9) if is_hatched else [ring], style.ink, border)
                if chance.happens(0.4):
                    self.draw_badge(middle(district.outline))

    def draw_badge(self, at: complex) -> None:
        """A zone's letter in a ring."""
        radius = self.chance.uniform(14, 36)
        cv2.circle(self.canvas.pixels, (int(at.real), int(at.imag)), int(radius), self.style.ink, self.style.near_pen())
        write(self.canvas, at, self.chance.direction(), radius * 1.2, self.style.ink, is_number=True)

    def draw_streets(self) -> None:
        canvas, style, chance, town = self.canvas, self.style, self.chance, self.town
        main = canvas.mask()
        minor = canvas.mask(town.squares if style.lines is not Lines.SINGLE else ())
        line_width = chance.uniform(3, 8)
        for street in town.streets:
            if style.lines is Lines.SINGLE:
                street.width = line_width * (1.5 if street.is_main else 1)
            stroke(main if street.is_main else minor, [street.path], 1, street.width)
            stroke(self.streets, [street.path], 1, max(street.width + style.pen, NARROWEST_LABEL))
            self.note_direction(street)
        self.streets |= minor
        unbridged = self.wide_water & (1 - grown(main, 2))
        minor[unbridged > 0] = 0
        self.streets[unbridged > 0] = 0
        if style.lines is Lines.SINGLE:
            canvas.paint(minor | main, Fill(style.ink if style.line_ink == WHITE else style.line_ink))
            return
        corridors = minor | main
        casing = grown(corridors, style.pen * 0.8) - corridors
        if style.lines is Lines.GAPS:
            casing[cv2.blur((self.ground == Ground.BUILT).astype(np.float32), (21, 21)) > 0.2] = 0
        elif chance.happens(0.25):
            is_dashed = chance.smooth_noise(canvas.side, 200) > 0.5
            gaps = canvas.mask()
            for street in town.streets:
                for start, end in dashes(street.path, 1, chance.uniform(9, 16)):
                    across = (end - start) * 1j * (street.width / 2 + style.pen + 1)
                    stroke(gaps, [[start - across, start + across]], 1, 4)
            casing[is_dashed & (gaps > 0)] = 0
        canvas.paint(casing, Fill(style.casing_ink))
        if chance.happens(0.25):
            canvas.paint(np.roll(casing, (1, 1), (0, 1)), Fill(style.casing_ink))
        canvas.paint(minor, Fill(style.street))
        canvas.paint(main, Fill(style.main_street))
        if chance.happens(0.2):
            dash = chance.pick({1: 1, 12: 2, 1000: 1})
            for street in town.streets:
                if street.is_main and street.width > 12 and chance.happens(0.5):
                    stroke(canvas.pixels, dashes(street.path, dash, 7), style.ink, style.pen + 1)

    def note_direction(self, street: Street) -> None:
        for start, end in zip(street.path, street.path[1:]):
            along = (end - start) / max(abs(end - start), 1e-6)
            width = max(street.width + self.style.pen, NARROWEST_LABEL) + 2
            stroke(self.directions, [[start, end]], (along.real, along.imag), width)

    def draw_railways(self) -> None:
        if not self.chance.happens(0.2 if self.town.metre > 1.2 else 0.33):
            return
        pixels, ink, chance = self.canvas.pixels, self.style.ink, self.chance
        track = self.town.meander(0.035)
        width = chance.uniform(5, 10)
        symbol = chance.pick({"ladder": 3, "ties": 3, "rails": 2, "bold": 0 if self.style.lines is Lines.SINGLE else 1})
        if chance.happens(0.5):
            stroke(pixels, [track], WHITE, 2 * width)
            stroke(self.streets, [track], 0, 2 * width)
        if symbol == "ties":
            stroke(pixels, [track], ink, chance.uniform(2, 4))
            ties: list[Path] = []
            for start, end in dashes(track, width / 2 + 1, chance.uniform(5, 30)):
                ties.append([start - (end - start) * 1j, start + (end - start) * 1j])
            stroke(pixels, ties, ink, 2)
        else:
            stroke(pixels, [track], ink, width)
        if symbol == "ladder":
            dash = chance.uniform(10, 30)
            stroke(pixels, dashes(track, dash, dash + width), WHITE, width - 3)
        elif symbol == "rails":
            stroke(pixels, [track], WHITE, width - 2)
            stroke(pixels, [track], ink, 2)
        stroke(self.railways, [track], 1, max(width + 2, NARROWEST_LABEL))

    def draw_boundaries(self) -> None:
        """Parish bounds and grid lines, which are no streets."""
        canvas, chance = self.canvas, self.chance
        if chance.happens(0.3):
            line = self.town.meander(chance.pick({0: 1, 0.2: 1}))
            if self.style.is_coloured and chance.happens(0.4):
                band = canvas.mask()
                stroke(band, [line], 1, chance.uniform(6, 18))
                canvas.paint(band, Fill(self.style.pale((0, 360))), is_transparent=True)
            stroke(canvas.pixels, dashes(line, chance.uniform(2, 18), 8), self.style.ink, chance.uniform(1, 5))
        if chance.happens(0.15):
            grid = Fill(WHITE, Pattern.CROSS_HATCH, self.style.ink, chance.uniform(200, 600), chance.randint(1, 2))
            canvas.paint(1 - canvas.mask(), grid, is_transparent=True)

    def draw_names(self) -> None:
        canvas, chance, ink, town = self.canvas, self.chance, self.style.ink, self.town
        named = chance.pick({0: 2, 0.3: 1, 0.9: 3}) if town.metre > 1 or not self.style.tells_ground else 0.05
        size = chance.uniform(8, 19)
        for street in town.streets:
            span = street.path[-1] - street.path[0]
            if len(street.path) > 2 or abs(span) < 30:
                continue
            along = span / abs(span)
            fits_inside = street.width > 0.5 * size and self.style.lines is not Lines.SINGLE
            beside = 0 if fits_inside else along * 1j * (street.width / 2 + size * 0.55)
            own_size = min(max(size, street.width * 0.45), street.width * 1.4) if fits_inside else size
            for _ in range(1 + int(abs(span) / 150)):
                if chance.happens(named):
                    at = street.path[0] + span * chance.uniform(0.2, 0.8) + beside
                    write(canvas, at, along, own_size, ink, room=abs(span) * 0.7)
        if self.style.shows in (Shows.LOTS, Shows.HOUSES) and town.metre > 1.1 and chance.happens(0.5):
            for district in town.districts:
                for house in district.houses:
                    write(canvas, middle(house), chance.direction(), chance.uniform(6, 10), ink, is_number=True)
        level = chance.direction() if chance.happens(0.3) else 1
        for _ in range(chance.randrange(9)):
            along = level if chance.happens(0.75) else chance.direction()
            size = chance.log_uniform(12, 55) * (3 if chance.happens(0.08) else 1)
            write(canvas, chance.point(canvas.side), along, size, ink)

    def cut_off(self, margin: Raster, pixels: Raster) -> None:
        """Shows these pixels in place of the map, within the mask `margin`."""
        cv2.copyTo(pixels, margin, self.canvas.pixels)
        self.ground[margin > 0] = Ground.NOT_MAP
        self.streets[margin > 0] = 0
        self.railways[margin > 0] = 0
