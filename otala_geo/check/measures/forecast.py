"""What a forecast says of each block: the limits that it breaks, and whether it covers the spraying."""

from collections.abc import Collection, Iterator
from typing import Any

import numpy as np
import pandas as pd

from otala_geo.check.form.timing import INSTANT_MIN, local_text, zone_of
from otala_geo.check.measures.days import Spans
from otala_geo.check.measures.drift import drifts_to_zone, is_calm
from otala_geo.check.measures.ranges import expand
from otala_geo.check.measures.zones import routes_of
from otala_geo.domain.arrays import Bools
from otala_geo.domain.label import CALM_KMH
from otala_geo.domain.plan import Plan

_ROUNDING = 1e-6
# Each limit, the value that it binds, whether that must stay under it, and how a breach is told.
_LIMITS = (
    ("min_wind_kmh", "wind_kmh", False, "the wind is {wind_kmh:.4g} km/h"),
    ("max_wind_kmh", "wind_kmh", True, "the wind is {wind_kmh:.4g} km/h"),
    ("max_temperature_c", "temperature_c", True, "it is {temperature_c:.4g} °C"),
    ("min_humidity_pct", "humidity_pct", False, "the humidity is {humidity_pct:.4g}%"),
)


def sprayings(plan: Plan) -> pd.DataFrame:
    """Each block with its times and its label. Where it has no times of its own, it has its sortie's."""
    blocks, routes = plan.blocks, routes_of(plan, plan.blocks).reset_index()
    table = blocks[["block_id", "route_id"]].assign(
        start=blocks["start"].fillna(routes["takeoff"]),
        end=blocks["end"].fillna(routes["landing"]),
        product=routes["product"].astype(object),
    )
    return table.merge(plan.labels, how="left", on="product").fillna({"rainfast_h": 0.0})


def is_covered(plan: Plan, blocks: pd.DataFrame, excused: Collection[str] = ()) -> Bools:
    """Whether, from each block's start to its end, the forecast gives the rain and all that its label limits.

    The columns that are `excused` need not be given.
    """
    hours = _hours(plan, blocks, blocks["start"], blocks["end"])
    blank = hours[list(plan.weather)].isna()
    blank[list(excused)] = False
    lacking = blank["rain_mm"]
    for limit, value, is_most, _ in _LIMITS:
        lacking = lacking | (blank[value] & (hours[limit].notna() if is_most else hours[limit] > 0))
    rows = Spans.joined(plan.weather["time"].to_numpy(), plan.weather["until"].to_numpy())
    unbroken = rows.hold(blocks["start"].to_numpy(), blocks["end"].to_numpy())
    return unbroken & ~np.asarray(blocks["block_id"].isin(hours["block_id"][lacking]))


def breaches(plan: Plan, blocks: pd.DataFrame) -> pd.DataFrame:
    """The first breach of each limit on each route, in order: `route_id`, and `why` as a clause."""
    zone, found = zone_of(plan), []
    for hours, broken, clause in _tests(plan, blocks):
        first = hours[np.asarray(broken)].sort_values("time", kind="stable").drop_duplicates("route_id")
        found += [
            (row["route_id"], row["time"], f"at {local_text(row['time'], zone)} {clause.format_map(row)}")
            for row in first.to_dict("records")
        ]
    return pd.DataFrame(sorted(found), columns=["route_id", "time", "why"])


def _tests(plan: Plan, blocks: pd.DataFrame) -> Iterator[tuple[pd.DataFrame, Any, str]]:
    hours = _hours(plan, blocks, blocks["start"], blocks["end"])
    for limit, value, is_most, clause in _LIMITS:
        beyond = (hours[value] - hours[limit]) * (1 if is_most else -1)
        yield hours, beyond > _ROUNDING, f"{clause}, and the label's {limit} is {{{limit}:.4g}}"
    yield hours, hours["rain_mm"] > 0, "it rains on block {block_id}"
    drifts, calm = drifts_to_zone(plan, hours), is_calm(hours)
    zone = "a no-spray zone is within the label's downwind_buffer_m of {downwind_buffer_m:g}"
    yield (
        hours,
        drifts & calm,
        f"the wind is under {CALM_KMH:g} km/h or not known, and {zone} all round block {{block_id}}",
    )
    yield (
        hours,
        drifts & ~calm,
        f"the wind is from {{wind_from_deg:.0f}}°, and {zone} from block {{block_id}}",
    )

    drying = blocks[blocks["rainfast_h"] > 0]
    after = _hours(plan, drying, drying["end"], drying["end"] + 60 * drying["rainfast_h"])
    yield (
        after,
        after["rain_mm"] > 0,
        "it rains, within the label's rainfast_h of {rainfast_h:g} after block {block_id}",
    )


def _hours(plan: Plan, blocks: pd.DataFrame, from_min: pd.Series, to_min: pd.Series) -> pd.DataFrame:
    """Each block beside each row of the forecast that holds at some time between the two."""
    weather = plan.weather
    first = np.searchsorted(weather["until"].to_numpy(), from_min.to_numpy() + INSTANT_MIN)
    past = np.searchsorted(weather["time"].to_numpy(), to_min.to_numpy() - INSTANT_MIN)
    block, row = expand(first, np.maximum(first, past))
    return blocks.iloc[block].reset_index(drop=True).join(weather.iloc[row].reset_index(drop=True))
