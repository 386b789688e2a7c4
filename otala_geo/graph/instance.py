"""Reads the instance file: the problem without the GIS, in which flights are straight lines."""

import json
import math
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from otala_geo.domain.arrays import Floats
from otala_geo.errors import InputError
from otala_geo.graph import instance_schema as schema
from otala_geo.graph.model import Arcs, Fleet, Graph, Ways
from otala_geo.performance.rates import km_within, rates_table
from otala_geo.progress import Progress

LARGEST_FILE_BYTES = 500_000_000
MOST_AIRFIELD_ARCS = 200_000_000  # airfields times nodes; each takes 16 bytes
MOST_FAULTS = 50


def read_instance(path: Path | str, progress: Progress | None = None) -> Graph:
    """G from an instance file. Raises InputError with every fault; `progress` hears of ignored keys."""
    path = Path(path)
    try:
        return parse_instance(_load(path), path.stem, progress)
    except InputError as error:
        raise InputError(*(f"{path}: {fault}" for fault in error.faults)) from None


def parse_instance(document: Any, default_name: str = "instance", progress: Progress | None = None) -> Graph:
    """G from an instance file's decoded JSON."""
    faults = []
    try:
        instance = schema.Instance.model_validate(document)
    except ValidationError as error:
        faults += [schema.describe(document, item) for item in error.errors()]
    unknown = list(schema.unknown_keys(document))
    faults += [f"{at} has the key {key!r}; did you mean {meant!r}?" for at, key, meant in unknown if meant]
    faults += schema.reference_faults(document)
    if len(faults) > MOST_FAULTS:
        faults[MOST_FAULTS:] = [f"and {len(faults) - MOST_FAULTS} more faults"]
    if faults:
        raise InputError(*faults)
    if unknown and progress:
        keys = ", ".join(repr(key) for key in sorted({key for _, key, _ in unknown}))
        progress.note(f"These keys are not part of an instance, and have no effect: {keys}.")
    return _graph_of(instance, instance.name or default_name)


def _load(path: Path) -> Any:
    try:
        if path.stat().st_size > LARGEST_FILE_BYTES:
            raise InputError(f"is over {LARGEST_FILE_BYTES // 10**6} MB; split the instance")
        return json.loads(path.read_bytes(), object_pairs_hook=_without_repeats)
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}); give the path of an instance file") from None
    except json.JSONDecodeError as error:
        raise InputError(f"is not JSON: {error.msg} at line {error.lineno}, column {error.colno}") from None
    except UnicodeDecodeError:
        raise InputError("is not text in UTF-8 or UTF-16; an instance is a JSON file") from None
    except (ValueError, RecursionError):
        raise InputError("holds a number too long, or lists too deep, to be an instance") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    record = dict(pairs)
    if len(record) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InputError(f"the key {key!r} stands twice in the object {record!r:.80}; keep one")
    return record


def _graph_of(instance: schema.Instance, name: str) -> Graph:
    nodes = sum(len(parcel.ways) + 1 for parcel in instance.parcels) * len(instance.aircraft)
    if nodes * len(instance.airfields) > MOST_AIRFIELD_ARCS:
        raise InputError(
            f"airfields x aircraft types x ways is over {MOST_AIRFIELD_ARCS:,}; split the instance"
        )
    ways = _ways_of(instance)
    airfield_xy = np.array([airfield.position for airfield in instance.airfields])
    load_l = [
        [(p.demand_l_by_aircraft or {}).get(aircraft.id, p.demand_l) for p in instance.parcels]
        for aircraft in instance.aircraft
    ]
    return Graph(
        name=name,
        airfield_ids=tuple(airfield.id for airfield in instance.airfields),
        aircraft_ids=tuple(aircraft.id for aircraft in instance.aircraft),
        block_ids=tuple(parcel.id for parcel in instance.parcels),
        airfield_xy=airfield_xy,
        activation_cost=np.array([airfield.activation_cost for airfield in instance.airfields], dtype=float),
        load_l=np.array(load_l, dtype=float),
        fleet=_fleet_of(instance),
        ways=ways,
        arcs=_arcs_of(instance, ways),
        out_km=_straight_km(airfield_xy, ways.entry),
        home_km=_straight_km(airfield_xy, ways.exit),
    )


def _straight_km(starts: Floats, ends: Floats) -> Floats:
    return np.hypot(starts[:, 0, None] - ends[:, 0], starts[:, 1, None] - ends[:, 1])


def _fleet_of(instance: schema.Instance) -> Fleet:
    types = instance.aircraft
    burn_l_per_km = np.array([a.burn_l_per_km for a in types])
    max_hours = np.array([a.max_hours or math.inf for a in types])
    rates = rates_table(
        cost_per_km=burn_l_per_km * instance.fuel_price,
        cost_per_sortie=[a.sortie_cost or 0 for a in types],
        hours_per_km=[1 / a.speed_kmh if a.speed_kmh else 0.0 for a in types],
        turnaround_h=[(a.turnaround_min or 0) / 60 for a in types],
    )
    with np.errstate(divide="ignore", over="ignore"):
        on_fuel_km = np.array([a.fuel_l or math.inf for a in types]) / burn_l_per_km
        rates["range_km"] = np.minimum(on_fuel_km, km_within(rates, max_hours, 1))
    return Fleet(
        units=np.array([a.count for a in types], dtype=np.int64),
        hopper_l=np.array([a.hopper_l for a in types]),
        rates=rates,
        max_sorties=np.array([a.max_sorties or math.inf for a in types], dtype=float),
        max_hours=max_hours,
        may_use=np.array(
            [[a.airfields is None or field.id in a.airfields for field in instance.airfields] for a in types]
        ),
    )


def _ways_of(instance: schema.Instance) -> Ways:
    nodes = [
        (aircraft_type, block, label, way.length_km, *way.entry, math.nan, *way.exit, math.nan)
        for aircraft_type, aircraft in enumerate(instance.aircraft)
        for block, parcel in enumerate(instance.parcels)
        for label, way in enumerate(parcel.ways)
        if way.aircraft in (None, aircraft.id)
    ]
    table = np.array(nodes, dtype=float).reshape(-1, 10)
    aircraft_type, block, label = (table[:, column].astype(np.int64) for column in range(3))
    blocks = len(instance.parcels)
    keys = np.arange(len(instance.aircraft))[:, None] * blocks + np.arange(blocks + 1)
    first = np.searchsorted(aircraft_type * blocks + block, keys).astype(np.int64)
    return Ways(
        first, aircraft_type, block, label, table[:, 3].copy(), table[:, 4:7].copy(), table[:, 7:].copy()
    )


def _arcs_of(instance: schema.Instance, ways: Ways) -> Arcs:
    blocks = len(instance.parcels)
    block_of = {parcel.id: block for block, parcel in enumerate(instance.parcels)}
    names = zip(ways.aircraft_type.tolist(), ways.block.tolist(), ways.label.tolist(), strict=True)
    node_of = {name: node for node, name in enumerate(names)}
    tables: dict[int, Floats] = {}
    for arc in instance.forbidden_arcs or ():
        source, target = block_of[arc.source[0]], block_of[arc.target[0]]
        for aircraft_type, first in enumerate(ways.first):
            tail, head = (
                node_of.get((aircraft_type, source, arc.source[1])),
                node_of.get((aircraft_type, target, arc.target[1])),
            )
            if tail is None or head is None or source == target:
                continue
            key = (aircraft_type * blocks + source) * blocks + target
            if key not in tables:
                exits = ways.exit[first[source] : first[source + 1]]
                tables[key] = _straight_km(exits, ways.entry[first[target] : first[target + 1]])
            tables[key][tail - first[source], head - first[target]] = math.inf
    pairs = sorted(tables)
    products = [parcel.product or "" for parcel in instance.parcels]
    return Arcs(
        turn_radius_km=np.zeros(len(instance.aircraft)),
        product=np.unique(np.array(products, dtype=object), return_inverse=True)[1].astype(np.int64),
        pairs=np.array(pairs, dtype=np.int64),
        table_start=np.cumsum([0, *(tables[key].size for key in pairs)], dtype=np.int64)[:-1],
        table_km=np.concatenate([np.empty(0), *(tables[key].ravel() for key in pairs)]),
        listed_only=False,
    )
