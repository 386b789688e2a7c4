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
from otala_geo.coverage.size import refuse_oversize
from otala_geo.planning.network import Network, network_of
from otala_geo.progress import Progress
from otala_geo.settings import SolverSettings
from otala_geo.solvers.search import search

_TRIAL_ITERATIONS_A_BLOCK = 30
_FILLS = (1.0, 0.25)  # the share of a hopper that a block may take


def best_network(scene: Scene, progress: Progress) -> Network:
    """The first proposal in which the fleet treats everything or, failing that, the one that treats most."""
    tried: list[tuple[float, Network]] = []
    for network in _proposals(scene, progress):
        missed_l = _missed_l(network, progress)
        if missed_l == 0:
            return network
        tried.append((missed_l, network))
    return min(tried, key=itemgetter(0))[1]


def _proposals(scene: Scene, progress: Progress) -> Iterator[Network]:
    """The cheapest first. Smaller blocks cost more to fly, but pack a tight fleet better."""
    with progress.stage("Finding directions and parts"):
        whole = whole_pieces(scene)
        refuse_oversize(whole)
        bases = Bases(scene)
        pieces = cut_concave(whole, bases.lead)
    limited = any(math.isfinite(min(aircraft.max_sorties, aircraft.max_hours)) for aircraft in scene.fleet)
    for join_gap_m in dict.fromkeys([scene.settings.join_gap, 0]):
        with progress.stage("Laying out passes"):
            areas = areas_of(pieces, bases, join_gap_m, progress)
        for fill in _FILLS if limited else _FILLS[:1]:
            with progress.stage("Building the routing graph"):
                network = network_of(scene, Cutter(scene, bases, fill).blocks(areas))
            yield network
        if not limited and not _joined_in_vain(network):
            return


def _joined_in_vain(network: Network) -> bool:
    """Whether a block that cannot be flown holds several parcels: apart, some of them might be."""
    return any(
        len(set(network.blocks[index].patch.parcels)) > 1 for index in np.flatnonzero(~network.flyable())
    )


def _missed_l(network: Network, progress: Progress) -> float:
    """The demand of the parcels that are not flown whole, by a short search if the fleet could run out.

    Parcels that lie out of everyone's range count for nothing: no other cut would help them.
    """
    scene, fleet = network.scene, network.graph.fleet
    flyable = network.flyable()
    missed = ~flyable
    if flyable.any() and np.isfinite([fleet.max_sorties, fleet.max_hours]).any():
        with progress.stage("Trying the blocks on the fleet"):
            iterations = _TRIAL_ITERATIONS_A_BLOCK * max(len(flyable), 100)
            trial = SolverSettings(iterations=iterations, seed=scene.settings.seed, threads=1)
            solution = search(network.graph, trial, progress)
        if solution.interrupted:
            raise KeyboardInterrupt
        missed[list(solution.untreated)] = True
    if not (missed & flyable).any() and not _joined_in_vain(network):
        return 0.0
    parcels = np.unique(
        np.concatenate([network.blocks[index].patch.parcels for index in np.flatnonzero(missed)])
    )
    return float(scene.demand_l[parcels].sum())
