"""Times `urbichron georef` beside gdalwarp on a made-up scan.

Usage: python3 benches/warp.py BINARY [--side 8000] [--runs 3] [--large]
"""

import argparse
import statistics
import tempfile
from pathlib import Path

import numpy as np
from osgeo import gdal, osr
from timing import measure

GDALWARP = "gdalwarp -q -overwrite -tps -r bilinear -dstalpha -multi -wo NUM_THREADS=2 -wm 500"
OUTPUTS = {
    "plain tiled": ("-co TILED=YES", "--format gtiff --compress none"),
    "deflate COG": ("-of COG -co COMPRESS=DEFLATE", "--format cog --compress deflate"),
}


def write_scan(path: Path, side: int) -> None:
    """Grainy paper with a street grid, and 30 points that turn it by 7 degrees and are some 10 pixels off."""
    random = np.random.default_rng(1)
    scan = gdal.GetDriverByName("GTiff").Create(str(path), side, side, 3, options=["BIGTIFF=IF_SAFER"])
    columns = np.arange(side)
    for top in range(0, side, 500):
        rows = np.arange(top, min(side, top + 500))[:, None]
        ink = ((columns + 30 * np.sin(rows / 300)) % 170 < 5) | ((rows + 25 * np.sin(columns / 260)) % 130 < 5)
        grey = np.where(ink, -140, 0) + 10 * np.sin(rows / 700) * np.cos(columns / 900) + random.normal(0, 4, ink.shape)
        bands = np.stack([grey + paper for paper in (226, 214, 186)]).clip(0, 255).astype(np.uint8)
        scan.WriteArray(bands, 0, top)
    pixels = random.uniform(0.03, 0.97, (30, 2)) * side
    turn = np.radians(7)
    places = pixels @ [[np.cos(turn), np.sin(turn)], [np.sin(turn), -np.cos(turn)]] * 8000 / side
    places += random.normal(0, 10, (30, 2)) + [500_000, 5_600_000]
    utm = osr.SpatialReference()
    utm.ImportFromEPSG(32632)
    scan.SetGCPs([gdal.GCP(x, y, 0, column, row) for (x, y), (column, row) in zip(places, pixels)], utm)
    scan.FlushCache()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    parser.add_argument("--side", type=int, default=8000)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--large", action="store_true", help="also time ten times the pixels, which needs 8 GB of disk")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        scan, large, output = (Path(folder) / name for name in ("scan.tif", "large.tif", "out.tif"))
        write_scan(scan, arguments.side)
        if arguments.large:
            write_scan(large, round(arguments.side * 10**0.5))

        def run(command: str) -> tuple[float, float]:
            results = [measure(command.split(), output) for _ in range(arguments.runs)]
            return statistics.median(seconds for seconds, _ in results), max(memory for _, memory in results)

        for name, (theirs, ours) in OUTPUTS.items():
            peer, memory = run(f"{GDALWARP} {theirs} {scan} {output}")
            print(f"{name}: gdalwarp {peer:.2f} s, {memory:.0f} MB, file {output.stat().st_size / 1e6:.0f} MB")
            for method in ("delaunay", "tps"):
                command = f"{arguments.binary} georef -q --threads 2 --method {method} {ours} -o {output}"
                seconds, memory = run(f"{command} {scan}")
                size = output.stat().st_size / 1e6
                print(f"  {method}: {seconds:.2f} s ({seconds / peer:.2f}), {memory:.0f} MB, file {size:.0f} MB")
                if arguments.large:
                    longer, memory = run(f"{command} {large}")
                    print(f"    ten times the pixels: {longer:.1f} s ({longer / seconds:.1f} times), {memory:.0f} MB")


if __name__ == "__main__":
    main()
