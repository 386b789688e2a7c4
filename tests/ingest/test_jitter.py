import numpy as np
import pyproj
import pytest
import shapely

from otala_geo.ingest.jitter import without_jitter
from tests.support.inputs import EAST, NORTH, UTM, layer, notes, read

ANGLES = np.linspace(0, 2 * np.pi, 20_000, endpoint=False)
OUTWARD = np.column_stack([np.cos(ANGLES), np.sin(ANGLES)])
CIRCLE = 200 * OUTWARD + (EAST, NORTH)
NOISE = np.random.default_rng(1).uniform(-2, 2, CIRCLE.shape)


@pytest.mark.parametrize("noise", [NOISE, NOISE[:, :1] * OUTWARD])
def test_a_jittery_outline_is_smoothed_within_the_distance_that_is_stated(noise):
    site = read(parcels=layer(shapely.Polygon(CIRCLE + noise)), crs=UTM)
    (outline,) = site.parcels.geometry
    assert shapely.get_num_coordinates(outline) < 400
    assert outline.area == pytest.approx(np.pi * 200**2, rel=0.005)
    stated_m = float(notes(site).split("more than ")[1].split()[0])
    assert shapely.distance(shapely.points(CIRCLE + noise), outline.boundary).max() < stated_m < 6


def test_a_jittery_zone_still_holds_every_point_with_its_buffer():
    track = shapely.LineString([*CIRCLE + NOISE, CIRCLE[0]])
    (zone,) = read(no_spray=layer(track), no_spray_buffer=3, crs=UTM).zones.geometry
    assert shapely.get_num_coordinates(zone) < 2000
    assert zone.contains(shapely.Point(EAST, NORTH))
    assert shapely.distance(shapely.points(track.coords), zone.boundary).min() >= 3


def test_dense_outlines_of_real_detail_are_left_alone():
    stairs = np.round(CIRCLE * 4) / 4
    wavy = CIRCLE + 10 * np.sin(300 * ANGLES)[:, None] * OUTWARD
    shapes = shapely.polygons([CIRCLE, stairs, wavy])
    smoothed, moved_m = without_jitter(shapes, pyproj.CRS(UTM))
    assert shapely.equals_identical(smoothed, shapes).all()
    assert not moved_m.any()
