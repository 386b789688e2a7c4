"""A job's inputs, checked and projected."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import geopandas as gpd
import pandas as pd

from otala_geo.domain.aircraft import Aircraft
from otala_geo.domain.label import Label
from otala_geo.domain.roads import Roads
from otala_geo.domain.terrain import Terrain

# The plan's own columns of the `parcels` layer. A user's attribute of such a name is renamed.
PARCEL_COLUMNS = (
    "parcel_id",
    "status",
    "reason",
    "area_ha",
    "rate_l_ha",
    "demand_l",
    "coverage",
    "product",
    "applied_rate_l_ha",
)


@dataclass(frozen=True)
class Site:
    """All frames share one projected CRS in metres, are two-dimensional and are indexed from 0.

    parcels: one row per input parcel, in input order.
        parcel_id    unique text
        geometry     the input's, repaired: a valid (multi)polygon, or None
        rate_l_ha    0 or more
        product      text; "" where there is none
        heading_deg  clockwise from true north; NaN where free
        aircraft     tuple of the type ids allowed; empty where all are
        units        tuple of (type id, unit number): of a type named here, only these units are allowed
        earliest, latest  when its spraying may begin, and must have ended, in UTC; NaT where free
        skip_reason  why there is nothing to spray (no geometry, a duplicate, a rate of 0); else ""
    ground: each parcel's geometry less what another parcel answers for where two overlap. Zones are
        not cut out. None where skipped.
    attributes: the user's own columns, row for row, under names that can be stored beside ours.
    airfields: airfield_id, name, activation_cost, runway_m (NaN where it is not known), bays (how many
        can be turned round at once; NaN where any number can), and a point.
    zones: kind ("no_spray" or "no_fly"), source, buffer_m, ceiling_m and aircraft_kind (null where the
        zone holds at any height and for all aircraft), and a valid polygon with the buffer in it.
    hazards: kind, name, height_m (NaN where it is not known), and a point or line.
    impossible_flights: directed pairs of parcel ids.
    labels: by product, for every product that a parcel with ground has. Empty with no products table.
    weather: None with no forecast. Else sorted rows that do not overlap: time and until (UTC), between which
        the row holds, then wind_kmh, wind_from_deg (true), temperature_c, humidity_pct and rain_mm. A value
        is NaN where it is not given. Between one row's until and the next one's time there may be a gap.
    terrain, roads: None where the job has none.
    prescription: None where none is given. Else polygons that tile each parcel whose rate varies: parcel (its
        row) and rate_l_ha, which is above 0. That parcel's own rate_l_ha is their mean by area.
    done: None with no record. Else the rows of `Done.sprayed` that lie on a parcel of their product.
    standing: the airfield at which the record left each unit (type id, number) that flies on from there.
    grounded: the units that cannot fly.
    notes: what was repaired, assumed or left out on reading, as sentences for the user.
    provenance: facts to store in the plan's summary, such as credits and the buffers used.
    """

    parcels: gpd.GeoDataFrame
    ground: gpd.GeoSeries
    attributes: pd.DataFrame
    airfields: gpd.GeoDataFrame
    fleet: tuple[Aircraft, ...]
    zones: gpd.GeoDataFrame
    hazards: gpd.GeoDataFrame
    impossible_flights: frozenset[tuple[str, str]] = frozenset()
    labels: Mapping[str, Label] = field(default_factory=dict)
    weather: pd.DataFrame | None = None
    terrain: Terrain | None = None
    roads: Roads | None = None
    prescription: gpd.GeoDataFrame | None = None
    done: gpd.GeoDataFrame | None = None
    standing: Mapping[tuple[str, int], str] = field(default_factory=dict)
    grounded: frozenset[tuple[str, int]] = frozenset()
    notes: tuple[str, ...] = ()
    provenance: dict[str, str | float] = field(default_factory=dict)

    def flying_units(self, aircraft: Aircraft) -> int:
        """How many units of the type are not grounded."""
        return aircraft.count - sum(name == aircraft.id for name, _ in self.grounded)
