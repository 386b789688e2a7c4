"""Prints Tables 2 and 3 of Andric Gusavac, Stanojevic and Cangalovic (2019) for otala's solvers.

    python -m benchmarks.paper_tables [--mip-limit 60] [--arc-mip-limit 20]

Each solver has one thread. Every complete solution is audited.
"""

import argparse
import time
from collections.abc import Callable
from typing import Any, NamedTuple

from benchmarks.audited import Instance, references
from otala_geo.errors import InputError
from otala_geo.graph.model import Graph
from otala_geo.progress import Progress
from otala_geo.settings import SolverSettings
from otala_geo.solvers.dispatch import solve
from otala_geo.solvers.paper.savings import published_savings
from otala_geo.solvers.routing import Routing

Solver = Callable[[Graph], Routing]


class Run(NamedTuple):
    solution: Routing
    seconds: float


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--mip-limit", type=float, default=60, help="seconds")
    parser.add_argument("--arc-mip-limit", type=float, default=20, help="seconds")
    options = parser.parse_args()
    solvers: dict[str, Solver] = {
        "arc-mip": _solver(solver="arc-mip", time_limit=options.arc_mip_limit),
        "mip": _solver(solver="mip", time_limit=options.mip_limit),
        "search": _solver(solver="search"),
        "savings": _solver(solver="savings"),
        "steps 1–8 alone": published_savings,
    }
    for name in ("mip", "savings"):  # load or compile the kernels before anything is timed
        solvers[name](Instance("paper/table3-08").graph)

    for table in (2, 3):
        print(f"\nTable {table}: seconds, cost, distance from the optimum\n")
        _print_row("#", "parcels", "ways", "aircraft", "airfields", *solvers)
        _print_row(*["---"] * (5 + len(solvers)))
        names = [row["instance"] for row in references() if f"paper/table{table}" in row["instance"]]
        for number, instance in enumerate(map(Instance, names), 1):
            runs = {name: _run(solver, instance) for name, solver in solvers.items()}
            cells = [_cell(name, run, runs["mip"]) for name, run in runs.items()]
            _print_row(number, *_sizes(instance.document), *cells)


def _solver(**options: Any) -> Solver:
    return lambda graph: solve(graph, SolverSettings(threads=1, **options), Progress())


def _run(solver: Solver, instance: Instance) -> Run | None:
    started = time.perf_counter()
    try:
        run = Run(solver(instance.graph), time.perf_counter() - started)
    except InputError:
        return None
    if not run.solution.untreated:
        instance.audited_cost(run.solution)
    return run


def _sizes(instance: dict[str, Any]) -> tuple[int, ...]:
    parcels = instance["parcels"]
    units = sum(aircraft["count"] for aircraft in instance["aircraft"])
    return len(parcels), max(len(parcel["ways"]) for parcel in parcels), units, len(instance["airfields"])


def _cell(name: str, run: Run | None, best: Run | None) -> str:
    """The distance is the paper's (11). Where mip proved no optimum, it is taken from mip's bound."""
    if run is None:
        return "too large"
    solution, seconds = run.solution, f"{run.seconds:.{2 if run.seconds < 10 else 0}f} s"
    if name == "arc-mip" and solution.solver != name:
        return f"{seconds}, none found"
    if solution.untreated:
        return f"{seconds}, {len(solution.untreated)} left over"
    if solution.status == "optimal":
        return f"{seconds}, **{solution.cost:.2f}**"
    if not best or not best.solution.lower_bound:
        return f"{seconds}, {solution.cost:.2f}"
    distance = max(solution.cost / best.solution.lower_bound - 1, 0)
    return f"{seconds}, {solution.cost:.2f}, {'≤ ' * (best.solution.status != 'optimal')}{distance:.2%}"


def _print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


if __name__ == "__main__":
    main()
