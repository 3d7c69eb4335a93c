"""Puts the town on the globe, and writes GeoJSON."""

import json
from pathlib import Path

from osgeo import osr
from shapely.geometry import mapping
from shapely.geometry.polygon import orient
from shapely.ops import transform

from .geometry import XY, Shape

EPSG = 25832
ORIGIN = (566_000.0, 5_566_000.0)

Feature = tuple[Shape, dict[str, object]]


def crs(epsg: int) -> osr.SpatialReference:
    result = osr.SpatialReference()
    result.ImportFromEPSG(epsg)
    result.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return result


TO_DEGREES = osr.CoordinateTransformation(crs(EPSG), crs(4326))


def utm(x: float, y: float) -> XY:
    return ORIGIN[0] + x, ORIGIN[1] + y


def lon_lat(x: float, y: float) -> XY:
    lon, lat, _ = TO_DEGREES.TransformPoint(*utm(x, y))
    return round(lon, 7), round(lat, 7)


def write_geojson(path: Path, features: list[Feature]) -> None:
    """One feature a line, so that changes are easy to read."""
    lines = []
    for shape, properties in features:
        wound = orient(shape) if shape.geom_type == "Polygon" else shape
        geometry = mapping(transform(lon_lat, wound))
        feature = {"type": "Feature", "properties": properties, "geometry": geometry}
        lines.append(json.dumps(feature, ensure_ascii=False, separators=(",", ":")))
    body = ",\n".join(lines)
    text = f'{{"type":"FeatureCollection","features":[\n{body}\n]}}\n'
    path.write_text(text, encoding="utf-8")
