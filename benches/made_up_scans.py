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
from PIL import Image, ImageChops, ImageDraw, ImageFilter, ImageFont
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
    # Houses are merged into blocks of the fill's colour, which tell only their sites.
    has_blocks: bool = False
    has_zones: bool = False
    # Only the middle of the town is drawn, on blank paper.
    is_quarter: bool = False
    street_metres: float = 7


STYLES = {
    "filled": Style(1.6, "#e8e0cc", "#38322c", None, "#e8e0cc", "#38322c"),
    "outlined": Style(1.0, "#efe9da", None, "#2e2a28", "#efe9da", "#2e2a28", has_hatching=True),
    "colour": Style(2.0, "#efe6c0", "#cf6a58", None, "#8a5a2a", None),
    "streets only": Style(1.6, "#e8e0cc", None, None, "#e8e0cc", "#38322c", has_hatching=True),
    "tinted blocks": Style(3.0, "#e6e4c4", "#d8705f", None, "#f3eedd", "#38322c", has_blocks=True, street_metres=12),
    "block outlines": Style(1.2, "#f4f1ea", None, None, "#f4f1ea", "#221e1a", street_metres=12),
    "zone tints": Style(4.0, "#f4f1ea", None, None, "#f4f1ea", "#221e1a", has_zones=True, street_metres=11),
    "one quarter": Style(1.0, "#eadfc4", "#d9908a", "#4a3a36", "#eadfc4", "#38322c", is_quarter=True),
}
ZONE_TINTS = ["#8fbf5a", "#7fbcd8", "#f5dc3c", "#e0507a"]


def shapes(geopackage: Path, layer: str) -> list[tuple[str, int | None, str, Points]]:
    """The id, the year, the class and the outline of each object."""
    dataset, found = ogr.Open(str(geopackage)), []
    for feature in dataset.GetLayer(layer):
        line = feature.geometry()
        while line.GetGeometryCount():
            line = line.GetGeometryRef(0)
        found.append((feature["id"], feature["start_year"], feature["class"], np.array(line.GetPoints())))
    return found


def zones(size: tuple[int, int], random: np.random.Generator) -> Image.Image:
    """Overlapping tints with bold borders, on white."""
    image = Image.new("RGB", size, "white")
    for centre in random.uniform(0, size, (14, 2)):
        circle = (*centre, random.uniform(0.1, 0.2) * size[0])
        tint = str(random.choice(ZONE_TINTS))
        ImageDraw.Draw(image).regular_polygon(circle, 5, random.uniform(0, 72), tint, "black")
    return image


def quarter(buildings: list[tuple[str, int | None, str, Points]]) -> Points:
    """A lopsided area of about a square kilometre in the middle of the town."""
    middle = np.median([outline[0] for *_, outline in buildings], axis=0)
    return middle + np.array([[-600, -350], [150, -600], [650, 100], [300, 650], [-400, 450]])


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
    standing = [ring for _, built, _, ring in buildings if (built or 0) <= year]
    for ring in standing if style.has_blocks else []:
        pen.polygon(path(ring), style.fill)
        pen.line(path(ring), style.fill, round(14 / style.metres * FINE), "curve")
    cased = style.street_metres + max(3.5, 1.4 * style.metres)
    for colour, metres in [(style.casing, cased), (style.street, style.street_metres if style.casing else 4)]:
        for road in roads if colour else []:
            pen.line(path(road), colour, round(metres / style.metres * FINE), "curve")
    for ring in [] if style.has_blocks else standing:
        if style.fill:
            pen.polygon(path(ring), style.fill)
        if style.outline:
            pen.line(path(ring), style.outline, FINE)
    if style.has_zones:
        image.paste(ImageChops.multiply(image, zones(image.size, random)))
    for place in random.uniform(0, size * FINE, (round(500 * min(1, 2 / style.metres) ** 2), 2)):
        font = ImageFont.truetype("DejaVuSerif.ttf", int(random.integers(9, 22)) * FINE)
        pen.text(tuple(place), "".join(random.choice(list("AENRSTaeknorsw"), 8)), "#221e1a", font)
    if style.is_quarter:
        margin = Image.new("1", image.size, 1)
        ImageDraw.Draw(margin).polygon(path(quarter(buildings)), 0)
        image.paste(style.paper, mask=margin)
    pen.rectangle([40 * FINE, 40 * FINE, *((size - 40) * FINE)], outline="#221e1a", width=3 * FINE)

    scan = np.asarray(image.reduce(FINE).filter(ImageFilter.GaussianBlur(0.6)), dtype=np.float32)
    stains = ndimage.zoom(random.normal(1, 0.04, (12, 12)), np.array(scan.shape[:2]) / 12, order=1)
    scan = scan * stains[..., None] + random.normal(0, 7, scan.shape[:2])[..., None]
    Image.fromarray(scan.clip(0, 255).astype(np.uint8)).save(target, quality=80)
    places = low + (high - low) * (np.mgrid[0:4, 0:3].reshape(2, -1).T / [3, 2] * 0.8 + 0.1)
    rows = np.column_stack([places + random.normal(0, 8, places.shape), pixel(places) * [1, -1]])
    np.savetxt(f"{target}.points", rows, delimiter=",", header="mapX,mapY,sourceX,sourceY", comments="")
    return str(sqlite3.connect(history).execute("SELECT srs_id FROM gpkg_geometry_columns").fetchone()[0])


def score(history: Path, reading: Path, year: int, layer: str) -> str:
    """The balanced accuracy of the evidence within the covered area, with an open object as half right,
    and the share of the evidence that is wrong. A built-up site counts as "stood"."""
    truth = {name: (built or 0) <= year for name, built, kind, _ in shapes(history, layer) if kind not in MINOR}
    query = f"SELECT id, evidence FROM {layer} WHERE remark IS NOT 'outside the covered area'"
    said = {name: evidence for name, evidence in sqlite3.connect(reading).execute(query) if name in truth}
    if not said:
        return "no verdict"
    is_right = {name: (it in ("stood", "site built on")) == truth[name] for name, it in said.items() if it}
    sides = [[is_right.get(name, 0.5) for name in said if truth[name] == stood] for stood in (True, False)]
    wrong = 1 - np.mean(list(is_right.values()))
    return f"{np.mean([np.mean(side) for side in sides]):.3f} ({wrong:.1%} wrong, {len(said)} covered)"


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
            scores = [f"{layer} {score(history, reading, year, layer)}" for layer in ("buildings", "streets")]
            print(f"{scan.stem}: {', '.join(scores)}", flush=True)


if __name__ == "__main__":
    main()
