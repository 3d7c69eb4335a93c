"""Draws frames of a project side by side, for the README.

Usage: picture.py PROJECT.qgz OUT.jpg YEAR...
"""

import sys

from player import Player
from qgis.PyQt.QtGui import QColor, QFont, QImage, QPainter

SIDE, GAP = 560, 8


def main():
    project, output, *years = sys.argv[1:]
    player = Player(project)
    extent = player.layer("Buildings").extent()
    extent.scale(0.62)
    sheet = QImage(len(years) * (SIDE + GAP) - GAP, SIDE, QImage.Format_RGB32)
    sheet.fill(QColor("white"))
    painter = QPainter(sheet)
    painter.setFont(QFont("DejaVu Sans", 20, QFont.Bold))
    for place, year in enumerate(years):
        left = place * (SIDE + GAP)
        painter.drawImage(left, 0, player.draw(int(year), extent, (SIDE, SIDE))[0])
        painter.fillRect(left, 0, 104, 42, QColor("white"))
        painter.drawText(left + 12, 31, year)
    painter.end()
    sheet.save(output, quality=90)
    player.leave()


main()
