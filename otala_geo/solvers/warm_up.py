"""The smallest jobs that make the solvers' kernels compile. See `compiled.ahead`."""

from contextlib import AbstractContextManager

import numpy as np

from otala_geo.compiled.ahead import WarmUp, compiling_ahead
from otala_geo.compiled.cache import can_store
from otala_geo.cores import cores
from otala_geo.domain.calendar import FOREVER_S, Calendar
from otala_geo.graph.campaign import Campaign, Endurance, Moves, Unit, Windows
from otala_geo.graph.model import Graph
from otala_geo.progress import Progress
from otala_geo.settings import SolverSettings

SEARCH = WarmUp("otala_geo.solvers.search.kernels.iteration", f"{__name__}:search_one_block")
SCHEDULER = WarmUp("otala_geo.solvers.scheduling.kernels.anneal", f"{__name__}:schedule_one_block")


def compiling_solvers(settings: SolverSettings, scheduled: bool) -> AbstractContextManager[None]:
    """On first use, spare cores compile the solvers while the block runs. The larger goes first."""
    wanted = [SCHEDULER] * scheduled + [SEARCH] * (settings.solver not in ("savings", "arc-mip"))
    return compiling_ahead(wanted[: min(settings.threads or cores(), cores()) - 1] if can_store() else [])


def search_one_block() -> None:
    from otala_geo.solvers.search import search

    search(_one_block(), SolverSettings(iterations=1, threads=1), Progress())


def schedule_one_block() -> None:
    from otala_geo.solvers.scheduling.annealer import compile_for
    from otala_geo.solvers.scheduling.lots import find_lots
    from otala_geo.solvers.scheduling.tables import tabulate

    graph = _one_block()
    always, yes, zero = np.array([[0, FOREVER_S]]), np.ones(1, bool), np.zeros(1, np.int64)
    campaign = Campaign(
        calendar=Calendar(None, always[0], always, FOREVER_S),
        units=(Unit(0, 1),),
        unit_sets=yes[None],
        unit_set=zero,
        moves=Moves(graph.fleet.rates, yes, np.zeros((1, 1, 1)), yes),
        endurance=Endurance.unlimited(graph),
        windows=Windows((always,), zero[None], always[:, 1]),
        parts=(),
        together=(),
        takeoff_spacing_s=0,
        bays=np.ones(1),
        separation_km=np.zeros(1),
        footprints=np.zeros((1, 6)),
        product=zero,
        rinse_s=zero,
        upwind=(0.0, 0.0),
        earliest_finish=False,
    )
    compile_for(tabulate(graph, campaign, find_lots(graph, campaign)))


def _one_block() -> Graph:
    from otala_geo.graph.instance import parse_instance

    way = {"entry": [1, 0], "exit": [2, 0], "length_km": 1}
    return parse_instance(
        {
            "format": "otala-instance/1",
            "fuel_price": 1,
            "airfields": [{"id": "A", "position": [0, 0]}],
            "aircraft": [{"id": "a", "count": 1, "hopper_l": 1, "burn_l_per_km": 1}],
            "parcels": [{"id": "1", "demand_l": 1, "ways": [way]}],
        }
    )
