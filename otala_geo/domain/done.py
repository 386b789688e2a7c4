"""What the record says has been done, as the planner needs it."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime

import geopandas as gpd


@dataclass(frozen=True, eq=False)
class Done:
    """One campaign's work so far.

    sprayed: the ground under the swaths, in the job's CRS and in the order recorded. A row is what one
        block, or one run of a log, put on one parcel. Rows may overlap, and swaths overhang their parcel.
        product: "" where none is named.
        exact: True for a plan's passes, False for a log, whose swaths waver.
        parcel_id: as the recorded plan named it; "" where it is not known.
        aircraft_id: the type that flew it; "" where it is not known.
        swath_m, heading_deg, line_x, line_y: the lines that it was flown on. One of them runs through
            (line_x, line_y), and the others lie whole swaths to either side. heading_deg is from 0 to 180,
            clockwise from the CRS's own north (its y axis), not from true north. The last three are NaN
            where a log is not straight enough to tell, and the swath may then be too.
    left_at: the id of the airfield where each unit (type id, number) last landed or moved to.
    opened: the ids of the airfields that a sortie has used, or a unit has moved to.
    last_landing: of the sorties and logs whose time and offset are known; None if there is none.
    last_date: the local date of the latest flight, timed or not; None if nothing is recorded.
    """

    sprayed: gpd.GeoDataFrame
    left_at: Mapping[tuple[str, int], str]
    opened: frozenset[str]
    last_landing: datetime | None
    last_date: date | None
