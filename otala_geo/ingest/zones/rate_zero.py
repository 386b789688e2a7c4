"""Ground of rate 0 inside a parcel that is sprayed, as no-spray zones."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import shapely

from otala_geo.ingest.findings import Findings, listed
from otala_geo.ingest.parcels.overlaps import SLIVER_M, cores, lies_inside
from otala_geo.ingest.shapes import Shapes, as_shapes, polygons_of, simple_parts
from otala_geo.ingest.zones.frame import zone_rows

SOURCE = "rate 0"


def rate_zero_zones(
    ids: pd.Series, dry: Shapes, sprayed: Shapes, crs: pyproj.CRS, findings: Findings
) -> gpd.GeoDataFrame:
    """`dry` and `sprayed` hold the outlines of the parcels of rate 0 and of the rest, and None elsewhere.

    A plot that is drawn inside a larger parcel of rate 0 is the more exact wish, and is still sprayed.
    """
    zeros, others = shapely.STRtree(sprayed).query(cores(dry), "intersects")
    is_plot = lies_inside(sprayed[others], dry[zeros])
    rows, zones = [], []
    for row, pairs in pd.Series(zeros).groupby(zeros).indices.items():
        plots, fields = others[pairs[is_plot[pairs]]], others[pairs[~is_plot[pairs]]]
        shared = dry[row].intersection(shapely.union_all(sprayed[fields]))
        rows.append(row)
        zones.append(polygons_of(as_shapes([shared]))[0])
        if len(plots) and zones[-1] is not None:
            zones[-1] = zones[-1].difference(shapely.union_all(sprayed[plots]))
    polygons, owners = simple_parts(as_shapes(zones))
    # Neighbours that were drawn along one line share slivers, and a zone there would cost a strip of spray.
    solid = ~shapely.is_empty(shapely.buffer(polygons, -SLIVER_M / 2))
    if solid.any():
        kept_dry = ids.iloc[np.unique(np.array(rows)[owners[solid]])]
        findings.note(
            f"{shapely.area(polygons[solid]).sum() / 1e4:,.2f} ha of rate 0 lie inside other parcels, and "
            f"are kept dry as no-spray zones: parcel {listed(kept_dry)}."
        )
    if is_plot.any():
        findings.note(
            "Parcels that lie inside a larger one of rate 0 ARE sprayed, at their own rate: "
            f"{listed(ids.iloc[np.unique(others[is_plot])])}."
        )
    return zone_rows("no_spray", SOURCE, 0.0, polygons[solid], crs)


def rate_zero_neighbours(dry: Shapes, sprayed: Shapes, crs: pyproj.CRS) -> gpd.GeoDataFrame:
    """The parcels of rate 0 that touch one that is sprayed. With a variable rate, passes run on over them."""
    zeros, others = shapely.STRtree(sprayed).query(dry, "dwithin", SLIVER_M)
    beside = shapely.union_all(dry[np.unique(zeros)]).difference(
        shapely.union_all(sprayed[np.unique(others)])
    )
    polygons, _ = simple_parts(as_shapes([beside]))
    return zone_rows(
        "no_spray", SOURCE, 0.0, polygons[~shapely.is_empty(shapely.buffer(polygons, -SLIVER_M / 2))], crs
    )
