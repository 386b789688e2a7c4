"""The ways in which units can change their base."""

from collections.abc import Sequence

import numpy as np

from otala_geo.domain.aircraft import Aircraft
from otala_geo.domain.arrays import Floats
from otala_geo.domain.roads import WINDING, Roads
from otala_geo.flight.airspace import Airspace
from otala_geo.graph.campaign import Moves
from otala_geo.graph.model import Graph
from otala_geo.performance.aircraft import Prices, move_rates_of


def moves_of(
    graph: Graph,
    fleet: Sequence[Aircraft],
    airspaces: Sequence[Airspace],
    roads: Roads | None,
    prices: Prices,
) -> Moves:
    """A move by air is one flight, within the fuel and outside no-fly zones. Trucks take the roads."""
    allowed, rates = (
        np.array([bool(aircraft.moves_by) for aircraft in fleet]),
        move_rates_of(fleet, prices),
    )
    count = len(graph.airfield_ids) if allowed.any() else 0
    km = np.full((len(fleet), count, count), np.inf)
    poses = airfield_poses(graph)
    for aircraft_type in np.flatnonzero(allowed).tolist():
        usable = graph.fleet.may_use[aircraft_type]
        source, target = np.nonzero(usable[:, None] & usable & ~np.eye(count, dtype=bool))
        if fleet[aircraft_type].moves_by == "road":
            km[aircraft_type, source, target] = drives_m(poses[:, :2], roads)[source, target] / 1000
            continue
        flown_km = airspaces[aircraft_type].lengths_m(poses[source], poses[target]) / 1000
        km[aircraft_type, source, target] = np.where(
            flown_km <= rates["range_km"][aircraft_type], flown_km, np.inf
        )
    return Moves(rates, np.array([aircraft.moves_by == "air" for aircraft in fleet]), km, allowed)


def drives_m(xy: Floats, roads: Roads | None) -> Floats:
    """From each point to each."""
    return roads.lengths_m(xy) if roads else WINDING * np.linalg.norm(xy[:, None] - xy, axis=2)


def airfield_poses(graph: Graph) -> Floats:
    """In metres, with a free heading."""
    return np.column_stack([graph.airfield_xy * 1000, np.full(len(graph.airfield_xy), np.nan)])
