"""Why a block that could be flown was left over: too few sorties, hours or bases."""

import numpy as np

from otala_geo.graph.model import Graph
from otala_geo.solvers.solution import Solution

_OPEN_SORTIES = 50  # a block is packed into one of the last this many, or starts another


def fleet_reasons(graph: Graph, solution: Solution, blocks: list[int]) -> dict[int, str]:
    """For blocks that could be flown alone, but for which the solver had no aircraft left."""
    fleet, ways = graph.fleet, graph.ways
    based = np.zeros(fleet.may_use.shape, dtype=bool)
    for duty, sortie in solution.sorties():
        based[duty.aircraft_type, sortie.airfield] = True
    limited = np.isfinite(np.minimum(fleet.max_sorties, fleet.max_hours))
    texts, short = {}, {}
    for block in blocks:
        own = np.concatenate([np.arange(*first) for first in ways.first[:, block : block + 2]])
        sortie_km = graph.out_km[:, own] + ways.length_km[own] + graph.home_km[:, own]
        types = ways.aircraft_type[own]
        fits = fleet.may_use[types].T & (sortie_km <= fleet.rates["range_km"][types])
        airfield, way = np.unravel_index(np.where(fits, sortie_km, np.inf).argmin(), fits.shape)
        able = np.unique(types[fits.any(axis=0)])
        if (fits & based[types].T & ~limited[types]).any() or not based[able].any():
            texts[block] = (
                "The solver stopped before it placed this parcel. Give it more time, or use --solver search."
            )
        elif (fits & based[types].T).any():
            short[block] = able[fleet.hopper_l[able].argmax()]
        else:
            texts[block] = (
                "No aircraft is based within range of it, and each works from one airfield. "
                f"Add one more {graph.aircraft_ids[types[way]]} to work from {graph.airfield_ids[airfield]}, "
                "or let it change its base with the fleet's moves_by."
            )
    return texts | dict.fromkeys(short, _shortage(graph, short))


def _shortage(graph: Graph, type_of: dict[int, int]) -> str:
    """Packs the blocks, largest first, into sorties of the largest type that can fly each."""
    ways = graph.ways
    spare: dict[tuple[int, int], list[np.ndarray]] = {}
    for block, aircraft_type in sorted(type_of.items(), key=lambda item: -graph.load_l[item[1], item[0]]):
        own = slice(*ways.first[aircraft_type, block : block + 2])
        ferry_km = (graph.out_km[:, own] + graph.home_km[:, own])[graph.fleet.may_use[aircraft_type]].min()
        takes = np.array([graph.load_l[aircraft_type, block], ways.length_km[own].min()])
        sorties = spare.setdefault((aircraft_type, graph.arcs.product[block]), [])
        room = next((room for room in sorties[-_OPEN_SORTIES:] if (room >= takes).all()), None)
        if room is None:
            range_km = graph.fleet.rates["range_km"][aircraft_type]
            sorties.append(room := np.array([graph.fleet.hopper_l[aircraft_type], range_km - ferry_km]))
        room -= takes
    count = sum(map(len, spare.values()))
    types = " and ".join(dict.fromkeys(graph.aircraft_ids[aircraft_type] for aircraft_type, _ in spare))
    return (
        f"The fleet is about {count:,} {'sortie' if count == 1 else 'sorties'} short, of {types}. "
        "Add aircraft, or raise max_sorties or max_hours."
    )
