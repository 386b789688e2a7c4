"""What the search works out about G once, before it starts."""

from dataclasses import dataclass

import numpy as np

from otala_geo.domain.arrays import Bools, Floats
from otala_geo.graph.model import Graph
from otala_geo.solvers.limits import ROUNDING, demand_l
from otala_geo.solvers.search.records import ARC, BLOCK, KIND, TASK, Flights, Records

_LEAST_COST_PER_KM = 1e-7  # where flying is free, short sorties are still the ones that fit
_CACHED_PER_WAY = 64
_MOST_CACHED = 2**21


@dataclass(frozen=True, eq=False)
class Tables:
    graph: Graph
    blocks: Records  # (B,) BLOCK
    tasks: Records  # (B, T) TASK
    kinds: Records  # (T,) KIND
    alone_km: Floats  # (B, T, A) the shortest sortie to this block only; infinite where it breaks a limit
    hopeful: Bools  # (B,) false where a block is sure to stay untreated
    gap_km: float

    @property
    def unit_count(self) -> int:
        return int(self.kinds["end_unit"][-1])


def tabulate(graph: Graph) -> Tables:
    """G must have a way."""
    longest_km = _longest_sortie_km(graph)
    kinds = _kinds(graph, longest_km)
    blocks = _blocks(graph)
    tasks = _tasks(graph, blocks, kinds)
    limit_km = _limit_km(kinds)
    alone_km = np.full((*tasks.shape, len(graph.airfield_ids)), np.inf)
    hopeful = np.zeros(len(blocks), dtype=bool)
    for airfield, (x, y) in enumerate(graph.airfield_xy):
        usable = np.isfinite(tasks["load_l"]) & graph.fleet.may_use[:, airfield]
        km = _least(graph, graph.out_km[airfield] + graph.ways.length_km + graph.home_km[airfield])
        alone_km[:, :, airfield] = np.where(usable & (km <= limit_km), km, np.inf)
        # A block that no sortie can fly alone may still be reached by way of others.
        direct_km = 2 * np.hypot(blocks["x"] - x, blocks["y"] - y)[:, None] + tasks["core_km"]
        hopeful |= (usable & (direct_km <= limit_km)).any(axis=1)
    cost = (alone_km.min(axis=2, initial=np.inf) - tasks["shortest_km"]) * kinds["cost_per_km"]
    blocks["remote"] = np.minimum(cost.min(axis=1), longest_km)
    least_cost = np.where(np.isfinite(tasks["load_l"]), tasks["least_km"] * kinds["cost_per_km"], np.inf)
    blocks["least_cost"] = np.where(hopeful, least_cost.min(axis=1), 0)
    kinds["rebate_per_l"] = _rebates(tasks, kinds)
    return Tables(graph, blocks, tasks, kinds, alone_km, hopeful, 4 * longest_km)


def _rebates(tasks: Records, kinds: Records) -> Floats:
    """(T,): how much more each type pays over the blocks than the cheapest, for a litre on average."""
    able = np.isfinite(tasks["load_l"])
    cost = np.where(able, tasks["shortest_km"] * kinds["cost_per_km"], 0)
    cheapest = cost.min(axis=1, where=able, initial=np.inf, keepdims=True)
    litres = tasks["load_l"].sum(axis=0, where=able)
    return (cost - cheapest).sum(axis=0, where=able) / np.where(litres > 0, litres, np.inf)


def new_flights(tables: Tables) -> Flights:
    """G's flights with an empty cache, for one thread."""
    graph = tables.graph
    arcs = graph.arcs
    straight = not (arcs.listed_only or len(arcs.pairs) or arcs.turn_radius_km.any())
    size = 1 if straight else min(1 << (_CACHED_PER_WAY * len(graph.ways.block)).bit_length(), _MOST_CACHED)
    cache = np.zeros(size, ARC)
    return Flights(graph.ways, arcs, graph.out_km, graph.home_km, cache, straight, tables.gap_km)


def _least(graph: Graph, values: Floats) -> Floats:
    """(B, T): the least of a value that each way has. Infinite where there is no way."""
    first = graph.ways.first
    some = first[:, 1:] > first[:, :-1]
    least = np.full(some.shape, np.inf)
    least[some] = np.minimum.reduceat(values, first[:, :-1][some])
    return least.T


def _longest_sortie_km(graph: Graph) -> float:
    """No sortie that keeps its range is longer."""
    ways, arcs = graph.ways, graph.arcs
    points = np.vstack([ways.entry[:, :2], ways.exit[:, :2], graph.airfield_xy])
    flight_km = float(np.hypot(*np.ptp(points, axis=0)) + 15 * arcs.turn_radius_km.max())
    for km in (arcs.table_km, graph.out_km, graph.home_km):
        flight_km = km.max(where=np.isfinite(km), initial=flight_km)
    every_block_km = (len(graph.block_ids) + 1) * (flight_km + ways.length_km.max())
    return float(min(every_block_km, graph.fleet.rates["range_km"].max())) + 1


def _kinds(graph: Graph, longest_km: float) -> Records:
    fleet = graph.fleet
    kinds = np.zeros(len(fleet.units), KIND)
    tireless = np.isinf(fleet.max_sorties) & np.isinf(fleet.max_hours)
    useful = np.where(tireless, len(graph.airfield_ids), len(graph.block_ids))
    units = np.minimum(fleet.units, useful) * (fleet.max_sorties >= 1)
    kinds["end_unit"] = np.cumsum(units)
    kinds["first_unit"] = kinds["end_unit"] - units
    every_load_l = graph.load_l.sum(axis=1, where=np.isfinite(graph.load_l)) + 1
    kinds["hopper_l"] = np.minimum(fleet.hopper_l, every_load_l) * ROUNDING
    kinds["range_km"] = np.minimum(fleet.rates["range_km"], longest_km) * ROUNDING
    kinds["max_hours"] = fleet.max_hours * ROUNDING
    kinds["cost_per_km"] = np.maximum(fleet.rates["cost_per_km"], _LEAST_COST_PER_KM)
    kinds["max_sorties"] = fleet.max_sorties
    kinds["sortie_cost"] = fleet.rates["cost_per_sortie"]
    kinds["hours_per_km"] = fleet.rates["hours_per_km"]
    kinds["turnaround_h"] = fleet.rates["turnaround_h"]
    return kinds


def _limit_km(kinds: Records) -> Floats:
    """(T,): the longest sortie within both the range and a unit's hours."""
    flying_h = kinds["max_hours"] - kinds["turnaround_h"]
    return np.minimum(kinds["range_km"], flying_h / np.maximum(kinds["hours_per_km"], 1e-100))


def _blocks(graph: Graph) -> Records:
    ways, count = graph.ways, len(graph.block_ids)
    blocks = np.zeros(count, BLOCK)
    blocks["product"] = graph.arcs.product
    blocks["worth"] = np.round(demand_l(graph) * 1000)
    ends = 2 * np.maximum(np.bincount(ways.block, minlength=count), 1)
    for axis, name in enumerate("xy"):
        blocks[name] = np.bincount(ways.block, ways.entry[:, axis] + ways.exit[:, axis], count) / ends
    return blocks


def _tasks(graph: Graph, blocks: Records, kinds: Records) -> Records:
    ways = graph.ways
    tasks = np.zeros((len(blocks), len(kinds)), TASK)
    tasks["first"], tasks["end"] = ways.first[:, :-1].T, ways.first[:, 1:].T
    able = (tasks["end"] > tasks["first"]) & (kinds["hopper_l"] >= graph.load_l.T)
    able &= kinds["end_unit"] > kinds["first_unit"]
    tasks["load_l"] = np.where(able, graph.load_l.T, np.inf)
    middle = np.column_stack([blocks["x"], blocks["y"]])[ways.block]
    entry, exit_ = ways.entry[:, :2], ways.exit[:, :2]
    off_middle_km = np.hypot(*(entry - middle).T) + np.hypot(*(exit_ - middle).T)
    for name, km in (
        ("shortest_km", ways.length_km),
        ("least_km", ways.length_km - np.hypot(*(exit_ - entry).T) - 1e-9),
        ("core_km", ways.length_km - off_middle_km - 1e-9),
    ):
        tasks[name] = np.where(able, _least(graph, km), 0.0)
    return tasks
