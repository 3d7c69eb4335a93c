"""Writes the made-up control maps of the scenarios. Run it by itself: python3 scenarios.py"""

import json
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal, osr

FOLDER = Path(__file__).parent.parent / "scenarios" / "maps"
# A bay on no real coast, beside the sample town. Positions are in metres from here.
EAST, NORTH, EPSG = 571_000, 5_566_000, 25832
Points = Sequence[tuple[float, float]]


def write_layer(name: str, kind: str, features: list[tuple[Points, dict[str, Any]]]) -> None:
    def feature(points: Points, fields: dict[str, Any]) -> str:
        line = [[round(EAST + x), round(NORTH + y)] for x, y in points]
        geometry = {"type": kind, "coordinates": [[*line, line[0]]] if kind == "Polygon" else line}
        return json.dumps({"type": "Feature", "properties": fields, "geometry": geometry})

    crs = json.dumps({"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{EPSG}"}})
    rows = ",\n".join(feature(*it) for it in features)
    (FOLDER / f"{name}.geojson").write_text(
        f'{{"type": "FeatureCollection", "crs": {crs}, "features": [\n{rows}\n]}}\n'
    )


def oval(x: float, y: float, across: float, up: float) -> Points:
    return [
        (x + across * math.cos(step * math.tau / 24), y + up * math.sin(step * math.tau / 24)) for step in range(24)
    ]


def write_elevation() -> None:
    """A shore in the south, a river from the north, and a hill in the east."""
    y, x = np.mgrid[2500:-2500:200j, -2500:2500:200j]
    shore = y + 820 + 130 * np.sin(x / 420) + 0.12 * x
    river = np.abs(x + 480 + 130 * np.sin(y / 330) + 0.15 * y) - 26
    hill = 52 * np.exp(-(((x - 900) / 520) ** 2) - ((y - 480) / 440) ** 2)
    heights = np.minimum(9 * np.tanh(shore / 300), 9 * np.tanh(river / 200)) + hill
    reference = osr.SpatialReference()
    reference.ImportFromEPSG(EPSG)
    options = ["COMPRESS=DEFLATE", "PREDICTOR=2"]
    raster = gdal.GetDriverByName("GTiff").Create(str(FOLDER / "elevation.tif"), 200, 200, 1, gdal.GDT_Int16, options)
    raster.SetGeoTransform([EAST - 2500, 25, 0, NORTH + 2500, 0, -25])
    raster.SetProjection(reference.ExportToWkt())
    raster.GetRasterBand(1).SetScale(0.1)
    raster.GetRasterBand(1).WriteArray(np.round(10 * heights))


def main() -> None:
    FOLDER.mkdir(parents=True, exist_ok=True)
    write_elevation()
    write_layer("parks", "Polygon", [(oval(250, 640, 130, 85), {}), (oval(900, 480, 130, 110), {})])
    write_layer("heights", "Polygon", [(oval(40, -40, 210, 210), {"value": 110})])
    write_layer("radial", "Polygon", [(oval(0, 0, 520, 520), {})])
    write_layer("grid", "Polygon", [([(-2400, -1500), (-380, -1500), (-760, 2000), (-2400, 2000)], {})])
    write_layer("hill", "Polygon", [(oval(950, 480, 560, 560), {})])
    zones: list[tuple[Points, str]] = [
        (
            [
                (-1350, -450),
                (-500, -640),
                (650, -780),
                (1200, -250),
                (620, 250),
                (560, 950),
                (-300, 1020),
                (-1200, 600),
            ],
            "residential",
        ),
        ([(-250, -380), (330, -420), (380, 90), (-220, 140)], "commercial"),
        ([(-1900, -560), (-1150, -600), (-1100, 200), (-1850, 150)], "industrial"),
    ]
    write_layer("zones", "Polygon", [(points, {"use": use}) for points, use in zones])
    roads: list[Points] = [
        [(-1900, -150), (-900, -200), (0, -130), (700, -200), (1250, -330)],
        [(60, -700), (30, -130), (-40, 500), (-60, 1050)],
    ]
    write_layer("roads", "LineString", [(points, {}) for points in roads])
    # The fields south-east of the sample town.
    write_layer("district", "Polygon", [([(-4680, -750), (-3900, -750), (-3900, -270), (-4680, -310)], {})])


if __name__ == "__main__":
    main()
