"""OR-Tools routing with guided local search: one node for each way, and a disjunction for each block."""

import time

from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from benchmarks.peers.model import PER_COST, Base, Model, Result

_UNTREATED = 100_000 * PER_COST  # the price of leaving a block out


def solve(model: Model, seconds: float) -> Result:
    """It has no seed. The clock starts once the model is built."""
    vehicles = [base for base in model.bases for _ in range(base.sorties)]
    homes = [base.depot for base in vehicles]
    nodes = pywrapcp.RoutingIndexManager(len(model.arc_m), len(vehicles), homes, homes)
    routing = _routing(model, nodes, vehicles)
    options = pywrapcp.DefaultRoutingSearchParameters()
    options.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.PATH_CHEAPEST_ARC
    options.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    options.time_limit.FromMilliseconds(round(1000 * seconds))
    trace: list[tuple[float, float]] = []

    def note() -> None:
        objective = routing.CostVar().Value()
        if objective < _UNTREATED and (not trace or model.cost(objective) < trace[-1][1]):
            trace.append((time.monotonic() - started, model.cost(objective)))

    routing.AddAtSolutionCallback(note)
    routing.CloseModelWithParameters(options)
    started = time.monotonic()
    found = routing.SolveWithParameters(options)
    if not trace:
        return Result(None, [])
    routes = []
    for vehicle, base in enumerate(vehicles):
        ways, index = [], found.Value(routing.NextVar(routing.Start(vehicle)))
        while not routing.IsEnd(index):
            ways.append(nodes.IndexToNode(index) - len(model.airfields))
            index = found.Value(routing.NextVar(index))
        if ways:
            routes.append((base, ways))
    return Result(model.solution("OR-Tools", routes), trace)


def _routing(
    model: Model, nodes: pywrapcp.RoutingIndexManager, vehicles: list[Base]
) -> pywrapcp.RoutingModel:
    routing, depots = pywrapcp.RoutingModel(nodes), len(model.airfields)
    costs = {
        rate: routing.RegisterTransitMatrix((model.arc_m * rate).tolist())
        for rate in {base.cost_per_m for base in vehicles}
    }
    for vehicle, base in enumerate(vehicles):
        routing.SetArcCostEvaluatorOfVehicle(costs[base.cost_per_m], vehicle)
        routing.SetFixedCostOfVehicle(base.sortie_cost, vehicle)
    metres = routing.RegisterTransitMatrix(model.arc_m.tolist())
    routing.AddDimensionWithVehicleCapacity(metres, 0, [base.range_m for base in vehicles], True, "range")
    loads = routing.RegisterUnaryTransitVector([0] * depots + model.loads.tolist())
    routing.AddDimensionWithVehicleCapacity(loads, 0, [base.capacity for base in vehicles], True, "hopper")
    for ways in model.groups:
        routing.AddDisjunction([nodes.NodeToIndex(depots + way) for way in ways], _UNTREATED)
    return routing
