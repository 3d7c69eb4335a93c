"""Draws made-up scans of a town whose buildings have years, reads them, and scores the verdicts.

Usage: python3 benches/made_up_scans.py BINARY TOWN.osm.pbf FOLDER [YEAR...]
"""

import sqlite3
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from osgeo import ogr
from PIL import Image, ImageDraw, ImageFilter, ImageFont
from scipy import ndimage

Points: TypeAlias = NDArray[np.float64]
FINE = 2
MINOR = {"footway", "path", "cycleway", "service", "steps", "track", "bridleway"}


@dataclass
class Style:
    metres: float
    paper: str
    fill: str | None
    outline: str | None
    street: str
    casing: str | None
    has_hatching: bool = False


STYLES = {
    "filled": Style(1.6, "#e8e0cc", "#38322c", None, "#e8e0cc", "#38322c"),
    "outlined": Style(1.0, "#efe9da", None, "#2e2a28", "#efe9da", "#2e2a28", has_hatching=True),
    "colour": Style(2.0, "#efe6c0", "#cf6a58", None, "#8a5a2a", None),
    "streets only": Style(1.6, "#e8e0cc", None, None, "#e8e0cc", "#38322c", has_hatching=True),
}


def shapes(geopackage: Path, layer: str) -> list[tuple[str, int | None, str, Points]]:
    """The id, the year, the class and the outline of each object."""
    dataset, found = ogr.Open(str(geopackage)), []
    for feature in dataset.GetLayer(layer):
        line = feature.geometry()
        while line.GetGeometryCount():
            line = line.GetGeometryRef(0)
        found.append((feature["id"], feature["start_year"], feature["class"], np.array(line.GetPoints())))
    return found


def draw(history: Path, year: int, style: Style, target: Path) -> str:
    """Writes the scan and twelve rough control points beside it, and returns their CRS."""
    random = np.random.default_rng(year)
    buildings, streets = shapes(history, "buildings"), shapes(history, "streets")
    low, high = np.percentile([outline[0] for *_, outline in buildings], [1.5, 98.5], axis=0)
    size = ((high - low) / style.metres).astype(int) + 200

    def pixel(places: Points) -> Points:
        """Turned by a degree, and bent by some 20 m."""
        x, y = (places - low).T
        east = x + 0.017 * (y - 2000) + 14 * np.sin(y / 700) + 6 * np.sin(x / 310 + y / 450)
        north = y - 0.017 * (x - 2000) + 12 * np.cos(x / 800) + 5 * np.sin(y / 280)
        return np.column_stack([east / style.metres + 100, size[1] - 100 - north / style.metres])

    image = Image.new("RGB", tuple(size * FINE), style.paper)
    pen = ImageDraw.Draw(image)

    def path(places: Points) -> list[float]:
        return (pixel(places) * FINE).ravel().tolist()

    for start in random.uniform(low, high, (700, 2)):
        pen.line(path(start + np.cumsum(random.normal(0, 130, (3, 2)), axis=0)), "#8b8574", FINE)
    for corner in random.uniform(0, size * FINE, (40 if style.has_hatching else 0, 2)):
        for step in range(0, 700, 12 * FINE):
            pen.line([*(corner + [step, 0]), *(corner + [step + 400, 500])], "#5c564c", FINE)
    roads = [line for _, built, kind, line in streets if (built or 0) <= year and kind not in MINOR]
    for colour, metres in [(style.casing, 10.5), (style.street, 7 if style.casing else 4)]:
        for road in roads if colour else []:
            pen.line(path(road), colour, round(metres / style.metres * FINE), "curve")
    for _, built, _, ring in buildings:
        if (built or 0) <= year and (style.fill or style.outline):
            pen.polygon(path(ring), style.fill) if style.fill else pen.line(path(ring), style.outline, FINE)
    for place in random.uniform(0, size * FINE, (500, 2)):
        font = ImageFont.truetype("DejaVuSerif.ttf", int(random.integers(9, 22)) * FINE)
        pen.text(tuple(place), "".join(random.choice(list("AENRSTaeknorsw"), 8)), "#221e1a", font)
    pen.rectangle([40 * FINE, 40 * FINE, *((size - 40) * FINE)], outline="#221e1a", width=3 * FINE)

    scan = np.asarray(image.reduce(FINE).filter(ImageFilter.GaussianBlur(0.6)), dtype=np.float32)
    stains = ndimage.zoom(random.normal(1, 0.04, (12, 12)), np.array(scan.shape[:2]) / 12, order=1)
    scan = scan * stains[..., None] + random.normal(0, 7, scan.shape[:2])[..., None]
    Image.fromarray(scan.clip(0, 255).astype(np.uint8)).save(target, quality=80)
    places = low + (high - low) * (np.mgrid[0:4, 0:3].reshape(2, -1).T / [3, 2] * 0.8 + 0.1)
    rows = np.column_stack([places + random.normal(0, 8, places.shape), pixel(places) * [1, -1]])
    np.savetxt(f"{target}.points", rows, delimiter=",", header="mapX,mapY,sourceX,sourceY", comments="")
    return str(sqlite3.connect(history).execute("SELECT srs_id FROM gpkg_geometry_columns").fetchone()[0])


def balanced_accuracy(history: Path, reading: Path, year: int, layer: str) -> str:
    truth = {name: (built or 0) <= year for name, built, kind, _ in shapes(history, layer) if kind not in MINOR}
    verdicts = sqlite3.connect(reading).execute(f"SELECT id, drawn FROM {layer}").fetchall()
    hits = [[drawn == stood for name, drawn in verdicts if truth.get(name) == stood] for stood in (True, False)]
    return f"{(np.mean(hits[0]) + np.mean(hits[1])) / 2:.3f}" if verdicts else "no verdict"


def main() -> None:
    binary, town, folder = sys.argv[1], Path(sys.argv[2]).resolve(), Path(sys.argv[3])
    folder.mkdir(exist_ok=True)

    def run(command: str, project: str, *arguments: str | Path) -> None:
        (folder / "urbichron.toml").write_text(f'years = [1800, 2030]\n[present]\nosm = "{town}"\n{project}')
        subprocess.run([binary, command, folder, *arguments, "--force"], check=True, capture_output=True)

    history, reading = folder / "history.gpkg", folder / "reading.gpkg"
    run("build", "", "-o", history)
    for year in [int(year) for year in sys.argv[4:]] or [1940, 1980]:
        for name, style in STYLES.items():
            scan = folder / f"{name} {year}.jpg"
            crs = scan.with_suffix(".crs")
            if not crs.exists():
                crs.write_text(draw(history, year, style, scan))
            project = f'osm_dates = false\n[[map]]\nyear = {year}\nimage = "{scan.name}"\ncrs = "{crs.read_text()}"'
            run("read", project, "-o", reading)
            scores = [
                f"{layer} {balanced_accuracy(history, reading, year, layer)}" for layer in ("buildings", "streets")
            ]
            print(f"{scan.stem}: {', '.join(scores)}", flush=True)


if __name__ == "__main__":
    main()
