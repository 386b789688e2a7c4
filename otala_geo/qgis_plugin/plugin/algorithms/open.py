"""otala:open."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingException

from ..loading import show_plan
from ..stored import project_text
from .base import PLAN, Algorithm


class Open(Algorithm):
    NAME, TITLE = "open", "Add a plan to the project"
    FORM = (PLAN,)
    HELP = (
        "Adds a stored plan to your own project, as a group of styled layers with its atlas.",
        "The file may have been renamed or moved. This does not need the otala program.",
    )

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        self._path = str(Path(self.parameterAsFile(parameters, "PLAN", context)).absolute())
        if project_text(self._path) is None:
            raise QgsProcessingException(
                f"{self._path} is not a plan. Choose a GeoPackage that otala planned."
            )
        return {}

    def postProcessAlgorithm(self, context: Any, feedback: Any) -> dict[str, Any]:
        show_plan(context, self._path)
        return {}
