"""otala:plan."""

from __future__ import annotations

import json
from typing import Any

from qgis import core
from qgis.PyQt.QtCore import QDateTime, Qt, QTimeZone

from ..arguments import given
from ..described import form_of
from ..loading import show_plan
from .base import INCOMPLETE, Algorithm


class Plan(Algorithm):
    NAME, TITLE, POSITIONAL = "plan", "Plan a treatment", "PARCELS"
    FORM = form_of("plan")
    HELP = (
        "Lays out the passes over your fields, chooses the airfields, and decides which aircraft flies "
        "which field, at least cost.",
        "<b>Parcels</b> are your fields. Selected features, unsaved edits and scratch layers all serve.",
        "<b>Airfields</b> is a layer of points, or a table of id, latitude and longitude.",
        "<b>Fleet</b> is a table with a row for each type of aircraft, and the columns id, count, hopper_l, "
        "fuel_l, burn_l_per_h, speed_kmh, swath_m and turn_radius_m. US units serve too, as in hopper_gal. "
        "A drone has battery_kwh, power_empty_kw and power_full_kw in place of fuel. Dry product needs a "
        "hopper_kg, and a <b>Rate unit</b> of kg/ha or lb/ac.",
        "Give a <b>Rate</b>, and run. With a <b>Start</b>, every sortie gets its times.",
        "Read the notes in the log: they say what was repaired, assumed or left out. The first plan on a "
        "computer takes a minute or so longer.",
        "A plan aids the pilot. It does not replace the product label, the law or a look at the field.",
    )

    def initAlgorithm(self, config: Any = None) -> None:
        super().initAlgorithm()
        self.add_load_switch("Add the plan and its atlas to the project")
        self.addParameter(core.QgsProcessingParameterFileDestination("OUTPUT", "Plan", "GeoPackage (*.gpkg)"))
        self.addOutput(core.QgsProcessingOutputBoolean("COMPLETE", "Every parcel is treated"))
        self.addOutput(core.QgsProcessingOutputNumber("COST", "Cost"))
        self.addOutput(core.QgsProcessingOutputNumber("SORTIES", "Sorties"))

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        parameters = _with_time_zone(parameters, context, feedback)
        output = self.destination(parameters, context)
        finished = self.run_otala(parameters, context, feedback, "--json", "--json-progress", output=output)
        summary = json.loads(finished.output)
        self.tell(feedback, summary["text"])
        if finished.status == INCOMPLETE:
            feedback.pushWarning("Some parcels are NOT fully treated. The layer Parcels gives each reason.")
        self._to_show = summary["plan"] if self.parameterAsBoolean(parameters, "LOAD", context) else None
        return {
            "OUTPUT": summary["plan"],
            "COMPLETE": finished.status != INCOMPLETE,
            "COST": summary["cost"],
            "SORTIES": summary["sorties"],
        }

    def postProcessAlgorithm(self, context: Any, feedback: Any) -> dict[str, Any]:
        if self._to_show:
            show_plan(context, self._to_show)
        return {}


def _with_time_zone(parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
    """A start that is picked from the calendar is on this computer's clock, unless a zone is named."""
    start = given(parameters.get("START"), context)
    is_picked = isinstance(start, QDateTime) and start.timeSpec() == Qt.TimeSpec.LocalTime
    if not is_picked or given(parameters.get("TIME_ZONE"), context):
        return parameters
    zone = bytes(QTimeZone.systemTimeZoneId()).decode()
    feedback.pushWarning(f"Times are in this computer's zone, {zone}. For another, set “Time zone”.")
    return {**parameters, "TIME_ZONE": zone}
