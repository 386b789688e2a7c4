"""G made up from a seed, with turns, products and missing arcs, and a checker of solutions on it."""

import math
from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from otala_geo.flight.dubins import distance
from otala_geo.graph.model import Arcs, Fleet, Graph, Ways
from otala_geo.performance.rates import RATES, rates_table
from otala_geo.solvers.routing import sortie_km

_FLEET = {
    "units": 2,
    "hopper_l": 100.0,
    "range_km": math.inf,
    "cost_per_km": 1.0,
    "cost_per_sortie": 0.0,
    "takeoff_h": 0.0,
    "max_sorties": math.inf,
    "max_hours": math.inf,
    "hours_per_km": 0.01,
    "turnaround_h": 0.1,
}


def graph_at(places, loads, airfields, fleet=({},), *, activation=0.0, ways=1, radius_km=0.0, seed=0):
    """Blocks at `places`. With one way they are points; with more, lines of 1 km in random directions."""
    rng = np.random.default_rng(seed)
    places, airfields = np.array(places, float), np.array(airfields, float)
    aircraft_types, blocks = len(fleet), len(places)
    aircraft_type, block, label = (axis.ravel() for axis in np.indices((aircraft_types, blocks, ways)))
    heading = rng.uniform(0, 2 * math.pi, len(block))
    half = np.column_stack([np.cos(heading), np.sin(heading)]) * (ways > 1) / 2
    entry, exit_ = (
        np.column_stack([places[block] - half, heading]),
        np.column_stack([places[block] + half, heading]),
    )
    length_km = rng.uniform(1, 1.5, len(block)) * (ways > 1)
    first = (np.arange(aircraft_types)[:, None] * blocks + np.arange(blocks + 1)) * ways
    columns = {
        name: np.array([row.get(name, usual) for row in fleet], type(usual)) for name, usual in _FLEET.items()
    }
    rates = rates_table(**{name: columns.pop(name) for name in RATES.names})
    may_use = np.array([row.get("may_use", [True] * len(airfields)) for row in fleet])
    nothing = np.zeros(0, np.int64)
    return Graph(
        "made up",
        tuple(f"A{index}" for index in range(len(airfields))),
        tuple(f"T{index}" for index in range(aircraft_types)),
        tuple(str(index) for index in range(blocks)),
        airfields,
        np.zeros(len(airfields)) + activation,
        np.zeros((aircraft_types, blocks)) + loads,
        Fleet(**columns, rates=rates, may_use=may_use),
        Ways(first, aircraft_type.copy(), block.copy(), label.copy(), length_km, entry, exit_),
        Arcs(
            np.full(aircraft_types, radius_km),
            np.zeros(blocks, np.int64),
            nothing,
            nothing,
            np.zeros(0),
            False,
        ),
        np.linalg.norm(airfields[:, None] - entry[:, :2], axis=2),
        np.linalg.norm(airfields[:, None] - exit_[:, :2], axis=2),
    )


def scattered(blocks, airfields, fleet=({},), *, loads=(5, 40), seed=0, **options):
    """Blocks and airfields at random in a square that grows with the blocks."""
    rng = np.random.default_rng(seed)
    side_km = 2 * math.sqrt(blocks)
    places, fields = rng.uniform(0, side_km, (blocks, 2)), rng.uniform(0, side_km, (airfields, 2))
    return graph_at(places, rng.uniform(*loads, blocks).round(), fields, fleet, seed=seed, **options)


def with_ways_scaled(graph, factor):
    """As if the ferry speed were `factor` times the working speed. A way may count less than its span."""
    return replace(graph, ways=graph.ways._replace(length_km=graph.ways.length_km * factor))


def with_near_arcs_only(graph, neighbours, seed=0):
    """As round no-fly zones: only near pairs have arcs, some of them long detours and some missing."""
    rng, ways, blocks = np.random.default_rng(seed), graph.ways, len(graph.block_ids)
    places = ways.entry[ways.first[0, :-1], :2]
    near = KDTree(places).query(places, range(1, min(neighbours + 1, blocks) + 1))[1]
    pairs, starts, table = [], [], []
    for aircraft_type, first in enumerate(ways.first):
        for source in range(blocks):
            for target in sorted(set(near[source]) - {source}):
                pairs.append((aircraft_type * blocks + source) * blocks + target)
                starts.append(len(table))
                stretch = rng.choice([1, 1, 1, 4, math.inf])
                table += [
                    stretch * distance(tuple(start), tuple(end), graph.arcs.turn_radius_km[aircraft_type])
                    for start in ways.exit[first[source] : first[source + 1]]
                    for end in ways.entry[first[target] : first[target + 1]]
                ]
    listed = {"pairs": np.array(pairs, np.int64), "table_start": np.array(starts, np.int64)}
    return replace(
        graph, arcs=graph.arcs._replace(**listed, table_km=np.array(table, float), listed_only=True)
    )


def faults(graph, solution):
    """Every limit that the solution breaks."""
    fleet, found, shifts = graph.fleet, [], defaultdict(list)
    for sortie in solution.sorties:
        aircraft_type, ways, km = sortie.aircraft_type, list(sortie.ways), sortie_km(graph, sortie)
        shifts[aircraft_type, sortie.unit].append(
            (
                sortie.airfield,
                km * fleet.rates["hours_per_km"][aircraft_type]
                + fleet.rates["takeoff_h"][aircraft_type]
                + fleet.rates["turnaround_h"][aircraft_type],
            )
        )
        checks = {
            "another type's way": (graph.ways.aircraft_type[ways] != aircraft_type).any(),
            "a missing arc": math.isinf(km),
            "over the range": km > fleet.rates["range_km"][aircraft_type] + 1e-6,
            "over the hopper": graph.load_l[aircraft_type, graph.ways.block[ways]].sum()
            > fleet.hopper_l[aircraft_type] + 1e-6,
            "a forbidden airfield": not fleet.may_use[aircraft_type, sortie.airfield],
        }
        found += [f"{sortie}: {name}" for name, broken in checks.items() if broken]
    for (aircraft_type, unit), shift in shifts.items():
        checks = {
            "no such unit": not 1 <= unit <= fleet.units[aircraft_type],
            "two bases": len({airfield for airfield, _ in shift}) > 1,
            "too many sorties": len(shift) > fleet.max_sorties[aircraft_type],
            "too many hours": sum(hours for _, hours in shift) > fleet.max_hours[aircraft_type] + 1e-6,
        }
        found += [f"unit {unit} of type {aircraft_type}: {name}" for name, broken in checks.items() if broken]
    times = Counter(graph.ways.block[way] for sortie in solution.sorties for way in sortie.ways)
    times.update(solution.untreated)
    return found + [
        f"block {b} counts {times[b]} times" for b in range(len(graph.block_ids)) if times[b] != 1
    ]
