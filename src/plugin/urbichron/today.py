"""Today's objects, coloured by what the evidence says of one year."""

from __future__ import annotations

from collections import defaultdict
from pathlib import Path

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsFeatureRequest,
    QgsFillSymbol,
    QgsLineSymbol,
    QgsPointXY,
    QgsRectangle,
    QgsRendererCategory,
    QgsVectorLayer,
)

from .binary import Host

LAYERS = ("railways", "streets", "buildings")
STATES = {
    "stands": ("Stands", "20,120,200"),
    "absent": ("Absent", "225,45,35"),
    "undecided": ("Undecided", "135,135,135"),
    "painted": ("Has a painted value", "150,60,190"),
}


class Today:
    def __init__(self, host: Host, geopackage: Path) -> None:
        """`host` has written the objects to `geopackage`."""
        self.host, self.layers = host, {}
        self.places: dict[int, tuple[str, int]] = {}
        for name in LAYERS:
            layer = QgsVectorLayer(f"{geopackage}|layername={name}", f"Today's {name}").materialize(QgsFeatureRequest())
            layer.dataProvider().createSpatialIndex()
            layer.setCustomProperty("skipMemoryLayersCheck", 1)
            layer.setRenderer(renderer(name == "buildings"))
            self.layers[name] = layer
            self.places.update((feature["number"], (name, feature.id())) for feature in layer.getFeatures())
        self.crs = self.layers["buildings"].crs()

    def recolour(self, year: int, attribute: str) -> None:
        changes: dict[str, dict[int, dict[int, str]]] = defaultdict(dict)
        column = self.layers["buildings"].fields().indexOf("state")
        for number, state in self.host.ask(states=[year, attribute]):
            name, feature = self.places[number]
            changes[name][feature] = {column: state}
        for name, values in changes.items():
            self.layers[name].dataProvider().changeAttributeValues(values)
            self.layers[name].triggerRepaint()

    def junction_near(self, point: QgsPointXY, reach: float) -> QgsPointXY | None:
        box = QgsRectangle(point.x() - reach, point.y() - reach, point.x() + reach, point.y() + reach)
        pieces = (
            feature.geometry().asPolyline() for name in LAYERS[:2] for feature in self.layers[name].getFeatures(box)
        )
        ends = [end for piece in pieces for end in (piece[0], piece[-1]) if end.distance(point) <= reach]
        return min(ends, key=point.distance, default=None)


def renderer(is_area: bool) -> QgsCategorizedSymbolRenderer:
    def symbol(colour: str) -> QgsFillSymbol | QgsLineSymbol:
        if is_area:
            return QgsFillSymbol.createSimple({"color": f"{colour},170", "outline_style": "no"})
        return QgsLineSymbol.createSimple({"line_color": f"{colour},220", "line_width": "0.4"})

    categories = [QgsRendererCategory(state, symbol(colour), label) for state, (label, colour) in STATES.items()]
    return QgsCategorizedSymbolRenderer("state", categories)
