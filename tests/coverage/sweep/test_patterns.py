import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from shapely import box

from otala_geo.coverage.sweep.patterns import (
    BACK_AND_FORTH,
    RACETRACK,
    SQUEEZE,
    Passes,
    PassSpec,
    best_pattern,
    order_of,
)
from otala_geo.flight.dubins import distance
from tests.support.fields import AEROPLANE, DRONE, pass_bearings_deg, pass_ends, planned


@pytest.mark.parametrize(
    ("pattern", "bands", "order"),
    [
        (BACK_AND_FORTH, 1, [0, 1, 2, 3, 4, 5, 6, 7]),
        (SQUEEZE, 1, [0, 7, 1, 6, 2, 5, 3, 4]),
        (RACETRACK, 1, [0, 4, 1, 5, 2, 6, 3, 7]),
        (RACETRACK, 2, [0, 3, 1, 4, 2, 5, 7, 6]),
    ],
)
def test_the_order_of_eight_passes(pattern, bands, order):
    assert order_of(8, pattern, bands).tolist() == order


@given(st.integers(1, 200), st.sampled_from([BACK_AND_FORTH, RACETRACK, SQUEEZE]), st.integers(1, 70))
def test_every_pass_is_flown_once(count, pattern, bands):
    assert sorted(order_of(count, pattern, bands)) == list(range(count))


@given(
    st.lists(st.tuples(st.floats(0, 900), st.floats(1, 900)), min_size=1, max_size=30),
    st.sampled_from([0.0, 30.0, 250.0]),
    st.sampled_from([0.0, 80.0]),
    st.integers(0, 3),
)
def test_auto_is_the_shortest_pattern_and_its_length_is_that_of_its_turns(runs, radius_m, run_in_m, corner):
    low_u, length_m = np.array(runs).T.copy()
    passes, spec = (
        Passes(np.arange(len(runs)) * 20.0, low_u, low_u + length_m),
        PassSpec(20.0, radius_m, run_in_m, 7),
    )
    auto_m, pattern, bands = best_pattern(passes, corner, spec, 1)
    alone_m = [best_pattern(passes, corner, spec._replace(patterns=bit), 1)[0] for bit in (1, 2, 4)]
    assert auto_m == pytest.approx(min(alone_m))

    order = order_of(len(runs), pattern, bands)
    flown_m, last = length_m.sum() + run_in_m * len(runs), None
    for step, run in enumerate(len(runs) - 1 - order if corner & 2 else order):
        low, high, v = passes.low_u[run], passes.high_u[run], passes.v[run]
        start, end, heading = (
            (high + run_in_m, low, np.pi) if (step + corner) % 2 else (low - run_in_m, high, 0.0)
        )
        flown_m += distance(last, (start, v, heading), radius_m) if last else 0
        last = (end, v, heading)
    assert auto_m == pytest.approx(flown_m)


def test_a_drone_flies_back_and_forth_and_an_aeroplane_a_racetrack():
    roomy = {"hopper_l": 5000, "fuel_l": 2000}
    assert set(planned([box(0, 0, 2000, 1600)], [AEROPLANE | roomy]).blocks["pattern"]) == {"racetrack"}
    assert set(planned([box(0, 0, 400, 200)], [DRONE]).blocks["pattern"]) == {"back-and-forth"}


def test_a_wide_racetrack_turns_in_nearly_half_circles():
    plan = planned([box(0, 0, 3000, 2460)], [AEROPLANE | {"hopper_l": 9000, "fuel_l": 2000}])
    assert plan.summary["turn_km"] / 122 == pytest.approx(np.pi * 0.2, rel=0.03)


@pytest.mark.parametrize("wind_from", [0, 45, 100, 200, 290])
def test_passes_cross_the_wind_and_move_upwind(wind_from):
    plan = planned([box(0, 0, 1200, 300)], wind_from=wind_from, pattern="back-and-forth")
    assert np.abs((pass_bearings_deg(plan) - wind_from) % 180 - 90).max() <= 30
    ends = pass_ends(plan)
    along = (ends[0, 1] - ends[0, 0]) / np.hypot(*(ends[0, 1] - ends[0, 0]))
    upwind = np.array([np.sin(np.radians(wind_from)), np.cos(np.radians(wind_from))])
    assert (np.diff(ends[:, 0] @ (upwind - along * (upwind @ along))) > 0).all()


def test_the_strips_of_a_large_field_are_flown_from_downwind_within_each_sortie():
    plan = planned([box(0, 0, 2000, 1500)], wind_from=0, pattern="back-and-forth")
    northing = plan.passes.assign(y=pass_ends(plan)[:, 0, 1]).groupby("block_id")["y"]
    assert len(northing) > 1
    assert northing.is_monotonic_increasing.all()


def test_a_fixed_heading_wins_over_the_wind_and_the_shape():
    fields = [box(0, 0, 1200, 100), box(0, 500, 1200, 600)]
    plan = planned(fields, columns={"rows": [10, None]}, heading_field="rows", wind_from=10)
    bearings = pass_bearings_deg(plan)
    assert bearings[plan.passes["parcel_id"] == "p0"] == pytest.approx(10, abs=0.02)
    assert bearings[plan.passes["parcel_id"] == "p1"] == pytest.approx(90, abs=0.02)


def test_a_fixed_heading_is_from_true_north_in_any_grid():
    # The field lies 1.2 degrees west of zone 34's meridian, at 45.3 north: grid north is 0.85 degrees off.
    plan = planned([box(0, 0, 300, 300)], columns={"rows": [0]}, heading_field="rows", crs="EPSG:32634")
    assert pass_bearings_deg(plan) == pytest.approx(0.85, abs=0.01)
    assert plan.blocks["heading_deg"][0] % 180 == pytest.approx(0, abs=0.01)
