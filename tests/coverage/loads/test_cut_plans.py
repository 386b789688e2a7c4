"""Cutting fields that are too big for one sortie."""

import pytest
import shapely
from shapely import box

from otala_geo import InputError
from tests.support.fields import AEROPLANE, DRONE, layer, planned, swaths, wet_share

ONE_SORTIE = AEROPLANE | {"count": 1, "max_sorties": 1}
SHORT_RANGE = DRONE | {"hopper_l": 40, "fuel_l": 0.75, "swath_m": 10}  # 3 km
ACROSS = {"columns": {"rows": [0]}, "heading_field": "rows"}


def test_a_field_is_cut_into_full_loads_that_meet_without_gap_or_overlap():
    field = box(0, 0, 2400, 1000)
    plan = planned([field])
    assert sorted(plan.routes["load_l"]) == pytest.approx([480, 960, 960])
    assert wet_share(plan, field) == pytest.approx(1)
    assert shapely.area(swaths(plan)).sum() == pytest.approx(field.area)
    assert plan.blocks["area_ha"].sum() == pytest.approx(240)


def test_a_field_is_cut_for_fuel_too():
    plan = planned([box(0, 0, 1000, 900)], [AEROPLANE | {"fuel_l": 45, "reserve_min": 3}])
    assert plan.complete
    assert len(plan.routes) >= 3
    assert plan.routes["fuel_l"].max() <= 35


def test_passes_longer_than_a_load_are_cut_across():
    field = box(0, 0, 3000, 24)
    plan = planned([field], [DRONE | {"hopper_l": 10}])
    assert wet_share(plan, field) > 0.999
    assert len(plan.routes) <= 10


def test_a_long_field_is_flown_from_a_pad_at_each_end():
    assert planned([box(500, 0, 2700, 200)], [SHORT_RANGE], [(500, 100), (2700, 100)], **ACROSS).complete


def test_a_longer_range_type_takes_the_far_side_of_a_field():
    dear = SHORT_RANGE | {"id": "dear", "fuel_l": 30, "hourly_cost": 500}
    plan = planned([box(500, 0, 2500, 300)], [SHORT_RANGE, dear], [(500, 150)], **ACROSS)
    assert plan.complete
    assert set(plan.routes["aircraft_id"]) == {"drone", "dear"}


def test_passes_far_from_a_central_pad_are_halved_to_come_within_range():
    assert planned([box(500, 0, 1900, 1400)], [SHORT_RANGE], [(1200, 700)], iterations=20).complete


def test_slanted_passes_longer_than_a_load_are_cut_across():
    slanted = {"columns": {"rows": [45]}, "heading_field": "rows", "rate": 50}
    assert planned([box(0, 0, 1200, 200)], [DRONE | {"hopper_l": 10}], iterations=20, **slanted).complete


def test_cover_takes_in_the_smallest_part():
    crumb = box(1100, 0, 1115, 15)
    assert wet_share(planned([box(0, 0, 1000, 400) | crumb], edge="cover"), crumb) > 0.99


@pytest.mark.parametrize("small_swath_m", [20, 15])
def test_small_aircraft_are_not_left_idle_beside_a_large_field(small_swath_m):
    large = ONE_SORTIE | {"hopper_l": 2000}
    small = ONE_SORTIE | {"id": "small", "count": 3, "hopper_l": 600, "swath_m": small_swath_m}
    plan = planned([box(0, 0, 2000, 1750)], [large, small])
    assert plan.complete
    assert sorted(plan.routes["aircraft_id"]) == ["plane", "small", "small", "small"]


def test_fields_that_fit_a_load_are_cut_when_only_that_treats_them_all():
    fields = [box(0, y, 1000, y + 600) for y in (0, 2000, 4000)]
    assert planned(fields, [ONE_SORTIE | {"count": 2}], iterations=2000).complete


def test_each_of_two_distant_fields_is_cut_for_the_type_that_will_be_based_there():
    large = DRONE | {"id": "large", "count": 1, "hopper_l": 300}
    fields = [box(500, 0, 1100, 480), box(90_500, 0, 91_100, 480)]
    plan = planned(fields, [large, DRONE | {"count": 1}], [(400, 0), (90_400, 0)])
    assert plan.complete


def test_the_papers_model_keeps_a_parcel_whole():
    cheap = ONE_SORTIE | {"id": "cheap", "count": 4, "hopper_l": 400, "burn_l_per_h": 50}
    assert len(planned([box(0, 0, 1000, 800)], [ONE_SORTIE, cheap], join_gap=0).blocks) == 1


def test_a_cheap_type_that_would_leave_a_parcel_dry_is_not_offered_it():
    wide = AEROPLANE | {"id": "wide", "swath_m": 40, "burn_l_per_h": 20}
    field = box(0, 0, 1000, 60.5)
    ditches = layer([field.buffer(10) - field])
    plan = planned([field], [wide, AEROPLANE], columns={"rows": [90]}, heading_field="rows", no_spray=ditches)
    assert plan.complete
    assert plan.routes["aircraft_id"].tolist() == ["plane"]


def test_a_job_of_too_many_loads_is_refused_at_once():
    with pytest.raises(InputError, match=r"loads.*'p0'.*hopper_l"):
        planned([box(0, 0, 15_000, 15_000)], [DRONE | {"hopper_l": 10}], rate=200)
