"""Runs the search in the background, while the calling thread reports progress and listens for Ctrl-C."""

import math
import os
import time
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import replace

import numpy as np

from otala_geo.graph.model import Graph
from otala_geo.progress import Progress
from otala_geo.settings import SolverSettings
from otala_geo.solvers.search.anneal import Cooling, Run, anneal
from otala_geo.solvers.search.effort import Crew, Effort, default_steps, enough_steps
from otala_geo.solvers.search.regions import share_fleet
from otala_geo.solvers.search.roster import Roster, as_sorties
from otala_geo.solvers.search.step import take_steps
from otala_geo.solvers.search.strategy import Strategy
from otala_geo.solvers.search.tables import Tables, new_flights, tabulate
from otala_geo.solvers.solution import Solution, Sortie, solution_of
from otala_geo.solvers.units import assign_units


def search(graph: Graph, settings: SolverSettings, progress: Progress) -> Solution:
    """The best solution found: the least untreated litres, then the least cost."""
    return search_with_pool(graph, settings, progress)[0]


def search_with_pool(
    graph: Graph, settings: SolverSettings, progress: Progress
) -> tuple[Solution, list[Sortie]]:
    """Also good sorties met on the way, the solution's among them. Their units mean nothing."""
    started = time.monotonic()
    if not len(graph.ways.block) or not (tables := tabulate(graph)).hopeful.any():
        return solution_of(graph, "search", ()), []
    started += _compile(tables)
    blocks = int(tables.hopeful.sum())
    steps = settings.iterations or (enough_steps if settings.time_limit else default_steps)(blocks)
    effort = Effort(steps, started + (settings.time_limit or math.inf))
    threads = settings.threads or os.cpu_count() or 1
    with ThreadPoolExecutor(threads + 1) as executor:
        crew = Crew([new_flights(tables) for _ in range(threads)], executor)
        running = executor.submit(Strategy(tables, crew, settings.seed).solve, effort)
        interrupted = _attend(running, effort, progress)
    sorties = as_sorties(tables, running.result())
    sorties = assign_units(graph, sorties) or sorties
    return replace(solution_of(graph, "search", sorties), interrupted=interrupted), sorties


def _compile(tables: Tables) -> float:
    """Have the kernels ready, and return the seconds spent if they had to be compiled."""
    started, misses = time.monotonic(), sum(take_steps.stats.cache_misses.values())  # type: ignore[attr-defined]
    region = share_fleet(tables, Roster.empty(), [(Roster.empty(), np.flatnonzero(tables.hopeful)[:1])])[0]
    anneal(tables, new_flights(tables), Run(region, tables.graph.fleet.may_use, Cooling(1, 1), Effort(0), 0))
    compiled = sum(take_steps.stats.cache_misses.values()) > misses  # type: ignore[attr-defined]
    return time.monotonic() - started if compiled else 0.0


def _attend(running: Future[Roster], effort: Effort, progress: Progress) -> bool:
    """Wait for the search, and return whether Ctrl-C ended it."""
    interrupted = False
    try:
        while not running.done():
            try:
                wait([running], timeout=0.1)
                progress.advance(0.0)
            except KeyboardInterrupt:
                interrupted = True
                effort.stop.set()
    finally:
        effort.stop.set()
    return interrupted
