"""Splits one file's parcels by an attribute, and tells whether a district has changed."""

import hashlib
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from otala_geo.errors import InputError
from otala_geo.export.content.figures import some
from otala_geo.ingest.crs.transform import parse_crs
from otala_geo.ingest.parcels.mixes import has_rate_zero
from otala_geo.ingest.parcels.obstacles import OBSTACLE, roles_of
from otala_geo.ingest.parcels.records import read_parcel_frame
from otala_geo.progress import Progress
from otala_geo.settings import Settings, did_you_mean

MOST_DISTRICTS = 2000
_OVERLAP_SHARE = 0.01


def split(settings: Settings, attribute: str, progress: Progress) -> dict[str, gpd.GeoDataFrame]:
    """Each district's parcels, in the file's order. Those with no value are a district too."""
    with progress.stage(f"Splitting by {attribute}"):
        parcels = read_parcel_frame(settings)
        for note in parcels.attrs.get("notes", ()):
            progress.note(note)
        if settings.parcels_crs:  # still needed for zones, so the frames must not contradict it
            parcels = parcels.to_crs(parse_crs(settings.parcels_crs, "parcels_crs"))
        parcels.attrs = {}
        is_obstacle = roles_of(parcels) == OBSTACLE  # these are in the way of every district
        obstacles, parcels = parcels[is_obstacle], parcels[~is_obstacle]
        if parcels.empty:
            raise InputError("There are no parcels to split. Check `parcels`, `layer` and `where`.")
        labels = np.array([_text(value).strip() for value in parcels[_column(parcels, attribute)]], object)
        if unnamed := int((labels == "").sum()):
            labels[labels == ""] = f"no {attribute}"
            progress.note(
                f"Parcels with no {attribute} ({unnamed:,}) are planned as a district of their own."
            )
        if (count := len(set(labels))) > MOST_DISTRICTS:
            raise InputError(
                f"split_by = '{attribute}' would make {count:,} jobs, and the limit is {MOST_DISTRICTS:,}. "
                "Choose an attribute that names districts, not parcels."
            )
        is_dry = has_rate_zero(parcels, settings)
        if pairs := _overlapping(parcels.geometry.to_numpy()[~is_dry], labels[~is_dry]):
            progress.note(
                f"Parcels of different districts overlap ({some(pairs)}). Each district's plan sprays that "
                "ground, so it is sprayed twice: mend the boundaries."
            )
        return {
            label: pd.concat(
                [part, _inside(parcels[is_dry & (labels != label)], part), obstacles], ignore_index=True
            )
            for label, part in parcels.groupby(labels)
        }


def frame_digest(parcels: gpd.GeoDataFrame) -> str:
    """A hash of shapes, attributes and CRS. It ignores how they are stored, which other rows can change."""
    crs = parcels.crs and (parcels.crs.to_authority(min_confidence=100) or parcels.crs.to_wkt())
    attributes = parcels.drop(columns=parcels.geometry.name)
    digest = hashlib.sha256(repr((crs, list(attributes.columns))).encode())
    for shape, *values in zip(parcels.geometry, *(column for _, column in attributes.items()), strict=True):
        digest.update(repr([_text(value) for value in values]).encode())
        digest.update(b"".join(shapely.to_wkb(shapely.get_parts(shape), byte_order=1)))
    return digest.hexdigest()


def _column(parcels: gpd.GeoDataFrame, attribute: str) -> str:
    names = [name for name in parcels.columns if name != parcels.geometry.name]
    alike = [name for name in names if name == attribute]
    alike = alike or [name for name in names if name.casefold() == attribute.casefold()]
    if len(alike) != 1:
        raise InputError(
            f"split_by: the parcels have no attribute '{attribute}'.{did_you_mean(attribute, names)} "
            f"They have: {some(names, 30) or 'none'}."
        )
    return alike[0]


def _text(value: Any) -> str:
    """One empty cell turns a whole column of integers into floats: 7.0 is still district 7."""
    if pd.isna(value) is True:
        return ""
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)


def _inside(dry: gpd.GeoDataFrame, district: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Other districts' parcels of rate 0 that reach into this one, whose plan must keep them dry."""
    rows, others = shapely.STRtree(district.geometry.to_numpy()).query(dry.geometry.to_numpy())
    shared = _share_ground(dry.geometry.to_numpy()[rows], district.geometry.to_numpy()[others])
    return dry.iloc[np.unique(rows[shared])]


def _share_ground(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """For each pair of shapes, whether they share more than a sliver."""
    one, other = shapely.make_valid(one), shapely.make_valid(other)
    smaller = np.minimum(shapely.area(one), shapely.area(other))
    return np.asarray(shapely.area(shapely.intersection(one, other)) > _OVERLAP_SHARE * smaller)


def _overlapping(shapes: np.ndarray, labels: np.ndarray) -> list[str]:
    """The pairs of districts with parcels that share more than a sliver."""
    first, second = shapely.STRtree(shapes).query(shapes)
    across = labels[first] < labels[second]
    first, second = first[across], second[across]
    shared = _share_ground(shapes[first], shapes[second])
    return sorted(
        {f"{a} and {b}" for a, b in zip(labels[first[shared]], labels[second[shared]], strict=True)}
    )
