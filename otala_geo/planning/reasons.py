"""Says why a block is not flown, and what would cure it."""

import math

import numpy as np
import shapely

from otala_geo.coverage.areas import Area
from otala_geo.coverage.scene import Scene
from otala_geo.domain.aircraft import Aircraft
from otala_geo.planning.network import Network
from otala_geo.solvers.solution import Solution

FROM_THE_GROUND = "or treat it from the ground."
NO_ROOM = f"A no-fly zone leaves too little room to turn. Use a type that turns tighter, {FROM_THE_GROUND}"
_AIRFIELDS_TRIED = 5


def parcel_reasons(network: Network, solution: Solution) -> dict[int, str]:
    """For each parcel with a block that has ways but is not flown, or is not flown to its ends."""
    flyable = network.flyable()
    flown = [way for sortie in solution.sorties for way in sortie.ways]
    cramped = [int(network.graph.ways.block[way]) for way in flown if network.ways[way].layout.cramped]
    spare = [index for index in solution.untreated if flyable[index]]
    texts = dict.fromkeys(cramped, NO_ROOM) | (_fleet_reasons(network, solution, spare) if spare else {})
    # A cause that more aircraft would not cure goes last, and so wins.
    for index in solution.untreated:
        if not flyable[index] and any(network.blocks[index].ways):
            texts[index] = _why_unflyable(network.scene, network.blocks[index])
    return {
        int(parcel): text for index, text in texts.items() for parcel in network.blocks[index].patch.parcels
    }


def airfield_reasons(network: Network) -> list[str]:
    """For each airfield: why zones keep it from being used, or ""."""
    scene, graph = network.scene, network.graph
    reasons = [""] * len(graph.airfield_ids)
    if scene.airspace[0].open:
        return reasons
    inside = set(scene.keep_out.query(scene.site.airfields.geometry.to_numpy(), "intersects")[0])
    for airfield in np.flatnonzero(np.isinf(graph.out_km + graph.home_km).all(axis=1)):
        straight_km = np.hypot(*(graph.ways.entry[:, :2] - graph.airfield_xy[airfield]).T)
        if airfield in inside:
            reasons[airfield] = "It lies in a no-fly zone. Cut a corridor out of the zone to use it."
        elif (2 * straight_km < graph.fleet.range_km[graph.ways.kind]).any():
            reasons[airfield] = (
                "No-fly zones cut it off from every parcel. Cut a corridor out of them to use it."
            )
    return reasons


def _why_unflyable(scene: Scene, block: Area) -> str:
    rate_l_m2 = scene.rate_l_m2[block.patch.parcels[0]]
    airfields = scene.site.airfields
    apart_m = shapely.distance(airfields.geometry.to_numpy(), block.patch.polygons[0])
    ids = airfields["airfield_id"].to_numpy()
    sorties = []
    for kind, (aircraft, ways) in enumerate(zip(scene.fleet, block.ways, strict=True)):
        usable = [airfield for airfield in np.argsort(apart_m) if aircraft.may_use(ids[airfield])]
        for airfield in usable[:_AIRFIELDS_TRIED] if ways else []:
            home = np.tile([*airfields.geometry.array[airfield].coords[0], np.nan], (len(ways), 1))
            ends, airspace = np.array([way.ends() for way in ways]), scene.airspace[kind]
            ferry_m = airspace.lengths_m(home, ends[:, :3]) + airspace.lengths_m(ends[:, 3:], home)
            one_load = min(1, aircraft.hopper_l / (ways[0].layout.load_m2 * rate_l_m2))
            sortie_km = (ferry_m + one_load * np.array([way.length_m for way in ways])).min() / 1000
            sorties.append((sortie_km - aircraft.range_km, sortie_km, aircraft.id, ids[airfield], aircraft))
    if not sorties:
        return "No aircraft allowed on it may use any airfield. Change the fleet's airfields column."
    over_km, sortie_km, _, airfield_id, aircraft = min(sorties, key=lambda sortie: sortie[:4])
    if math.isinf(over_km):
        return "No-fly zones cut it off from every airfield. Open a corridor, or add an airfield on its side."
    if over_km <= 0:
        return (
            f"Part of it could not be cut into sorties that fit the hopper and range of {aircraft.id}. "
            "Check the rate, or add a larger type or a nearer airfield."
        )
    return (
        f"Out of range by {math.ceil(over_km * 10) / 10:,.1f} km: a sortie of {aircraft.id} from "
        f"{airfield_id} takes {sortie_km:,.1f} km, and its range is {aircraft.range_km:,.1f} km. "
        f"Add a nearer airfield, or {_more_range(aircraft, sortie_km)}."
    )


def _more_range(aircraft: Aircraft, sortie_km: float) -> str:
    hours = sortie_km / aircraft.speed_kmh
    fuel_l = (hours + aircraft.reserve_min / 60) * aircraft.burn_l_per_h
    day_h = hours + aircraft.turnaround_min / 60
    cures = {
        f"fuel_l to {math.ceil(fuel_l):,}": fuel_l > aircraft.fuel_l,
        f"max_hours to {math.ceil(day_h * 10) / 10:g}": day_h > aircraft.max_hours,
    }
    return "raise " + " and ".join(cure for cure, needed in cures.items() if needed)


def _fleet_reasons(network: Network, solution: Solution, blocks: list[int]) -> dict[int, str]:
    """For blocks that could be flown alone, but for which the solver had no aircraft left."""
    graph, fleet, ways = network.graph, network.graph.fleet, network.graph.ways
    based = np.zeros(fleet.may_use.shape, dtype=bool)
    for sortie in solution.sorties:
        based[sortie.kind, sortie.airfield] = True
    limited = np.isfinite(np.minimum(fleet.max_sorties, fleet.max_hours))
    texts, short = {}, {}
    for block in blocks:
        own = np.concatenate([np.arange(*first) for first in ways.first[:, block : block + 2]])
        sortie_km = graph.out_km[:, own] + ways.length_km[own] + graph.home_km[:, own]
        kinds = ways.kind[own]
        fits = fleet.may_use[kinds].T & (sortie_km <= fleet.range_km[kinds])
        airfield, way = np.unravel_index(np.where(fits, sortie_km, np.inf).argmin(), fits.shape)
        able = np.unique(kinds[fits.any(axis=0)])
        if (fits & based[kinds].T & ~limited[kinds]).any() or not based[able].any():
            texts[block] = (
                "The solver stopped before it placed this parcel. Give it more time, or use --solver search."
            )
        elif (fits & based[kinds].T).any():
            short[block] = able[fleet.hopper_l[able].argmax()]
        else:
            texts[block] = (
                "No aircraft is based within range of it, and each works from one airfield. "
                f"Add one more {graph.aircraft_ids[kinds[way]]} to work from {graph.airfield_ids[airfield]}."
            )
    return texts | dict.fromkeys(short, _shortage(network, short))


def _shortage(network: Network, kind_of: dict[int, int]) -> str:
    """Packs the blocks, largest first, into sorties of the largest type that can fly each."""
    graph, ways = network.graph, network.graph.ways
    spare: dict[tuple[int, int], list[np.ndarray]] = {}
    for block, kind in sorted(kind_of.items(), key=lambda item: -graph.load_l[item[1], item[0]]):
        own = slice(*ways.first[kind, block : block + 2])
        ferry_km = (graph.out_km[:, own] + graph.home_km[:, own])[graph.fleet.may_use[kind]].min()
        takes = np.array([graph.load_l[kind, block], ways.length_km[own].min()])
        sorties = spare.setdefault((kind, graph.arcs.product[block]), [])
        room = next((room for room in sorties[-50:] if (room >= takes).all()), None)
        if room is None:
            sorties.append(
                room := np.array([graph.fleet.hopper_l[kind], graph.fleet.range_km[kind] - ferry_km])
            )
        room -= takes
    count = sum(map(len, spare.values()))
    types = " and ".join(dict.fromkeys(graph.aircraft_ids[kind] for kind, _ in spare))
    return (
        f"The fleet is about {count:,} {'sortie' if count == 1 else 'sorties'} short, of {types}. "
        "Add aircraft, or raise max_sorties or max_hours."
    )
