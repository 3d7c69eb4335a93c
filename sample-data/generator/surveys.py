"""Writes the vector surveys through which lost buildings enter the map."""

import math
from pathlib import Path

from shapely.ops import transform

from .geometry import XY, Shape
from .model import Town
from .place import Feature, write_geojson


def traced(shape: Shape, year: int) -> Shape:
    """A tracing about a metre off, in a direction that drifts across the sheet."""

    def shift(x: float, y: float) -> XY:
        angle = year + x / 170 + y / 230
        return x + 1.1 * math.cos(angle), y + 1.1 * math.sin(angle)

    return transform(shift, shape)


def write_surveys(town: Town, folder: Path) -> None:
    for name, area, years in (
        ("old-town", town.old_town, (1800,)),
        ("tanners-quarter", town.quarter, (1935, 1946)),
    ):
        write_geojson(folder / f"{name}-area.geojson", [(area, {})])
        for year in years:
            features: list[Feature] = []
            for building in town.standing(year):
                if not area.contains(building.shape.centroid):
                    continue
                properties: dict[str, object] = {
                    "name": building.name or None,
                    "class": building.category,
                    # Today's buildings have their height from OSM.
                    "height": (building.height or building.levels * 3 + 2) if building.end else None,
                }
                # Lost houses are traced alike each time, as if copied from sheet to sheet.
                shape = traced(building.shape, 1800 if building.end else year)
                features.append((shape, properties))
            write_geojson(folder / f"{name}-{year}.geojson", features)
