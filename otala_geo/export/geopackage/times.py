"""Sortie times. A GeoPackage holds them in UTC, so the zone and the local times are stored beside them."""

from datetime import UTC, datetime, tzinfo
from zoneinfo import ZoneInfo

import geopandas as gpd
import pandas as pd

_TIMES = ("takeoff", "landing")
_DERIVED = ("takeoff_local", "landing_local", "time_zone")


def times_to_store(routes: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    if "takeoff" not in routes:
        return routes
    zone = routes["takeoff"].dt.tz
    return routes.assign(
        **{name: routes[name].dt.tz_convert(UTC) for name in _TIMES},
        **{f"{name}_local": routes[name].dt.strftime("%Y-%m-%d %H:%M") for name in _TIMES},
        time_zone=getattr(zone, "key", None) or datetime.now(zone).strftime("UTC%z"),
    )


def times_restored(routes: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    if "time_zone" not in routes:
        return routes
    zone = _zone(routes["time_zone"].iloc[0]) if len(routes) else UTC
    local = {name: pd.to_datetime(routes[name], utc=True).dt.tz_convert(zone) for name in _TIMES}
    return routes.assign(**local).drop(columns=list(_DERIVED))


def _zone(name: str) -> tzinfo | None:
    return datetime.strptime(name, "UTC%z").tzinfo if name[:4] in ("UTC+", "UTC-") else ZoneInfo(name)
