"""Decides which cut of the ground into blocks goes to the solver."""

import math
from collections.abc import Iterator
from operator import itemgetter

import numpy as np

from otala_geo.coverage.areas import areas_of
from otala_geo.coverage.bases import Bases
from otala_geo.coverage.blocks import Cutter
from otala_geo.coverage.parts import cut_concave, whole_pieces
from otala_geo.coverage.scene import Scene
from otala_geo.coverage.size import MOST_LOADS, refuse_oversize
from otala_geo.domain.arrays import Bools
from otala_geo.planning.network import Network, network_of
from otala_geo.progress import Progress
from otala_geo.settings import SolverSettings
from otala_geo.solvers.search import search

_TRIAL_ITERATIONS_A_BLOCK = 30
_FILLS = (1.0, 0.25)  # the share of a hopper that a block may take


def best_network(scene: Scene, progress: Progress) -> Network:
    """The first proposal in which the fleet treats everything or, failing that, the one that treats most."""
    tried: list[tuple[float, Network]] = []
    beyond_help_l = math.inf
    for network in _proposals(scene, progress):
        unflyable = ~network.flyable()
        missed = unflyable | _left_over(network, progress)
        tried.append((_demand_l(network, missed), network))
        beyond_help_l = min(beyond_help_l, _demand_l(network, unflyable))
        if tried[-1][0] <= beyond_help_l and not _joined_in_vain(network):
            break
    return min(tried, key=itemgetter(0))[1]


def _proposals(scene: Scene, progress: Progress) -> Iterator[Network]:
    """The cheapest first. Smaller blocks cost more to fly, but pack a tight fleet better."""
    with progress.stage("Finding directions and parts"):
        whole = whole_pieces(scene)
        bases = Bases(scene)
        refuse_oversize(whole, bases.lead)
        pieces = cut_concave(whole, bases.lead)
    for join_gap_m in dict.fromkeys([scene.settings.join_gap, 0]):
        with progress.stage("Laying out passes"):
            areas = areas_of(pieces, bases, join_gap_m, progress)
        for fill in _FILLS:
            with progress.stage("Building the routing graph"):
                network = network_of(scene, Cutter(scene, bases, fill).blocks(areas))
            yield network
            if not _limited(scene) or len(network.blocks) > MOST_LOADS * _FILLS[-1]:
                break


def _joined_in_vain(network: Network) -> bool:
    """Whether a block that cannot be flown holds several parcels: apart, some of them might be."""
    return any(
        len(set(network.blocks[index].patch.parcels)) > 1 for index in np.flatnonzero(~network.flyable())
    )


def _left_over(network: Network, progress: Progress) -> Bools:
    """The blocks that a short search cannot place, if the fleet can run out."""
    left = np.zeros(len(network.blocks), dtype=bool)
    if _limited(network.scene):
        with progress.stage("Trying the blocks on the fleet"):
            iterations = _TRIAL_ITERATIONS_A_BLOCK * max(len(left), 100)
            trial = SolverSettings(iterations=iterations, seed=network.scene.settings.seed, threads=1)
            solution = search(network.graph, trial, progress)
        if solution.interrupted:
            raise KeyboardInterrupt
        left[list(solution.untreated)] = True
    return left


def _limited(scene: Scene) -> bool:
    return any(math.isfinite(min(aircraft.max_sorties, aircraft.max_hours)) for aircraft in scene.fleet)


def _demand_l(network: Network, blocks: Bools) -> float:
    """The whole demand of the parcels in these blocks: one that is left half done is not treated."""
    parcels = {parcel for index in np.flatnonzero(blocks) for parcel in network.blocks[index].patch.parcels}
    return float(network.scene.demand_l[sorted(parcels)].sum())
