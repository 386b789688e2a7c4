"""Turns a subproblem into the kernels' arrays, and their result back into sorties."""

import numpy as np

from otala_geo.domain.arrays import Bools, Ints
from otala_geo.domain.neighbours import nearest
from otala_geo.graph.arcs import arcs_km
from otala_geo.performance.rates import sortie_cost
from otala_geo.solvers.search.decomposition.subproblems import Subproblem
from otala_geo.solvers.search.kernels.problem import BlockRecord, Flights, Problem, SoloRecord
from otala_geo.solvers.search.kernels.records import (
    NONE,
    AirfieldRecord,
    Counts,
    Parameters,
    Penalties,
    Rng,
    SortieRecord,
    State,
    StopRecord,
    Totals,
    Workspace,
)
from otala_geo.solvers.search.kernels.typed import Table, new_table
from otala_geo.solvers.search.sortie_set import SortieSet, costs, hours
from otala_geo.solvers.search.tables import Tables

_NEIGHBOURS = 80  # in `Problem.neighbours`: the farthest that a ruin looks
_LAST_RESORTS = 24  # solos outside the basing that are kept for each block


def to_kernel_data(
    tables: Tables, flights: Flights, subproblem: Subproblem, basing: Bools
) -> tuple[Problem, State]:
    """The subproblem's blocks are numbered as they are flown, and the untreated ones after them."""
    members = np.concatenate([tables.graph.ways.block[subproblem.flown.ways], subproblem.untreated])
    blocks, types = tables.blocks[members], tables.types.copy()
    for name in ("first_unit", "end_unit"):
        types[name] = np.searchsorted(subproblem.unit_ids, types[name])
    solos = _solos(tables, members, basing & (types["end_unit"] > types["first_unit"])[:, None])
    problem = Problem(flights, blocks, tables.visits[members], types, _neighbours(blocks), solos, basing)

    sorties = _sorties(tables, subproblem, problem)
    flown = sorties[: len(subproblem.flown.sorties)]
    units = subproblem.units.copy()
    np.add.at(units["sorties"], flown["unit"], 1)
    np.add.at(units["hours"], flown["unit"], hours(tables, subproblem.flown))
    airfields = new_table(AirfieldRecord, len(tables.graph.airfield_ids))
    airfields["x"], airfields["y"] = tables.graph.airfield_xy.T
    airfields["sorties"] = np.bincount(flown["airfield"], minlength=len(airfields))
    # The basing's airfields count as open: no single iteration could repay the cost of opening one.
    opened = basing.any(axis=0) | subproblem.open_elsewhere
    airfields["activation_cost"] = np.where(opened, 0, tables.graph.activation_cost)
    totals = new_table(Totals)
    totals["end_sortie"], totals["cost"] = len(flown), costs(tables, subproblem.flown).sum()
    totals["untreated_ml"] = tables.blocks["demand_ml"][subproblem.untreated].sum()
    return problem, State(_stops(tables, subproblem, flown), sorties, units, airfields, totals)


def from_state(subproblem: Subproblem, state: State) -> SortieSet:
    sorties = state.sorties[state.sorties["stop_count"] > 0]
    sorties["unit"] = subproblem.unit_ids[sorties["unit"]]
    following, order = state.stops["after"].tolist(), []
    for block in sorties["first"].tolist():
        while block != NONE:
            order.append(block)
            block = following[block]
    return SortieSet.of(sorties, state.stops["way"][order])


def new_workspace(problem: Problem, seed: int) -> Workspace:
    """With every parameter and penalty 0."""
    count = len(problem.blocks)
    most_ways = int((problem.visits["end_way"] - problem.visits["first_way"]).max())
    rng = new_table(Rng)
    rng["state"] = seed
    return Workspace(
        parameters=new_table(Parameters),
        penalties=new_table(Penalties),
        counts=new_table(Counts),
        rng=rng,
        changed=np.zeros(count + 1, np.int64),
        removed=np.zeros(count, np.int64),
        sort_keys=np.zeros(count),
        listed=np.zeros(count + 1, np.int64),
        last_tried=np.zeros(count + 1, np.int64),
        shortest_km=np.zeros((count, most_ways)),
        previous_way=np.zeros((count, most_ways), np.int64),
    )


def _neighbours(blocks: Table[BlockRecord]) -> Ints:
    points = np.column_stack([blocks["x"], blocks["y"]])
    count = min(_NEIGHBOURS, len(points))
    near = nearest(points, points, count)[1]
    # Blocks can share a centre, so a block need not be the first of its own neighbours, nor among them.
    own = np.arange(len(points))
    near[own, (near == own[:, None]).argmax(axis=1)] = near[:, 0]
    near[:, 0] = own
    return np.ascontiguousarray(near, dtype=np.int64)


def _solos(tables: Tables, members: Ints, basing: Bools) -> Table[SoloRecord]:
    """For each block its solos within the basing, then the best of the others as last resorts."""
    km = tables.solo_km[members]
    cost = sortie_cost(tables.types["rates"][:, None], km)
    cost = (cost + np.where(basing.any(axis=0), 0, tables.graph.activation_cost)).reshape(len(members), -1)
    last_resort = ~basing.ravel() | np.isinf(cost)
    order = np.lexsort((cost, last_resort))[:, : basing.sum() + _LAST_RESORTS]
    solos = new_table(SoloRecord, order.shape)
    solos["aircraft_type"], solos["airfield"] = np.divmod(order, basing.shape[1])
    for name, values in (("km", km.reshape(cost.shape)), ("cost", cost), ("last_resort", last_resort)):
        solos[name] = np.take_along_axis(values, order, axis=1)
    return solos


def _sorties(tables: Tables, subproblem: Subproblem, problem: Problem) -> Table[SortieRecord]:
    given = subproblem.flown
    sorties = new_table(SortieRecord, len(problem.blocks) + 1)
    sorties["first"] = NONE
    flown = sorties[: len(given.sorties)]
    for name in ("aircraft_type", "airfield", "stop_count", "km"):
        flown[name] = given.sorties[name]
    flown["unit"] = np.searchsorted(subproblem.unit_ids, given.sorties["unit"])
    flown["first"], flown["last"] = given.starts, given.starts + flown["stop_count"] - 1
    flown["product"] = problem.blocks["product"][flown["first"]]
    loads = problem.visits["load_l"][np.arange(len(given.ways)), flown["aircraft_type"][given.sortie_of]]
    flown["load_l"] = np.bincount(given.sortie_of, loads, len(flown))
    flown["home_km"] = tables.graph.home_km[flown["airfield"], given.ways[flown["last"]]]
    return sorties


def _stops(tables: Tables, subproblem: Subproblem, flown: Table[SortieRecord]) -> Table[StopRecord]:
    graph, ways = tables.graph, subproblem.flown.ways
    stops = new_table(StopRecord, len(ways) + len(subproblem.untreated))
    stops["sortie"] = NONE
    treated = stops[: len(ways)]
    treated["sortie"], treated["way"] = subproblem.flown.sortie_of, ways
    treated["before"], treated["after"] = np.arange(len(ways)) - 1, np.arange(len(ways)) + 1
    treated["before"][flown["first"]] = treated["after"][flown["last"]] = NONE
    later = np.flatnonzero(treated["before"] != NONE)
    treated["arrival_km"][later] = arcs_km(graph.ways, graph.arcs, ways[later - 1], ways[later])
    treated["arrival_km"][flown["first"]] = graph.out_km[flown["airfield"], ways[flown["first"]]]
    return stops
