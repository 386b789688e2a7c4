"""The instances with known costs, and the independent auditor that every benchmarked solution must pass."""

import csv
import json
import runpy
import time
from functools import cached_property
from typing import Any

from benchmarks.shared import SHARED
from otala_geo.graph.instance import read_instance
from otala_geo.progress import Progress
from otala_geo.settings import SolverSettings
from otala_geo.solvers.routing import Routing
from otala_geo.solvers.search import search
from otala_geo.solvers.solution_file import solution_document


def references() -> list[dict[str, str]]:
    with (SHARED / "data" / "instances" / "reference.csv").open(newline="") as file:
        return list(csv.DictReader(file))


class Instance:
    def __init__(self, name: str) -> None:
        self.name = name
        self._path = SHARED / "data" / "instances" / f"{name}.json"
        self._audit = runpy.run_path(str(SHARED / "tools" / "audit_solution.py"))["audit"]
        self.graph = read_instance(self._path)

    @cached_property
    def document(self) -> dict[str, Any]:
        return json.loads(self._path.read_text("utf-8"))

    def audited_cost(self, solution: Routing) -> float:
        """The cost as the auditor works it out. Stops the benchmark if it finds a fault."""
        cost, faults = self._audit(self.document, solution_document(self.graph, solution, 0.0))
        if faults:
            raise SystemExit(f"{solution.solver} on {self.name}: " + "; ".join(faults[:5]))
        return cost

    def searched(self, seconds: float, seed: int) -> tuple[Routing, float]:
        """The search's solution on one thread, and the wall time it took."""
        search(self.graph, SolverSettings(iterations=1, threads=1), Progress())  # loads the compiled kernels
        started = time.monotonic()
        solution = search(self.graph, SolverSettings(time_limit=seconds, seed=seed, threads=1), Progress())
        return solution, time.monotonic() - started
