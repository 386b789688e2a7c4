"""The user's parcels, as read."""

from pathlib import Path

import geopandas as gpd
import pandas as pd

from otala_geo.settings import Settings


def read_parcel_frame(settings: Settings) -> gpd.GeoDataFrame:
    """The selected parcels with the user's attributes, unrepaired, in the first file's CRS."""
    frames = [
        gpd.read_file(source, layer=settings.layer, where=settings.where)
        if isinstance(source, Path)
        else source
        for source in settings.parcels
    ]
    return pd.concat([frame.to_crs(frames[0].crs) for frame in frames], ignore_index=True)
