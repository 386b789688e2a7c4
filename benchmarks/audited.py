"""The instances with known costs, and the audit that every benchmarked solution must pass."""

import csv
import json
import math
import time
from functools import cached_property
from typing import Any

from benchmarks.data import data_path
from otala_geo.graph.instance import read_instance
from otala_geo.progress import Progress
from otala_geo.settings import SolverSettings
from otala_geo.solvers.routing import Routing
from otala_geo.solvers.search import search
from otala_geo.solvers.solution_file import solution_document
from tests.support.exhaustive import outcome_of


def references() -> list[dict[str, str]]:
    with data_path("instances", "reference.csv").open(newline="") as file:
        return list(csv.DictReader(file))


class Instance:
    def __init__(self, name: str) -> None:
        self.name = name
        self._path = data_path("instances", f"{name}.json")
        self.graph = read_instance(self._path)

    @cached_property
    def document(self) -> dict[str, Any]:
        return json.loads(self._path.read_text("utf-8"))

    def audited_cost(self, solution: Routing) -> float:
        """The cost, worked out from the files by code that shares none with the solvers. Stops at a fault."""
        untreated_l, cost = outcome_of(self.document, solution_document(self.graph, solution, 0.0))
        if untreated_l or not math.isfinite(cost):
            raise SystemExit(f"{solution.solver} on {self.name} leaves a parcel untreated, or breaks a limit")
        return cost

    def searched(self, seconds: float, seed: int) -> tuple[Routing, float]:
        """The search's solution on one thread, and the wall time it took."""
        search(self.graph, SolverSettings(iterations=1, threads=1), Progress())  # loads the compiled kernels
        started = time.monotonic()
        solution = search(self.graph, SolverSettings(time_limit=seconds, seed=seed, threads=1), Progress())
        return solution, time.monotonic() - started
