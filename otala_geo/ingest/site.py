"""All of a job's inputs, read into one Site."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import shapely

from otala_geo.domain.aircraft import Aircraft
from otala_geo.domain.site import Site
from otala_geo.ingest.parcels import read_parcel_frame
from otala_geo.progress import Progress
from otala_geo.settings import Settings


def read_site(settings: Settings, progress: Progress) -> Site:
    """Read and project everything that the settings name."""
    with progress.stage("Reading"):
        frame = read_parcel_frame(settings)
        west, south, east, north = frame.to_crs(4326).total_bounds
        crs = pyproj.CRS(
            f"+proj=tmerc +lon_0={(west + east) / 2:.2f} +lat_0={(south + north) / 2:.2f} +datum=WGS84"
        )
        shapes = shapely.make_valid(
            frame.geometry.force_2d().to_crs(crs).to_numpy(), method="structure", keep_collapsed=False
        )
        ids = frame[settings.id_field or "id"] if (settings.id_field or "id") in frame else frame.index + 1
        parcels = gpd.GeoDataFrame(
            {
                "parcel_id": ids.astype(str),
                "rate_l_ha": settings.rate,
                "product": "",
                "heading_deg": np.nan,
                "aircraft": [()] * len(frame),
                "skip_reason": "",
            },
            geometry=shapes,
            crs=crs,
        )
        table = pd.read_csv(settings.airfields, dtype={"id": str})
        airfields = gpd.GeoDataFrame(
            {
                "airfield_id": table["id"],
                "name": table.get("name", ""),
                "activation_cost": table["activation_cost"].astype(float),
            },
            geometry=gpd.points_from_xy(table["longitude"], table["latitude"], crs=4326),
        ).to_crs(crs)
        fleet = tuple(Aircraft(**row) for row in pd.read_csv(settings.fleet).to_dict("records"))
        return Site(
            parcels=parcels,
            ground=parcels.geometry.copy(),
            attributes=pd.DataFrame(frame.drop(columns="geometry")),
            airfields=airfields,
            fleet=fleet,
            zones=gpd.GeoDataFrame({"kind": [], "source": [], "buffer_m": []}, geometry=[], crs=crs),
            hazards=gpd.GeoDataFrame({"kind": [], "name": []}, geometry=[], crs=crs),
        )
