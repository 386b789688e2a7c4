"""otala's plugin for QGIS.

QGIS's Python cannot hold otala's libraries, so the plugin runs the `otala` command. It imports only QGIS and
the standard library, keeps to Python 3.7, and names Qt's enums in full, as Qt 6 demands.
"""

from typing import Any


def classFactory(iface: Any) -> Any:
    from .lifecycle import Plugin

    return Plugin(iface)
