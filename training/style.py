"""The conventions of one made-up map. The odds follow what archives hold, with room for the odd sheet."""

from __future__ import annotations

import colorsys
from enum import Enum, auto

from .canvas import WHITE, Colour, Fill, Pattern
from .chance import Chance


class Shows(Enum):
    """What a map tells of buildings."""

    NOTHING = auto()
    ZONES = auto()
    LOTS = auto()
    BLOCKS = auto()
    URBAN_TINT = auto()
    HOUSES = auto()


class Lines(Enum):
    """How a map draws its ordinary streets."""

    CASED = auto()
    GAPS = auto()
    SINGLE = auto()


class Style:
    def __init__(self, chance: Chance, metres_per_pixel: float) -> None:
        self.chance = chance
        is_large_scale = metres_per_pixel < 1.6
        self.is_coloured = chance.happens(0.68)
        self.ink = self.colour((0, 360), (0, 0.35), (0.03, 0.35))
        self.pen = chance.pick({1: 3, 2: 4, 3: 2, 4: 1, 5: 0.5})
        self.shows = chance.pick(
            {
                Shows.NOTHING: 2.4 if is_large_scale else 0.8,
                Shows.ZONES: 0.6 if is_large_scale else 2.8,
                Shows.LOTS: 2.2 if is_large_scale else 0.3,
                Shows.BLOCKS: 1.5 if is_large_scale else 3.2,
                Shows.URBAN_TINT: 0 if is_large_scale else 1.2,
                Shows.HOUSES: 3.5 if is_large_scale else 2.2,
            }
        )
        self.tells_ground = self.shows in (Shows.BLOCKS, Shows.URBAN_TINT, Shows.HOUSES)
        self.lines = chance.pick(
            {
                Lines.CASED: 8,
                Lines.GAPS: 1.2 if self.shows in (Shows.BLOCKS, Shows.HOUSES) else 0,
                Lines.SINGLE: 0.3 if is_large_scale else 0.9,
            }
        )
        if self.shows is Shows.URBAN_TINT or metres_per_pixel > 4:
            self.pen = min(self.pen, chance.randint(1, 3))
        self.narrowest_street = chance.log_uniform(3, 7 if is_large_scale else 14) + self.pen / 2
        self.house = self.house_fill()
        self.block = self.block_fill()
        self.street = self.pale((35, 60)) if self.is_coloured and chance.happens(0.2) else WHITE
        self.main_street = self.road_colour() if chance.happens(0.15 if is_large_scale else 0.5) else self.street
        is_cased_in_red = self.is_coloured and self.tells_ground and chance.happens(0.15)
        self.casing_ink = self.colour((-10, 10), (0.6, 0.9), (0.4, 0.75)) if is_cased_in_red else self.ink
        self.line_ink = self.road_colour() if chance.happens(0.4) else self.ink
        has_blue = self.is_coloured and chance.happens(0.85)
        self.water_ink = self.colour((185, 225), (0.4, 0.9), (0.2, 0.8)) if has_blue else self.ink
        self.water_wash = Fill(self.colour((165, 225), (0.08, 0.55), (0.7, 1)) if has_blue else WHITE)
        self.contour_ink = self.colour((12, 35), (0.4, 0.8), (0.6, 0.9)) if self.is_coloured else self.grey(0.4, 0.7)
        self.has_field_lines = chance.happens(0.6 if self.tells_ground else 0.2)
        self.has_contours = not is_large_scale and chance.happens(0.55 if self.tells_ground else 0.05)
        self.tints_fields = self.is_coloured and chance.happens(0.65 if self.tells_ground else 0.15)

    def colour(self, hue: tuple[float, float], saturation: tuple[float, float], value: tuple[float, float]) -> Colour:
        """A colour from these ranges, with the hue in degrees."""
        uniform = self.chance.uniform
        red, green, blue = colorsys.hsv_to_rgb(uniform(*hue) / 360 % 1, uniform(*saturation), uniform(*value))
        return 255 * red, 255 * green, 255 * blue

    def near_pen(self) -> int:
        return min(max(self.pen + self.chance.randint(-1, 1), 1), 3)

    def grey(self, darkest: float, lightest: float) -> Colour:
        return self.colour((0, 360), (0, 0.08), (darkest, lightest))

    def pale(self, hue: tuple[float, float]) -> Colour:
        return self.colour(hue, (0.07, 0.35), (0.85, 1))

    def red(self) -> Colour:
        return self.colour((-18, 16), (0.2, 0.9), (0.65, 1))

    def road_colour(self) -> Colour:
        if not self.is_coloured:
            return self.chance.pick({self.ink: 1, WHITE: 3}) if self.lines is Lines.CASED else self.ink
        return self.colour(self.chance.pick({(-8, 12): 3, (20, 55): 2}), (0.5, 0.95), (0.55, 1))

    def house_fill(self) -> Fill:
        chance = self.chance
        if self.is_coloured and chance.happens(0.7):
            return Fill(self.red() if chance.happens(0.85) else self.colour((18, 45), (0.3, 0.7), (0.5, 0.9)))
        hatch = Fill(WHITE, Pattern.HATCH, self.ink, chance.uniform(2.5, 5.5))
        outlined = 0.8 if self.shows is Shows.HOUSES else 0
        return chance.choices([Fill(self.ink), Fill(self.grey(0.35, 0.8)), hatch, Fill()], [4, 2, 2, outlined])[0]

    def block_fill(self) -> Fill:
        """The wash on town blocks that says nothing of what stands in them."""
        tinted = {Shows.LOTS: 0.7, Shows.HOUSES: 0.25, Shows.NOTHING: 0.15}.get(self.shows, 0)
        if self.is_coloured and self.chance.happens(tinted):
            hue = (50, 130) if self.shows is Shows.HOUSES else self.chance.pick({(-25, 25): 2, (25, 130): 1})
            return Fill(self.colour(hue, (0.04, 0.2), (0.88, 1)))
        return Fill()

    def urban_tint(self) -> Fill:
        if self.is_coloured and self.chance.happens(0.85):
            return Fill(self.colour((-15, 42), (0.13, 0.42), (0.88, 1)))
        return Fill(self.grey(0.7, 0.87))

    def zone(self, is_hatched: bool) -> Fill:
        chance = self.chance
        colour = self.colour((0, 360), (0.2, 0.85), (0.6, 1)) if self.is_coloured and chance.happens(0.8) else WHITE
        if not chance.happens(0.85 if is_hatched else 0.15):
            return Fill(colour)
        pattern = chance.pick({Pattern.HATCH: 5, Pattern.CROSS_HATCH: 3, Pattern.STIPPLE: 1, Pattern.DOTS: 1})
        spacing = chance.log_uniform(7, 55)
        pen = int(spacing * chance.uniform(0.3, 0.7)) if chance.happens(0.12) and spacing < 22 else self.near_pen()
        return Fill(colour, pattern, self.ink, spacing, pen)

    def field(self) -> Fill:
        chance = self.chance
        colour = self.pale((48, 125)) if self.tints_fields and chance.happens(0.8) else WHITE
        symbols = {Pattern.STIPPLE: 1, Pattern.DOTS: 0.5, Pattern.TREES: 0.5, Pattern.TUFTS: 0.7}
        pattern = chance.pick({Pattern.PLAIN: 11, **symbols})
        ink = self.water_ink if pattern is Pattern.TUFTS else self.ink
        return Fill(colour, pattern, ink, chance.log_uniform(5, 24))

    def wood(self) -> Fill:
        chance = self.chance
        colour = self.colour((70, 150), (0.15, 0.6), (0.5, 0.95)) if self.is_coloured else WHITE
        pattern = chance.pick({Pattern.PLAIN: 2 * self.is_coloured, Pattern.TREES: 2, Pattern.DOTS: 1})
        return Fill(colour, pattern, self.ink, chance.uniform(6, 20))
