import pandas as pd
import pytest
import shapely
from shapely import box

from tests.support.fields import AEROPLANE, planned, swaths

IN_LINE = [box(0, 0, 600, 100), box(650, 0, 1250, 100)]


def test_fields_in_line_share_their_passes_with_the_spray_off_between():
    joined, apart = planned(IN_LINE), planned(IN_LINE, join_gap=0)
    assert joined.blocks[["parcel_ids", "passes"]].to_numpy().tolist() == [["p0, p1", 5]]
    assert sorted(apart.blocks["parcel_ids"]) == ["p0", "p1"]
    assert joined.passes.length.to_numpy() == pytest.approx([600] * 10)
    assert joined.parcels["demand_l"].tolist() == pytest.approx([60, 60])
    assert joined.parcels["coverage"].tolist() == pytest.approx([1, 1])
    assert joined.cost < 0.8 * apart.cost


def test_the_gap_is_a_limit():
    assert len(planned(IN_LINE, join_gap=49).blocks) == 2
    assert len(planned(IN_LINE, join_gap=51).blocks) == 1


def test_neighbours_stay_apart_where_joining_would_not_pay():
    assert len(planned([box(0, 0, 2000, 60), box(1000, 100, 1060, 2100)]).blocks) == 2


@pytest.mark.parametrize(
    ("option", "values"),
    [("product_field", ["a", "b"]), ("rate_field", [10, 12]), ("heading_field", [90, 89])],
)
def test_unlike_neighbours_stay_apart(option, values):
    assert len(planned(IN_LINE, columns={"own": values}, **{option: "own"}).blocks) == 2


def test_parcels_with_no_flight_between_them_stay_apart():
    flights = pd.DataFrame({"from": ["p0"], "to": ["p1"]})
    assert len(planned(IN_LINE, impossible_flights=flights).blocks) == 2


def test_neighbours_side_by_side_are_not_sprayed_twice():
    plan = planned([box(0, y, 800, y + 28) for y in range(0, 300, 30)])
    assert len(plan.blocks) <= 5
    assert shapely.area(swaths(plan)).sum() == pytest.approx(shapely.union_all(swaths(plan)).area)
    assert plan.complete


def test_a_row_of_fields_is_joined_first_and_then_cut_into_long_strips():
    plan = planned([box(x, 0, x + 800, 800) for x in range(0, 3400, 850)])
    assert set(plan.blocks["parcel_ids"]) == {"p0, p1, p2, p3"}
    assert len(plan.routes) == 3


def test_joining_gives_way_when_it_would_leave_a_parcel_untreated():
    # Apart they take 2 x 10 L. Shared lines would need a third swath, and overflow the one load there is.
    fields = [box(0, 0, 500, 20), box(520, 10, 1020, 30)]
    plan = planned(fields, [AEROPLANE | {"count": 1, "max_sorties": 1, "hopper_l": 21}], wind_from=0)
    assert plan.complete


def test_joining_never_costs_coverage_under_the_inside_rule():
    fields = [box(0, 0, 800, 60), box(850, 10, 1650, 70)]
    assert planned(fields, edge="inside").parcels["coverage"].min() > 0.99
