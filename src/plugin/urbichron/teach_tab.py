"""Teaching the program what the signs of one scan mean, with a few example strokes."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsFeature,
    QgsFillSymbol,
    QgsGeometry,
    QgsPointXY,
    QgsRendererCategory,
    QgsVectorLayer,
)

from .binary import Failure, Outcome
from .brush import BrushTab, line
from .forms import choice, note, refill
from .result import remove_group, show_group
from .review_tab import reading_layers
from .strokes import StrokeFile, moved
from .workspace import Workspace

# What a stroke can be an example of, and its colour.
COLOURS = {
    "Built up": "220,40,40",
    "Open": "60,170,60",
    "Water": "40,110,255",
    "Street": "255,170,0",
    "Not map": "110,110,110",
}
# A street stroke counts only along its middle, so it is shown narrow.
STREET_RADIUS = 2


class TeachTab(BrushTab):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(
            workspace,
            "If a scan is misread, paint about a dozen examples on it, most of them where it goes wrong. "
            "Follow a street along its middle.",
        )
        self.scan = self.add("Scan", choice())
        self.value = self.add("Example of", choice(COLOURS))
        self.radius.setValue(10)
        self.add_brush()
        self.add_buttons({"Show the result": self.show_result})
        self.outcome = self.add("", note(""))
        self.scan.activated.connect(workspace.guarded(self.leave))
        workspace.changed.connect(self.refresh)

    def refresh(self) -> None:
        tables = self.workspace.project.tables("map")
        refill(self.scan, [f"{table.get('year')}: {Path(str(table.get('image'))).name}" for table in tables])

    def table(self) -> dict[str, Any]:
        if self.scan.currentIndex() < 0:
            raise Failure("Add a scan in the Project tab first.")
        return self.workspace.project.tables("map")[self.scan.currentIndex()]

    def open_strokes(self) -> StrokeFile:
        project = self.workspace.project
        if "examples" not in self.table():
            path = project.unused(f"{Path(str(self.table().get('image'))).stem}-examples", "geojson")
            project.set("map", self.scan.currentIndex(), "examples", StrokeFile(path).path)
        path = project.resolve(self.table()["examples"])
        if not self.strokes or self.strokes.path != path:
            self.strokes = StrokeFile(path)
        return self.strokes

    def show_scan(self) -> None:
        result = self.workspace.result
        if not result.nodes():
            raise Failure("Press Build first, so that there is a scan to paint on.")
        result.show_year(int(self.table().get("year", 0)))
        result.show_objects(False)

    def begin(self) -> None:
        self.show_scan()
        self.open_strokes()
        self.canvas.setMapTool(self.brush)
        self.canvas.setFocus()
        self.repaint_map()

    def stroke(self, path: list[QgsPointXY]) -> None:
        value = self.value.currentText()
        if self.brush.is_lasso():
            geometry, radius = self.brush.covered(path), 0
        else:
            geometry, radius = line(path), STREET_RADIUS if value == "Street" else self.radius.value()
        self.open_strokes().add(geometry, self.brush.crs(), value=value.lower(), radius=radius)
        self.repaint_map()

    def repaint_map(self) -> None:
        """Shows the ground under each stroke, in the history's metric CRS."""
        strokes = QgsVectorLayer(str(self.open_strokes().path))
        crs = self.workspace.result.layer("streets").crs()
        shown = QgsVectorLayer("MultiPolygon?field=value:string", "Examples", "memory")
        shown.setCrs(crs)
        for stroke in strokes.getFeatures():
            fields = dict(zip(stroke.fields().names(), stroke.attributes()))
            geometry: QgsGeometry = moved(stroke.geometry(), strokes.crs(), crs)
            radius = fields.get("radius")
            area = QgsFeature(shown.fields())
            area.setGeometry(geometry.buffer(radius if isinstance(radius, (int, float)) else 0, 6))
            area["value"] = str(fields.get("value")).lower()
            shown.dataProvider().addFeature(area)
        shown.setRenderer(QgsCategorizedSymbolRenderer("value", [category(value) for value in COLOURS]))
        show_group("examples", "Examples", [shown])

    def show_result(self) -> None:
        self.show_scan()
        year = int(self.table().get("year", 0))
        file = self.workspace.temporary("reading.gpkg")

        def show(outcome: Outcome) -> None:
            show_group("taught", f"Reading of {year}", list(reading_layers(file).values()))
            kinds = [kind for kind in outcome.report["read"] if kind["drawn"] + kind["not_drawn"]]
            counts = "{layer}: {stood} stood, {absent} absent, {sites} built-up sites, {open} left open"
            self.outcome.setText("\n".join(counts.format(**kind) for kind in kinds) or "Nothing is made out yet.")

        self.workspace.run(
            "Reading the scan", ["read", self.workspace.project.path, f"--year={year}", "-o", file], show
        )

    def leave(self) -> None:
        super().leave()
        self.outcome.clear()
        if max(remove_group("examples"), remove_group("taught")) >= 0 and self.workspace.opened:
            self.workspace.result.show_objects(True)


def category(value: str) -> QgsRendererCategory:
    symbol = QgsFillSymbol.createSimple({"color": f"{COLOURS[value]},170", "outline_color": "white"})
    return QgsRendererCategory(value.lower(), symbol, value)
