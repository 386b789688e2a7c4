"""What the search works out about G once, before it starts. Shapes are as in `graph.model`."""

from dataclasses import dataclass

import numpy as np

from otala_geo.domain.arrays import Bools, Floats
from otala_geo.graph.model import Graph
from otala_geo.performance.rates import km_within, leg_cost, never_free
from otala_geo.solvers.limits import ROUNDING, demand_l, least_km_per_straight_km
from otala_geo.solvers.search.kernels.problem import BlockRecord, CachedArc, Flights, TypeRecord, VisitRecord
from otala_geo.solvers.search.kernels.typed import Table, new_table

_CACHED_PER_WAY = 64  # arcs that a thread's cache has room for, at least
_MOST_CACHED = 2**21  # arcs, of 16 bytes each
_MISSING_SORTIES = 4  # a missing arc counts as this many of the longest sorties: far past any `max_excess`
_TURN_RADII = 15  # no turn-limited flight exceeds the straight line by more than this many turn radii
_MARGIN_KM = 1e-9  # keeps a lower bound below the true length, whatever the rounding


@dataclass(frozen=True, eq=False)
class Tables:
    graph: Graph
    blocks: Table[BlockRecord]  # (B,)
    visits: Table[VisitRecord]  # (B, T)
    types: Table[TypeRecord]  # (T,)
    solo_km: Floats  # (B, T, A) the shortest sortie to this block only; infinite where it breaks a limit
    searched: Bools  # (B,) false where no sortie can treat the block, so that the search ignores it
    missing_km: float  # as in `Flights`

    @property
    def unit_count(self) -> int:
        return int(self.types["end_unit"][-1])

    @property
    def block_count(self) -> int:
        """Of those that are searched."""
        return int(self.searched.sum())


def tabulate(graph: Graph) -> Tables:
    """G must have a way."""
    longest_km = _longest_sortie_km(graph)
    types, blocks = _types(graph, longest_km), _blocks(graph)
    visits = _visits(graph, blocks, types)
    rates, able = types["rates"], np.isfinite(visits["load_l"])
    with np.errstate(divide="ignore"):
        limit_km = np.minimum(types["range_km"], km_within(rates, types["max_hours"], 1))
    solo_km = np.full((*visits.shape, len(graph.airfield_ids)), np.inf)
    searched = np.zeros(len(blocks), dtype=bool)
    ways, shrinkage = graph.ways, least_km_per_straight_km(graph)[graph.ways.aircraft_type]
    for airfield, xy in enumerate(graph.airfield_xy):
        usable = able & graph.fleet.may_use[:, airfield]
        km = _least(graph, graph.out_km[airfield] + ways.length_km + graph.home_km[airfield])
        solo_km[:, :, airfield] = np.where(usable & (km <= limit_km), km, np.inf)
        # A block that no sortie can fly alone may still be reached by way of others.
        straight_km = np.hypot(*(ways.entry[:, :2] - xy).T) + np.hypot(*(ways.exit[:, :2] - xy).T)
        least_km = _least(graph, shrinkage * straight_km + ways.length_km - _MARGIN_KM)
        searched |= (usable & (least_km <= limit_km)).any(axis=1)
    ferry_cost = leg_cost(rates, solo_km.min(axis=2, initial=np.inf) - visits["shortest_km"])
    blocks["remoteness"] = np.minimum(ferry_cost.min(axis=1), longest_km)
    least_cost = np.where(able, leg_cost(rates, visits["least_km"]), np.inf)
    blocks["least_cost"] = np.where(searched, least_cost.min(axis=1), 0)
    types["surcharge_per_l"] = _surcharges(visits, types)
    return Tables(graph, blocks, visits, types, solo_km, searched, _MISSING_SORTIES * longest_km)


def new_flights(tables: Tables) -> Flights:
    """G's flights with an empty cache, for one thread."""
    graph = tables.graph
    arcs = graph.arcs
    straight = not (arcs.listed_only or len(arcs.pairs) or arcs.turn_radius_km.any())
    size = 1 if straight else min(1 << (_CACHED_PER_WAY * len(graph.ways.block)).bit_length(), _MOST_CACHED)
    cache = new_table(CachedArc, size)
    return Flights(graph.ways, arcs, graph.out_km, graph.home_km, cache, straight, tables.missing_km)


def _surcharges(visits: Table[VisitRecord], types: Table[TypeRecord]) -> Floats:
    """(T,): how much more each type pays over the blocks than the cheapest, for a litre on average."""
    able = np.isfinite(visits["load_l"])
    cost = np.where(able, leg_cost(types["rates"], visits["shortest_km"]), 0)
    cheapest = cost.min(axis=1, where=able, initial=np.inf, keepdims=True)
    litres = visits["load_l"].sum(axis=0, where=able)
    return (cost - cheapest).sum(axis=0, where=able) / np.where(litres > 0, litres, np.inf)


def _least(graph: Graph, by_way: Floats) -> Floats:
    """(B, T): the least of a value that each way has. Infinite where there is no way."""
    first = graph.ways.first
    some = first[:, 1:] > first[:, :-1]
    least = np.full(some.shape, np.inf)
    least[some] = np.minimum.reduceat(by_way, first[:, :-1][some])
    return least.T


def _longest_sortie_km(graph: Graph) -> float:
    """No sortie that keeps its range is longer."""
    ways, arcs = graph.ways, graph.arcs
    points = np.vstack([ways.entry[:, :2], ways.exit[:, :2], graph.airfield_xy])
    flight_km = float(np.hypot(*np.ptp(points, axis=0)) + _TURN_RADII * arcs.turn_radius_km.max())
    for km in (arcs.table_km, graph.out_km, graph.home_km):
        flight_km = km.max(where=np.isfinite(km), initial=flight_km)
    every_block_km = (len(graph.block_ids) + 1) * (flight_km + ways.length_km.max())
    return float(min(every_block_km, graph.fleet.rates["range_km"].max())) + 1


def _types(graph: Graph, longest_km: float) -> Table[TypeRecord]:
    fleet = graph.fleet
    types = new_table(TypeRecord, len(fleet.units))
    # More units than one for each airfield, or for each block if they can run out, are of no use.
    unlimited = np.isinf(fleet.max_sorties) & np.isinf(fleet.max_hours)
    useful = np.where(unlimited, len(graph.airfield_ids), len(graph.block_ids))
    units = np.minimum(fleet.units, useful) * (fleet.max_sorties >= 1)
    types["end_unit"] = np.cumsum(units)
    types["first_unit"] = types["end_unit"] - units
    every_load_l = graph.load_l.sum(axis=1, where=np.isfinite(graph.load_l)) + 1
    types["hopper_l"] = np.minimum(fleet.hopper_l, every_load_l) * ROUNDING
    types["range_km"] = np.minimum(fleet.rates["range_km"], longest_km) * ROUNDING
    types["max_hours"] = fleet.max_hours * ROUNDING
    types["max_sorties"] = fleet.max_sorties
    types["rates"] = never_free(fleet.rates)
    return types


def _blocks(graph: Graph) -> Table[BlockRecord]:
    ways, count = graph.ways, len(graph.block_ids)
    blocks = new_table(BlockRecord, count)
    blocks["product"] = graph.arcs.product
    blocks["demand_ml"] = np.round(demand_l(graph) * 1000)
    ends = 2 * np.maximum(np.bincount(ways.block, minlength=count), 1)
    for axis, name in enumerate("xy"):
        blocks[name] = np.bincount(ways.block, ways.entry[:, axis] + ways.exit[:, axis], count) / ends
    return blocks


def _visits(graph: Graph, blocks: Table[BlockRecord], types: Table[TypeRecord]) -> Table[VisitRecord]:
    ways = graph.ways
    visits = new_table(VisitRecord, (len(blocks), len(types)))
    visits["first_way"], visits["end_way"] = ways.first[:, :-1].T, ways.first[:, 1:].T
    able = (visits["end_way"] > visits["first_way"]) & (types["hopper_l"] >= graph.load_l.T)
    able &= types["end_unit"] > types["first_unit"]
    visits["load_l"] = np.where(able, graph.load_l.T, np.inf)
    centre = np.column_stack([blocks["x"], blocks["y"]])[ways.block]
    entry, exit_ = ways.entry[:, :2], ways.exit[:, :2]
    off_centre_km = np.hypot(*(entry - centre).T) + np.hypot(*(exit_ - centre).T)
    for name, km in (
        ("shortest_km", ways.length_km),
        ("least_km", ways.length_km - np.hypot(*(exit_ - entry).T) - _MARGIN_KM),
        ("beyond_centre_km", ways.length_km - off_centre_km - _MARGIN_KM),
    ):
        visits[name] = np.where(able, _least(graph, km), 0.0)
    return visits
