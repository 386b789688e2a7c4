"""Columns that are stored for the map's sake, and dropped on reading: who flies a feature, when, and in
which pass.

A GeoPackage holds times in UTC, so the zone and the local times are stored beside them.
"""

from datetime import UTC, datetime, tzinfo
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import shapely

from otala_geo.domain.plan import Plan
from otala_geo.export.content.clock import zone_of
from otala_geo.export.content.pass_numbers import pass_numbers
from otala_geo.export.qgis.styles import flown_by

_TIMES = ("takeoff", "landing")
_DERIVED = ("flown_by", "takeoff_local", "landing_local", "start_local", "end_local", "time_zone")
_NUMBERING = ("pass_number", "begins_pass", "begins_block")
_LOCAL_FORMAT = "%Y-%m-%d %H:%M:%S"


def with_derived(layer: pd.DataFrame, routes: pd.DataFrame) -> pd.DataFrame:
    """A layer that has a `route_id`, as it is stored."""
    facts = {
        "flown_by": [flown_by(*unit) for unit in zip(routes["aircraft_id"], routes["unit"], strict=True)]
    }
    if "takeoff" in routes:
        facts |= {f"{name}_local": list(routes[name].dt.strftime(_LOCAL_FORMAT)) for name in _TIMES}
    by_route = pd.DataFrame(facts, index=routes["route_id"], dtype=object)
    by_route = by_route[~by_route.index.duplicated()]
    layer = layer.assign(**{name: layer["route_id"].map(by_route[name]).astype(object) for name in facts})
    if "takeoff" not in layer:
        return layer
    zone = layer["takeoff"].dt.tz
    zone_name = getattr(zone, "key", None) or datetime.now(zone).strftime("UTC%z")
    return layer.assign(**{name: layer[name].dt.tz_convert(UTC) for name in _TIMES}, time_zone=zone_name)


def of_blocks(layer: pd.DataFrame, plan: Plan) -> pd.DataFrame:
    """A layer that has a `route_id` and a `block_id`, as it is stored: with its block's local times too."""
    blocks = plan.blocks.drop_duplicates("block_id").set_index("block_id")
    times = {
        name: layer["block_id"].map(own).astype(object) for name, own in _local_span(blocks, plan).items()
    }
    return with_derived(layer, plan.routes).assign(**times)


def stored_passes(plan: Plan) -> pd.DataFrame:
    passes = plan.passes
    lines = passes.geometry.to_numpy()
    points = [shapely.get_point(lines, index) for index in (0, -1)]  # None for a pass that has lost its line
    ends = np.stack([np.column_stack([shapely.get_x(end), shapely.get_y(end)]) for end in points], axis=1)
    counts = dict(zip(plan.blocks["block_id"], plan.blocks["passes"], strict=True))
    block_ids, seq = passes["block_id"].to_numpy(), passes["seq"].to_numpy()
    numbers, begins = np.zeros(len(passes), dtype=np.int64), np.zeros(len(passes), dtype=bool)
    is_entry = passes["seq"] == passes.groupby("block_id")["seq"].transform("min")
    for rows in passes.groupby("route_id").indices.values():
        own = rows[np.argsort(seq[rows])]
        own_counts = {block_id: counts.get(block_id, 0) for block_id in block_ids[own]}
        numbers[own] = pass_numbers(ends[own], block_ids[own].tolist(), own_counts)
        begins[own] = np.diff(numbers[own], prepend=0) > 0
    return of_blocks(passes, plan).assign(pass_number=numbers, begins_pass=begins, begins_block=is_entry)


def stored_moves(plan: Plan) -> pd.DataFrame:
    units = zip(plan.moves["aircraft_id"], plan.moves["unit"], strict=True)
    return plan.moves.assign(flown_by=[flown_by(*unit) for unit in units], **_local_span(plan.moves, plan))


def _local_span(layer: pd.DataFrame, plan: Plan) -> dict[str, pd.Series]:
    if "start" not in layer or layer.empty:
        return {}
    local = {name: layer[name].dt.tz_convert(zone_of(plan)) for name in ("start", "end")}
    return {f"{name}_local": times.dt.strftime(_LOCAL_FORMAT) for name, times in local.items()}


def without_derived(layer: pd.DataFrame) -> pd.DataFrame:
    if "time_zone" in layer:
        zone = _zone(layer["time_zone"].iloc[0]) if len(layer) else UTC
        layer = layer.assign(
            **{name: pd.to_datetime(layer[name], utc=True).dt.tz_convert(zone) for name in _TIMES}
        )
    return layer.drop(columns=[*_DERIVED, *_NUMBERING], errors="ignore")


def _zone(name: str) -> tzinfo | None:
    return datetime.strptime(name, "UTC%z").tzinfo if name[:4] in ("UTC+", "UTC-") else ZoneInfo(name)
