"""What the plugin adds to QGIS, and takes away again."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication, QgsPathResolver
from qgis.PyQt.QtGui import QIcon

from .described import ICON
from .provider import Provider
from .stored import own_file

_MENU = "&otala"


class Plugin:
    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._provider: Provider | None = None
        self._actions: list[Any] = []
        self._path_rule: str | None = None

    def initProcessing(self) -> None:
        """All that `qgis_process` calls."""
        if self._provider is None:
            self._provider = Provider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        from qgis.PyQt.QtWidgets import QAction

        self.initProcessing()
        self._path_rule = QgsPathResolver.setPathPreprocessor(own_file)
        for algorithm in Provider.ALGORITHMS:
            action = QAction(QIcon(ICON), f"{algorithm.TITLE}…", self._iface.mainWindow())
            action.triggered.connect(lambda _, name=algorithm.NAME: _show_dialog(name))
            self._iface.addPluginToMenu(_MENU, action)
            self._actions.append(action)
        self._iface.addToolBarIcon(self._actions[0])

    def unload(self) -> None:
        for action in self._actions:
            self._iface.removePluginMenu(_MENU, action)
            self._iface.removeToolBarIcon(action)
        if self._path_rule is not None:
            QgsPathResolver.removePathPreprocessor(self._path_rule)
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider(self._provider)


def _show_dialog(name: str) -> None:
    from qgis import processing

    processing.execAlgorithmDialog(f"otala:{name}")
