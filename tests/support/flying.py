"""Random poses and zones, and measures of drawn curves."""

import numpy as np
import shapely


def random_poses(rng, count, span_m, free_share=0.0):
    poses = rng.uniform([0, 0, -np.pi], [span_m, span_m, np.pi], (count, 3))
    poses[rng.random(count) < free_share, 2] = np.nan
    return poses


def polyline(curves, row):
    return curves.xy[curves.first[row] : curves.first[row + 1]]


def assert_flyable(xy, start, end, length_m, radius_m):
    """The polyline joins the poses, has the stated length, and carries on smoothly from straight runs."""
    assert (xy[0] == start[:2]).all() and (xy[-1] == end[:2]).all()
    drawn_m = np.hypot(*np.diff(xy, axis=0).T).sum()
    assert 0.998 * length_m - 1e-6 <= drawn_m <= length_m + 1e-6
    if radius_m == 0 or length_m == 0:
        return
    run_in, run_out = (
        pose[:2] + step * np.array([np.cos(pose[2]), np.sin(pose[2])])
        for pose, step in ((start, -9), (end, 9))
    )
    points = np.vstack([run_in, xy, run_out]) @ [1, 1j]
    points = points[~np.isnan(points)]
    chords = np.diff(points)
    bends = np.abs(np.angle(chords[1:] / chords[:-1]))
    assert np.abs(chords).min() > 0.02
    assert (bends < np.radians(10)).all()
    # The law of sines gives the circle through three vertices in a row.
    assert (np.abs(points[2:] - points[:-2]) >= 0.999 * radius_m * 2 * np.sin(bends)).all()


def random_zones(rng, count, bounds, size_m):
    """Stars, crescents, rings and crooked strips within the bounds, as one geometry."""
    shapes = []
    for centre in rng.uniform(bounds[:2], bounds[2:], (count, 2)):
        size = size_m * rng.uniform(0.2, 1)
        angles = np.linspace(0, 2 * np.pi, rng.integers(4, 16), endpoint=False)
        tips = centre + size * rng.uniform(0.3, 1, (len(angles), 1)) * np.c_[np.cos(angles), np.sin(angles)]
        disc = shapely.Point(centre).buffer(size, quad_segs=5)
        bite = shapely.Point(centre + rng.normal(0, size / 3, 2)).buffer(0.7 * size, quad_segs=5)
        strip = shapely.LineString(centre + rng.normal(0, size, (3, 2))).buffer(size / 20, quad_segs=2)
        shapes.append([shapely.Polygon(tips), disc - bite, strip][rng.integers(3)])
    return shapely.union_all(shapes)
