"""otala:record."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis import core

from ..described import form_of
from ..loading import show_record
from .base import Algorithm


class Record(Algorithm):
    NAME, TITLE = "record", "Record what was flown"
    FORM = form_of("record")
    HELP = (
        "Adds what was really flown to the record: some of a plan's sorties, or a guidance system's log.",
        "Give a <b>Plan</b> with <b>Until</b> or <b>Routes</b>, or else give a <b>Log</b>.",
        "Choose the same <b>Record</b> each time. It is added to, never replaced, and a flight that is "
        "recorded twice counts once.",
        "To plan only what is left, give the record as <b>Done</b> when you plan again.",
    )

    def initAlgorithm(self, config: Any = None) -> None:
        super().initAlgorithm()
        self.add_load_switch("Add the record to the project")
        record = core.QgsProcessingParameterFileDestination("OUTPUT", "Record", "GeoPackage (*.gpkg)")
        record.setMetadata({"widget_wrapper": {"dontconfirmoverwrite": True}})
        self.addParameter(record)

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        output = self.destination(parameters, context)
        self.tell(feedback, self.run_otala(parameters, context, feedback, output=output).output)
        if Path(core.QgsProcessingUtils.tempFolder()) in Path(output).parents:
            feedback.pushWarning(
                "This record is temporary, and is LOST when QGIS closes. Choose a file for it."
            )
        is_wanted = self.parameterAsBoolean(parameters, "LOAD", context) and Path(output).exists()
        self._to_show = output if is_wanted else None
        return {"OUTPUT": output}

    def postProcessAlgorithm(self, context: Any, feedback: Any) -> dict[str, Any]:
        if self._to_show:
            show_record(context, self._to_show)
        return {}
