import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely import box

from otala_geo.coverage.loads.capacity import FleetCapacity
from tests.support.fields import DRONE
from tests.support.steps import Steps

FIELD = [box(0, 0, 1000, 96)]  # twelve passes of 1 km and 8 L
PAD = [(0, 48)]


def passes(blocks, aircraft_type=0):
    return [len(block.ways[aircraft_type][0].order.passes) for block in blocks]


@pytest.mark.parametrize(
    ("hopper_l", "fill", "counts"),
    [(100, 1, [12]), (50, 1, [6, 6]), (42, 1, [5, 5, 2]), (100, 0.25, [3] * 4)],
)
def test_loads_take_as_many_passes_as_the_hopper_holds(hopper_l, fill, counts):
    blocks = Steps(FIELD, [DRONE | {"hopper_l": hopper_l, "max_sorties": 20}], PAD).blocks(fill)
    assert passes(blocks) == counts
    assert [block.load_l(block.ways[0][0]) for block in blocks] == pytest.approx(np.multiply(counts, 8))


def test_a_load_drops_a_pass_that_would_end_at_the_far_side_if_that_adds_no_sortie():
    assert passes(Steps(FIELD, [DRONE | {"hopper_l": 57}], PAD).blocks()) == [6, 6]


@pytest.mark.parametrize(
    ("columns", "limits", "counts"),
    [
        ({}, {}, [6, 6]),
        ({"takeoff_min": 3}, {}, [4, 4, 4]),  # which is 2 km of the range
        ({}, {"longest_sortie_h": 4.5 / 40}, [4, 4, 4]),
        ({"ferry_speed_kmh": 80}, {}, [6, 6]),  # a faster ferry buys no more passes beside the pad
    ],
)
def test_loads_take_as_many_passes_as_a_range_of_6_5_km_allows(columns, limits, counts):
    drone = DRONE | {"fuel_l": 6.5 / 4} | columns
    assert passes(Steps(FIELD, [drone], PAD, **limits).blocks()) == counts


@pytest.mark.parametrize(("ferry_speed_kmh", "counts"), [(40, [4, 4, 4]), (80, [6, 6])])
def test_a_faster_ferry_leaves_time_for_more_passes(ferry_speed_kmh, counts):
    drone = DRONE | {"fuel_l": 8.5 / 4, "ferry_speed_kmh": ferry_speed_kmh}
    assert passes(Steps(FIELD, [drone], [(-2000, 48)]).blocks()) == counts


def test_the_rest_is_cut_for_the_next_type_when_the_best_runs_out():
    best = DRONE | {"count": 1, "max_sorties": 1, "hopper_l": 50}
    dear = DRONE | {"id": "dear", "hopper_l": 17, "hourly_cost": 100}
    assert passes(Steps(FIELD, [best, dear], PAD).blocks()) == [6, 2, 2, 2]


def test_capacity_counts_take_off_and_turnaround():
    drone = DRONE | {"max_hours": 2, "ferry_speed_kmh": 60, "takeoff_min": 4, "turnaround_min": 6}
    capacity = FleetCapacity(Steps(FIELD, [drone]).models, unit_hours=5)
    capacity.spend(0, 3, 20_000)
    assert capacity.sorties_left(0, 20_000) == pytest.approx(8 - 3)


@settings(max_examples=25, derandomize=True)
@given(st.floats(10, 120), st.floats(1.5, 4), st.floats(30, 90), st.floats(0, 2))
def test_blocks_tile_the_field_and_each_fits_a_sortie(hopper_l, fuel_l, ferry_speed_kmh, takeoff_min):
    columns = {"ferry_speed_kmh": ferry_speed_kmh, "takeoff_min": takeoff_min}
    block_graph = Steps(
        FIELD, [DRONE | {"hopper_l": hopper_l, "fuel_l": fuel_l} | columns], PAD
    ).block_graph()
    assert sum(block.patch.area_m2.sum() for block in block_graph.blocks) == pytest.approx(96_000, rel=1e-5)
    assert block_graph.flyable().all()
