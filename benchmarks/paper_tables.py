"""Prints Tables 2 and 3 of Andric Gusavac, Stanojevic and Cangalovic (2019) for otala's solvers.

    python benchmarks/paper_tables.py ../shared

The folder holds data/instances/paper and tools/audit_solution.py, which tests every complete solution.
"""

import argparse
import json
import runpy
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from otala_geo.errors import InputError
from otala_geo.graph.instance import read_instance
from otala_geo.graph.model import Graph
from otala_geo.progress import Progress
from otala_geo.settings import SolverSettings
from otala_geo.solvers.dispatch import solve
from otala_geo.solvers.savings import published_savings
from otala_geo.solvers.solution import Solution
from otala_geo.solvers.solution_file import solution_document

Document = dict[str, Any]
Solvers = dict[str, Callable[[Graph], Solution]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("shared", type=Path, help="the folder of instances and auditors")
    parser.add_argument("--mip-limit", type=float, default=60, help="seconds")
    parser.add_argument("--arc-mip-limit", type=float, default=20, help="seconds")
    options = parser.parse_args()
    audit = runpy.run_path(str(options.shared / "tools" / "audit_solution.py"))["audit"]
    folder = options.shared / "data" / "instances" / "paper"
    solvers: Solvers = {
        "arc-mip": _solver(solver="arc-mip", time_limit=options.arc_mip_limit),
        "mip": _solver(solver="mip", time_limit=options.mip_limit),
        "search": _solver(solver="search"),
        "savings": _solver(solver="savings"),
        "steps 1-8 alone": published_savings,
    }
    for name in ("mip", "savings"):  # load or compile the kernels before anything is timed
        solvers[name](read_instance(folder / "table3-08.json"))

    for table in (2, 3):
        print(f"\nTable {table}: seconds, cost, distance from the optimum\n")
        _print_row("#", "parcels", "ways", "aircraft", "airfields", *solvers)
        _print_row(*["---"] * (5 + len(solvers)))
        for path in sorted(folder.glob(f"table{table}-*.json")):
            instance = json.loads(path.read_text(encoding="utf-8"))
            found = {name: _run(solver, read_instance(path)) for name, solver in solvers.items()}
            for name, solution in found.items():
                if solution and not solution["untreated"] and (faults := audit(instance, solution)[1]):
                    sys.exit(f"{name} fails the audit on {path.name}: {faults}")
            cells = [_cell(name, solution, found["mip"]) for name, solution in found.items()]
            _print_row(int(path.stem[-2:]), *_sizes(instance), *cells)


def _solver(**options: Any) -> Callable[[Graph], Solution]:
    return lambda graph: solve(graph, SolverSettings(threads=1, **options), Progress())


def _run(solver: Callable[[Graph], Solution], graph: Graph) -> Document | None:
    started = time.perf_counter()
    try:
        solution = solver(graph)
    except InputError:
        return None
    return solution_document(graph, solution, time.perf_counter() - started)


def _sizes(instance: Document) -> tuple[int, ...]:
    parcels = instance["parcels"]
    units = sum(aircraft["count"] for aircraft in instance["aircraft"])
    return len(parcels), max(len(parcel["ways"]) for parcel in parcels), units, len(instance["airfields"])


def _cell(name: str, solution: Document | None, best: Document | None) -> str:
    """The distance is the paper's (11). Where mip proved no optimum, it is taken from mip's bound."""
    if solution is None:
        return "too large"
    seconds = f"{solution['seconds']:.{2 if solution['seconds'] < 10 else 0}f} s"
    if name == "arc-mip" and solution["solver"] != name:
        return f"{seconds}, none found"
    if solution["untreated"]:
        return f"{seconds}, {len(solution['untreated'])} left over"
    if solution["status"] == "optimal":
        return f"{seconds}, **{solution['cost']:.2f}**"
    if not best or not best["lower_bound"]:
        return f"{seconds}, {solution['cost']:.2f}"
    distance = max(solution["cost"] / best["lower_bound"] - 1, 0)
    return f"{seconds}, {solution['cost']:.2f}, {'≤ ' * (best['status'] != 'optimal')}{distance:.2%}"


def _print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


if __name__ == "__main__":
    main()
