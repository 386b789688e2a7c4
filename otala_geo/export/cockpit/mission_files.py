"""Missions as QGroundControl plans and as waypoint lists (QGC WPL 110)."""

import json
from pathlib import Path

from otala_geo.domain.plan import Plan
from otala_geo.export.cockpit.legs import no_fly_area
from otala_geo.export.cockpit.missions import FRAMES, Command, Frame, Item, mission_items
from otala_geo.export.content.figures import some
from otala_geo.export.content.sorties import PlannedSortie, sorties_of
from otala_geo.export.content.units import counted
from otala_geo.export.maps.wgs84 import DECIMALS, to_degrees
from otala_geo.export.options import ExportOptions

_ARDUPILOT, _PX4 = 3, 12  # MAV_AUTOPILOT
_VEHICLE_TYPES = {"aeroplane": 1, "drone": 2, "helicopter": 4}  # MAV_TYPE
_ALTITUDE_MODES = {Frame.HOME: 1, Frame.SEA_LEVEL: 2, Frame.TERRAIN: 4}  # QGroundControl's own numbers


def write_missions(plan: Plan, options: ExportOptions, folder: Path) -> list[str]:
    """Writes one mission for each sortie. Returns warnings."""
    suffix, as_text = (".plan", _qgc_plan) if options.format == "qgc" else (".waypoints", _waypoint_list)
    no_fly, degrees = no_fly_area(plan), to_degrees(plan)
    too_long = {}
    for sortie in sorties_of(plan):
        items = mission_items(sortie, options, no_fly, degrees)
        path = folder / (sortie.name + suffix)
        path.write_text(as_text(items, sortie, options), encoding="ascii", newline="\n")
        if (count := len(items) + 1) > options.max_items:  # home is an item too
            too_long[path.name] = count
    return _length_warnings(too_long, options) + _flight_warnings(options)


def _qgc_plan(items: list[Item], sortie: PlannedSortie, options: ExportOptions) -> str:
    mode = _ALTITUDE_MODES[FRAMES[options.height_reference]]
    speed_m_s = round(sortie.aircraft.speed_kmh / 3.6, 2)
    entries = []
    for number, item in enumerate(items, start=1):
        entry = {
            "type": "SimpleItem",
            "doJumpId": number,
            "command": item.command,
            "frame": item.frame,
            "params": item.params,
            "autoContinue": True,
        }
        if item.frame != Frame.NO_POSITION:
            entry |= {"Altitude": item.params[6], "AltitudeMode": mode, "AMSLAltAboveTerrain": None}
        entries.append(entry)
    mission = {
        "version": 2,
        "firmwareType": _PX4 if options.sprayer == "actuator" else _ARDUPILOT,
        "vehicleType": _VEHICLE_TYPES[sortie.aircraft.kind],
        "globalPlanAltitudeMode": mode,
        "cruiseSpeed": speed_m_s,
        "hoverSpeed": speed_m_s,
        "plannedHomePosition": _home(items).params[4:],
        "items": entries,
    }
    document = {
        "fileType": "Plan",
        "version": 1,
        "groundStation": "otala",
        "mission": mission,
        "geoFence": {"version": 2, "circles": [], "polygons": []},
        "rallyPoints": {"version": 2, "points": []},
    }
    return json.dumps(document, allow_nan=False) + "\n"


def _waypoint_list(items: list[Item], sortie: PlannedSortie, options: ExportOptions) -> str:
    lines = ["QGC WPL 110"]
    for number, item in enumerate([_home(items), *items]):
        params = [f"{param or 0:.{DECIMALS}f}" for param in item.params]
        is_current, continues = int(number == 0), 1
        lines.append("\t".join(map(str, [number, is_current, item.frame, item.command, *params, continues])))
    return "\n".join(lines) + "\n"


def _home(items: list[Item]) -> Item:
    """The airfield. Its elevation is unknown; the autopilot sets its own home on arming."""
    return Item(Command.WAYPOINT, Frame.SEA_LEVEL, (0, 0, 0, 0, *items[0].params[4:6], 0))


def _length_warnings(too_long: dict[str, int], options: ExportOptions) -> list[str]:
    if not too_long:
        return []
    longest = [f"{name} ({too_long[name]:,})" for name in sorted(too_long, key=lambda name: -too_long[name])]
    return [
        f"Over the limit of {options.max_items:,} items in {counted(len(longest), 'mission')}: "
        f"{some(longest, 3)}. An autopilot that holds fewer will refuse the mission. If yours holds more, "
        "raise --max-items; if not, plan with a smaller hopper_l, which makes sorties shorter."
    ]


def _flight_warnings(options: ExportOptions) -> list[str]:
    warnings = []
    if options.sprayer == "ardupilot":
        warnings.append(
            "The sprayer command (216) exists only in ArduPilot. For other set-ups, see --sprayer."
        )
    if options.ferry_height is None:
        warnings.append(
            f"The whole route is flown at the spraying height of {options.height:g} m. "
            "Give --ferry-height to fly higher to, from and between blocks."
        )
    if options.height_reference == "sea-level":
        warnings.append(
            f"The passes are flown {options.height:g} m above the sea, not above the field. "
            "--height must include the elevation of the ground."
        )
    if options.height_reference != "terrain":
        warnings.append(
            "Heights do not follow the ground, and the plan knows no terrain: check the clearance."
        )
    return warnings
