"""Every awkward shape with every pattern and edge rule. Each plan has also passed the checker."""

import pytest
import shapely

from tests.support.fields import AEROPLANE, DRONE, awkward_shapes, planned, swaths, wet_share


@pytest.mark.parametrize("edge", ["centre", "cover", "inside"])
@pytest.mark.parametrize("pattern", ["auto", "back-and-forth", "racetrack", "squeeze"])
@pytest.mark.parametrize("aircraft", [AEROPLANE, DRONE], ids=["aeroplane", "drone"])
def test_the_catalogue(aircraft, pattern, edge):
    # One job holds them all, far enough apart not to touch, since a job has a fixed cost in time.
    shapes = {
        name: shapely.affinity.translate(shape, 0, index * 200 * aircraft["swath_m"])
        for index, (name, shape) in enumerate(awkward_shapes(aircraft).items())
    }
    plan = planned(list(shapes.values()), [aircraft], pattern=pattern, edge=edge, join_gap=0, iterations=20)
    assert pattern == "auto" or set(plan.blocks["pattern"]) == {pattern}
    for (name, shape), parcel in zip(shapes.items(), plan.parcels.itertuples(), strict=True):
        own = swaths(plan)[plan.passes["parcel_id"] == parcel.parcel_id]
        wet = shapely.union_all(own)
        share = wet.intersection(shape).area / shape.area
        assert parcel.coverage == pytest.approx(share, abs=0.004), name
        assert shapely.area(own).sum() - wet.area <= 0.08 * shape.area, name
        assert (parcel.status == "treated") == (parcel.coverage >= 0.95), name
        if edge == "inside":
            assert wet.difference(shape.buffer(0.01)).area < 1e-6, name
            assert share >= {"sliver": 0, "pivot corner": 0.7}.get(name, 0.9), name
        else:
            assert share >= (0.999 if edge == "cover" else 0.95), name


def test_a_plot_that_no_swath_fits_inside_has_its_reason():
    plan = planned([shapely.box(500, 500, 512, 512)], edge="inside")
    assert plan.parcels["status"].tolist() == ["untreated"]
    assert "narrower swath" in plan.parcels["reason"][0]


def test_a_field_of_ten_loads_takes_ten_sorties():
    field = awkward_shapes(AEROPLANE)["ten loads"]
    plan = planned([field])
    assert len(plan.routes) == 10
    assert wet_share(plan, field) > 0.99
