import math

import numpy as np
import pytest
import shapely
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from shapely import affinity, box

from otala_geo.coverage.sweep.outlines import outlines_of
from otala_geo.coverage.wind.barred import DriftZones
from otala_geo.coverage.wind.directions import CALM, winds_of, winds_text
from tests.support.fields import star_polygons

NORTH = math.pi / 2


def barred(source, zone, buffer_m, north=NORTH):
    return DriftZones(np.array([zone])).barred_winds(outlines_of(np.array([source])), buffer_m, north)[0]


@pytest.mark.parametrize(
    ("bank_m", "text"),
    [(50, "calm, 180-0"), (86.7, "calm, 210-330"), (101, "")],  # the bank is within 60°, 30° and out of reach
)
def test_a_straight_bank_to_the_east_bars_the_westerly_winds(bank_m, text):
    assert winds_text(barred(box(-10, 0, 0, 10), box(bank_m, -999, 999, 999), 100)) == text


def test_a_swath_in_a_small_clearing_has_no_wind():
    assert (
        winds_text(barred(box(0, 0, 9, 9), box(-99, -99, 99, 99) - box(-30, -30, 30, 30), 50))
        == "calm, 0-360"
    )


@pytest.mark.parametrize(("turned_deg", "text"), [(2, "calm, 210-332"), (-20, "calm, 190-314")])
def test_winds_are_from_true_north_and_also_hold_by_a_grid_that_is_near_it(turned_deg, text):
    north = NORTH + math.radians(turned_deg)
    winds = barred(box(-10, 0, 0, 10), box(86.7, -999, 999, 999), 100, north)
    assert winds_text(winds) == text


def test_light_and_unknown_winds_are_calm():
    winds = winds_of(np.array([2.9, 3, 9, np.nan, 9]), np.array([90, 90, np.nan, 90, 359.7]))
    assert winds.tolist() == [CALM, 90, CALM, CALM, 0]


@settings(max_examples=40)
@given(star_polygons(150), st.floats(-250, 250), st.floats(0, 180), st.floats(20, 200))
def test_barred_winds_are_those_of_an_overlay(zone, x, angle, buffer_m):
    swath = affinity.rotate(box(x, 100, x + 150, 115), angle)
    assume(not swath.intersects(zone))
    winds, corners = barred(swath, zone, buffer_m), shapely.get_coordinates(swath)

    def touches(spread_deg, reach_m):
        angles = np.radians(np.arange(360)[:, None] + 180 + np.linspace(-spread_deg, spread_deg, 21))
        shifts = np.pad(reach_m * np.stack([np.sin(angles), np.cos(angles)], -1), [(0, 0), (1, 0), (0, 0)])
        points = (shifts[:, :, None] + corners).reshape(360, -1, 2)
        return shapely.intersects(shapely.convex_hull(shapely.linestrings(points)), zone)

    assert (winds[:CALM] >= touches(30.5, buffer_m)).all()
    assert (winds[:CALM] <= touches(31, buffer_m + 0.2)).all()
    assert winds[CALM] == (swath.distance(zone) <= buffer_m + 0.05)
