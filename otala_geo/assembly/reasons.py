"""Says why a block is not flown, and what would cure it."""

import math

import numpy as np
import shapely

from otala_geo.coverage.areas import Area
from otala_geo.coverage.loads import shortest_pass_m
from otala_geo.coverage.scene import Scene
from otala_geo.coverage.ways import Way
from otala_geo.domain.aircraft import Aircraft
from otala_geo.domain.arrays import Floats
from otala_geo.domain.units import KM_PER_MILE, LITRES_PER_GALLON
from otala_geo.planning.network import Network
from otala_geo.solvers.routing import Routing

FROM_THE_GROUND = "or treat it from the ground."
NO_ROOM = f"A no-fly zone leaves too little room to turn. Use a type that turns tighter, {FROM_THE_GROUND}"
_AIRFIELDS_TRIED = 5


def parcel_reasons(network: Network, solution: Routing) -> dict[int, str]:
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
        elif (2 * straight_km < graph.fleet.rates["range_km"][graph.ways.aircraft_type]).any():
            reasons[airfield] = (
                "No-fly zones cut it off from every parcel. Cut a corridor out of them to use it."
            )
    return reasons


def _why_unflyable(scene: Scene, block: Area) -> str:
    airfields = scene.site.airfields
    apart_m = shapely.distance(airfields.geometry.to_numpy(), block.patch.polygons[0])
    ids = airfields["airfield_id"].to_numpy()
    sorties = []
    for kind, (aircraft, ways) in enumerate(zip(scene.fleet, block.ways, strict=True)):
        usable = [airfield for airfield in np.argsort(apart_m) if aircraft.may_use(ids[airfield])]
        for airfield in usable[:_AIRFIELDS_TRIED] if ways else []:
            home = np.array([*airfields.geometry.array[airfield].coords[0], np.nan])
            sortie_km = _least_range_m(scene, kind, ways[0], home) / 1000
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
    us = scene.settings.units == "us"
    unit, unit_km = ("mi", KM_PER_MILE) if us else ("km", 1)
    return (
        f"Out of range by {math.ceil(over_km / unit_km * 10) / 10:,.1f} {unit}: the shortest sortie of "
        f"{aircraft.id} from {airfield_id} to its far side takes {sortie_km / unit_km:,.1f} {unit}, and its "
        f"range is {aircraft.range_km / unit_km:,.1f} {unit}. "
        f"Add a nearer airfield, or {_more_range(aircraft, sortie_km, us)} at least."
    )


def _least_range_m(scene: Scene, kind: int, way: Way, home: Floats) -> float:
    """With which every pass can be flown: whole, or in the shortest lengths that it would be cut into."""
    airspace, (starts, ends) = scene.airspace[kind], way.poses()
    homes, whole_m = np.tile(home, (len(starts), 1)), np.hypot(*(ends - starts)[:, :2].T)
    cut_m = np.minimum(whole_m, 2 * shortest_pass_m(scene.flying[kind]) + way.run_in_m)
    step = (ends - starts) * (cut_m / whole_m)[:, None]

    def sortie_m(first: Floats, last: Floats, pass_m: Floats) -> Floats:
        return airspace.lengths_m(homes, first) + pass_m + airspace.lengths_m(last, homes)

    # A length at either end of a pass may come to be flown in either direction.
    about = np.array([0, 0, math.pi])
    lengths = [(starts, starts + step), (ends - step, ends)]
    lengths += [(last + about, first + about) for first, last in lengths]
    in_lengths_m = np.max([sortie_m(first, last, cut_m) for first, last in lengths], axis=0)
    uncut_m = sortie_m(starts, ends, whole_m)
    return float(np.where(np.isfinite(in_lengths_m), in_lengths_m, uncut_m).max())


def _more_range(aircraft: Aircraft, sortie_km: float, us: bool) -> str:
    hours = sortie_km / aircraft.speed_kmh
    fuel_l = (hours + aircraft.reserve_min / 60) * aircraft.burn_l_per_h
    day_h = hours + aircraft.turnaround_min / 60
    column, unit_l = ("fuel_gal", LITRES_PER_GALLON) if us else ("fuel_l", 1)
    cures = {
        f"{column} to {_rounded_up(fuel_l / unit_l)}": fuel_l > aircraft.fuel_l,
        f"max_hours to {_rounded_up(day_h)}": day_h > aircraft.max_hours,
    }
    return "raise " + " and ".join(cure for cure, needed in cures.items() if needed)


def _rounded_up(value: float) -> str:
    """Whole, or to two significant digits."""
    scale = 10 ** max(1 - math.floor(math.log10(value)), 0)
    return f"{math.ceil(value * scale) / scale:,g}"


def _fleet_reasons(network: Network, solution: Routing, blocks: list[int]) -> dict[int, str]:
    """For blocks that could be flown alone, but for which the solver had no aircraft left."""
    graph, fleet, ways = network.graph, network.graph.fleet, network.graph.ways
    based = np.zeros(fleet.may_use.shape, dtype=bool)
    for sortie in solution.sorties:
        based[sortie.aircraft_type, sortie.airfield] = True
    limited = np.isfinite(np.minimum(fleet.max_sorties, fleet.max_hours))
    texts, short = {}, {}
    for block in blocks:
        own = np.concatenate([np.arange(*first) for first in ways.first[:, block : block + 2]])
        sortie_km = graph.out_km[:, own] + ways.length_km[own] + graph.home_km[:, own]
        kinds = ways.aircraft_type[own]
        fits = fleet.may_use[kinds].T & (sortie_km <= fleet.rates["range_km"][kinds])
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
                room := np.array([graph.fleet.hopper_l[kind], graph.fleet.rates["range_km"][kind] - ferry_km])
            )
        room -= takes
    count = sum(map(len, spare.values()))
    types = " and ".join(dict.fromkeys(graph.aircraft_ids[kind] for kind, _ in spare))
    return (
        f"The fleet is about {count:,} {'sortie' if count == 1 else 'sorties'} short, of {types}. "
        "Add aircraft, or raise max_sorties or max_hours."
    )
