"""PyVRP: one client for each way, and a required, exclusive group for each block."""

import warnings

import numpy as np
import pyvrp
from pyvrp.exceptions import PenaltyBoundWarning
from pyvrp.search import OPERATORS, LocalSearch, NeighbourhoodParams, compute_neighbours
from pyvrp.stop import MaxRuntime

from benchmarks.peers.model import Model, Result

# With its default neighbourhood and penalties PyVRP does much worse on these instances.
_NEIGHBOURS = 120
_MOST_PENALTY = 30  # times the cost of a metre


def solve(model: Model, seconds: float, seed: int) -> Result:
    """The clock starts once the model, the neighbours and a first solution are ready."""
    data, rng = _problem(model), pyvrp.RandomNumberGenerator(seed=seed)
    by_flight = data.replace(distance_matrices=[model.flight_m])
    local = LocalSearch(
        data, rng, compute_neighbours(by_flight, NeighbourhoodParams(num_neighbours=_NEIGHBOURS))
    )
    for operator in OPERATORS:
        if operator.supports(data):
            local.add_operator(operator(data))
    limits = pyvrp.PenaltyParams(max_penalty=_MOST_PENALTY * max(base.cost_per_m for base in model.bases))
    penalties = pyvrp.PenaltyManager(limits.midpoint_penalties(data), limits)
    first = local(pyvrp.Solution.make_random(data, rng), penalties.max_cost_evaluator(), exhaustive=True)
    with warnings.catch_warnings(action="ignore", category=PenaltyBoundWarning):  # the bound is deliberate
        result = pyvrp.IteratedLocalSearch(data, penalties, local, first).run(MaxRuntime(seconds))
    if not result.is_feasible():
        return Result(None, [])
    steps = zip(np.cumsum(result.stats.runtimes).tolist(), result.stats.data, strict=True)
    reached = {datum.best_cost: at for at, datum in reversed(list(steps)) if datum.best_feas}
    routes = [
        (model.bases[route.vehicle_type()], [stop.idx for stop in route if stop.is_client()])
        for route in result.best.routes()
    ]
    return Result(
        model.solution("PyVRP", routes), sorted((at, model.cost(cost)) for cost, at in reached.items())
    )


def _problem(model: Model) -> pyvrp.ProblemData:
    depots = len(model.airfields)
    points = np.vstack(
        [model.graph.airfield_xy[model.airfields], model.graph.ways.entry[: len(model.loads), :2]]
    )
    clients = [
        pyvrp.Client(depots + way, delivery=[int(model.loads[way])], required=False, group=block)
        for block, ways in enumerate(model.groups)
        for way in ways
    ]
    vehicles = [
        pyvrp.VehicleType(
            base.sorties,
            capacity=[base.capacity],
            start_depot=base.depot,
            end_depot=base.depot,
            fixed_cost=base.sortie_cost,
            max_distance=base.range_m,
            unit_distance_cost=base.cost_per_m,
        )
        for base in model.bases
    ]
    return pyvrp.ProblemData(
        [pyvrp.Location(x, y) for x, y in points],
        clients,
        [pyvrp.Depot(depot) for depot in range(depots)],
        vehicles,
        [model.arc_m],
        [np.zeros_like(model.arc_m)],
        [pyvrp.ClientGroup(list(ways)) for ways in model.groups],
    )
