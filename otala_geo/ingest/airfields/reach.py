"""Which airfields are near enough to matter, and what went wrong when none is."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import shapely
from numpy.typing import NDArray

from otala_geo.domain.aircraft import Aircraft
from otala_geo.domain.neighbours import nearest
from otala_geo.errors import InputError
from otala_geo.ingest.airfields.candidates import AirfieldList
from otala_geo.ingest.crs.projection import MAX_DISTORTION, distortion, middle
from otala_geo.ingest.crs.transform import WGS84, Points, crs_name, move_points, place_text
from otala_geo.ingest.findings import Findings, counted, listed, refuse_rows
from otala_geo.ingest.parcels.outlines import Outlines
from otala_geo.performance.aircraft import range_km

EARTH_RADIUS_KM = 6371.0
# An airfield this near is kept even if out of range, so that the plan can say by how much.
NEAR_KM = 250
CLOSE_KM = 100  # where an airfield lands once a slip is undone, if that slip is the cause
PARCEL_RADIUS_KM = 25
LONG_LIST = 50
NEAREST_KEPT = 10


@dataclass(frozen=True)
class _Parcels:
    on_sphere: Points
    source_crs: pyproj.CRS

    def distance_km(self, places: Points) -> NDArray[np.float64]:
        """From each place to the nearest parcel; infinite for one that is off the map."""
        valid = np.isfinite(places).all(axis=1) & (np.abs(places[:, 1]) <= 90)
        chords = nearest(self.on_sphere, _on_sphere(places[valid]), 1)[0][:, 0]
        distances = np.full(len(places), np.inf)
        distances[valid] = 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(chords / 2, 1))
        return distances


def reach_km(fleet: Sequence[Aircraft]) -> float:
    """No part of any route is further than this from its airfield, nor from the parcels it sprays."""
    return max((range_km(aircraft) / 2 for aircraft in fleet), default=0.0)


def nearby_airfields(
    airfields: AirfieldList,
    outlines: Outlines,
    parcels_crs: pyproj.CRS,
    fleet: Sequence[Aircraft],
    findings: Findings,
) -> gpd.GeoDataFrame:
    """The airfields that could serve the parcels, in the working CRS. `parcels_crs` is that of their file."""
    parcels = _Parcels(_on_sphere(outlines.places), parcels_crs)
    distance_km = parcels.distance_km(airfields.places)
    kept = distance_km <= max(NEAR_KM, reach_km(fleet) + PARCEL_RADIUS_KM)
    if not kept.any():
        raise InputError(_all_far(airfields, outlines, parcels, distance_km))
    _look_for_slips(airfields, parcels, distance_km, kept, findings)
    ids = airfields.rows["airfield_id"].to_numpy(dtype=object)

    def leave_out(rows: NDArray[np.bool_], why: str) -> None:
        if rows.any():
            findings.note(f"Left out {counted(rows.sum(), 'airfield')} {why}: {listed(ids[rows], 5)}.")
        kept[rows] = False

    leave_out(~kept, "beyond every aircraft's range")
    distorted = kept.copy()
    distorted[kept] = distortion(airfields.places[kept], outlines.crs) > MAX_DISTORTION
    leave_out(distorted, "too far out for the plan's CRS to measure truly")
    if not kept.any():
        raise InputError(
            f"Every airfield lies where {crs_name(outlines.crs)} distorts lengths by more than "
            f"{MAX_DISTORTION:.2%}. Give a nearer airfield, or another --crs."
        )
    if kept.sum() > LONG_LIST:
        why = f"that are not among any parcel's {NEAREST_KEPT} nearest, and are no cheaper"
        leave_out(kept & ~_contenders(airfields, kept, outlines.places, fleet), why)

    points = shapely.points(move_points(airfields.places[kept], WGS84, outlines.crs))
    rows = airfields.rows[kept].drop(columns="row").reset_index(drop=True)
    _note_short_runways(rows, fleet, findings)
    return gpd.GeoDataFrame(rows, geometry=points, crs=outlines.crs)


def _note_short_runways(airfields: pd.DataFrame, fleet: Sequence[Aircraft], findings: Findings) -> None:
    for aircraft in fleet:
        own = airfields[[aircraft.is_allowed_at(id_) for id_ in airfields["airfield_id"]]]
        needs = f"{aircraft.id} needs {aircraft.runway_m:,.0f} m of runway"
        short = [row.airfield_id for row in own.itertuples() if not aircraft.fits_runway(row.runway_m)]
        if short and len(short) == len(own):
            findings.note(f"{needs}. All its airfields have less, so it cannot fly at all: {listed(short)}.")
        if aircraft.runway_m and len(unknown := own["airfield_id"][own["runway_m"].isna()]):
            findings.note(
                f"{needs}. Airfields with no runway_m were taken to have enough: {listed(unknown)}."
            )


def _on_sphere(places: Points) -> NDArray[np.float64]:
    longitude, latitude = np.radians(places).T
    return np.column_stack(
        [np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)]
    )


def _contenders(
    airfields: AirfieldList, kept: NDArray[np.bool_], places: Points, fleet: Sequence[Aircraft]
) -> NDArray[np.bool_]:
    """Airfields that the fleet names, that are among a parcel's nearest, or are cheaper than all of those.

    The nearest are found for each length of runway that the fleet needs.
    """
    costs = airfields.rows["activation_cost"].to_numpy()
    contenders = np.zeros(len(kept), dtype=bool)
    for needed_m in {aircraft.runway_m for aircraft in fleet} or {0.0}:
        usable = kept & ~(airfields.rows["runway_m"].to_numpy() < needed_m)
        if len(rows := np.flatnonzero(usable)):
            count = min(NEAREST_KEPT, len(rows))
            near = rows[nearest(_on_sphere(airfields.places[rows]), _on_sphere(places), count)[1]]
            contenders |= usable & (costs < costs[near].min(axis=1).max())
            contenders[near] = True
    named = [id_ for aircraft in fleet for id_ in aircraft.airfields]
    return np.asarray(contenders | airfields.rows["airfield_id"].isin(named).to_numpy())


def _slips(airfields: AirfieldList, parcels_crs: pyproj.CRS) -> Iterator[tuple[str, Points]]:
    """Common mistakes, each with where the airfields would be without it."""
    places = airfields.places
    yield "latitude and longitude are swapped", places[:, ::-1]
    yield "the longitude has the wrong sign (west is negative)", places * (-1, 1)
    yield "the latitude has the wrong sign (south is negative)", places * (1, -1)
    yield "latitude and longitude have the wrong signs (south and west are negative)", -places
    for crs in (airfields.source_crs, parcels_crs):
        if crs.is_projected:
            swapped = move_points(move_points(places, WGS84, crs)[:, ::-1], crs, WGS84)
            yield "x and y are swapped (x is the easting)", swapped
    if airfields.source_crs.is_projected and parcels_crs.is_projected:
        numbers = move_points(places, WGS84, airfields.source_crs)
        crs_names = f"{crs_name(airfields.source_crs)} or {crs_name(parcels_crs)}"
        yield f"both are in one CRS, and {crs_names} is wrong", move_points(numbers, parcels_crs, WGS84)


def _all_far(
    airfields: AirfieldList, outlines: Outlines, parcels: _Parcels, distance_km: NDArray[np.float64]
) -> str:
    row = int(distance_km.argmin())
    text = (
        f"The airfields lie far from the parcels. The nearest in {airfields.origin}, "
        f"{airfields.rows['airfield_id'][row]} at {place_text(airfields.places[row])}, is "
        f"{distance_km[row]:,.0f} km from the parcels at {place_text(np.array(middle(outlines.places)))}."
    )
    gap_km, slip = min(
        ((parcels.distance_km(places).min(), slip) for slip, places in _slips(airfields, parcels.source_crs)),
        key=lambda pair: pair[0],
    )
    if gap_km <= CLOSE_KM:
        return f"{text} It seems that {slip} in one of the two: put right, they are {gap_km:.0f} km apart."
    return (
        f"{text} Are these the right files? If so, one has a wrong CRS: see --airfields-crs and "
        "--parcels-crs or, where a file states its CRS, assign it the right one."
    )


def _look_for_slips(
    airfields: AirfieldList,
    parcels: _Parcels,
    distance_km: NDArray[np.float64],
    kept: NDArray[np.bool_],
    findings: Findings,
) -> None:
    """Refuse a far row that one slip explains. In a long list, some would fit by chance."""
    if airfields.published or len(kept) > LONG_LIST:
        return
    faults: dict[int, str] = {}
    numbers, ids = airfields.rows["row"], airfields.rows["airfield_id"]
    for slip, places in _slips(airfields, parcels.source_crs):
        mended_km = parcels.distance_km(places)
        for row in np.flatnonzero(~kept & (mended_km <= CLOSE_KM)):
            faults.setdefault(
                int(row),
                f"{airfields.origin}, row {numbers[row]}: {ids[row]} is "
                f"{distance_km[row]:,.0f} km from the parcels. It seems that {slip}: put right, it is "
                f"{mended_km[row]:.0f} km from them. Mend or remove the row.",
            )
        # Near the equator, Greenwich or equal latitude and longitude, a slip moves them only a little.
        if distance_km.min() > max(PARCEL_RADIUS_KM, 5 * mended_km.min()):
            findings.note(
                f"The nearest airfield is {distance_km.min():.0f} km from the parcels. Check whether {slip}: "
                f"put right, it would be {mended_km.min():.0f} km from them."
            )
    refuse_rows([faults[row] for row in sorted(faults)])
