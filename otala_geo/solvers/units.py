"""Decides which unit flies each sortie, once the sorties and their airfields are known."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from otala_geo.graph.arcs import arcs_km
from otala_geo.graph.model import Graph
from otala_geo.performance.rates import leg_hours, unit_hours
from otala_geo.solvers.routing import Sortie
from otala_geo.solvers.workloads import Packer, Workloads

_ROUNDING = 1 + 1e-8  # a little wider than the solvers' own, as they sum the hours in another order


def assign_units(graph: Graph, sorties: Sequence[Sortie]) -> list[Sortie] | None:
    """The same sorties, spread evenly over all units of their type, and sorted by type and unit.

    Spare units go to the bases whose units are busiest, and each unit keeps to its own sector as far as an
    even spread allows. None if no way was found to keep `max_sorties` and `max_hours` with one base for
    each unit; never None if the units that the sorties name keep them.
    """
    assigned, bearings = [], [_bearing(graph, sortie) for sortie in sorties]
    for aircraft_type, packer, tight in _tightest(graph, sorties):
        if not tight:
            return None
        workloads = chain(*packer.with_spares(tight, int(graph.fleet.units[aircraft_type]), bearings))
        for unit, workload in enumerate(workloads, start=1):
            assigned += [replace(sorties[index], unit=unit) for index in sorted(workload)]
    return assigned


def pack_units(graph: Graph, sorties: Sequence[Sortie]) -> list[int] | None:
    """The unit of each sortie, with as many as possible left idle. None as for `assign_units`."""
    units = [0] * len(sorties)
    for _, _, tight in _tightest(graph, sorties):
        if not tight:
            return None
        for unit, workload in enumerate(chain(*tight), start=1):
            for index in workload:
                units[index] = unit
    return units


def _tightest(graph: Graph, sorties: Sequence[Sortie]) -> Iterator[tuple[int, Packer, list[Workloads]]]:
    """Each type that flies, its packer, and the fewest workloads at each base; none if units are too few."""
    fleet, hours = graph.fleet, _hours(graph, sorties)
    by_base: dict[int, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for index, sortie in enumerate(sorties):
        by_base[sortie.aircraft_type][sortie.airfield].append(index)
    for aircraft_type, bases in sorted(by_base.items()):
        packer = Packer(
            hours, float(fleet.max_sorties[aircraft_type]), float(fleet.max_hours[aircraft_type]) * _ROUNDING
        )
        tight = [packer.fewest(flown, [sorties[i].unit for i in flown]) for _, flown in sorted(bases.items())]
        yield (
            aircraft_type,
            packer,
            tight if all(tight) and sum(map(len, tight)) <= fleet.units[aircraft_type] else [],
        )


def _bearing(graph: Graph, sortie: Sortie) -> float:
    """From the airfield to the block in the middle of the sortie."""
    east, north = (
        graph.ways.entry[sortie.ways[len(sortie.ways) // 2], :2] - graph.airfield_xy[sortie.airfield]
    )
    return math.atan2(east, north)


def _hours(graph: Graph, sorties: Sequence[Sortie]) -> list[float]:
    """What each sortie takes of its unit's hours."""
    if not sorties:
        return []
    sizes, aircraft_types, airfields = np.array(
        [(len(s.ways), s.aircraft_type, s.airfield) for s in sorties]
    ).T
    ways = np.array([way for sortie in sorties for way in sortie.ways], dtype=np.int64)
    lasts = np.cumsum(sizes) - 1
    firsts = lasts - sizes + 1
    onward_km = np.empty(len(ways))
    tails = np.delete(np.arange(len(ways)), lasts)
    onward_km[tails] = arcs_km(graph.ways, graph.arcs, ways[tails], ways[tails + 1])
    onward_km[lasts] = graph.home_km[airfields, ways[lasts]]
    km = (
        np.add.reduceat(graph.ways.length_km[ways] + onward_km, firsts)
        + graph.out_km[airfields, ways[firsts]]
    )
    hours = unit_hours(graph.fleet.rates[aircraft_types], km, 1)
    # An instance file need not give a speed. It then has no limit on hours, and lengths are evened out.
    untimed = (leg_hours(graph.fleet.rates, 1.0) == 0) & np.isinf(graph.fleet.max_hours)
    return (hours + km * untimed[aircraft_types]).tolist()
