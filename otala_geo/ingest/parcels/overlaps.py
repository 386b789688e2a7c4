"""Giving ground that lies in several parcels to one of them, so that it is sprayed and loaded for once."""

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from otala_geo.errors import InputError
from otala_geo.ingest.findings import Findings, counted, listed
from otala_geo.ingest.limits import MAX_OVERLAPS
from otala_geo.ingest.shapes import Shapes, assemble, only, simple_parts

NOISE_M = 0.05  # neighbours drawn along one line overlap by less, once rounded and projected
SLIVER_M = 0.5  # what is left of a parcel is no ground if it is nowhere wider than this
INSIDE_SHARE = 0.9
BATCH = 500


def share_ground(
    parcels: pd.DataFrame, shapes: Shapes, reasons: NDArray[np.object_], zones: Shapes, findings: Findings
) -> tuple[Shapes, NDArray[np.object_]]:
    """Each parcel's own ground, and the reasons for skipping with those found here added.

    The smaller parcel keeps shared ground, as a plot drawn inside a field is the more exact wish.
    Between equals, the earlier keeps it.
    """
    ids = parcels["parcel_id"].to_numpy(dtype=object)
    reasons = reasons.copy()
    unsprayed = (reasons == "") & (parcels["rate_l_ha"].to_numpy() == 0)
    reasons[unsprayed] = "its rate is 0"
    ground = only(shapes, reasons == "")

    copies, originals = _exact_copies(ground)
    ground[copies] = None
    reasons[copies] = [f"it is a duplicate of parcel {id_}" for id_ in ids[originals]]

    yielders, keepers = _overlapping(ground)
    for row, others in pd.Series(keepers).groupby(yielders):
        ground[row] = _without_slivers(shapes[row].difference(shapely.union_all(shapes[others.to_numpy()])))
        if ground[row] is None:
            reasons[row] = f"it is a duplicate: all its ground is in parcel {listed(ids[others.to_numpy()])}"

    involved = np.unique(np.concatenate([copies, yielders]))
    gone = shapely.is_missing(ground[involved])
    if gone.any():
        findings.note(f"Skipped {counted(gone.sum(), 'duplicate parcel')}: {listed(ids[involved[gone]])}.")
    if len(cut := involved[~gone]):
        shared_ha = (shapely.area(shapes[cut]) - shapely.area(ground[cut])).sum() / 1e4
        findings.note(
            f"{shared_ha:,.2f} ha lie in more than one parcel and are sprayed once, with the smaller. "
            f"They were taken from {counted(len(cut), 'parcel')}: {listed(ids[cut])}."
        )
    _note_conflicts(
        parcels, np.concatenate([copies, yielders]), np.concatenate([originals, keepers]), findings
    )
    planned = reasons[keepers] == ""
    _note_inner_parcels(ids, shapes, keepers[planned], yielders[planned], zones, findings)
    return ground, reasons


def lies_inside(inner: Shapes, outer: Shapes) -> NDArray[np.bool_]:
    """For each pair, whether the first is clearly the smaller, and nearly all of it is in the second."""
    inner_m2 = shapely.area(inner)
    inside = np.asarray(inner_m2 < INSIDE_SHARE * shapely.area(outer))
    shared_m2 = shapely.area(shapely.intersection(inner[inside], outer[inside]))
    inside[inside] = shared_m2 >= INSIDE_SHARE * inner_m2[inside]
    return inside


def _note_inner_parcels(
    ids: NDArray[np.object_],
    shapes: Shapes,
    keepers: NDArray[np.intp],
    yielders: NDArray[np.intp],
    zones: Shapes,
    findings: Findings,
) -> None:
    """Many programs export a field's obstacles as more polygons beside it."""
    inside = lies_inside(shapes[keepers], shapes[yielders])
    inside[shapely.STRtree(zones).query(cores(only(shapes[keepers], inside)), "covered_by")[0]] = False
    if inside.any():
        pairs = map("parcel {} in parcel {}".format, ids[keepers[inside]], ids[yielders[inside]])
        findings.note(
            f"A parcel that lies inside another IS sprayed: {listed(pairs)}. "
            "It may be an obstacle, such as a pond or a yard. To keep it dry, save it in a file of its own "
            "and give that as --no-spray (or as --no-fly, to keep aircraft out too), or give it a rate of 0 "
            "with --rate-field."
        )


def _exact_copies(shapes: Shapes) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Rows that repeat an earlier shape, and that shape's row. A pile of them would swamp the pair search."""
    rows = np.flatnonzero(~shapely.is_missing(shapes))
    codes, _ = pd.factorize(shapely.to_wkb(shapes[rows]))
    originals = rows[np.unique(codes, return_index=True)[1][codes]]
    return rows[originals != rows], originals[originals != rows]


def cores(shapes: Shapes) -> Shapes:
    """The shapes less a rim so thin that sharing it is no overlap."""
    return np.asarray(shapely.buffer(shapes, -NOISE_M, join_style="bevel"))


def _overlapping(shapes: Shapes) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Pairs that share ground: the row that yields it, and the row that keeps it."""
    with np.errstate(invalid="ignore"):
        size_class = np.round(np.log(shapely.area(shapes)), 2)  # sizes within 1% are mostly equals
    rank = np.argsort(np.argsort(size_class, kind="stable"))
    tree = shapely.STRtree(shapes)
    yielders, keepers = [], []
    for start in range(0, len(shapes), BATCH):
        small, large = tree.query(shapes[start : start + BATCH])
        small += start
        ordered = rank[small] < rank[large]
        small, large = small[ordered], large[ordered]
        rows, within = np.unique(small, return_inverse=True)
        inner = cores(shapes[rows])
        shapely.prepare(inner)
        overlap = shapely.intersects(inner[within], shapes[large])
        yielders.append(large[overlap])
        keepers.append(small[overlap])
        if sum(map(len, keepers)) > MAX_OVERLAPS:
            raise InputError(
                f"More than {MAX_OVERLAPS:,} pairs of parcels overlap. If the file holds several years "
                "or versions of the fields, select one with --where."
            )
    return np.concatenate(yielders), np.concatenate(keepers)


def _without_slivers(rest: shapely.Geometry) -> shapely.Geometry | None:
    parts, owners = simple_parts(np.array([rest]))
    solid = ~shapely.is_empty(shapely.buffer(parts, -SLIVER_M / 2))
    return assemble(parts[solid], owners[solid], 1)[0]


def _note_conflicts(
    parcels: pd.DataFrame, yielders: NDArray[np.intp], keepers: NDArray[np.intp], findings: Findings
) -> None:
    wishes = parcels[["product", "rate_l_ha"]].to_numpy(dtype=object)
    differ = (wishes[yielders] != wishes[keepers]).any(axis=1)
    if differ.any():
        ids = parcels["parcel_id"].to_numpy(dtype=object)
        pairs = zip(ids[keepers[differ]], ids[yielders[differ]], strict=True)
        findings.note(
            "Overlapping parcels differ in product or rate; their shared ground gets only the first's: "
            f"{listed(f'{keeper} over {yielder}' for keeper, yielder in pairs)}."
        )
