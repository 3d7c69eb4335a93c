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
    desktop.canvas.setDestinationCrs(layer.crs())
    desktop.canvas.setExtent(QgsRectangle(x - reach, y - reach, x + reach, y + reach).scaled(1.1))
    desktop.canvas.refresh()
    desktop.settle()
    loop, times = QEventLoop(), []
    desktop.canvas.mapCanvasRefreshed.connect(loop.quit)
    for value in ["Does not exist", "Exists"] * 4:
        tab.value.setCurrentText(value)
        desktop.drag(
            [(x + east * reach, y + north * reach) for east, north in [(-1, -1), (1, -1), (1, 1), (-1, 1)]], loop.exec
        )
        times.append(1000 * (time.perf_counter() - desktop.released))
    print(f"median {statistics.median(times):.0f} ms, longest {max(times):.0f} ms", file=sys.__stdout__)


session(steps)
