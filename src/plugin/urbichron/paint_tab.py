"""Painting what an old map shows of today's objects."""

from __future__ import annotations

from qgis.core import QgsPointXY
from qgis.PyQt.QtWidgets import QCheckBox, QHBoxLayout, QLineEdit

from .binary import Failure
from .brush import BrushTab, line
from .forms import choice, spin
from .project_tab import KINDS
from .result import find_group
from .review_tab import REVIEWS
from .strokes import StrokeFile
from .today import Today
from .workspace import Workspace

# The attribute and the value. None stands for what is typed.
VALUES = {
    "Does not exist": ("exists", "no"),
    "Exists": ("exists", "yes"),
    "Erase": ("exists", ""),
    "Height in metres": ("height", None),
    "Class": ("class", None),
}


class PaintTab(BrushTab):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(
            workspace, "Paint over the old map. Blue stands in that year, red is absent, grey is undecided."
        )
        self.year, row = self.add("Year", spin(1900)), QHBoxLayout()
        self.kinds = {kind: QCheckBox(f"{kind.capitalize()}s") for kind in KINDS}
        for box in self.kinds.values():
            box.setChecked(True)
            row.addWidget(box)
        self.add("", row)
        self.value, self.typed = self.add("Value", choice(VALUES)), self.add("", QLineEdit())
        self.typed.setPlaceholderText("The height or class; empty erases it")
        self.typed.setEnabled(False)
        self.rest_stood = self.add("", QCheckBox("In a painted year, the rest stood"))
        self.add_brush()
        self.year.valueChanged.connect(workspace.guarded(self.change_year))
        self.value.currentTextChanged.connect(workspace.guarded(self.repaint_map))
        self.rest_stood.clicked.connect(workspace.guarded(self.set_rest))
        workspace.changed.connect(self.refresh)
        workspace.built.connect(self.leave)

    def table(self) -> int | None:
        """Which [[paint]] takes new strokes."""
        files = [str(table.get("file", "")) for table in self.workspace.project.tables("paint")]
        usable = [at for at, file in enumerate(files) if file.lower().endswith("json") and file != REVIEWS]
        return usable[-1] if usable else None

    def refresh(self) -> None:
        project, at = self.workspace.project, self.table()
        self.rest_stood.setChecked(at is not None and bool(project.tables("paint")[at].get("rest_stood")))
        years = [int(table.get("year", 0)) for table in project.tables("map")]
        if years and self.year.value() not in years:
            self.year.setValue(max(years))

    def open_strokes(self) -> int:
        project, at = self.workspace.project, self.table()
        if at is None:
            project.append("paint", file=StrokeFile(project.unused("strokes", "geojson")).path)
            at = len(project.tables("paint")) - 1
        table = project.tables("paint")[at]
        if not self.strokes or self.strokes.path != project.resolve(table["file"]):
            self.strokes = StrokeFile(project.resolve(table["file"]), table.get("crs"))
        return at

    def set_rest(self) -> None:
        self.workspace.project.set("paint", self.open_strokes(), "rest_stood", self.rest_stood.isChecked())
        self.repaint_map()

    def begin(self) -> None:
        def ready(_: Today) -> None:
            self.show_evidence(True)
            self.canvas.setMapTool(self.brush)
            self.canvas.setFocus()
            self.change_year()

        self.open_strokes()
        self.workspace.with_today(ready)

    def show_evidence(self, is_shown: bool) -> None:
        group = find_group("today")
        if group and self.workspace.opened:
            group.setItemVisibilityChecked(is_shown)
            self.workspace.result.show_objects(not is_shown)

    def change_year(self) -> None:
        if self.canvas.mapTool() is self.brush:
            self.workspace.result.show_year(self.year.value())
        self.repaint_map()

    def stroke(self, path: list[QgsPointXY]) -> None:
        attribute, value = VALUES[self.value.currentText()]
        kinds = [kind for kind, box in self.kinds.items() if box.isChecked()]
        if not kinds:
            raise Failure("Tick at least one kind of object to paint.")
        self.open_strokes()
        assert self.strokes
        geometry, radius = (self.brush.covered(path), 0) if self.brush.is_lasso() else (line(path), self.radius.value())
        value = self.typed.text() if value is None else value
        fields = {
            "year": self.year.value(),
            "kind": ",".join(kinds),
            "attribute": attribute,
            "value": value,
            "radius": radius,
        }
        self.strokes.add(geometry, self.brush.crs(), **fields)
        try:
            self.repaint_map()
        except Failure:
            # A stroke that the program refuses would stop every build. Redo still has it.
            self.strokes.undo()
            raise

    def repaint_map(self) -> None:
        attribute, value = VALUES[self.value.currentText()]
        self.typed.setEnabled(value is None)
        if self.canvas.mapTool() is self.brush:
            self.workspace.with_today(lambda today: today.recolour(self.year.value(), attribute))

    def leave(self) -> None:
        super().leave()
        self.show_evidence(False)
