"""The fleet's limits as the solvers test them, and the order in which solutions rank."""

from dataclasses import replace

import numpy as np

from otala_geo.domain.arrays import Bools, Floats
from otala_geo.graph.model import Graph
from otala_geo.performance.rates import Rates, sortie_cost
from otala_geo.solvers.routing import Routing

ROUNDING = 1 + 1e-9  # a sum that meets a limit exactly must not fail on its last digit
PROOF_GAP = 1e-6  # relative: a bound this near a cost proves it optimal
_LEAST_L = 1e-3  # so that leaving out a block with no demand counts too


def alone_km(graph: Graph) -> Floats:
    """(A, W): the sortie from each airfield that flies one way only. Infinite where it breaks a limit."""
    ways, fleet = graph.ways, graph.fleet
    km = graph.out_km + ways.length_km + graph.home_km
    allowed = (
        fleet.may_use[ways.aircraft_type].T
        & liftable(graph)
        & (km <= fleet.rates["range_km"][ways.aircraft_type] * ROUNDING)
    )
    return np.where(allowed, km, np.inf)


def liftable(graph: Graph) -> Bools:
    """(W,): whether the way's type has a unit and can carry the way's block."""
    aircraft_type, fleet = graph.ways.aircraft_type, graph.fleet
    return (graph.load_l[aircraft_type, graph.ways.block] <= fleet.hopper_l[aircraft_type] * ROUNDING) & (
        fleet.units[aircraft_type] > 0
    )


def least_km_per_straight_km(graph: Graph) -> Floats:
    """(T,): the least length that a sortie of each type can count for a kilometre in a straight line.

    It is under 1 if some way is shorter than the line between its ends, as when spraying is faster than
    ferrying. Flying such a way is then a short cut to the blocks beyond it.
    """
    ways = graph.ways
    span_km = np.hypot(*(ways.exit[:, :2] - ways.entry[:, :2]).T)
    short = ways.length_km < span_km
    by_type = np.ones(len(graph.aircraft_ids))
    np.minimum.at(by_type, ways.aircraft_type[short], ways.length_km[short] / span_km[short])
    return by_type


def sortie_costs(rates: Rates, km: Floats) -> Floats:
    """`sortie_cost` for lengths that may be infinite. Those cost infinity even where flying is free."""
    finite = np.isfinite(km)
    return np.where(finite, sortie_cost(rates, np.where(finite, km, 0.0)), np.inf)


def demand_l(graph: Graph) -> Floats:
    """(B,): the litres by which an untreated block counts."""
    loads = np.where(np.diff(graph.ways.first) > 0, graph.load_l, np.inf).min(axis=0, initial=np.inf)
    return np.maximum(np.where(np.isfinite(loads), loads, 0.0), _LEAST_L)


def best_of(graph: Graph, *solutions: Routing) -> Routing:
    """The solution with the least untreated litres, then the least cost; the first of equals."""
    litres = demand_l(graph)
    return min(solutions, key=lambda s: (round(float(litres[list(s.untreated)].sum()), 6), s.cost))


def with_bound(solution: Routing, bound: float) -> Routing:
    """Attach a proved lower bound on treating every block. It says nothing of a partial solution."""
    if solution.untreated or not np.isfinite(bound):
        return solution
    if bound >= solution.cost * (1 - PROOF_GAP):
        return replace(solution, status="optimal", lower_bound=solution.cost)
    return replace(solution, lower_bound=max(float(bound), 0.0))
