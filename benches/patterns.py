"""Grows a town in each pattern, draws it, and measures its streets beside those of real towns.

Usage: python3 benches/patterns.py BINARY FOLDER [REAL.gpkg...]
"""

import json
import math
import statistics
import subprocess
import sys
from collections import Counter
from pathlib import Path

from osgeo import ogr

SAMPLES = Path(__file__).resolve().parent.parent / "sample-data/scenarios"
NO_TRAFFIC = {"footway", "path", "cycleway", "service", "steps", "track", "bridleway", "pedestrian", "platform"}
# Smaller faces are traffic islands, and larger ones fields.
BLOCK_HECTARES = (0.1, 25)
FLAT = 'format = 1\nmethod = "lsystem"\nyears = [1900, 2000]\npopulation = 15000\n'


def hill(folder: Path) -> str:
    """Writes a made-up ridge, and returns the keys that put a town on it."""
    places = [(column - 100) * 25 for column in range(200)]
    rows = [
        [70 * math.exp(-((x / 1100) ** 2) - ((y + 200 * math.sin(x / 500)) / 600) ** 2) for x in places] for y in places
    ]
    header = "ncols 200\nnrows 200\nxllcorner 497500\nyllcorner 5536130\ncellsize 25\n"
    (folder / "hill.asc").write_text(header + "\n".join(" ".join(f"{height:.2f}" for height in row) for row in rows))
    subprocess.run(["gdal_translate", "-q", "-a_srs", "EPSG:32632", "hill.asc", "hill.tif"], cwd=folder, check=True)
    return 'elevation = "hill.tif"\n'


def scenarios(folder: Path) -> list[Path]:
    files = []
    for kind in ("basic", "grid", "radial", "elevation"):
        ground = hill(folder) if kind == "elevation" else ""
        files.append(folder / f"{kind}.toml")
        files[-1].write_text(f'name = "{kind}"\n{FLAT}{ground}[[centre]]\nat = [9, 50]\n[[pattern]]\nkind = "{kind}"')
    return files + [SAMPLES / f"{name}.toml" for name in ("zones", "simulation", "citysack")]


def describe(history: Path) -> str:
    """A row of a table, from the streets that stand at the end."""
    dataset, network, sides = ogr.Open(str(history)), ogr.Geometry(ogr.wkbMultiLineString), set()
    for street in dataset.GetLayer("streets"):
        if street["end_year"] is None and street["class"] not in NO_TRAFFIC:
            points = [(round(x, 2), round(y, 2)) for x, y in street.geometry().GetPoints()]
            sides |= {(min(a, b), max(a, b)) for a, b in zip(points, points[1:], strict=False) if a != b}
    for side in sides:
        network.AddGeometry(ogr.CreateGeometryFromJson(json.dumps({"type": "LineString", "coordinates": side})))
    faces = network.Union(network.GetGeometryRef(0)).Polygonize()
    blocks = [area for face in faces if BLOCK_HECTARES[0] < (area := face.Area() / 1e4) < BLOCK_HECTARES[1]]
    degrees = [degree for degree in Counter(end for side in sides for end in side).values() if degree != 2]
    junctions = [degree for degree in degrees if degree > 2]
    low, middle, high = statistics.quantiles(blocks)
    dead_ends = 1 - len(junctions) / len(degrees)
    block = f"{middle:.2f} ({low:.2f} to {high:.2f})"
    return f"| {history.stem} | {block} | {statistics.mean(junctions):.2f} | {dead_ends:.0%} |"


def main() -> None:
    binary, folder = sys.argv[1], Path(sys.argv[2])
    folder.mkdir(parents=True, exist_ok=True)
    print("| Town | Block in hectares | Streets at a junction | Dead ends |")
    for scenario in scenarios(folder):
        history = folder / f"{scenario.stem}.gpkg"
        subprocess.run([binary, "grow", scenario, "-o", history, "--force", "--quiet"], check=True)
        picture = ["-o", str(history.with_suffix(".png")), "--size", "1200x900", "--colour", "age"]
        subprocess.run([binary, "render", history, *picture, "--force", "--quiet"], check=True)
        print(describe(history))
    for real in sys.argv[3:]:
        print(describe(Path(real)))


if __name__ == "__main__":
    main()
