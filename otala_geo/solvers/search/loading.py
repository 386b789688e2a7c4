"""Turns a region into the kernels' arrays, and their result back into a roster."""

import numpy as np
from scipy.spatial import KDTree

from otala_geo.domain.arrays import Bools, Ints
from otala_geo.graph.arcs import arcs_km
from otala_geo.solvers.search.records import (
    AIRFIELD,
    NONE,
    SORTIE,
    START,
    STOP,
    TALLY,
    Flights,
    Problem,
    Records,
    State,
)
from otala_geo.solvers.search.regions import Region
from otala_geo.solvers.search.roster import Roster, costs, hours
from otala_geo.solvers.search.tables import Tables

_NEIGHBOURS = 100
_LAST_RESORTS = 24


def load(tables: Tables, flights: Flights, region: Region, layout: Bools) -> tuple[Problem, State]:
    """The region's blocks are numbered as they are flown, and the untreated ones after them."""
    members = np.concatenate([tables.graph.ways.block[region.roster.ways], region.waiting])
    blocks, kinds = tables.blocks[members], tables.kinds.copy()
    for name in ("first_unit", "end_unit"):
        kinds[name] = np.searchsorted(region.unit_ids, kinds[name])
    starts = _starts(tables, members, layout & (kinds["end_unit"] > kinds["first_unit"])[:, None])
    problem = Problem(flights, blocks, tables.tasks[members], kinds, _nearest(blocks), starts, layout)

    sorties = _sorties(tables, region, problem)
    flown = sorties[: len(region.roster.sorties)]
    units = region.units.copy()
    np.add.at(units["sorties"], flown["unit"], 1)
    np.add.at(units["hours"], flown["unit"], hours(tables, region.roster))
    airfields = np.zeros(len(tables.graph.airfield_ids), AIRFIELD)
    airfields["x"], airfields["y"] = tables.graph.airfield_xy.T
    airfields["sorties"] = np.bincount(flown["airfield"], minlength=len(airfields))
    # The layout's airfields count as paid for: no single step could earn the cost of opening one.
    paid = layout.any(axis=0) | region.open_elsewhere
    airfields["activation_cost"] = np.where(paid, 0, tables.graph.activation_cost)
    tally = np.zeros(1, TALLY)
    tally["slots"], tally["cost"] = len(flown), costs(tables, region.roster).sum()
    tally["untreated"] = tables.blocks["worth"][region.waiting].sum()
    return problem, State(_stops(tables, region, flown), sorties, units, airfields, tally)


def unload(region: Region, state: State) -> Roster:
    sorties = state.sorties[state.sorties["size"] > 0]
    sorties["unit"] = region.unit_ids[sorties["unit"]]
    following, order = state.stops["after"].tolist(), []
    for block in sorties["first"].tolist():
        while block != NONE:
            order.append(block)
            block = following[block]
    return Roster(sorties, state.stops["way"][order])


def _nearest(blocks: Records) -> Ints:
    points = np.column_stack([blocks["x"], blocks["y"]])
    count = min(_NEIGHBOURS, len(points))
    near = KDTree(points).query(points, count)[1].reshape(len(points), count)
    # Blocks can share a middle, so a block need not be the first of its own neighbours, nor among them.
    own = np.arange(len(points))
    near[own, (near == own[:, None]).argmax(axis=1)] = near[:, 0]
    near[:, 0] = own
    return np.ascontiguousarray(near, dtype=np.int64)


def _starts(tables: Tables, members: Ints, layout: Bools) -> Records:
    """For each block its best bases in the layout, then the best of the others, as a last resort."""
    km = tables.alone_km[members]
    cost = km * tables.kinds["cost_per_km"][:, None] + tables.kinds["sortie_cost"][:, None]
    cost = (cost + np.where(layout.any(axis=0), 0, tables.graph.activation_cost)).reshape(len(members), -1)
    last_resort = ~layout.ravel() | np.isinf(cost)
    order = np.lexsort((cost, last_resort))[:, : layout.sum() + _LAST_RESORTS]
    starts = np.zeros(order.shape, START)
    starts["kind"], starts["airfield"] = np.divmod(order, layout.shape[1])
    for name, values in (("km", km.reshape(cost.shape)), ("cost", cost), ("last_resort", last_resort)):
        starts[name] = np.take_along_axis(values, order, axis=1)
    return starts


def _sorties(tables: Tables, region: Region, problem: Problem) -> Records:
    roster = region.roster
    sorties = np.zeros(len(problem.blocks) + 1, SORTIE)
    sorties["first"] = NONE
    flown = sorties[: len(roster.sorties)]
    flown[:] = roster.sorties
    flown["unit"] = np.searchsorted(region.unit_ids, flown["unit"])
    flown["first"], flown["last"] = roster.starts, roster.starts + flown["size"] - 1
    flown["product"] = problem.blocks["product"][flown["first"]]
    loads = problem.tasks["load_l"][np.arange(len(roster.ways)), flown["kind"][roster.owners]]
    flown["load_l"] = np.bincount(roster.owners, loads, len(flown))
    flown["home_km"] = tables.graph.home_km[flown["airfield"], roster.ways[flown["last"]]]
    return sorties


def _stops(tables: Tables, region: Region, flown: Records) -> Records:
    graph, ways = tables.graph, region.roster.ways
    stops = np.zeros(len(ways) + len(region.waiting), STOP)
    stops["sortie"] = NONE
    visits = stops[: len(ways)]
    visits["sortie"], visits["way"] = region.roster.owners, ways
    visits["before"], visits["after"] = np.arange(len(ways)) - 1, np.arange(len(ways)) + 1
    visits["before"][flown["first"]] = visits["after"][flown["last"]] = NONE
    later = np.flatnonzero(visits["before"] != NONE)
    visits["arc_km"][later] = arcs_km(graph.ways, graph.arcs, ways[later - 1], ways[later])
    visits["arc_km"][flown["first"]] = graph.out_km[flown["airfield"], ways[flown["first"]]]
    return stops
