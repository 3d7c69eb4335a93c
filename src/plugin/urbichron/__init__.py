"""The QGIS side of urbichron. It edits a project's plain files, and leaves all the work to the program."""

from typing import Any


def classFactory(iface: Any) -> Any:  # noqa: N802
    from .plugin import Plugin

    return Plugin(iface)
