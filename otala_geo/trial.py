"""Tries a cut of the ground on the fleet, so that `pipeline` can tell whether to cut it again."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from otala_geo.domain.aircraft import Aircraft
from otala_geo.domain.arrays import Bools, Floats
from otala_geo.graph.builder.block_graph import BlockGraph
from otala_geo.graph.model import Graph
from otala_geo.progress import Progress
from otala_geo.settings import SolverSettings
from otala_geo.solvers.search import search

_ITERATIONS_A_BLOCK = 30  # of the trial search
_LEAST_ITERATIONS = 3000


class Trial(NamedTuple):
    """A parcel that is left half done is not treated, so the litres are the whole demand of such parcels."""

    block_graph: BlockGraph
    missed_l: float  # of parcels with a block that is not flown
    unflyable_l: float  # of parcels with a block that no sortie can fly, however large the fleet
    joined_unflyable: bool  # such a block holds several parcels. Apart, some of them might be flown


def can_run_out(fleet: Sequence[Aircraft]) -> bool:
    """Whether any type's sorties or hours are limited. A trial cannot judge a fleet that moves."""
    return not any(aircraft.moves_by for aircraft in fleet) and any(
        math.isfinite(min(aircraft.max_sorties, aircraft.max_hours)) for aircraft in fleet
    )


def try_on_fleet(
    block_graph: BlockGraph, demand_l: Floats, limited: bool, seed: int, progress: Progress
) -> Trial:
    """`demand_l` is by parcel. A fleet that is not `limited` needs no search: it flies all that it can."""
    missed = unflyable = ~block_graph.flyable()
    if limited:
        with progress.stage("Trying the blocks on the fleet"):
            missed = unflyable | _left_over(block_graph.graph, seed, progress)

    def parcels_of(blocks: Bools) -> list[set[int]]:
        return [set(block_graph.blocks[index].patch.parcels) for index in np.flatnonzero(blocks)]

    def litres(blocks: Bools) -> float:
        return float(demand_l[sorted(set().union(*parcels_of(blocks)))].sum())

    joined = any(len(parcels) > 1 for parcels in parcels_of(unflyable))
    return Trial(block_graph, litres(missed), litres(unflyable), joined)


def is_good_enough(trials: list[Trial]) -> bool:
    """Whether the latest trial misses only what every cut so far has found unflyable."""
    latest = trials[-1]
    return latest.missed_l <= min(trial.unflyable_l for trial in trials) and not latest.joined_unflyable


def _left_over(graph: Graph, seed: int, progress: Progress) -> Bools:
    """The blocks that a short search cannot place."""
    left = np.zeros(len(graph.block_ids), dtype=bool)
    iterations = max(_ITERATIONS_A_BLOCK * len(left), _LEAST_ITERATIONS)
    solution = search(graph, SolverSettings(iterations=iterations, seed=seed, threads=1), progress)
    if solution.interrupted:
        raise KeyboardInterrupt
    left[list(solution.untreated)] = True
    return left
