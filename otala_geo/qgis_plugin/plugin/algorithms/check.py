"""otala:check."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingOutputFile

from ..described import Option
from .base import PLAN, Algorithm


class Check(Algorithm):
    NAME, TITLE = "check", "Check a plan"
    FORM = (
        PLAN,
        Option("WEATHER", "--weather", "Weather", "A new forecast to hold the plan against.", "file"),
    )
    HELP = (
        "Measures a stored plan again from its geometry, and tests every limit.",
        "Run it after anyone has edited the plan, or with a new forecast before the day's flying. Save your "
        "edits first: it reads the file.",
        "It fails if it finds a fault, and lists them all, so a model goes no further.",
    )

    def initAlgorithm(self, config: Any = None) -> None:
        super().initAlgorithm()
        self.addOutput(QgsProcessingOutputFile("OUTPUT", "The plan that passed"))

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        self.tell(feedback, self.run_otala(parameters, context, feedback).output)
        return {"OUTPUT": self.parameterAsFile(parameters, "PLAN", context)}
