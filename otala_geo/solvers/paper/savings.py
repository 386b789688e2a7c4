"""The savings heuristic of Andric Gusavac, Stanojevic and Cangalovic (2019), by their steps 1 to 8.

In the paper an aircraft flies once, and the busiest airfield may take every aircraft that is still free. We
keep that for such aircraft. A unit that reloads could do all of an airfield's work, so an airfield is given
one of each such type at a time, and the others stay free for the airfields that follow.
"""

from collections.abc import Iterator

import numpy as np

from otala_geo.domain.arrays import Floats, Ints
from otala_geo.graph.model import Graph
from otala_geo.solvers.budget import Budget
from otala_geo.solvers.construction.draft import Draft
from otala_geo.solvers.construction.insertion import complete
from otala_geo.solvers.limits import alone_km, best_of, sortie_costs
from otala_geo.solvers.paper.savings_list import Pairs, form_routes, list_savings
from otala_geo.solvers.routing import Routing, routing_of


def savings(graph: Graph, budget: Budget) -> Routing:
    """The published heuristic, then `insertion.complete` for the blocks that it leaves over."""
    solution = routing_of(graph, "savings", complete(_follow_the_paper(graph, budget)).sorties)
    if (graph.fleet.max_sorties > 1).any() and budget.left_s:
        # The paper ignores activation costs. Where they are high, it is cheaper not to spread the fleet.
        together = _follow_the_paper(graph, budget, spread=False)
        solution = best_of(graph, solution, routing_of(graph, "savings", complete(together).sorties))
    if solution.untreated and budget.left_s:
        # The paper's routes may have tied every unit to the wrong base, or to light loads.
        solution = best_of(graph, solution, routing_of(graph, "savings", complete(Draft(graph)).sorties))
    return solution


def published_savings(graph: Graph) -> Routing:
    """Steps 1 to 8 alone, which may leave blocks over."""
    return routing_of(graph, "savings", _follow_the_paper(graph, Budget()).sorties)


def _follow_the_paper(graph: Graph, budget: Budget, *, spread: bool = True) -> Draft:
    """Unless `spread`, the busiest airfield is offered every unit, even those that reload."""
    draft, elementary_km = Draft(graph), alone_km(graph)  # step 1
    _work_through(draft, np.arange(len(graph.airfield_ids)), elementary_km, budget, spread)
    if spread:
        # If the units ran out before the airfields did, those that can fly again take on the other blocks.
        bases = draft.unit_base[(draft.unit_base >= 0) & (draft.next_sortie_km() >= 0)]
        _work_through(draft, np.unique(bases), elementary_km, budget, spread)
    return draft


def _work_through(draft: Draft, airfields: Ints, elementary_km: Floats, budget: Budget, spread: bool) -> None:
    """Steps 2 to 8, until no block, aircraft or airfield is left."""
    graph = draft.graph
    while len(airfields) and budget.left_s:
        in_play = np.array(
            [np.isin(graph.ways.aircraft_type, draft.unit_type[_available(draft, at)]) for at in airfields]
        )
        in_play &= (draft.sortie_of[graph.ways.block] < 0) & np.isfinite(elementary_km[airfields])
        assigned = _assign_blocks(graph, np.where(in_play, elementary_km[airfields], np.inf))  # step 2
        if (assigned < 0).all():
            break
        chosen = int(np.bincount(assigned[assigned >= 0]).argmax())  # step 3
        airfield = int(airfields[chosen])
        ways = in_play[chosen] & (assigned[graph.ways.block] == chosen)  # steps 4 and 5
        pairs = list_savings(graph, airfield, ways)  # step 6
        # Step 7. A unit that reloads passes through the list again for each further sortie.
        while budget.left_s and any(
            form_routes(draft, airfield, units, pairs, elementary_km[airfield])
            for units in (_offers(draft, airfield) if spread else [_available(draft, airfield)])
        ):
            free = draft.sortie_of[graph.ways.block] < 0
            left = free[pairs.tail] & free[pairs.head]
            pairs = Pairs(pairs.tail[left], pairs.head[left], pairs.saved_km[left])
        airfields = np.delete(airfields, chosen)  # step 8; the draft holds the other sets


def _available(draft: Draft, airfield: int) -> Ints:
    """The units that could fly one more sortie from the airfield."""
    return np.flatnonzero(np.isin(draft.unit_base, (-1, airfield)) & (draft.next_sortie_km() >= 0))


def _offers(draft: Draft, airfield: int) -> Iterator[Ints]:
    """The sets of units to try for the next pass through the list, each only if the last formed no route.

    First the units based here, then also the free ones: all that fly once, and one of each type that reloads.
    """
    units = _available(draft, airfield)
    based, types = draft.unit_base[units] == airfield, draft.unit_type[units]
    yield units[based]
    offered = based | (draft.graph.fleet.max_sorties[types] <= 1)
    free = np.flatnonzero(~based)
    offered[free[np.unique(types[free], return_index=True)[1]]] = True
    yield units[offered]


def _assign_blocks(graph: Graph, elementary_km: Floats) -> Ints:
    """For each block the row at which its dearest aircraft's cheapest route is cheapest, or -1."""
    ways = graph.ways
    cost = sortie_costs(graph.fleet.rates[ways.aircraft_type], elementary_km)
    cheapest = np.full((*graph.load_l.shape, len(cost)), np.inf)
    np.minimum.at(cheapest, (ways.aircraft_type, ways.block), cost.T)
    dearest = np.where(np.isfinite(cheapest), cheapest, -1.0).max(axis=0)
    rows = np.where(dearest < 0, np.inf, dearest).argmin(axis=1)
    return np.where((dearest < 0).all(axis=1), -1, rows)
