"""Going through conflicts and doubtful readings, one key at a time."""

from __future__ import annotations

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable

from qgis.core import QgsCoordinateReferenceSystem, QgsGeometry, QgsVectorLayer
from qgis.PyQt.QtWidgets import QListWidget

from .binary import Failure
from .forms import Tab, choice, refill
from .project_file import replace_file
from .result import remove_group, show_group
from .strokes import StrokeFile, moved
from .workspace import Workspace

# A file of its own, since in one with `rest_stood` a single stroke would speak for a whole year.
REVIEWS = "reviews.geojson"
SEEN = "reviewed.json"
MOST = 300
# A built-up site is no verdict on its building that could be accepted or flipped.
WORTH_A_LOOK = """doubt > 0.02 AND remark IS NOT 'outside the covered area' AND evidence IS NOT 'site built on'"""


def reading_layers(file: Path) -> dict[str, QgsVectorLayer]:
    """The layers that `read` writes, from the top down."""
    titles = {
        "covered": "Covered area",
        "railways": "Railways",
        "streets": "Streets",
        "buildings": "Buildings",
        "seen": "Seen on the scan",
    }
    return {name: QgsVectorLayer(f"{file}|layername={name}", title) for name, title in titles.items()}


@dataclass
class Entry:
    key: str
    text: str
    kind: str
    name: str
    geometry: QgsGeometry
    crs: QgsCoordinateReferenceSystem
    year: int | None = None
    is_drawn: bool = False


class KeyedList(QListWidget):
    def __init__(self, actions: dict[str, Callable[[], None]]) -> None:
        super().__init__()
        self.keys = actions
        self.setWordWrap(True)

    def keyPressEvent(self, event: Any) -> None:  # noqa: N802
        if event.text().lower() in self.keys:
            self.keys[event.text().lower()]()
        else:
            super().keyPressEvent(event)


class ReviewTab(Tab):
    def __init__(self, workspace: Workspace, explain: Callable[[str, str], None]) -> None:
        super().__init__(
            workspace, "Click a row to zoom to it. A accepts it. F flips a reading, or opens a conflict to add a fact."
        )
        self.explain = explain
        self.entries: list[Entry] = []
        self.subject = self.add("Review", choice())
        self.add_buttons({"List": self.fill})
        keys = {"a": workspace.guarded(lambda: self.decide(False)), "f": workspace.guarded(lambda: self.decide(True))}
        self.rows = self.add("", KeyedList(keys))
        self.rows.currentRowChanged.connect(workspace.guarded(self.zoom, 1))
        self.add_buttons({"Accept": keys["a"], "Flip": keys["f"]})
        workspace.changed.connect(self.refresh)

    def refresh(self) -> None:
        years = sorted({int(table.get("year", 0)) for table in self.workspace.project.tables("map")})
        refill(self.subject, ["Conflicts", *(f"Reading of {year}" for year in years)])

    def seen(self) -> list[str]:
        path = self.workspace.project.folder / SEEN
        try:
            return list(json.loads(path.read_bytes())) if path.exists() else []
        except ValueError as error:
            raise Failure(f"{path}: it is damaged. Delete it to review everything again.") from error

    def fill(self) -> None:
        if self.subject.currentIndex() > 0:
            year, file = int(self.subject.currentText().split()[-1]), self.workspace.temporary("reading.gpkg")
            command = ["read", self.workspace.project.path, f"--year={year}", "-o", file]
            self.workspace.run("Reading the scan", command, lambda _: self.list_reading(file, year))
            return
        layer = self.workspace.result.layer("conflicts")
        rows = [(f"{row['id']}, {row['severity']}: {row['message']}", row) for row in layer.getFeatures()]
        self.show_entries(
            [Entry(text, text, row["kind"], row["id"], row.geometry(), layer.crs()) for text, row in rows]
        )

    def list_reading(self, file: Path, year: int) -> None:
        layers = reading_layers(file)
        doubtful = []
        for kind in ("railway", "street", "building"):
            for row in layers[f"{kind}s"].getFeatures(WORTH_A_LOOK):
                verdict = row["evidence"] or f"{'drawn' if row['drawn'] else 'not drawn'} ({row['remark']})"
                text = f"{row['id']} ({kind}): {verdict}, {1 - row['doubt'] / 2:.0%} sure"
                entry = Entry(
                    f"{year} {kind} {row['id']}",
                    text,
                    kind,
                    row["id"],
                    row.geometry(),
                    layers[f"{kind}s"].crs(),
                    year,
                    bool(row["drawn"]),
                )
                doubtful.append((row["doubt"], entry))
        del layers["seen"]
        show_group("reading", f"Reading of {year}", list(layers.values()))
        self.workspace.result.show_year(year)
        self.workspace.result.show_objects(False)
        self.show_entries([entry for _, entry in sorted(doubtful, key=lambda it: -it[0])])

    def show_entries(self, entries: list[Entry]) -> None:
        seen = set(self.seen())
        self.rows.clear()
        self.entries = [entry for entry in entries if entry.key not in seen][:MOST]
        self.rows.addItems([entry.text for entry in self.entries])
        self.rows.setCurrentRow(0)
        self.rows.setFocus()
        if not self.entries:
            self.workspace.tell("There is nothing to review.")

    def zoom(self, row: int) -> None:
        if 0 <= row < len(self.entries):
            entry = self.entries[row]
            around = moved(entry.geometry.buffer(120, 2), entry.crs, self.canvas.mapSettings().destinationCrs())
            self.canvas.setExtent(around.boundingBox())
            self.canvas.refresh()
            self.canvas.flashGeometries([entry.geometry], entry.crs)

    def decide(self, flips: bool) -> None:
        row, project = self.rows.currentRow(), self.workspace.project
        if row < 0:
            return
        entry = self.entries[row]
        if entry.year is None and flips:
            self.explain(entry.kind, entry.name)
            return
        if entry.year is not None:
            place = entry.geometry.pointOnSurface() if entry.kind == "building" else entry.geometry
            value = "yes" if entry.is_drawn != flips else "no"
            StrokeFile(project.folder / REVIEWS).add(
                place, entry.crs, year=entry.year, kind=entry.kind, value=value, radius=0.1
            )
            if all(table.get("file") != REVIEWS for table in project.tables("paint")):
                project.append("paint", file=REVIEWS)
        replace_file(project.folder / SEEN, json.dumps([*self.seen(), entry.key], indent=0).encode())
        self.rows.setCurrentRow(-1)
        del self.entries[row]
        self.rows.takeItem(row)
        self.rows.setCurrentRow(min(row, len(self.entries) - 1))

    def leave(self) -> None:
        if remove_group("reading") >= 0 and self.workspace.opened:
            self.workspace.result.show_objects(True)
