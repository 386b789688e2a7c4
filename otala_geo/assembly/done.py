"""What a plan keeps of the record: the `done` layer, and the state in which the fleet starts."""

from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from otala_geo.coverage.sweep.outlines import polygons_in
from otala_geo.coverage.targets import Targets
from otala_geo.domain.aircraft import unit_label
from otala_geo.domain.plan import ALREADY_TREATED, TREATED_COVERAGE
from otala_geo.domain.site import Site
from otala_geo.ingest.findings import counted, listed


def done_layer(site: Site) -> gpd.GeoDataFrame:
    """A row for each connected area of one product."""
    products, shapes = [], []
    for product, rows in () if site.done is None else site.done.groupby("product"):
        parts, _ = polygons_in(np.array([shapely.disjoint_subset_union_all(rows.geometry.to_numpy())]))
        products += [product] * len(parts)
        shapes += list(parts)
    return gpd.GeoDataFrame(
        {"product": np.array(products, dtype=object)}, geometry=shapes, crs=site.parcels.crs
    )


def record_figures(site: Site, targets: Targets, parcels: gpd.GeoDataFrame) -> dict[str, Any]:
    """The keys that a summary has with `--done` or `--grounded`."""
    figures: dict[str, Any] = {}
    if site.grounded:
        figures["grounded"] = [unit_label(*unit) for unit in sorted(site.grounded)]
    if site.done is not None:
        is_open = (parcels["status"] != "skipped").to_numpy()
        figures |= {
            "done_ha": float(targets.sprayed_m2.sum() / 1e4),
            "left_ha": float(targets.open_m2[is_open].sum() / 1e4),
            "already_treated": int(_is_finished(parcels).sum()),
            "standing": {unit_label(*unit): airfield for unit, airfield in site.standing.items()},
        }
    return figures


def record_notes(parcels: gpd.GeoDataFrame) -> list[str]:
    thin = parcels[_is_finished(parcels) & (parcels["coverage"] < TREATED_COVERAGE)]
    if thin.empty:
        return []
    shares = listed(
        f"{name} {share:.0%}" for name, share in zip(thin["parcel_id"], thin["coverage"], strict=True)
    )
    return [
        f"The record covers under {TREATED_COVERAGE:.0%} of {counted(len(thin), 'parcel')} ({shares}). "
        "The rest is slivers under half a swath wide. They are not flown, as that would dose the ground "
        "beside them twice."
    ]


def _is_finished(parcels: gpd.GeoDataFrame) -> Any:
    return parcels["reason"] == ALREADY_TREATED
