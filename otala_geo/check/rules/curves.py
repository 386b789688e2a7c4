"""Rules on the line that each route and move draws: its ends, its length, its turns and where it goes."""

from collections.abc import Iterator

import geopandas as gpd
import numpy as np
import shapely

from otala_geo.check.faults import report
from otala_geo.check.measures.ellipsoid import Ellipsoid
from otala_geo.check.measures.plane import points_of
from otala_geo.check.measures.zones import binds
from otala_geo.domain.arrays import Floats
from otala_geo.domain.plan import Plan
from otala_geo.domain.roads import WINDING

_AT_AIRFIELD_M = 0.5
_LENGTH_TOLERANCE = 0.0045  # 0.3% for the CRS, and 0.13% by which chords of 10° fall short of their arc
_SHARPEST_CORNER_DEG = 12
_RADIUS_SHARE = 0.95
_SAME_POINT_M = 0.02  # a shorter step has no direction to speak of
_CHORD_SAG_M = 1.0  # a chord cuts inside the curve that is flown
_ROUTES_AT_ONCE = 500


def check_curves(plan: Plan) -> Iterator[str]:
    if plan.routes.empty:
        return
    routes, lines = plan.routes, plan.routes.geometry.to_numpy()
    yield from _check_ends(plan, routes, "airfield_id", "airfield_id")
    ellipsoid = Ellipsoid(routes.crs)
    ground_km = np.concatenate([ellipsoid.length_m(lot) for lot in _lots(lines)]) / 1000
    yield from report(
        routes,
        ~(np.abs(ground_km - routes["length_km"]) <= _LENGTH_TOLERANCE * ground_km),
        "Route {route_id} is said to be {length_km:,.2f} km long, but its line is {ground_km:,.2f} km "
        "on the ground.",
        ground_km=ground_km,
    )
    yield from _check_flown(plan, routes)


def check_move_lines(plan: Plan) -> Iterator[str]:
    moves = plan.moves
    if moves.empty:
        return
    yield from _check_ends(plan, moves, "from_id", "to_id")
    # With no roads given, a drive is drawn straight and counts as longer.
    guessed = (moves["mode"] == "road") & (shapely.get_num_points(moves.geometry.to_numpy()) == 2)
    yield from _check_drawn_length(
        moves.assign(length_km=moves["length_km"] / np.where(guessed, WINDING, 1)), "{name}"
    )
    yield from _check_flown(plan, moves[moves["mode"] == "air"])


def check_ferries(plan: Plan) -> Iterator[str]:
    """Ferries have a speed of their own, so their lengths bear on time, fuel and cost."""
    yield from _check_drawn_length(plan.ferries, "A ferry of route {route_id}")


def _check_ends(plan: Plan, flights: gpd.GeoDataFrame, from_column: str, to_column: str) -> Iterator[str]:
    airfields = plan.airfields.set_index("airfield_id").geometry
    for end, verb, column in ((0, "starts", from_column), (-1, "ends", to_column)):
        point = shapely.get_point(flights.geometry.to_numpy(), end)
        off_m = shapely.distance(point, airfields.loc[flights[column]].to_numpy())
        sentence = f"{{name}} {verb} {{off_m:,.0f}} m from its airfield, {{{column}}}."
        yield from report(flights, off_m > _AT_AIRFIELD_M, sentence, off_m=off_m)


def _check_drawn_length(lines: gpd.GeoDataFrame, who: str) -> Iterator[str]:
    drawn_km = lines.length / 1000
    yield from report(
        lines,
        np.abs(drawn_km - lines["length_km"]) > _LENGTH_TOLERANCE * drawn_km + 0.001,
        who + " is said to be {length_km:,.3f} km long, but its line is {drawn_km:,.3f} km.",
        drawn_km=drawn_km,
    )


def _lots(lines: np.ndarray) -> list[np.ndarray]:
    return np.array_split(lines, 1 + len(lines) // _ROUTES_AT_ONCE)


def _check_flown(plan: Plan, flights: gpd.GeoDataFrame) -> Iterator[str]:
    lines = flights.geometry.to_numpy()
    corner_deg, radius_m = np.concatenate([_sharpest_turns(lot) for lot in _lots(lines)], axis=1)
    cornered = (flights["turn_radius_m"] > 0) & (corner_deg > _SHARPEST_CORNER_DEG)
    yield from report(
        flights,
        cornered,
        "{name} has a corner of {corner_deg:.0f}°, which {aircraft_id} cannot fly.",
        corner_deg=corner_deg,
    )
    yield from report(
        flights,
        ~cornered & (radius_m < _RADIUS_SHARE * flights["turn_radius_m"]),
        "{name} turns on a radius of {radius_m:,.0f} m, but {aircraft_id} needs {turn_radius_m:,.0f} m.",
        radius_m=radius_m,
    )
    enters, no_fly = np.zeros(len(lines), dtype=bool), np.flatnonzero(plan.zones["kind"] == "no_fly")
    for (kind, ferry_m), rows in flights.groupby(["kind", "ferry_height_m"]).indices.items():
        # A lower zone may be crossed: by a move at its ferry height, and by a route as its profile shows.
        closed = no_fly[binds(plan, no_fly, kind) & (plan.zones["ceiling_m"].to_numpy()[no_fly] > ferry_m)]
        enters[rows] = _enters(lines[rows], plan.zones.geometry.to_numpy()[closed])
    yield from report(flights, enters, "{name} crosses into a no-fly zone.")


def _sharpest_turns(lines: np.ndarray) -> Floats:
    """Each line's largest corner in degrees, and the smallest circle through three of its points in a row."""
    points, line = points_of(shapely.remove_repeated_points(lines, _SAME_POINT_M))
    at = np.flatnonzero(line[2:] == line[:-2]) + 1
    before, after = points[at] - points[at - 1], points[at + 1] - points[at]
    corner = np.abs(np.angle(after * before.conj()))
    curvature = 2 * np.sin(corner) / np.maximum(np.abs(before + after), 1e-9)
    largest = np.zeros((2, len(lines)))
    np.maximum.at(largest[0], line[at], corner)
    np.maximum.at(largest[1], line[at], curvature)
    return np.array([np.degrees(largest[0]), 1 / np.maximum(largest[1], 1e-12)])


def _enters(lines: np.ndarray, zones: np.ndarray) -> np.ndarray:
    routes = shapely.STRtree(lines)
    zone, route = routes.query(zones, predicate="intersects")
    enters = np.zeros(len(lines), dtype=bool)
    if len(route):
        # Merged first, or a route could slip along the seam between two zones.
        touched = shapely.get_parts(shapely.union_all(zones[np.unique(zone)]))
        cores = shapely.buffer(touched, -_CHORD_SAG_M)
        cores = np.where(shapely.is_empty(cores), touched, cores)
        enters[routes.query(cores, predicate="intersects")[1]] = True
    return enters
