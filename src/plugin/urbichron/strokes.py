"""A GeoJSON file of strokes. Each is saved as it is made, so none can be lost."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransform, QgsGeometry, QgsProject

from .binary import Failure
from .project_file import replace_file


def moved(
    geometry: QgsGeometry, source: QgsCoordinateReferenceSystem, target: QgsCoordinateReferenceSystem
) -> QgsGeometry:
    copy = QgsGeometry(geometry)
    copy.transform(QgsCoordinateTransform(source, target, QgsProject.instance()))
    return copy


class StrokeFile:
    def __init__(self, path: Path, crs: Any = None) -> None:
        """`crs` is what the project file says of it, if anything."""
        self.path, self.crs = path, f"EPSG:{crs}" if str(crs).isdigit() else crs
        self.done: list[dict[str, Any]] = []
        self.undone: list[dict[str, Any]] = []
        if not path.exists():
            self.save({"type": "FeatureCollection", "features": []})

    def load(self) -> dict[str, Any]:
        try:
            document = json.loads(self.path.read_bytes())
            document["features"] = list(document["features"])
        except (OSError, ValueError, KeyError, TypeError) as error:
            raise Failure(
                f"{self.path}: strokes can only be added to GeoJSON. Save the layer in that format."
            ) from error
        return document

    def save(self, document: dict[str, Any]) -> None:
        rest = json.dumps({key: value for key, value in document.items() if key != "features"}, ensure_ascii=False)
        features = ",\n".join(json.dumps(feature, ensure_ascii=False) for feature in document["features"])
        replace_file(self.path, f'{rest[:-1]}, "features": [\n{features}\n]}}\n'.encode())

    def add(self, geometry: QgsGeometry, crs: QgsCoordinateReferenceSystem, **fields: Any) -> None:
        document = self.load()
        own = self.crs or (document.get("crs") or {}).get("properties", {}).get("name", "EPSG:4326")
        target = QgsCoordinateReferenceSystem()
        target.createFromUserInput(own)
        shape = json.loads(moved(geometry, crs, target).asJson(8))
        self.undone[:] = [{"type": "Feature", "properties": fields, "geometry": shape}]
        self.redo()

    def undo(self) -> None:
        document = self.load()
        if self.done and document["features"][-1:] == self.done[-1:]:
            document["features"].pop()
            self.save(document)
            self.undone.append(self.done.pop())

    def redo(self) -> None:
        if self.undone:
            document = self.load()
            document["features"].append(self.undone[-1])
            self.save(document)
            self.done.append(self.undone.pop())
