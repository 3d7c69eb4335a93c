"""Writes the table of facts, and the true years that tests compare with."""

import csv
from pathlib import Path

from shapely.geometry import Point

from .geometry import XY
from .landmarks import GATES, WALL_END
from .model import PRESENT, Building, Town
from .place import lon_lat
from .town import AIR_RAID

COLUMNS = ["id", "name", "lon", "lat", "event", "when", "value", "duration", "source"]
CHRONICLE = "Imaginary Chronicle of Marlenfurt"
PERMITS = "Fictitious register of building permits"
GAZETTE = "The Make-Believe Gazette"
PLAQUE = "Invented plaque on the house"

Fact = dict[str, object]


def fact(event: str, when: object, source: str, **more: object) -> Fact:
    return {"event": event, "when": when, "source": source, **more}


def by_name(town: Town) -> list[Fact]:
    start = {way.name: way.start for way in town.ways}
    start |= {building.name: building.start for building in town.buildings}

    def built(name: str, source: str, form: str = "{}", **more: object) -> Fact:
        return fact("built", form.format(start[name]), source, name=name, **more)

    mill, store = "Alte Spinnerei", "Kornspeicher"
    return [
        built("St. Marien", CHRONICLE),
        built("Rathaus", CHRONICLE, "c. {}"),
        fact(
            "demolished",
            f"{WALL_END - 3}..{WALL_END + 2}",
            CHRONICLE,
            name="Stadtmauer",
        ),
        *(fact("demolished", end, CHRONICLE, name=name) for name, (_, end) in GATES.items()),
        built("Marletalbahn", GAZETTE, "1.6.{}"),
        built("Bahnhof Marlenfurt", GAZETTE, "{}-05-15"),
        built("Ringstraße", CHRONICLE),
        built("Christuskirche", CHRONICLE, duration=4),
        built("Europaring", PERMITS),
        built("Neue Brücke", GAZETTE),
        built("Am Sonnenfeld", PERMITS),
        built("Lerchenweg", PERMITS),
        fact("built", "late C19", CHRONICLE, name="Einödhof"),
        fact("demolished", AIR_RAID, GAZETTE, name="Gerberzunfthaus"),
        built(mill, PERMITS),
        fact("class", start[mill], PERMITS, name=mill, value="industrial"),
        fact("class", 1994, GAZETTE, name=mill, value="apartments"),
        built(store, PERMITS),
        fact("height", start[store], PERMITS, name=store, value=14),
        fact("height", 1936, PERMITS, name=store, value=26),
    ]


def by_id_and_place(town: Town) -> list[Fact]:
    def nearest(at: XY) -> Building:
        return min(town.standing(PRESENT), key=lambda b: b.shape.distance(Point(at)))

    hospital, slab, works = map(nearest, ((-128, -85), (-700, 370), (40, 670)))
    facts = [
        fact("built", hospital.start, CHRONICLE, id=hospital.id),
        fact("built", f"{slab.start // 10}0s", PERMITS, id=slab.id),
        fact("built", f"{works.start - 3}/{works.start + 2}", PERMITS, id=works.id),
    ]
    for house in map(nearest, ((150, 295), (-545, -60), (-380, -670))):
        lon, lat = lon_lat(*house.shape.representative_point().coords[0])
        facts.append(fact("built", house.start, PLAQUE, lon=lon, lat=lat))
    return facts


def write_table(path: Path, columns: list[str], rows: list[Fact]) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, columns, lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


def write_facts(town: Town, path: Path) -> None:
    write_table(path, COLUMNS, by_name(town) + by_id_and_place(town))


def write_truth(town: Town, path: Path) -> None:
    years = [(b.id, b.start) for b in town.standing(PRESENT)]
    years += [(way.id, way.start) for way in town.ways if way.kind == "street"]
    rows: list[Fact] = [{"id": name, "start_year": year} for name, year in years]
    write_table(path, ["id", "start_year"], rows)
