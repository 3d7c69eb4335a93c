"""Times `grow` on flat, empty ground, with each method at two sizes.

Usage: python3 benches/grow.py BINARY [--runs 3] [--only lsystem]
"""

import argparse
import json
import sqlite3
import statistics
import tempfile
from contextlib import closing
from pathlib import Path

from timing import measure

WITHOUT_BUILDINGS = "[citysack]\nbuildings = false"
# The method, its last year, and the rest of the scenario.
CASES = [
    ("lsystem", 2000, "population = 112000"),
    ("lsystem", 2000, "population = 1180000"),
    ("simulation", 1950, "population = 58000"),
    ("simulation", 1950, "population = 660000"),
    ("citysack", 1980, f"population = 4000000\nhectares = 64000\n{WITHOUT_BUILDINGS}"),
]


def run(binary: str, method: str, last: int, rest: str, runs: int, folder: Path) -> None:
    scenario, output, report = folder / "scenario.toml", folder / "out.gpkg", folder / "report.json"
    scenario.write_text(f'format = 1\nmethod = "{method}"\nyears = [1901, {last}]\n{rest}\n[[centre]]\nat = [9, 50]')
    command = [binary, "grow", str(scenario), "-o", str(output), "--force", "--report", str(report)]
    results = [(*measure(command, output), json.loads(report.read_text())["stages"]) for _ in range(runs)]
    seconds, memory = statistics.median(result[0] for result in results), max(result[1] for result in results)
    layers = ["zones"] if method == "citysack" else ["buildings", "streets"]
    with closing(sqlite3.connect(output)) as database:
        counts = [
            (database.execute(f"SELECT count(DISTINCT id) FROM {layer}").fetchone()[0], layer) for layer in layers
        ]
    print(f"{method}, {', '.join(f'{count} {layer}' for count, layer in counts)}: {seconds:.2f} s, {memory:.0f} MB")
    for stage in zip(*(result[2] for result in results), strict=True):
        print(f"    {stage[0]['name']}: {statistics.median(each['seconds'] for each in stage):.2f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--only")
    arguments = parser.parse_args()
    for method, last, rest in CASES:
        if arguments.only in (None, method):
            with tempfile.TemporaryDirectory() as folder:
                run(arguments.binary, method, last, rest, arguments.runs, Path(folder))


if __name__ == "__main__":
    main()
