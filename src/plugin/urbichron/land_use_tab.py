"""Painting classes of land use over the map of a year."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsCategorizedSymbolRenderer, QgsFillSymbol, QgsPointXY, QgsRendererCategory, QgsVectorLayer
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QListWidget, QListWidgetItem

from .binary import Failure
from .brush import BrushTab
from .forms import choice, refill, spin
from .result import remove_group, show_group
from .strokes import StrokeFile
from .workspace import Workspace


class LandUseTab(BrushTab):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(
            workspace, "Paint a class for a year. A year without a map starts as a copy of the nearest one."
        )
        self.series, self.year = self.add("Series", choice()), self.add("Year", spin(1900))
        self.painted_class = self.add("Class", choice())
        self.painted_class.setEditable(True)
        self.locks = self.add("Locked", QListWidget())
        self.add_brush()
        self.series.currentTextChanged.connect(workspace.guarded(self.refresh))
        self.year.valueChanged.connect(workspace.guarded(self.refresh))
        self.locks.itemChanged.connect(workspace.guarded(self.save_locks))
        for signal in (workspace.changed, workspace.built):
            signal.connect(workspace.guarded(self.refresh))

    def maps(self) -> list[tuple[int, dict[str, Any]]]:
        """Those of the chosen series with their places in the file, the nearest in time first."""
        tables = enumerate(self.workspace.project.tables("landuse"))
        own = [(at, table) for at, table in tables if table.get("layer") == self.series.currentText()]
        return sorted(own, key=lambda entry: abs(int(entry[1].get("year", 0)) - self.year.value()))

    def built_colours(self) -> dict[str, str]:
        layers = [node.layer() for node in self.workspace.result.nodes() if node.name() == self.series.currentText()]
        renderers = [layer.renderer() for layer in layers if isinstance(layer.renderer(), QgsCategorizedSymbolRenderer)]
        return {str(it.value()): it.symbol().color().name() for renderer in renderers for it in renderer.categories()}

    def refresh(self) -> None:
        remove_group("land use")
        refill(
            self.series, dict.fromkeys(str(table.get("layer")) for table in self.workspace.project.tables("landuse"))
        )
        maps = self.maps()
        named = [str(name) for _, table in maps for name in table.get("classes", {}).values()]
        classes = sorted({*named, *self.built_colours()})
        refill(self.painted_class, classes)
        self.locks.clear()
        for name in classes:
            item = QListWidgetItem(name)
            is_locked = name in map(str, maps[0][1].get("locked", []))
            item.setCheckState(Qt.CheckState.Checked if is_locked else Qt.CheckState.Unchecked)
            self.locks.addItem(item)

    def open_strokes(self) -> tuple[int, str]:
        """The place of the year's map in the project file, and the field for the class."""
        project, year = self.workspace.project, self.year.value()
        if not self.maps():
            raise Failure("Add a land-use map on the Project tab first.")
        nearest = self.maps()[0][1]
        if int(nearest["year"]) != year:
            kept = {key: value for key, value in nearest.items() if key not in ("classes", "paint")}
            project.append("landuse", **{**kept, "year": year})
        at, table = self.maps()[0]
        if "paint" not in table:
            project.set("landuse", at, "paint", StrokeFile(project.unused(f"land-use-{year}", "geojson")).path)
        path = project.resolve(project.tables("landuse")[at]["paint"])
        if not self.strokes or self.strokes.path != path:
            self.strokes = StrokeFile(path)
        return at, str(table.get("field", "class"))

    def save_locks(self) -> None:
        items = [self.locks.item(row) for row in range(self.locks.count())]
        locked = [item.text() for item in items if item.checkState() == Qt.CheckState.Checked]
        self.workspace.project.set("landuse", self.open_strokes()[0], "locked", locked)

    def begin(self) -> None:
        self.workspace.result.show_year(self.year.value())
        self.canvas.setMapTool(self.brush)
        self.canvas.setFocus()

    def stroke(self, path: list[QgsPointXY]) -> None:
        if not self.painted_class.currentText().strip():
            raise Failure("Choose or type a class first.")
        _, field = self.open_strokes()
        assert self.strokes
        self.strokes.add(self.brush.covered(path), self.brush.crs(), **{field: self.painted_class.currentText()})
        self.repaint_map()

    def repaint_map(self) -> None:
        _, field = self.open_strokes()
        assert self.strokes
        # From a copy, so that QGIS neither holds the file nor shows an old state of it.
        copy = self.workspace.temporary("strokes.geojson")
        copy.write_bytes(self.strokes.path.read_bytes())
        layer = QgsVectorLayer(str(copy), "Strokes, until the next build")
        colours = {self.painted_class.currentText(): "#d9a5e0", **self.built_colours()}
        fills = {
            name: QgsFillSymbol.createSimple({"color": colour, "outline_style": "dot"})
            for name, colour in colours.items()
        }
        layer.setRenderer(
            QgsCategorizedSymbolRenderer(field, [QgsRendererCategory(name, it, name) for name, it in fills.items()])
        )
        layer.setOpacity(0.7)
        show_group("land use", "Painted land use", [layer])
