"""otala:export."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis import core

from ..described import OTALA, form_of
from .base import PLAN, Algorithm


class Export(Algorithm):
    NAME, TITLE = "export", "Export a plan"
    FORM = (PLAN, *form_of("export"))
    HELP = (
        "Writes a stored plan as a report with pilots' sheets, as load sheets, or as files for the cockpit.",
        "Each format has its own name in the folder, such as report.html, so one folder can hold them all.",
        "The report is listed in the Results Viewer. Open it in a browser to print the sheets.",
        "Read the warnings in the log before you load a mission into an aircraft.",
    )

    def initAlgorithm(self, config: Any = None) -> None:
        super().initAlgorithm()
        self.addParameter(core.QgsProcessingParameterFolderDestination("OUTPUT", "Folder"))
        self.addOutput(core.QgsProcessingOutputFile("WRITTEN", "The file or folder that was written"))
        self.addOutput(core.QgsProcessingOutputHtml("REPORT", "Report"))

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        folder = Path(self.destination(parameters, context))
        target = folder / OTALA["export_names"][self.parameterAsEnumString(parameters, "FORMAT", context)]
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise core.QgsProcessingException(f"Cannot make the folder {folder}: {error.strerror}.") from None
        self.tell(feedback, self.run_otala(parameters, context, feedback, output=str(target)).output)
        report = {"REPORT": str(target)} if target.suffix == ".html" else {}
        return {"OUTPUT": str(folder), "WRITTEN": str(target), **report}
