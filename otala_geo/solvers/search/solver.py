"""Runs the search in the background, while the calling thread reports progress and listens for Ctrl-C."""

import math
import time
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import replace
from typing import Any

import numpy as np

from otala_geo.cores import cores
from otala_geo.graph.model import Graph
from otala_geo.progress import Progress
from otala_geo.settings import SolverSettings
from otala_geo.solvers.budget import Stopwatch
from otala_geo.solvers.routing import Routing, Sortie, routing_of
from otala_geo.solvers.search.annealing import Cooling, Run, anneal
from otala_geo.solvers.search.decomposition.subproblems import Part, share_fleet
from otala_geo.solvers.search.effort import Effort, Signals, default_iterations, enough_iterations
from otala_geo.solvers.search.sortie_set import SortieSet, as_sorties
from otala_geo.solvers.search.stages import run_stages
from otala_geo.solvers.search.tables import Tables, new_flights, tabulate
from otala_geo.solvers.search.threads import Threads
from otala_geo.solvers.units import assign_units

_FINISHING_S_PER_BLOCK = 5e-5  # kept back from the time limit for assigning units and costing


def search(graph: Graph, settings: SolverSettings, progress: Progress) -> Routing:
    """The best solution found: the least untreated litres, then the least cost."""
    return _search(graph, settings, progress)[0]


def search_with_pool(
    graph: Graph, settings: SolverSettings, progress: Progress
) -> tuple[Routing, list[Sortie]]:
    """Also the solution's sorties and other good ones met on the way. Their units mean nothing."""
    solution, pool = _search(graph, settings, progress)
    return solution, [*solution.sorties, *as_sorties(pool)]


def _search(graph: Graph, settings: SolverSettings, progress: Progress) -> tuple[Routing, SortieSet]:
    stopwatch = Stopwatch()
    if not len(graph.ways.block) or not (tables := tabulate(graph)).searched.any():
        return routing_of(graph, "search", ()), SortieSet.empty()
    with stopwatch.sparing_compilation():
        _compile(tables)
    blocks = tables.block_count
    iterations = settings.iterations or (enough_iterations if settings.time_limit else default_iterations)(
        blocks
    )
    seconds = (settings.time_limit or math.inf) - stopwatch.elapsed_s - _FINISHING_S_PER_BLOCK * blocks
    effort = Effort(
        iterations, time.monotonic() + seconds, open_ended=not (settings.iterations or settings.time_limit)
    )
    threads = settings.threads or cores()
    with ThreadPoolExecutor(threads + 1) as executor:
        running = executor.submit(
            run_stages, tables, Threads(tables, executor, threads, settings.seed), effort
        )
        interrupted = _wait_for(running, effort.signals, progress)
    best, pool = running.result()
    units = best.sorties["unit"] - tables.types["first_unit"][best.sorties["aircraft_type"]] + 1
    sorties = as_sorties(best, units)
    solution = routing_of(graph, "search", assign_units(graph, sorties) or sorties)
    progress.advance(1.0)
    return replace(solution, interrupted=interrupted), pool


def _compile(tables: Tables) -> None:
    """Have the kernels ready, by placing one block."""
    part = Part(SortieSet.empty(), np.flatnonzero(tables.searched)[:1])
    run = Run(
        share_fleet(tables, SortieSet.empty(), [part])[0],
        tables.graph.fleet.may_use,
        Cooling(1, 1),
        Effort(0),
        seed=0,
    )
    anneal(tables, new_flights(tables), run)


def _wait_for(running: Future[Any], signals: Signals, progress: Progress) -> bool:
    """Wait for the search, and return whether Ctrl-C ended it."""
    try:
        while not running.done():
            wait([running], timeout=0.1)
            progress.advance(signals.done)
    except KeyboardInterrupt:
        return True
    finally:
        signals.stop = True
        wait([running])
    return False
