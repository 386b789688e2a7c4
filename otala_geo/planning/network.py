"""Builds G from the blocks' ways."""

from dataclasses import dataclass

import numpy as np
import shapely

from otala_geo.coverage.areas import Area
from otala_geo.coverage.scene import Scene
from otala_geo.coverage.ways import Way
from otala_geo.domain.arrays import Bools, Floats
from otala_geo.graph.model import Fleet, Graph, Ways
from otala_geo.performance.aircraft import range_km, rates_of
from otala_geo.planning.links import ARCS_AT_ONCE, arcs_between

_POSE_IN_KM = np.array([1e-3, 1e-3, 1.0])


@dataclass(frozen=True, eq=False)
class Network:
    """G, and the geometry behind its blocks and ways."""

    scene: Scene
    graph: Graph
    blocks: list[Area]
    ways: list[Way]

    def flyable(self) -> Bools:
        """Whether each block fits a sortie of its own."""
        graph, kind = self.graph, self.graph.ways.aircraft_type
        there_and_back_km = np.where(graph.fleet.may_use.T[:, kind], graph.out_km + graph.home_km, np.inf)
        fits = there_and_back_km.min(axis=0) + graph.ways.length_km <= graph.fleet.rates["range_km"][kind]
        return np.bincount(graph.ways.block[fits], minlength=len(self.blocks)) > 0


def network_of(scene: Scene, blocks: list[Area]) -> Network:
    load_l = np.zeros((len(scene.fleet), len(blocks)))
    ways: list[Way] = []
    counts = np.zeros(load_l.shape, dtype=np.int64)
    for kind, aircraft in enumerate(scene.fleet):
        for index, block in enumerate(blocks):
            rate_l_m2 = scene.rate_l_m2[block.patch.parcels[0]]
            fitting = [way for way in block.ways[kind] if way.layout.load_m2 * rate_l_m2 <= aircraft.hopper_l]
            load_m2 = max((way.layout.load_m2 for way in fitting), default=block.patch.area_m2.sum())
            load_l[kind, index], counts[kind, index] = load_m2 * rate_l_m2, len(fitting)
            ways += fitting
    starts = np.r_[0, np.cumsum(counts)]
    first = starts[np.arange(len(scene.fleet))[:, None] * len(blocks) + np.arange(len(blocks) + 1)]
    kinds, owners = (np.repeat(index.ravel(), counts.ravel()) for index in np.indices(counts.shape))
    ends_m = np.array([way.ends() for way in ways]).reshape(-1, 6)
    nodes = Ways(
        first=first,
        aircraft_type=kinds,
        block=owners,
        label=np.arange(len(ways))
        - first[kinds, owners]
        + (np.cumsum(counts, axis=0) - counts)[kinds, owners],
        length_km=np.array([way.length_m / 1000 for way in ways], dtype=float),
        entry=ends_m[:, :3] * _POSE_IN_KM,
        exit=ends_m[:, 3:] * _POSE_IN_KM,
    )
    airfields = scene.site.airfields
    airfield_xy = shapely.get_coordinates(airfields.geometry.to_numpy())
    out_km, home_km = _ferries_km(scene, airfield_xy, nodes, ends_m)
    graph = Graph(
        name="plan",
        airfield_ids=tuple(airfields["airfield_id"]),
        aircraft_ids=tuple(aircraft.id for aircraft in scene.fleet),
        block_ids=tuple(str(index + 1) for index in range(len(blocks))),
        airfield_xy=airfield_xy / 1000,
        activation_cost=np.array(airfields["activation_cost"], dtype=float),
        load_l=load_l,
        fleet=_fleet(scene),
        ways=nodes,
        arcs=arcs_between(scene, blocks, nodes, ends_m, load_l),
        out_km=out_km,
        home_km=home_km,
    )
    return Network(scene, graph, blocks, ways)


def _fleet(scene: Scene) -> Fleet:
    fleet = scene.fleet
    return Fleet(
        units=np.array([a.count for a in fleet], dtype=np.int64),
        hopper_l=np.array([a.hopper_l for a in fleet], dtype=float),
        rates=rates_of(fleet, scene.settings.fuel_price_per_l),
        max_sorties=np.array([a.max_sorties for a in fleet], dtype=float),
        max_hours=np.array([a.max_hours for a in fleet], dtype=float),
        may_use=np.array([[a.may_use(name) for name in scene.site.airfields["airfield_id"]] for a in fleet]),
    )


def _ferries_km(scene: Scene, airfield_xy: Floats, nodes: Ways, ends_m: Floats) -> tuple[Floats, Floats]:
    """From each airfield to each way, and back. Pairs too far apart for any sortie get no arc."""
    out_km, home_km = np.full((2, len(airfield_xy), len(ends_m)), np.inf)
    for kind, airspace in enumerate(scene.airspace):
        own = np.arange(nodes.first[kind, 0], nodes.first[kind, -1])
        homes = np.column_stack([airfield_xy, np.full(len(airfield_xy), np.nan)])
        # Detours are searched once for each way, so a lot holds all airfields and only some ways.
        for lot in np.array_split(own, 1 + len(own) * len(homes) // ARCS_AT_ONCE):
            apart_m = np.hypot(*(airfield_xy[:, None, axis] - ends_m[lot, axis] for axis in (0, 1)))
            airfield, near = np.nonzero(apart_m <= 1000 * range_km(scene.fleet[kind]))
            way = lot[near]
            out_km[airfield, way] = airspace.lengths_m(homes[airfield], ends_m[way, :3]) / 1000
            home_km[airfield, way] = airspace.lengths_m(ends_m[way, 3:], homes[airfield]) / 1000
    return out_km, home_km
