"""What the record says has been done, as the planner needs it."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime

import geopandas as gpd


@dataclass(frozen=True, eq=False)
class Done:
    """One campaign's work so far.

    sprayed: the ground under the swaths, in the job's CRS and in the order recorded. A row is what one
        block, or one run of a log, put on one parcel. Rows may overlap, and swaths overhang their parcel.
        product: "" where none is named.
        date: the local day on which it was flown, as 2027-01-10.
        swath_m, heading_deg: of its passes. heading_deg is from 0 to 180, clockwise from the CRS's own north
            (its y axis), not from true north. It is NaN where a log is not straight enough to tell, and the
            swath may then be too.
    left_at: the id of the airfield where each unit (type id, number) last landed or moved to.
    opened: the ids of the airfields that a sortie has used, or a unit has moved to.
    last_landing: of the sorties and logs whose time and offset are known; None if there is none.
    """

    sprayed: gpd.GeoDataFrame
    left_at: Mapping[tuple[str, int], str]
    opened: frozenset[str]
    last_landing: datetime | None
