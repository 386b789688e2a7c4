"""The record, as the planner needs it."""

import math
import os
from datetime import date, datetime
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj

from otala_geo.domain.done import Done
from otala_geo.ingest.crs.transform import WGS84, move_points, move_shapes
from otala_geo.ingest.shapes import repaired
from otala_geo.record.store.database import reading
from otala_geo.record.store.read import read_flights, read_sprayed


def read_done(source: str | os.PathLike[str], since: date | None, crs: pyproj.CRS) -> Done:
    """What was flown on the local date `since` or later; all of it, if that is None.

    Raises InputError if the file is missing, is no record, or is of a later format.
    """
    with reading(Path(source)) as db:
        sprayed, flights = read_sprayed(db, since), read_flights(db, since)
    at_airfields = _in_order(flights[flights["airfield_id"].notna()])
    landings = map(_instant, flights.loc[flights["kind"] != "move", "end"])
    return Done(
        sprayed=_projected(sprayed, crs),
        left_at={(row.aircraft_id, row.unit): row.airfield_id for row in at_airfields},
        opened=frozenset(row.airfield_id for row in at_airfields),
        last_landing=max(filter(None, landings), default=None),
    )


def _instant(text: str | None) -> datetime | None:
    moment = datetime.fromisoformat(text) if text else None
    return moment if moment and moment.tzinfo else None


def _in_order(flights: pd.DataFrame) -> list[Any]:
    """As flown. On one date, those with no time come last: plan by plan as recorded, and then by sortie."""
    first_of_plan = flights.groupby(["date", "plan"])["flight"].min().to_dict()

    def order(row: Any) -> tuple[str, float, int, int]:
        end = _instant(row.end)
        return row.date, end.timestamp() if end else math.inf, first_of_plan[row.date, row.plan], row.sortie

    return sorted(flights.itertuples(), key=order)


def _projected(sprayed: gpd.GeoDataFrame, crs: pyproj.CRS) -> gpd.GeoDataFrame:
    """Ground that has no place in the CRS lies far from the job, and is left out."""
    shapes = repaired(move_shapes(sprayed.geometry.to_numpy(), WGS84, crs))
    first, second = (
        move_points(sprayed[[f"line_lon{end}", f"line_lat{end}"]].to_numpy(), WGS84, crs) for end in "12"
    )
    with np.errstate(invalid="ignore"):
        heading_deg = np.degrees(np.arctan2(*(second - first).T)).round(7) % 180
    table = pd.DataFrame(sprayed[["product", "date", "swath_m"]]).assign(heading_deg=heading_deg)
    frame = gpd.GeoDataFrame(table, geometry=shapes, crs=crs)
    return frame[~frame.geometry.isna()].reset_index(drop=True)
