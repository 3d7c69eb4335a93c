"""The program's commands as Processing algorithms."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable

from qgis import core
from qgis.PyQt.QtGui import QIcon

from . import binary

METHODS = ["delaunay", "auto", "affine", "helmert", "projective", "poly2", "poly3", "tps"]


@dataclass
class Option:
    """A parameter, and how its value becomes arguments."""

    name: str
    create: Callable[[str], Any]
    arguments: Callable[[Any, str, Any, Any], list[str]]


def flagged(flag: str, value: Any) -> list[str]:
    return [f"{flag}={value}" if flag else str(value)] if value != "" else []


def file(name: str, title: str, flag: str = "") -> Option:
    def arguments(algorithm: Any, name: str, values: Any, context: Any) -> list[str]:
        path = algorithm.parameterAsFile(values, name, context)
        return flagged(flag, Path(path).absolute() if path else "")

    return Option(name, lambda name: core.QgsProcessingParameterFile(name, title, optional=bool(flag)), arguments)


def number(name: str, title: str, flag: str, optional: bool = False) -> Option:
    return Option(
        name,
        lambda name: core.QgsProcessingParameterNumber(name, title, optional=optional),
        lambda it, name, values, context: flagged(flag, it.parameterAsInt(values, name, context)),
    )


def text(name: str, title: str, flag: str) -> Option:
    return Option(
        name,
        lambda name: core.QgsProcessingParameterString(name, title, optional=True),
        lambda it, name, values, context: flagged(flag, it.parameterAsString(values, name, context)),
    )


def crs(name: str, title: str, flag: str) -> Option:
    def arguments(algorithm: Any, name: str, values: Any, context: Any) -> list[str]:
        chosen = algorithm.parameterAsCrs(values, name, context)
        return flagged(flag, chosen.authid() or chosen.toWkt())

    return Option(name, lambda name: core.QgsProcessingParameterCrs(name, title, optional=True), arguments)


def switch(name: str, title: str, flag: str) -> Option:
    return Option(
        name,
        lambda name: core.QgsProcessingParameterBoolean(name, title, defaultValue=False),
        lambda it, name, values, context: [flag] if it.parameterAsBoolean(values, name, context) else [],
    )


def dated_maps(algorithm: Any, name: str, values: Any, context: Any) -> list[str]:
    files = [layer.source() for layer in algorithm.parameterAsLayerList(values, name, context)]
    typed = re.findall(r"-?\d+", algorithm.parameterAsString(values, "YEARS", context))
    years = typed or [year for file in files for year in re.findall(r"(?<!\d)\d{4}(?!\d)", Path(file).stem)[-1:]]
    if len(years) != len(files):
        raise core.QgsProcessingException("Give one year for each map, in their order.")
    return [f"{year}={file}" for year, file in zip(years, files)]


PROJECT, SEED = file("PROJECT", "Project file"), number("SEED", "Seed", "--seed", optional=True)
TO_CRS = crs("TO_CRS", "CRS of the output", "--to-crs")
METHOD = Option(
    "METHOD",
    lambda name: core.QgsProcessingParameterEnum(name, "Method", METHODS, defaultValue=0),
    lambda it, name, values, context: flagged("--method", METHODS[it.parameterAsEnum(values, name, context)]),
)
RASTERS = core.QgsProcessing.SourceType.TypeRaster
MAPS = Option("MAPS", lambda name: core.QgsProcessingParameterMultipleLayers(name, "Class maps", RASTERS), dated_maps)
YEARS = Option(
    "YEARS",
    lambda name: core.QgsProcessingParameterString(name, "Their years, if not in their names", optional=True),
    lambda *_: [],
)
GEOREF = [
    file("INPUT", "Scan"),
    file("POINTS", "Control points, if not beside the scan", "--points"),
    crs("CRS", "CRS of the points", "--crs"),
    METHOD,
    switch("DROP_OUTLIERS", "Leave out misplaced points", "--drop-outliers"),
    file("MASK", "Mask", "--mask"),
    file("REFINE", "Today's map, to refine the points by", "--refine"),
    TO_CRS,
]
EXPORT = [
    file("INPUT", "History"),
    number("YEAR", "Year", "--year", optional=True),
    text("CHANGES", "Or the changes of, such as, 1950..1960", "--changes"),
    TO_CRS,
]
GEOPACKAGE = "GeoPackage (*.gpkg)"
VECTORS = f"{GEOPACKAGE};;GeoJSON (*.geojson);;Shapefile (*.shp);;FlatGeobuf (*.fgb);;DXF (*.dxf);;CSV (*.csv)"
# The title, the options, and the files that it can write. None is a raster.
COMMANDS: dict[str, tuple[str, list[Option], str | None]] = {
    "build": ("Build a history", [PROJECT, SEED, switch("STRICT", "Fail on conflicts", "--strict")], GEOPACKAGE),
    "georef": ("Georeference a scan", GEOREF, None),
    "read": ("Read what a scan draws", [PROJECT, number("YEAR", "Year of the scan", "--year")], GEOPACKAGE),
    "landuse": ("Interpolate land use", [MAPS, YEARS, number("YEAR", "Year to draw", "--at")], None),
    "export": ("Export a year", EXPORT, VECTORS),
    "grow": ("Grow a made-up town", [file("SCENARIO", "Scenario file"), SEED], GEOPACKAGE),
    "validate": ("Validate the guesses", [PROJECT, SEED], "Text (*.txt)"),
}


class Algorithm(core.QgsProcessingAlgorithm):
    def __init__(self, command: str) -> None:
        super().__init__()
        self.command, (self.title, self.options, self.pattern) = command, COMMANDS[command]

    def name(self) -> str:
        return self.command

    def displayName(self) -> str:  # noqa: N802
        return self.title

    def shortHelpString(self) -> str:  # noqa: N802
        return f"Runs `urbichron {self.command}`."

    def createInstance(self) -> Algorithm:  # noqa: N802
        return Algorithm(self.command)

    def initAlgorithm(self, _: Any = None) -> None:  # noqa: N802
        for option in self.options:
            self.addParameter(option.create(option.name))
        if self.pattern:
            self.addParameter(core.QgsProcessingParameterFileDestination("OUTPUT", "Output", self.pattern))
        else:
            self.addParameter(core.QgsProcessingParameterRasterDestination("OUTPUT", "Output"))

    def processAlgorithm(self, values: dict[str, Any], context: Any, feedback: Any) -> dict[str, str]:  # noqa: N802
        as_path = self.parameterAsFileOutput if self.pattern else self.parameterAsOutputLayer
        output, is_text = as_path(values, "OUTPUT", context), self.command == "validate"
        given = [option for option in self.options if values.get(option.name) not in (None, "")]
        arguments = [argument for option in given for argument in option.arguments(self, option.name, values, context)]
        # Processing has asked already before a file is replaced.
        target = [] if is_text else [f"--output={output}", "--force"]
        try:
            outcome = binary.run([self.command, *arguments, *target], feedback, feedback.setProgressText)
        except binary.Failure as failure:
            raise core.QgsProcessingException(str(failure)) from failure
        for warning in outcome.warnings:
            feedback.pushWarning(warning)
        if not outcome.succeeded:
            raise core.QgsProcessingException("\n".join(outcome.errors) or "Cancelled.")
        feedback.pushConsoleInfo(outcome.output)
        if is_text:
            Path(output).write_text(outcome.output, encoding="utf-8")
        return {"OUTPUT": output}


def icon() -> QIcon:
    return QIcon(str(Path(__file__).with_name("icon.svg")))


class Provider(core.QgsProcessingProvider):
    def id(self) -> str:
        return "urbichron"

    def name(self) -> str:
        return "urbichron"

    def icon(self) -> QIcon:
        return icon()

    def supportedOutputRasterLayerExtensions(self) -> list[str]:  # noqa: N802
        return ["tif"]

    def loadAlgorithms(self) -> None:  # noqa: N802
        for command in COMMANDS:
            self.addAlgorithm(Algorithm(command))
