"""Times `import` and `build` beside ogr2ogr, and prints the stages of each build.

Usage: python3 benches/towns.py BINARY TOWN.osm.pbf... [--runs 3]
"""

import argparse
import json
import statistics
import subprocess
import tempfile
from pathlib import Path

from timing import measure


def compare(binary: str, town: str, runs: int, folder: Path) -> None:
    output, report = folder / "out.gpkg", folder / "report.json"
    subprocess.run([binary, "init", town, "-o", folder, "--force"], check=True, capture_output=True)
    commands = {
        "ogr2ogr": ["ogr2ogr", "-f", "GPKG", str(output), town, "lines", "multipolygons", "-gt", "unlimited"],
        "import": [binary, "import", town, "-o", str(output), "--force"],
        "build": [binary, "build", str(folder), "-o", str(output), "--force", "--report", str(report)],
    }
    # Round by round, so that a slow spell of the machine falls on all alike.
    rounds = [{name: measure(command, output) for name, command in commands.items()} for _ in range(runs)]
    seconds = {name: statistics.median(results[name][0] for results in rounds) for name in commands}
    print(Path(town).name)
    for name in commands:
        memory = max(results[name][1] for results in rounds)
        print(f"  {name}: {seconds[name]:.1f} s ({seconds[name] / seconds['ogr2ogr']:.2f}), {memory:.0f} MB")
    for stage in json.loads(report.read_text())["stages"]:
        print(f"    {stage['name']}: {stage['seconds']:.2f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    parser.add_argument("towns", nargs="+")
    parser.add_argument("--runs", type=int, default=3)
    arguments = parser.parse_args()
    for town in arguments.towns:
        with tempfile.TemporaryDirectory() as folder:
            compare(arguments.binary, town, arguments.runs, Path(folder))


if __name__ == "__main__":
    main()
