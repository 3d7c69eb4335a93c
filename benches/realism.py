"""Grows a real town from its state in one year to another, and compares the built-up cells with the truth.

Usage: python3 benches/realism.py BINARY TOWN.osm.pbf FOLDER [--years 1960 2020] [--seeds 5]

The town's buildings need true years. Every method gets the same start, water and number of new cells.
Without OpenBLAS (libopenblas0), the similarities take a quarter of an hour.
"""

import argparse
import subprocess
from collections.abc import Callable
from pathlib import Path
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from osgeo import gdal
from PIL import Image
from scipy import ndimage

Cells: TypeAlias = NDArray[np.bool_]
CELL = 50
NEIGHBOURHOODS = (4, 8, 16)
# Smaller waters are mostly the ponds and canals of later estates, which would give their sites away.
LEAST_WATER = 100_000
# An extract cuts the outline of a long river open, so its middle line is widened by this much too.
RIVER_REACH = 75
# Streets have no true years. Those this near to a building of the start are taken to be as old.
STREET_REACH = 60

gdal.UseExceptions()


class Town:
    def __init__(self, binary: str, osm: str, folder: Path, first: int, last: int) -> None:
        self.binary, self.folder, self.first, self.last = binary, folder, first, last
        self.run("import", str(Path(osm).resolve()), "-o", "today.gpkg")
        today = gdal.OpenEx(str(folder / "today.gpkg"))
        layer = today.GetLayer("buildings")
        self.crs = f"EPSG:{layer.GetSpatialRef().GetAuthorityCode(None)}"
        west, east, south, north = (round(side / CELL) * CELL for side in layer.GetExtent())
        self.bounds = [west, south, east, north]
        self.copy(
            osm,
            "water",
            f"SELECT geometry FROM multipolygons WHERE \"natural\" = 'water' AND ST_Area(geometry, 0) > {LEAST_WATER}",
        )
        self.copy(osm, "rivers", "SELECT geometry FROM lines WHERE waterway = 'river'")
        banks = {"SQLStatement": f"SELECT ST_Buffer(geometry, {RIVER_REACH}) FROM rivers", "layerName": "water"}
        gdal.VectorTranslate(
            str(folder / "water.gpkg"),
            str(folder / "rivers.gpkg"),
            accessMode="append",
            geometryType="MULTIPOLYGON",
            **banks,
        )
        self.start = self.cells("today.gpkg", "buildings", f"start_year <= {first}")
        self.open = ~self.start & ~self.cells("water.gpkg", "water", None, all_touched=False)
        self.truth = self.cells("today.gpkg", "buildings", f"start_year <= {last}") & self.open
        self.build_start()

    def run(self, *arguments: str) -> None:
        subprocess.run(
            [self.binary, *arguments, "--force", "--quiet"], cwd=self.folder, check=True, capture_output=True
        )

    def copy(self, source: str, name: str, sql: str) -> None:
        (self.folder / f"{name}.gpkg").unlink(missing_ok=True)
        gdal.VectorTranslate(
            str(self.folder / f"{name}.gpkg"),
            source,
            SQLStatement=sql,
            SQLDialect="SQLite",
            layerName=name,
            dstSRS=self.crs,
        )

    def cells(self, file: str, layer: str, where: str | None, all_touched: bool = True) -> Cells:
        grid = {"outputBounds": self.bounds, "xRes": CELL, "yRes": CELL, "format": "MEM", "burnValues": [1]}
        return (
            gdal.Rasterize(
                "", str(self.folder / file), layers=[layer], where=where, allTouched=all_touched, **grid
            ).ReadAsArray()
            > 0
        )

    def build_start(self) -> None:
        today, old = str(self.folder / "today.gpkg"), f"b.start_year <= {self.first}"
        near = (
            f"r.minx < ST_MaxX(s.geom) + {STREET_REACH} AND r.maxx > ST_MinX(s.geom) - {STREET_REACH} AND "
            f"r.miny < ST_MaxY(s.geom) + {STREET_REACH} AND r.maxy > ST_MinY(s.geom) - {STREET_REACH} AND "
            f"ST_Distance(b.geom, s.geom) < {STREET_REACH}"
        )
        served = f"SELECT 1 FROM rtree_buildings_geom r CROSS JOIN buildings b ON b.fid = r.id WHERE {old} AND {near}"
        self.copy(today, "buildings", f"SELECT geom FROM buildings b WHERE {old}")
        self.copy(today, "streets", f"SELECT geom, class FROM streets s WHERE EXISTS ({served})")
        self.copy(today, "area", f"SELECT BuildMbr({', '.join(map(str, self.bounds))}, {self.crs[5:]}) AS geom")
        layers = "".join(
            f'[[present.layer]]\nkind = "{kind}"\nfile = "{kind}s.gpkg"\n' for kind in ("building", "street")
        )
        project = f'format = 1\nyears = [{self.first - 1}, {self.first}]\ncrs = "{self.crs}"\n{layers}'
        (self.folder / "urbichron.toml").write_text(project)
        self.run("build", ".", "-o", "start.gpkg")

    def grown(self, method: str, seed: int) -> Cells:
        """The population is corrected until it fills as many cells as the real town did."""
        population, found = 10.0 * self.truth.sum(), []
        for _ in range(6):
            scenario = (
                f'format = 1\nmethod = "{method}"\nyears = [{self.first}, {self.last}]\npopulation = {population:.0f}\n'
            )
            (self.folder / "scenario.toml").write_text(
                f'{scenario}start = "start.gpkg"\narea = "area.gpkg"\nwater = "water.gpkg"'
            )
            self.run("grow", "scenario.toml", "-o", f"{method}.gpkg", "--seed", str(seed))
            found.append(
                self.cells(f"{method}.gpkg", "buildings", "start_basis = 'generated' AND end_year IS NULL") & self.open
            )
            population *= self.truth.sum() / found[-1].sum()
            if abs(found[-1].sum() / self.truth.sum() - 1) < 0.02:
                break
        return min(found, key=lambda cells: abs(cells.sum() - self.truth.sum()))

    def least(self, scores: NDArray[np.float64]) -> Cells:
        scores = np.where(self.open, scores, np.inf)
        return scores <= np.sort(scores, axis=None)[self.truth.sum() - 1]

    def random(self, seed: int) -> Cells:
        return self.least(np.random.default_rng(seed).random(self.open.shape))

    def ring(self, seed: int) -> Cells:
        """Around the largest connected built-up area, which is the town without its farms."""
        parts, _ = ndimage.label(self.start, np.ones((3, 3)))
        town = parts == np.bincount(parts[parts > 0]).argmax()
        return self.least(ndimage.distance_transform_edt(~town) + 1e-3 * np.random.default_rng(seed).random(town.shape))


def similarity(image: Cells, other: Cells, side: int) -> float:
    """Weber et al. (2009), equation 12: how well each neighbourhood of `image` is matched anywhere in `other`."""

    def patches(cells: Cells) -> tuple[NDArray[np.float32], NDArray[np.int64]]:
        windows = np.lib.stride_tricks.sliding_window_view(cells, (side, side)).reshape(-1, side * side)
        packed, counts = np.unique(np.packbits(windows, axis=1), axis=0, return_counts=True)
        return np.unpackbits(packed, axis=1).astype(np.float32) * 2 - 1, counts

    (own, counts), (others, _) = patches(image), patches(other)
    best = np.concatenate([(chunk @ others.T).max(axis=1) for chunk in np.array_split(own, 40)])
    return float(np.average((best / side**2 + 1) / 2, weights=counts))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("binary", "town", "folder"):
        parser.add_argument(name)
    parser.add_argument("--years", type=int, nargs=2, default=[1960, 2020])
    parser.add_argument("--seeds", type=int, default=5)
    arguments = parser.parse_args()
    Path(arguments.folder).mkdir(parents=True, exist_ok=True)
    town = Town(arguments.binary, arguments.town, Path(arguments.folder), *arguments.years)
    print(f"{town.start.sum()} cells of {CELL} m at the start, {town.truth.sum()} new ones, {town.open.sum()} open")
    methods: dict[str, Callable[[int], Cells]] = {
        "simulation": lambda seed: town.grown("simulation", seed),
        "citysack": lambda seed: town.grown("citysack", seed),
        "ring": town.ring,
        "random": town.random,
    }
    for name, method in methods.items():
        results = [method(seed) for seed in range(arguments.seeds)]
        merits = [(cells & town.truth).sum() / (cells | town.truth).sum() for cells in results]
        made, real = results[0] | town.start, town.truth | town.start
        alike = [f"{similarity(made, real, side):.3f} / {similarity(real, made, side):.3f}" for side in NEIGHBOURHOODS]
        print(
            f"{name}: {np.mean([cells.sum() for cells in results]):.0f} cells, figure of merit {np.mean(merits):.3f}",
            end=" ",
        )
        print(f"({min(merits):.3f} to {max(merits):.3f}), similarity {', '.join(alike)}")
        # White: open. Grey: at the start. Green: right. Red: wrong. Blue: missed.
        palette = np.array(
            [[255, 255, 255], [230, 120, 100], [120, 160, 220], [40, 140, 70], [90, 90, 90], [215, 230, 240]], np.uint8
        )
        codes = np.where(town.open, results[0] + 2 * town.truth, np.where(town.start, 4, 5))
        Image.fromarray(palette[codes]).save(town.folder / f"{name}.png")


if __name__ == "__main__":
    main()
