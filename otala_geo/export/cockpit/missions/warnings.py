"""What the crew must know before flying an export's missions. Each warning names its cure."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import shapely

from otala_geo.domain.aircraft import AEROPLANE_TURN_HEIGHT_M, Aircraft
from otala_geo.domain.plan import Plan
from otala_geo.export.cockpit.missions.flow import flows_l_min
from otala_geo.export.cockpit.missions.heights import MissionHeights
from otala_geo.export.content.figures import some
from otala_geo.export.content.sorties import PlannedSortie
from otala_geo.export.content.units import counted, number
from otala_geo.export.options import UNSAFE, ExportOptions
from otala_geo.performance.aircraft import run_in_hours

LEAST_RUN_IN_S, AMPLE_RUN_IN_S = 6, 9  # of flight: to level the wings, and to settle on the line
LEAST_BANKED_HEIGHT_M = 15
LEAST_HEIGHT_ON_TERRAIN_DATA_M = 60
RELIABLE_ACTUATORS = 4
SMALL_FENCE_POINTS = 70


class Written(NamedTuple):
    """One file."""

    name: str
    sortie: PlannedSortie
    is_part: bool
    items: int
    fence_points: int
    length_m: float


def mission_warnings(
    written: list[Written], plan: Plan, options: ExportOptions, heights: MissionHeights
) -> list[str]:
    """Those that make a mission unsafe come first."""
    if not written:
        return []
    fleet = list({file.sortie.aircraft.id: heights.aircraft(file.sortie) for file in written}.values())
    unsafe = [*_unsafe_aeroplanes(fleet, options, heights), *_unsafe_ground(fleet, plan, heights)]
    return [
        *(f"{UNSAFE} {text}" for text in unsafe),
        *_of_heights(fleet, options, heights),
        *_of_sizes(written, options),
        *_of_flow(written, options),
        *_of_the_autopilot(fleet, options),
    ]


def _unsafe_aeroplanes(
    fleet: list[Aircraft], options: ExportOptions, heights: MissionHeights
) -> Iterator[str]:
    planes = [aircraft for aircraft in fleet if aircraft.kind == "aeroplane"]
    if short := [plane for plane in planes if _run_in_s(plane) < LEAST_RUN_IN_S]:
        yield (
            f"With too short a run-in, or none, {_names(short)} will begin passes off line and still banked. "
            f"Plan again with a run_in_m of {_ample_run_in_m(short)} in the fleet."
        )
    if low := [plane for plane in planes if plane.turn_height_m < LEAST_BANKED_HEIGHT_M]:
        yield (
            f"With too low a turn height, or none, {_names(low)} will bank where a wingtip can strike the "
            f"ground. Give --turn-height, {AEROPLANE_TURN_HEIGHT_M:g} m or more above the ground, or "
            "turn_height_m in the fleet."
        )
    if heights.reference == "terrain" and (low := _too_low_for_terrain_data(planes)):
        yield (
            f"{_names(low)} would hold the spraying height by the autopilot's terrain data, which may be "
            f"10 to 20 m out and is meant for {LEAST_HEIGHT_ON_TERRAIN_DATA_M} m and up. That height needs a "
            "rangefinder or a pilot. Over level ground, give --height-reference home."
        )
    if planes and options.sprayer == "ardupilot":
        yield (
            f"ArduPlane has no sprayer, so command 216 does nothing on {_names(planes)}: the spray would "
            "never be switched. Give --sprayer relay or servo, with --sprayer-channel."
        )


def _unsafe_ground(fleet: list[Aircraft], plan: Plan, heights: MissionHeights) -> Iterator[str]:
    if heights.has_terrain and heights.reference != "terrain" and (low := _too_low_for_terrain_data(fleet)):
        yield (
            f"The spraying height of {_names(low)} comes from the terrain grid, which may be out by more "
            "than that height. Fly the passes by hand or, on a helicopter or drone with a rangefinder, give "
            "--height-reference terrain."
        )
    wires = plan.hazards.geometry.to_numpy()[shapely.length(plan.hazards.geometry.to_numpy()) > 0]
    crossing = shapely.STRtree(wires).query(plan.passes.geometry.to_numpy(), "intersects")[0]
    if route_ids := sorted(set(plan.passes["route_id"].iloc[crossing])):
        yield (
            f"Passes of route {some(list(map(str, route_ids)), 8)} cross wires at spraying height. Plan "
            "again with those wires and their heights in --obstacles."
        )


def _of_heights(fleet: list[Aircraft], options: ExportOptions, heights: MissionHeights) -> Iterator[str]:
    if level := [aircraft for aircraft in fleet if aircraft.ferry_height_m == aircraft.spray_height_m]:
        yield (
            f"The whole route of {_names(level)} is flown at the spraying height. "
            "Give --ferry-height to fly higher to, from and between blocks."
        )
    if heights.includes_elevation:
        yield (
            f"The passes are flown {options.height:g} m above the sea, not above the field. "
            "--height must include the elevation of the ground."
        )
    rotorcraft = [aircraft for aircraft in fleet if aircraft.kind != "aeroplane"]
    if heights.reference == "terrain" and (low := _too_low_for_terrain_data(rotorcraft)):
        yield (
            f"{_names(low)} MUST have a rangefinder, set up for terrain following. The autopilot's terrain "
            "data may be 10 to 20 m out, and cannot hold a spraying height."
        )
    if heights.reference != "terrain" and not heights.has_terrain:
        yield "Heights do not follow the ground, and the plan knows no terrain: check the clearance."


def _of_sizes(written: list[Written], options: ExportOptions) -> Iterator[str]:
    if parts := [file for file in written if file.is_part]:
        whole_m = {file.sortie.name: file.sortie.route.geometry.length for file in parts}
        powers = {file.sortie.aircraft.is_electric for file in parts}
        store = " and ".join("energy" if electric else "fuel" for electric in sorted(powers))
        remedy = " or ".join("change the battery" if electric else "refuel" for electric in sorted(powers))
        extra_km = (sum(file.length_m for file in parts) - sum(whole_m.values())) / 1000
        yield (
            f"To fit {options.max_items:,} items, {counted(len(whole_m), 'sortie')} had to be written as "
            f"{len(parts):,} parts. Each part takes off and returns. That adds {extra_km:,.0f} km, which the "
            f"plan's {store}, times and cost do NOT include: {remedy} between parts. "
            "If the autopilot holds more, raise --max-items."
        )
    if too_long := sorted((f for f in written if f.items > options.max_items), key=lambda f: -f.items):
        yield (
            f"Over the limit of {options.max_items:,} items in {counted(len(too_long), 'mission')}: "
            f"{some([f'{file.name} ({file.items:,})' for file in too_long], 3)}. No parts that small can be "
            "flown, and an autopilot that holds fewer will refuse the mission. If yours holds more, raise "
            "--max-items."
        )
    most_points = max(file.fence_points for file in written)
    if most_points and options.format == "wpl":
        yield "No-fly zones lie near the routes, and a waypoint list holds no fence. --format qgc has one."
    elif most_points:
        yield (
            "No-fly zones are written as a fence, and routes may run within a few metres of it. So that a "
            "small error does not set off the fence's action, plan with a wider --no-fly-buffer or "
            "--clearance, and draw the fence back by as much."
        )
    if most_points > SMALL_FENCE_POINTS and options.format == "qgc":
        yield f"The largest fence has {most_points:,} points. Check that the autopilot holds that many."


def _of_flow(written: list[Written], options: ExportOptions) -> Iterator[str]:
    if options.full_flow is not None:
        return
    symbol, flows = written[0].sortie.load_symbol, dict[str, set[float]]()
    for file in written:
        flows.setdefault(file.sortie.aircraft.id, set()).update(flows_l_min(file.sortie))
    texts = [
        f"{' to '.join(dict.fromkeys([number(min(own)), number(max(own))]))} {symbol}/min for {name}"
        for name, own in flows.items()
    ]
    yield (
        f"The missions do not set the flow. It must be {some(texts, 8)}. "
        "With --sprayer servo or actuator, --full-flow sets it."
    )


def _of_the_autopilot(fleet: list[Aircraft], options: ExportOptions) -> Iterator[str]:
    planes, is_px4 = (
        [aircraft for aircraft in fleet if aircraft.kind == "aeroplane"],
        options.sprayer == "actuator",
    )
    if options.sprayer == "ardupilot" and len(planes) < len(fleet):
        yield "The sprayer command (216) exists only in ArduPilot. For other set-ups, see --sprayer."
    if is_px4 and (options.sprayer_channel or 0) > RELIABLE_ACTUATORS:
        yield f"Only actuators 1 to {RELIABLE_ACTUATORS} are reliable in a PX4 mission. Use one of those."
    if short := [plane for plane in planes if LEAST_RUN_IN_S <= _run_in_s(plane) < AMPLE_RUN_IN_S]:
        yield (
            f"After a tight turn, {_names(short)} may begin a pass several metres off line. "
            f"A run_in_m of {_ample_run_in_m(short)} gives the autopilot time to settle."
        )
    if planes:
        fastest = max(max(plane.speed_kmh, plane.ferry_speed_kmh) for plane in planes) / 3.6
        yield (
            "For an aeroplane, put a landing IN PLACE OF the last item, return to launch: nothing after that "
            f"item is flown. {'FW_AIRSPD_MAX' if is_px4 else 'AIRSPEED_MAX'} must allow the mission's "
            f"speeds, of up to {fastest:.1f} m/s, or the aircraft flies slower and the rate is wrong."
        )
    if (planes and is_px4) or (len(planes) < len(fleet) and not is_px4):
        yield (
            f"{'A PX4 aeroplane' if is_px4 else 'ArduCopter'} ignores a waypoint's own acceptance radius, "
            "and may switch the spray early. Set the autopilot's radius as small as it flies well with."
        )
    yield "A failsafe return leaves the spray ON. Keep a switch that cuts it, apart from the autopilot."


def _run_in_s(plane: Aircraft) -> float:
    return round(3600 * run_in_hours(plane), 1)


def _ample_run_in_m(planes: list[Aircraft]) -> int:
    return 50 * math.ceil(AMPLE_RUN_IN_S * max(plane.speed_kmh for plane in planes) / 3.6 / 50 - 0.01)


def _too_low_for_terrain_data(fleet: list[Aircraft]) -> list[Aircraft]:
    return [aircraft for aircraft in fleet if aircraft.spray_height_m < LEAST_HEIGHT_ON_TERRAIN_DATA_M]


def _names(fleet: list[Aircraft]) -> str:
    return some([aircraft.id for aircraft in fleet], 8)
