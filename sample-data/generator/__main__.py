"""Writes the sample data beside this package."""

import random
from pathlib import Path

from osgeo import gdal

from .checks import check
from .facts import write_facts, write_truth
from .landuse import write_landuse
from .model import PRESENT
from .osm import write_osm
from .scans import write_scans
from .strokes import write_strokes
from .surveys import write_surveys
from .town import build_town

SEED = 1


def main() -> None:
    gdal.UseExceptions()
    root = Path(__file__).resolve().parent.parent
    for folder in ("landuse", "maps", "surveys"):
        (root / folder).mkdir(exist_ok=True)
    town = build_town(random.Random(SEED))
    check(town)
    write_osm(town, root / "town.osm.pbf", random.Random(SEED))
    write_facts(town, root / "facts.csv")
    write_truth(town, root / "truth.csv")
    write_surveys(town, root / "surveys")
    write_strokes(town, root / "strokes.geojson")
    write_landuse(town, root / "landuse")
    write_scans(town, root / "maps", random.Random(SEED))
    print(f"Wrote {len(town.standing(PRESENT))} buildings and their evidence to {root}")


if __name__ == "__main__":
    main()
