"""Times a lasso over some 2,000 buildings, from the release of the mouse until the map is redrawn.

Usage, in a folder with plugin.zip and a project: sh PATH/tests/qgis/start.sh PATH/benches/brush.py
"""

import statistics
import sys
import time
from pathlib import Path
from typing import Any

from desktop import session
from qgis.core import QgsRectangle
from qgis.PyQt.QtCore import QEventLoop


def steps(desktop: Any) -> None:
    desktop.workspace.open(Path("urbichron.toml"))
    tab = desktop.tab("Paint")
    tab.shape.setCurrentText("Lasso")
    desktop.press("Paint")
    layer = desktop.workspace.today.layers["buildings"]
    centres = [feature.geometry().boundingBox().center() for feature in layer.getFeatures()]
    x, y = statistics.median(it.x() for it in centres), statistics.median(it.y() for it in centres)
    reach = sorted(max(abs(it.x() - x), abs(it.y() - y)) for it in centres)[2000]
    lasso = [(x + east * reach, y + north * reach) for east, north in [(-1, -1), (1, -1), (1, 1), (-1, 1)]]
    desktop.canvas.setDestinationCrs(layer.crs())
    loop = QEventLoop()
    desktop.canvas.mapCanvasRefreshed.connect(loop.quit)
    for view in (layer.extent(), QgsRectangle(x - reach, y - reach, x + reach, y + reach).scaled(1.1)):
        desktop.settle()
        desktop.canvas.setExtent(view)
        desktop.canvas.refresh()
        times = []
        for value in ["Exists", "Does not exist"] * 4:
            tab.value.setCurrentText(value)
            desktop.settle()
            desktop.drag(lasso, loop.exec)
            times.append(1000 * (time.perf_counter() - desktop.released))
        shown = list(layer.getFeatures(desktop.canvas.extent()))
        absent = sum(it["state"] == "absent" for it in shown)
        figures = f"median {statistics.median(times):.0f} ms, longest {max(times):.0f} ms"
        print(f"{absent} painted of {len(shown)} in view: {figures}", file=sys.__stdout__)


session(steps)
