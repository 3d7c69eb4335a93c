"""Times a build with made-up land use, then with ten times the pixels, then with ten times the years.

Usage: python3 benches/land_use.py BINARY
"""

import statistics
import sys
import tempfile
from pathlib import Path

import numpy as np
from osgeo import gdal, osr
from timing import measure

HOUSE = 'id,WKT\n1,"POLYGON ((500100 5599100,500110 5599100,500110 5599110,500100 5599100))"\n'
PROJECT = """format = 1
years = [{first}, 2000]
[[present.layer]]
kind = "building"
file = "house.csv"
crs = "EPSG:32632"
"""


def write_map(path: Path, side: int, phase: float) -> None:
    """Five classes in patches of about a kilometre, which drift with `phase`."""
    y, x = np.mgrid[0:side, 0:side] * (40 / side)
    field = np.sin(x + phase + np.cos(1.3 * y)) + np.cos(y - phase + np.sin(0.7 * x)) + 0.4 * phase
    raster = gdal.GetDriverByName("GTiff").Create(str(path), side, side, 1, options=["COMPRESS=DEFLATE"])
    utm = osr.SpatialReference()
    utm.ImportFromEPSG(32632)
    raster.SetSpatialRef(utm)
    raster.SetGeoTransform([500_000, 10_000 / side, 0, 5_600_000, 0, -10_000 / side])
    raster.WriteArray(np.digitize(field, [-1, -0.3, 0.4, 1.1]).astype(np.uint8) + 1)
    raster.FlushCache()


def seconds(binary: str, side: int, years: int) -> float:
    with tempfile.TemporaryDirectory() as name:
        folder, project = Path(name), PROJECT.format(first=2000 - years)
        (folder / "house.csv").write_text(HOUSE)
        for step in range(3):
            year = 2000 - years + step * years // 2
            write_map(folder / f"{year}.tif", side, step / 2)
            project += f'[[landuse]]\nlayer = "land"\nyear = {year}\nfile = "{year}.tif"\n'
        (folder / "urbichron.toml").write_text(project)
        command = [binary, "build", name, "-o", str(folder / "out.gpkg"), "--force"]
        return statistics.median(measure(command, folder / "out.gpkg")[0] for _ in range(3))


def main() -> None:
    base = seconds(sys.argv[1], 1000, 40)
    print(f"1000 by 1000 pixels, 40 years: {base:.2f} s")
    for name, side, years in [("pixels", 3162, 40), ("years", 1000, 400)]:
        longer = seconds(sys.argv[1], side, years)
        print(f"ten times the {name}: {longer:.2f} s ({longer / base:.1f} times)")


if __name__ == "__main__":
    main()
