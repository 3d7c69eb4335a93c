"""Lays copies of a town side by side, to make a large OpenStreetMap file. Needs osmium-tool.

Usage: python3 benches/tile.py TOWN.osm.pbf SIDE OUT.osm.pbf
"""

import json
import re
import subprocess
import sys

ID = re.compile(r"(?<=[nwr])\d+")
STEP = 10**11


def moved(line: str, offset: int, east: float, north: float) -> str:
    """One line of OPL with its ids and its place shifted."""
    fields = []
    for position, field in enumerate(line.split(" ")):
        if position == 0 or field[0] in "NM":
            field = ID.sub(lambda match: str(int(match[0]) + offset), field)
        elif field[0] in "xy":
            field = f"{field[0]}{float(field[1:]) + (east if field[0] == 'x' else north):.7f}"
        fields.append(field)
    return " ".join(fields) + "\n"


def main() -> None:
    source, side, target = sys.argv[1], int(sys.argv[2]), sys.argv[3]
    facts = json.loads(subprocess.check_output(["osmium", "fileinfo", "--extended", "--json", source]))
    west, south, east, north = facts["data"]["bbox"]
    text = subprocess.check_output(["osmium", "cat", "-f", "opl,add_metadata=false", source], text=True)
    with subprocess.Popen(["osmium", "cat", "-F", "opl", "-o", target], stdin=subprocess.PIPE, text=True) as writer:
        assert writer.stdin
        for kind in "nwr":
            lines = [line for line in text.splitlines() if line[0] == kind]
            for copy in range(side * side):
                shift = (copy % side * (east - west), copy // side * (north - south))
                writer.stdin.writelines(moved(line, copy * STEP, *shift) for line in lines)


if __name__ == "__main__":
    main()
