"""Takes the parcels apart into single polygons."""

import numpy as np
import shapely

from otala_geo.coverage.remainder import Seam
from otala_geo.coverage.sweep.outlines import Outlines, outlines_of, polygons_in
from otala_geo.coverage.targets import Targets
from otala_geo.domain.arrays import Floats, Ints, Shapes

# A fragment is a detached polygon smaller than a square of one swath. A parcel's fragments are left dry if
# together they are at most this share of it.
_FRAGMENTS_SHARE = 0.01
_SPECK_SHARE = 1e-4  # a fragment of no more than this share of its parcel is left dry in any case


class Pieces:
    """Polygons of ground to spray, sorted by parcel. A piece is a row number of these arrays."""

    def __init__(self, polygons: Shapes, parcels: Ints, seams: dict[int, Seam] | None = None) -> None:
        self.polygons = polygons
        self.seams = seams or {}  # of the pieces that go on from sprayed ground
        self.parcels = parcels  # the parcel that each is a part of
        self.area_m2: Floats = shapely.area(polygons)
        self._simplified: dict[float, Outlines] = {}

    def shells(self, tolerance_m: float) -> Shapes:
        """As `simplified`, but as polygons. They may cross themselves."""
        rings = shapely.get_exterior_ring(self.polygons)
        xy, ring = shapely.get_coordinates(rings, return_index=True)
        lines = shapely.simplify(shapely.linestrings(xy, indices=ring), tolerance_m, preserve_topology=False)
        # A ring that is thinner than the tolerance would lose its area.
        lines = np.where(shapely.get_num_points(lines) < 5, rings, lines)
        xy, ring = shapely.get_coordinates(lines, return_index=True)
        return shapely.polygons(shapely.linearrings(xy, indices=ring))

    def simplified(self, tolerance_m: float) -> Outlines:
        """The outlines with fewer corners, and no holes."""
        if tolerance_m not in self._simplified:
            self._simplified[tolerance_m] = outlines_of(self.shells(tolerance_m))
        return self._simplified[tolerance_m]


def pieces_of(shapes: Shapes, swath_m: float, keep_fragments: bool) -> Pieces:
    """The polygons of each parcel's shape, less fragments that are not worth a pass of `swath_m`."""
    polygons, parcels = polygons_in(shapes)
    area_m2, parcel_m2 = shapely.area(polygons), shapely.area(shapes)
    fragment = area_m2 < swath_m**2
    fragments_m2 = np.bincount(parcels, area_m2 * fragment, len(shapes))
    worth_a_pass = (fragments_m2 > _FRAGMENTS_SHARE * parcel_m2)[parcels]
    worth_a_pass &= area_m2 > _SPECK_SHARE * parcel_m2[parcels]
    kept = ~fragment | worth_a_pass | keep_fragments
    return Pieces(polygons[kept], parcels[kept])


def with_seams(pieces: Pieces, targets: Targets) -> Pieces:
    """A piece goes on along the lines of its parcel's sprayed part, if its parcel allows that heading."""
    seams = {}
    for piece in np.flatnonzero(np.isin(pieces.parcels, list(targets.remainder.begun))).tolist():
        parcel = int(pieces.parcels[piece])
        seam = targets.remainder.seam_of(pieces.polygons[piece], parcel)
        if seam and targets.sector(parcel).allows(seam.heading):
            seams[piece] = seam
    return Pieces(pieces.polygons, pieces.parcels, seams) if seams else pieces
