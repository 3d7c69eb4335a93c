"""The round brush and the lasso, and a tab that paints with them."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsDistanceArea, QgsGeometry, QgsPointXY, QgsProject, QgsWkbTypes
from qgis.gui import QgsMapTool, QgsRubberBand
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor

from .forms import Tab, choice, spin
from .strokes import StrokeFile
from .workspace import Workspace


class Brush(QgsMapTool):
    def __init__(self, tab: BrushTab) -> None:
        super().__init__(tab.canvas)
        self.tab = tab
        self.path: list[QgsPointXY] = []
        self.band = QgsRubberBand(tab.canvas, QgsWkbTypes.GeometryType.PolygonGeometry)
        self.band.setFillColor(QColor(255, 200, 0, 70))
        self.band.setStrokeColor(QColor(60, 50, 20))

    def is_lasso(self) -> bool:
        return bool(self.tab.shape.currentText() == "Lasso")

    def covered(self, path: list[QgsPointXY]) -> QgsGeometry:
        """The ground under a stroke, in the units of the canvas."""
        if self.is_lasso():
            return QgsGeometry.fromPolygonXY([[*path, path[0]]])
        ruler, step = QgsDistanceArea(), self.canvas().mapUnitsPerPixel()
        ruler.setSourceCrs(self.crs(), QgsProject.instance().transformContext())
        ruler.setEllipsoid("EPSG:7030")
        metres = ruler.measureLine(path[0], QgsPointXY(path[0].x(), path[0].y() + step))
        return line(path).buffer(self.tab.radius.value() * step / max(metres, 1e-9), 8)

    def crs(self) -> QgsCoordinateReferenceSystem:
        return self.canvas().mapSettings().destinationCrs()

    def canvasPressEvent(self, event: Any) -> None:  # noqa: N802
        self.path = [event.mapPoint()] if event.button() == Qt.MouseButton.LeftButton else []

    def canvasMoveEvent(self, event: Any) -> None:  # noqa: N802
        if self.path and self.path[-1].distance(event.mapPoint()) > 2 * self.canvas().mapUnitsPerPixel():
            self.path.append(event.mapPoint())
        self.band.setToGeometry(self.covered(self.path or [event.mapPoint()]), None)

    def canvasReleaseEvent(self, event: Any) -> None:  # noqa: N802
        path, self.path = self.path, []
        self.band.reset(QgsWkbTypes.GeometryType.PolygonGeometry)
        if path and path[-1] != event.mapPoint():
            path.append(event.mapPoint())
        if len(path) >= (3 if self.is_lasso() else 1):
            self.tab.workspace.guarded(self.tab.stroke, 1)(path)

    def keyPressEvent(self, event: Any) -> None:  # noqa: N802
        radius = self.tab.radius
        actions = {
            "[": lambda: radius.setValue(radius.value() * 4 // 5),
            "]": lambda: radius.setValue(radius.value() * 5 // 4 + 1),
            "z": self.tab.undo,
            "y": self.tab.redo,
            "\x1b": self.path.clear,
        }
        if event.text() in actions:
            self.tab.workspace.guarded(actions[event.text()])()

    def deactivate(self) -> None:
        self.band.reset(QgsWkbTypes.GeometryType.PolygonGeometry)
        super().deactivate()


def line(path: list[QgsPointXY]) -> QgsGeometry:
    return QgsGeometry.fromPolylineXY(path) if len(path) > 1 else QgsGeometry.fromPointXY(path[0])


class BrushTab(Tab):
    def __init__(self, workspace: Workspace, hint: str) -> None:
        super().__init__(workspace, f"{hint} Keys on the map: [ and ] size the brush, Z undoes, Y redoes.")
        self.shape, self.radius = choice(["Round brush", "Lasso"]), spin(30, 1, 5000, " m")
        self.brush = Brush(self)
        self.strokes: StrokeFile | None = None

    def add_brush(self) -> None:
        self.add("Tool", self.shape)
        self.add("Radius", self.radius)
        self.add_buttons({"Paint": self.begin, "Undo": self.undo, "Redo": self.redo})

    def begin(self) -> None:
        raise NotImplementedError

    def stroke(self, path: list[QgsPointXY]) -> None:
        raise NotImplementedError

    def repaint_map(self) -> None:
        raise NotImplementedError

    def undo(self) -> None:
        if self.strokes:
            self.strokes.undo()
            self.repaint_map()

    def redo(self) -> None:
        if self.strokes:
            self.strokes.redo()
            self.repaint_map()

    def leave(self) -> None:
        self.canvas.unsetMapTool(self.brush)
