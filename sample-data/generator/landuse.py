"""Land use in a given year, as polygons and as GeoTIFF."""

from functools import cache
from pathlib import Path

from osgeo import gdal, ogr, osr
from shapely import affinity
from shapely.geometry import Polygon
from shapely.ops import unary_union

from .geometry import EXTENT, Shape, merge, parts, wobble
from .model import Town
from .place import EPSG, ORIGIN, crs
from .terrain import HILLS, PARKS, RIVER, RIVER_LINE

CLASSES = ("water", "forest", "farmland", "meadow", "park", "residential", "industrial")
# Year: how far the forest reaches beyond the hills, and the meadows from the river.
REACH = {
    1800: (75, 150),
    1850: (35, 135),
    1905: (-20, 115),
    1955: (-5, 90),
    2020: (20, 70),
}


def built_up(shapes: list[Shape]) -> Shape:
    area = merge(shapes, 34, 15)
    filled = [Polygon(p.exterior, [h for h in p.interiors if Polygon(h).area > 12000]) for p in parts(area)]
    return unary_union(filled)


@cache
def land(town: Town, year: int) -> list[tuple[str, Shape]]:
    """Classes in painting order: later ones cover earlier ones."""
    forest, meadow = REACH[year]
    buildings = town.standing(year)
    works = [b.shape for b in buildings if b.category in ("industrial", "warehouse")]
    works += [way.shape for way in town.open_ways(year, "railway") if way.siding]
    homes = [b.shape for b in buildings if b.category not in ("industrial", "warehouse")]
    parks = unary_union([park for start, park in PARKS if start <= year])
    return [
        ("farmland", EXTENT),
        ("meadow", wobble(RIVER_LINE.buffer(meadow), 20)),
        ("forest", wobble(unary_union(HILLS).buffer(forest), 17)),
        ("residential", built_up(homes)),
        ("industrial", built_up(works)),
        ("park", wobble(parks.buffer(-12).buffer(14), 3)),
        ("water", RIVER),
    ]


def write_landuse(town: Town, folder: Path) -> None:
    for year in REACH:
        # One map comes on a grid of its own, as maps from other sources do.
        epsg, pixel = (3035, 6) if year == 1905 else (EPSG, 5)
        rasterize(land(town, year), folder / f"land-{year}.tif", epsg, pixel)


def rasterize(areas: list[tuple[str, Shape]], path: Path, epsg: int, pixel: int) -> None:
    target = crs(epsg)
    source = ogr.GetDriverByName("Memory").CreateDataSource("")
    layer = source.CreateLayer("land", target)
    layer.CreateField(ogr.FieldDefn("code", ogr.OFTInteger))
    for name, shape in areas:
        for part in parts(shape.intersection(EXTENT)):
            geometry = ogr.CreateGeometryFromWkb(affinity.translate(part, *ORIGIN).wkb)
            geometry.Transform(osr.CoordinateTransformation(crs(EPSG), target))
            feature = ogr.Feature(layer.GetLayerDefn())
            feature.SetGeometry(geometry)
            feature.SetField("code", CLASSES.index(name) + 1)
            layer.CreateFeature(feature)
    west, east, south, north = (round(edge / pixel) for edge in layer.GetExtent())
    raster = gdal.GetDriverByName("MEM").Create("", east - west, north - south)
    raster.SetGeoTransform((west * pixel, pixel, 0, north * pixel, 0, -pixel))
    raster.SetSpatialRef(target)
    raster.GetRasterBand(1).SetNoDataValue(0)
    gdal.RasterizeLayer(raster, [1], layer, options=["ATTRIBUTE=code"])
    gdal.Translate(str(path), raster, creationOptions=["COMPRESS=DEFLATE"])
