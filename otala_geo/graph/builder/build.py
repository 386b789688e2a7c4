"""G's nodes, which are the blocks' ways, and its arcs from and to the airfields."""

from collections.abc import Sequence

import geopandas as gpd
import numpy as np
import shapely

from otala_geo.coverage.bases import may_use
from otala_geo.coverage.loads.block import Block
from otala_geo.coverage.passes.ways import Way
from otala_geo.domain.arrays import Floats, Ints
from otala_geo.flight.airspace import Airspace
from otala_geo.graph.builder.arcs import ARCS_AT_ONCE, arcs_between
from otala_geo.graph.builder.block_graph import BlockGraph
from otala_geo.graph.builder.endurance import endurance_of
from otala_geo.graph.model import Fleet, Graph, Ways
from otala_geo.performance.rates import RATES
from otala_geo.performance.sortie import SortieModel

_POSE_IN_KM = np.array([1e-3, 1e-3, 1.0])  # scales x and y, and leaves the heading


def build_graph(
    blocks: list[Block],
    airfields: gpd.GeoDataFrame,
    models: Sequence[SortieModel],
    airspaces: Sequence[Airspace],
    no_flight_to: list[set[int]],
) -> BlockGraph:
    """`airfields` is the site's, and `no_flight_to` the targets'. There is a model and an airspace a type."""
    ways, counts, load_l = _ways_within_hoppers(blocks, models)
    ends_m = np.array([way.ends() for way in ways]).reshape(-1, 6)
    nodes = _nodes(ways, counts, ends_m, models)
    airfield_xy = shapely.get_coordinates(airfields.geometry.to_numpy())
    out_km, home_km = _ferries_km(airfield_xy, nodes, ends_m, models, airspaces)
    fleet = _fleet(models, airfields)
    graph = Graph(
        name="plan",
        airfield_ids=tuple(airfields["airfield_id"]),
        aircraft_ids=tuple(model.aircraft.id for model in models),
        block_ids=tuple(str(index + 1) for index in range(len(blocks))),
        airfield_xy=airfield_xy / 1000,
        activation_cost=np.array(airfields["activation_cost"], dtype=float),
        load_l=load_l,
        fleet=fleet,
        ways=nodes,
        arcs=arcs_between(blocks, nodes, ends_m, load_l / fleet.hopper_l[:, None], airspaces, no_flight_to),
        out_km=out_km,
        home_km=home_km,
    )
    return BlockGraph(graph, blocks, ways, tuple(models), endurance_of(graph, ways, models, airspaces))


def _ways_within_hoppers(
    blocks: list[Block], models: Sequence[SortieModel]
) -> tuple[list[Way], Ints, Floats]:
    """The ways by type, then block; and for each type and block, how many it has and their largest load."""
    ways: list[Way] = []
    load_l = np.zeros((len(models), len(blocks)))
    counts = np.zeros(load_l.shape, dtype=np.int64)
    for aircraft_type, model in enumerate(models):
        for index, block in enumerate(blocks):
            fitting = [
                way for way in block.ways[aircraft_type] if block.load_l(way) <= model.aircraft.hopper_l
            ]
            demand_l = block.patch.area_m2.sum() * block.rate_l_m2
            load_l[aircraft_type, index] = max(map(block.load_l, fitting), default=demand_l)
            counts[aircraft_type, index] = len(fitting)
            ways += fitting
    return ways, counts, load_l


def _nodes(ways: list[Way], counts: Ints, ends_m: Floats, models: Sequence[SortieModel]) -> Ways:
    type_count, block_count = counts.shape
    starts = np.r_[0, np.cumsum(counts)]
    first = starts[np.arange(type_count)[:, None] * block_count + np.arange(block_count + 1)]
    types, blocks = (np.repeat(index.ravel(), counts.ravel()) for index in np.indices(counts.shape))
    of_earlier_types = (np.cumsum(counts, axis=0) - counts)[types, blocks]
    length_m = [
        models[own].equivalent_m(way.length_m, len(way.order.passes))
        for own, way in zip(types.tolist(), ways, strict=True)
    ]
    return Ways(
        first=first,
        aircraft_type=types,
        block=blocks,
        label=np.arange(len(ways)) - first[types, blocks] + of_earlier_types,
        length_km=np.array(length_m, dtype=float) / 1000,
        entry=ends_m[:, :3] * _POSE_IN_KM,
        exit=ends_m[:, 3:] * _POSE_IN_KM,
    )


def _fleet(models: Sequence[SortieModel], airfields: gpd.GeoDataFrame) -> Fleet:
    fleet = [model.aircraft for model in models]
    return Fleet(
        units=np.array([a.count for a in fleet], dtype=np.int64),
        hopper_l=np.array([a.hopper_l for a in fleet], dtype=float),
        rates=np.array([model.rates for model in models], dtype=RATES),
        max_sorties=np.array([a.max_sorties for a in fleet], dtype=float),
        max_hours=np.array([a.max_hours for a in fleet], dtype=float),
        may_use=may_use(fleet, airfields),
    )


def _ferries_km(
    airfield_xy: Floats,
    nodes: Ways,
    ends_m: Floats,
    models: Sequence[SortieModel],
    airspaces: Sequence[Airspace],
) -> tuple[Floats, Floats]:
    """From each airfield to each way, and back. Pairs too far apart for any sortie get no arc."""
    out_km, home_km = np.full((2, len(airfield_xy), len(ends_m)), np.inf)
    homes = np.column_stack([airfield_xy, np.full(len(airfield_xy), np.nan)])
    for aircraft_type, (model, airspace) in enumerate(zip(models, airspaces, strict=True)):
        own = np.arange(nodes.first[aircraft_type, 0], nodes.first[aircraft_type, -1])
        # Detours are searched once for each way, so a batch holds all airfields and only some ways.
        for batch in np.array_split(own, 1 + len(own) * len(homes) // ARCS_AT_ONCE):
            apart_m = np.hypot(*(airfield_xy[:, None, axis] - ends_m[batch, axis] for axis in (0, 1)))
            airfield, near = np.nonzero(apart_m <= min(model.range_m, model.aircraft.control_radius_m))
            way = batch[near]
            out_km[airfield, way] = airspace.lengths_m(homes[airfield], ends_m[way, :3]) / 1000
            home_km[airfield, way] = airspace.lengths_m(ends_m[way, 3:], homes[airfield]) / 1000
    return out_km, home_km
