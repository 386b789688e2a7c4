"""A whole record in memory, for programs."""

from dataclasses import dataclass
from pathlib import Path

import geopandas as gpd
import pandas as pd

from otala_geo.record.store.database import reading
from otala_geo.record.store.read import read_entries, read_sprayed


@dataclass(frozen=True, eq=False)
class Record:
    """entries: all of them, with `undone` the time of the undo, or None. sprayed: what counts, in WGS 84."""

    entries: pd.DataFrame
    sprayed: gpd.GeoDataFrame


def read_record(path: Path) -> Record:
    with reading(path) as db:
        return Record(read_entries(db), read_sprayed(db))
