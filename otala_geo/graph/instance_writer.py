"""Writes G as an instance file. Ways, limits and missing arcs carry over; flights become straight lines."""

import json
import math
from pathlib import Path
from typing import Any

import numpy as np

from otala_geo.domain.arrays import Ints
from otala_geo.errors import InputError
from otala_geo.graph.instance_schema import FORMAT
from otala_geo.graph.model import Graph
from otala_geo.performance.rates import unit_hours

STRAIGHT_FLIGHTS = (
    "In an instance file every flight to, from and between blocks is a straight line, "
    "without turns or detours. So it costs less than the plan."
)
MOST_FORBIDDEN_ARCS = 2_000_000
_LEAST_BURN = 1e-12  # the range is stated as fuel, even for a type that costs nothing to fly


def write_instance(graph: Graph, path: Path, fuel_price: float = 1.0) -> None:
    """A type's burn is its cost per kilometre over `fuel_price`, so it includes any hourly cost."""
    labels = _labels(graph)
    price = fuel_price or float(graph.fleet.rates["cost_per_km"].any())
    airfields = zip(
        graph.airfield_ids, graph.airfield_xy.tolist(), graph.activation_cost.tolist(), strict=True
    )
    document = {
        "format": FORMAT,
        "name": graph.name or path.stem,
        "note": STRAIGHT_FLIGHTS,
        "fuel_price": price,
        "airfields": [{"id": name, "position": xy, "activation_cost": cost} for name, xy, cost in airfields],
        "aircraft": [
            _aircraft(graph, aircraft_type, price) for aircraft_type in range(len(graph.aircraft_ids))
        ],
        "parcels": [_parcel(graph, block) for block in range(len(graph.block_ids))],
        "forbidden_arcs": [
            {"from": labels[tail], "to": labels[head]} for tail, head in _missing_arcs(graph).tolist()
        ],
    }
    path.write_text(json.dumps(document, allow_nan=False) + "\n", encoding="utf-8")


def _aircraft(graph: Graph, aircraft_type: int, fuel_price: float) -> dict[str, Any]:
    fleet = graph.fleet
    burn_l_per_km = (
        max(fleet.rates["cost_per_km"][aircraft_type] / fuel_price, _LEAST_BURN) if fuel_price else 1.0
    )
    record: dict[str, Any] = {
        "id": graph.aircraft_ids[aircraft_type],
        "count": int(fleet.units[aircraft_type]),
        "hopper_l": fleet.hopper_l[aircraft_type],
        "burn_l_per_km": burn_l_per_km,
        "sortie_cost": fleet.rates["cost_per_sortie"][aircraft_type],
    }
    if math.isfinite(fleet.rates["range_km"][aircraft_type]):
        record["fuel_l"] = max(fleet.rates["range_km"][aircraft_type], 1e-9) * burn_l_per_km
    if math.isfinite(fleet.max_sorties[aircraft_type]):
        record["max_sorties"] = int(fleet.max_sorties[aircraft_type])
    if math.isfinite(fleet.max_hours[aircraft_type]):
        record["max_hours"] = fleet.max_hours[aircraft_type]
        record["speed_kmh"] = 1 / fleet.rates["hours_per_km"][aircraft_type]
        record["turnaround_min"] = unit_hours(fleet.rates[aircraft_type], 0.0, 1) * 60
    if not fleet.may_use[aircraft_type].all():
        record["airfields"] = [graph.airfield_ids[at] for at in np.flatnonzero(fleet.may_use[aircraft_type])]
    return record


def _ways_of(graph: Graph, block: int) -> list[int]:
    return [
        way for first, end in graph.ways.first[:, block : block + 2].tolist() for way in range(first, end)
    ]


def _labels(graph: Graph) -> dict[int, tuple[str, int]]:
    """How the file names each way: its parcel, and its place among that parcel's ways of all types."""
    names = enumerate(graph.block_ids)
    return {way: (name, at) for block, name in names for at, way in enumerate(_ways_of(graph, block))}


def _parcel(graph: Graph, block: int) -> dict[str, Any]:
    ways, flown = graph.ways, _ways_of(graph, block)
    loads_l = {
        graph.aircraft_ids[ways.aircraft_type[way]]: graph.load_l[ways.aircraft_type[way], block]
        for way in flown
    }
    record: dict[str, Any] = {"id": graph.block_ids[block], "demand_l": min(loads_l.values(), default=0.0)}
    if len(set(loads_l.values())) > 1:
        record["demand_l_by_aircraft"] = loads_l
    if graph.arcs.product.any():
        record["product"] = str(graph.arcs.product[block])
    record["ways"] = [
        {
            "entry": ways.entry[way, :2].tolist(),
            "exit": ways.exit[way, :2].tolist(),
            "length_km": ways.length_km[way],
            "aircraft": graph.aircraft_ids[ways.aircraft_type[way]],
        }
        for way in flown
    ]
    return record


def _missing_arcs(graph: Graph) -> Ints:
    """A row of two ways for each arc that a listed pair of blocks lacks."""
    first, arcs, blocks = graph.ways.first, graph.arcs, len(graph.block_ids)
    missing = np.flatnonzero(np.isinf(arcs.table_km))
    if len(missing) > MOST_FORBIDDEN_ARCS:
        raise InputError(
            f"G lacks over {MOST_FORBIDDEN_ARCS:,} arcs, too many to list. Choose fewer parcels."
        )
    by_start = np.lexsort((np.arange(len(arcs.pairs)), arcs.table_start))
    pair = by_start[np.searchsorted(arcs.table_start[by_start], missing, side="right") - 1]
    aircraft_type, source, target = np.unravel_index(
        arcs.pairs[pair], (len(first), max(blocks, 1), max(blocks, 1))
    )
    row, column = np.divmod(
        missing - arcs.table_start[pair], first[aircraft_type, target + 1] - first[aircraft_type, target]
    )
    return np.column_stack([first[aircraft_type, source] + row, first[aircraft_type, target] + column])
