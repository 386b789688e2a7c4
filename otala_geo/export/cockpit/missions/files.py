"""Missions as QGroundControl plans and as waypoint lists (QGC WPL 110)."""

import json
from pathlib import Path
from typing import Any

from otala_geo.domain.aircraft import Aircraft
from otala_geo.domain.plan import Plan
from otala_geo.export.cockpit.missions.commands import FRAMES, Frame
from otala_geo.export.cockpit.missions.fence import Fence, fence_round
from otala_geo.export.cockpit.missions.items import Mission, MissionBuilder
from otala_geo.export.cockpit.missions.parts import Splitter
from otala_geo.export.cockpit.missions.warnings import Written, mission_warnings
from otala_geo.export.content.sorties import sorties_of
from otala_geo.export.maps.wgs84 import DECIMALS, ToDegrees, to_degrees
from otala_geo.export.options import ExportOptions
from otala_geo.flight.heights.ceilings import no_fly_zones

_ARDUPILOT, _PX4 = 3, 12  # MAV_AUTOPILOT
_VEHICLE_TYPES = {"aeroplane": 1, "drone": 2, "helicopter": 4}  # MAV_TYPE
_ALTITUDE_MODES = {Frame.HOME: 1, Frame.SEA_LEVEL: 2, Frame.TERRAIN: 4}  # QGroundControl's own numbers
_MIXED_ALTITUDE_MODES = 0


def write_missions(plan: Plan, options: ExportOptions, folder: Path) -> list[str]:
    """Writes one mission for each sortie, or its numbered parts. Returns warnings."""
    builder, degrees = MissionBuilder(plan, options), to_degrees(plan)
    splitter = Splitter(plan, builder, options.max_items)
    no_fly = {kind: no_fly_zones(plan.zones, kind) for kind in _VEHICLE_TYPES}
    written = []
    for sortie in sorties_of(plan):
        missions = splitter.missions(sortie)
        for number, mission in enumerate(missions, 1):
            part = f"_part-{number:0{len(str(len(missions)))}d}" if len(missions) > 1 else ""
            fence = fence_round(mission.track, no_fly[sortie.aircraft.kind])
            if options.format == "qgc":
                name = f"{sortie.name}{part}.plan"
                text = _qgc_plan(mission, _qgc_fence(fence, degrees), sortie.aircraft, options)
            else:
                name, text = f"{sortie.name}{part}.waypoints", _waypoint_list(mission)
            (folder / name).write_text(text, encoding="ascii", newline="\n")
            written.append(
                Written(name, sortie, bool(part), mission.size, fence.size, mission.track.length_m)
            )
    return mission_warnings(written, plan, options, builder.heights)


def _qgc_plan(mission: Mission, fence: dict[str, Any], aircraft: Aircraft, options: ExportOptions) -> str:
    speed_m_s = round(aircraft.speed_kmh / 3.6, 2)
    entries = []
    for number, item in enumerate(mission.items, start=1):
        entry = {
            "type": "SimpleItem",
            "doJumpId": number,
            "command": item.command,
            "frame": item.frame,
            "params": item.params,
            "autoContinue": True,
        }
        if item.frame in FRAMES.values():
            mode = _ALTITUDE_MODES[item.frame]
            entry |= {"Altitude": item.params[6], "AltitudeMode": mode, "AMSLAltAboveTerrain": None}
        entries.append(entry)
    modes = {entry["AltitudeMode"] for entry in entries if "AltitudeMode" in entry}
    document = {
        "fileType": "Plan",
        "version": 1,
        "groundStation": "otala",
        "mission": {
            "version": 2,
            "firmwareType": _PX4 if options.sprayer == "actuator" else _ARDUPILOT,
            "vehicleType": _VEHICLE_TYPES[aircraft.kind],
            "globalPlanAltitudeMode": modes.pop() if len(modes) == 1 else _MIXED_ALTITUDE_MODES,
            "cruiseSpeed": speed_m_s,
            "hoverSpeed": speed_m_s,
            "plannedHomePosition": mission.home.params[4:],
            "items": entries,
        },
        "geoFence": fence,
        "rallyPoints": {"version": 2, "points": []},
    }
    return json.dumps(document, allow_nan=False) + "\n"


def _qgc_fence(fence: Fence, degrees: ToDegrees) -> dict[str, Any]:
    circles = [
        {
            "version": 1,
            "inclusion": False,
            "circle": {
                "center": degrees(centre[None])[0, ::-1].tolist(),
                "radius": round(radius_m + 0.01, 2),
            },
        }
        for centre, radius_m in fence.circles
    ]
    polygons = [
        {"version": 1, "inclusion": inclusion, "polygon": degrees(ring)[:, ::-1].tolist()}
        for inclusion, rings in ((False, fence.keep_out), (True, fence.keep_in))
        for ring in rings
    ]
    return {"version": 2, "circles": circles, "polygons": polygons}


def _waypoint_list(mission: Mission) -> str:
    lines = ["QGC WPL 110"]
    for number, item in enumerate([mission.home, *mission.items]):
        params = [f"{param or 0:.{DECIMALS}f}" for param in item.params]
        is_current, continues = int(number == 0), 1
        lines.append("\t".join(map(str, [number, is_current, item.frame, item.command, *params, continues])))
    return "\n".join(lines) + "\n"
