"""The stages of a planning job, in order."""

from otala_geo.assembly.assemble import assemble
from otala_geo.check import check_plan
from otala_geo.coverage.scene import Scene
from otala_geo.domain.plan import Plan
from otala_geo.errors import VerificationError
from otala_geo.graph.model import Graph
from otala_geo.ingest.site import read_site
from otala_geo.planning.network import Network
from otala_geo.planning.proposals import best_network
from otala_geo.progress import Progress
from otala_geo.settings import Settings
from otala_geo.solvers.dispatch import solve

_FAULTS_SHOWN = 10


def make_plan(settings: Settings, progress: Progress) -> Plan:
    """A verified plan. Nothing is written."""
    network = _network(settings, progress)
    with progress.stage("Solving"):
        solution = solve(network.graph, settings, progress)
    with progress.stage("Drawing the routes"):
        plan = assemble(network, solution)
    with progress.stage("Verifying the plan"):
        faults = check_plan(plan)
    if faults:
        heading = "The plan failed its own check and is withheld. This is a fault in otala: please report it."
        raise VerificationError("\n".join([heading, *faults[:_FAULTS_SHOWN]]))
    return plan


def make_graph(settings: Settings, progress: Progress) -> Graph:
    """The G that `make_plan` would solve."""
    return _network(settings, progress).graph


def _network(settings: Settings, progress: Progress) -> Network:
    return best_network(Scene(read_site(settings, progress), settings), progress)
