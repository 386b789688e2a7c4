"""Lays the rate zones over the parcels."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from otala_geo.domain.aircraft import Aircraft
from otala_geo.domain.arrays import Floats, Shapes
from otala_geo.domain.units import L_HA_PER_UNIT
from otala_geo.errors import InputError
from otala_geo.ingest.crs.surroundings import Surroundings
from otala_geo.ingest.crs.transform import move_shapes
from otala_geo.ingest.findings import Findings, counted, listed
from otala_geo.ingest.limits import MAX_RATE_L_HA
from otala_geo.ingest.prescription import RateZones
from otala_geo.ingest.prescription.polygons import read_polygons
from otala_geo.ingest.prescription.raster import SUFFIXES, read_raster
from otala_geo.ingest.shapes import repaired, simple_parts
from otala_geo.settings import Settings

MOST_FIXED_RATES = 8  # in a parcel that is flown once for each
_SEAM_M = 2.0  # a narrower gap between zones, or along the parcel's edge, takes the nearest rate above 0
_TRACE_M2 = 0.01
_OVERLAP = 1.001  # zones overlap if their areas add up to more than this many times their union's


class Prescribed(NamedTuple):
    rates_l_ha: Floats  # of each parcel: its mean over the ground that is sprayed
    zones: gpd.GeoDataFrame  # as `Site.prescription`
    dry: Shapes  # the ground of rate 0 in parcels that are sprayed


def lay_prescription(
    parcels: pd.DataFrame,
    shapes: Shapes,
    fleet: Sequence[Aircraft],
    surroundings: Surroundings,
    settings: Settings,
    findings: Findings,
) -> Prescribed:
    """`parcels` is as in Site, with NaN for a rate not given. `shapes` has None for no ground."""
    source = settings.prescription
    is_raster = isinstance(source, Path) and source.suffix.lower() in SUFFIXES
    read = (
        read_raster(source, settings, surroundings, findings)
        if is_raster
        else read_polygons(settings, surroundings, findings)
    )
    polygons, zone_rates = _in_job(read, surroundings, settings)
    rates, ids = parcels["rate_l_ha"].to_numpy(copy=True), parcels["parcel_id"].to_numpy()
    parcel, zone = shapely.STRtree(polygons).query(np.where(rates == 0, np.array(None), shapes), "intersects")
    if not len(parcel):
        raise InputError(f"{read.origin} covers none of the parcels. Check that it is theirs, and its CRS.")
    rows, dry, bare_m2, overlapping = [], [], np.nan_to_num(shapely.area(shapes)) * (rates != 0), []
    for index, own in pd.Series(zone).groupby(parcel):
        own = np.sort(own)
        parts, part_rates, bare, overlaps = _tiling(
            shapes[index], polygons[own], zone_rates[own], rates[index]
        )
        bare_m2[index], wet = bare, part_rates > 0
        overlapping += [ids[index]] if overlaps else []
        rates[index] = np.average(part_rates[wet], weights=shapely.area(parts[wet])) if wet.any() else 0.0
        dry += list(parts[~wet]) if wet.any() else []
        if wet.any() and np.ptp(part_rates[wet]) > 0:
            _check_flyable(parcels.iloc[index], part_rates[wet], fleet)
            rows.append(pd.DataFrame({"parcel": index, "rate_l_ha": part_rates[wet], "geometry": parts[wet]}))
    _note_what_it_lacks(read.origin, bare_m2, parcels, overlapping, findings)
    table = pd.concat(
        rows or [pd.DataFrame({"parcel": [], "rate_l_ha": [], "geometry": []})], ignore_index=True
    )
    zones = gpd.GeoDataFrame(table, geometry="geometry", crs=surroundings.crs)
    return Prescribed(np.nan_to_num(rates), zones, shapely.get_parts(shapely.union_all(dry)))


def _in_job(read: RateZones, surroundings: Surroundings, settings: Settings) -> tuple[Shapes, Floats]:
    factor = L_HA_PER_UNIT[settings.rate_unit]
    if len(bad := read.rates[~((read.rates >= 0) & (read.rates * factor <= MAX_RATE_L_HA))]):
        raise InputError(
            f"{read.origin} has a rate of {bad[0]:g}, but a rate must be from 0 to "
            f"{MAX_RATE_L_HA / factor:,.0f} {settings.rate_unit}. "
            "If that value stands for no data, declare it so, or remove those zones."
        )
    return repaired(move_shapes(read.shapes, read.crs, surroundings.crs)), read.rates * factor


def _tiling(
    parcel: shapely.Geometry, zones: Shapes, rates: Floats, own_rate: float
) -> tuple[Shapes, Floats, float, bool]:
    """Polygons that tile the parcel, their rates, the area in no zone, and whether zones overlap."""
    shapely.prepare(parcel)
    parts, cut = zones.copy(), ~shapely.contains_properly(parcel, zones)
    parts[cut] = shapely.intersection(zones[cut], parcel)
    covered = shapely.union_all(parts)
    if overlaps := shapely.area(parts).sum() > _OVERLAP * covered.area + _TRACE_M2:
        under, over = shapely.STRtree(parts).query(parts, "intersects")
        for row, later in pd.Series(over[under < over]).groupby(under[under < over]):
            parts[row] = parts[row].difference(shapely.union_all(zones[later]))
    gaps = simple_parts(np.array([parcel.difference(covered)]))[0]
    wide = ~shapely.is_empty(shapely.buffer(gaps, -_SEAM_M / 2))
    gap_rates = np.where(wide, np.nan_to_num(own_rate), 0.0)
    if len(wet := np.flatnonzero((shapely.area(parts) > 0) & (rates > 0))):
        gap_rates[~wide] = rates[wet[shapely.STRtree(parts[wet]).nearest(gaps[~wide])]]
    polygons, source = simple_parts(np.concatenate([parts, gaps]))
    solid = shapely.area(polygons) > _TRACE_M2
    return (
        polygons[solid],
        np.r_[rates, gap_rates][source[solid]],
        float(shapely.area(gaps[wide]).sum()),
        overlaps,
    )


def _check_flyable(parcel: pd.Series, rates: Floats, fleet: Sequence[Aircraft]) -> None:
    allowed = [aircraft for aircraft in fleet if not parcel["aircraft"] or aircraft.id in parcel["aircraft"]]
    if allowed and len(set(rates)) > MOST_FIXED_RATES and not any(own.variable_rate for own in allowed):
        raise InputError(
            f"The prescription gives parcel {parcel['parcel_id']} {len(set(rates)):,} rates. "
            f"A type with one rate flies a parcel once for each, up to {MOST_FIXED_RATES}. "
            "Set variable_rate to yes in the fleet, or use fewer classes."
        )


def _note_what_it_lacks(
    origin: str, bare_m2: Floats, parcels: pd.DataFrame, overlapping: list[str], findings: Findings
) -> None:
    has_rate = parcels["rate_l_ha"].notna().to_numpy()
    for rows, outcome in (
        (has_rate & (bare_m2 > 0), "takes the parcel's own rate"),
        (~has_rate & (bare_m2 > 0), "has no rate, and is NOT sprayed. To spray it, give --rate"),
    ):
        if rows.any():
            findings.note(
                f"{origin} does not cover {bare_m2[rows].sum() / 1e4:,.2f} ha of "
                f"{counted(rows.sum(), 'parcel')} "
                f"({listed(parcels['parcel_id'][rows])}). That ground {outcome}."
            )
    if overlapping:
        findings.note(
            f"Zones of {origin} overlap on parcel {listed(overlapping)}. The later record counts there."
        )
