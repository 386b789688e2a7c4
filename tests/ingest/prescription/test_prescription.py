import numpy as np
import pandas as pd
import pytest
from shapely import box

import otala_geo
from otala_geo import InputError
from tests.support.fields import AEROPLANE, layer, planned, wet_share
from tests.support.plans import CRS

VARYING = AEROPLANE | {"variable_rate": "yes"}
FIELD = box(0, 0, 1000, 200)
HALVES = [box(-50, -50, 500, 250), box(500, -50, 1050, 250)]


def prescribed(zones, aircraft=VARYING, **options):
    return planned([FIELD], [aircraft], prescription=zones, **options)


def notes(plan):
    return " ".join(plan.summary["notes"])


def raster(path, rates, cell_m, **more):
    rasterio = pytest.importorskip("rasterio", reason="needs rasterio")
    rates = np.array(rates, dtype="float32")
    grid = rasterio.Affine(cell_m, 0, 0, 0, -cell_m, 200)
    size = {"height": rates.shape[0], "width": rates.shape[1], "count": 1}
    with rasterio.open(path, "w", dtype="float32", transform=grid, crs=CRS, **size, **more) as file:
        file.write(rates, 1)
    return path


@pytest.mark.parametrize("aircraft", [VARYING, AEROPLANE], ids=["varied", "one rate"])
def test_each_zone_gets_its_rate(aircraft, tmp_path):
    plan = prescribed(layer(HALVES, Tgt_Rate=[10, 30]), aircraft)
    west = plan.passes.centroid.x < 500
    assert (set(plan.passes["rate_l_ha"][west]), set(plan.passes["rate_l_ha"][~west])) == ({10}, {30})
    assert plan.summary["load_l"] == pytest.approx(400)
    assert plan.parcels.loc[0, ["demand_l", "applied_rate_l_ha"]].tolist() == pytest.approx([400, 20])
    assert len(plan.blocks) == (1 if aircraft is VARYING else 2)
    otala_geo.write_plan(plan, tmp_path / "plan.gpkg")
    stored = otala_geo.read_plan(tmp_path / "plan.gpkg")
    assert sorted(stored.prescription["rate_l_ha"]) == [10, 30]
    assert otala_geo.check_plan(stored) == []


def test_thousands_of_cells_are_flown_as_one_field():
    cells = [box(x, y, x + 10, y + 10) for x in range(0, 1000, 10) for y in range(0, 200, 10)]
    rates = np.random.default_rng(0).integers(10, 30, len(cells))
    plan = prescribed(layer(cells, rate=rates))
    assert plan.blocks["passes"].sum() == 10
    assert plan.summary["load_l"] == pytest.approx(rates.sum() / 100, rel=1e-3)
    assert "too narrow for the swath" in notes(plan)


def test_ground_in_no_zone_takes_the_parcels_rate_or_none():
    zones = layer(HALVES[:1], rate=[30])
    plan = prescribed(zones)
    assert plan.summary["load_l"] == pytest.approx(400)
    assert "does not cover 10.00 ha of 1 parcel (p0). That ground takes the parcel's own rate" in notes(plan)
    plan = prescribed(zones, rate=None)
    assert wet_share(plan, HALVES[1]) < 1e-4
    assert "NOT sprayed" in notes(plan)


def test_a_zone_of_rate_0_stays_dry_and_the_later_of_two_zones_counts():
    plan = prescribed(layer([FIELD, hole := box(400, 50, 600, 130)], rate=[20, 0]))
    assert wet_share(plan, hole) < 1e-4
    assert "The later record counts" in notes(plan)
    assert otala_geo.check_plan(plan) == []


def test_a_dry_prescription_is_stored_in_kilograms():
    hopper = {name: value for name, value in VARYING.items() if name != "hopper_l"} | {"hopper_kg": 1000}
    plan = prescribed(layer(HALVES, rate=[10, 30]), hopper, rate_unit="kg/ha")
    assert sorted(plan.prescription["rate_kg_ha"]) == [10, 30]
    assert plan.summary["load_kg"] == pytest.approx(400)
    assert otala_geo.check_plan(plan) == []


def test_a_raster_is_read_with_its_voids(tmp_path):
    plan = prescribed(raster(tmp_path / "rx.tif", [[20, 20, 40, 40, -9]], 200, nodata=-9))
    assert plan.summary["load_l"] == pytest.approx(4 * (20 + 20 + 40 + 40 + 10))
    assert "does not cover 4.00 ha" in notes(plan)


def test_fine_cells_are_averaged_but_one_of_rate_0_stays_dry(tmp_path):
    rates = np.tile([10.0, 30.0], (200, 500))
    rates[100, 500] = 0
    plan = prescribed(raster(tmp_path / "rx.tif", rates, 1))
    assert plan.parcels["rate_l_ha"][0] == pytest.approx(20, rel=0.01)
    assert wet_share(plan, box(500, 99, 501, 100)) < 0.03  # a swath may touch its edge


@pytest.mark.parametrize(
    ("columns", "options", "words"),
    [
        ({"a": [1, 2], "b": [3, 4]}, {}, "Name it with --prescription-field"),
        ({"rate": [1, 2]}, {"prescription_field": "dose"}, "dose"),
        ({"rate": [10, "much"]}, {}, "rate is 'much'"),
        ({"rate": [10, -9999]}, {}, "has a rate of -9999"),
        ({"rate_kg_ha": [10, 20]}, {}, "Give --rate-unit kg/ha"),
    ],
)
def test_bad_rates_are_refused(columns, options, words):
    with pytest.raises(InputError, match=words):
        prescribed(layer(HALVES, **columns), **options)


def test_a_prescription_of_another_farm_is_refused():
    with pytest.raises(InputError, match="covers none of the parcels"):
        prescribed(layer([box(5000, 0, 6000, 200)], rate=[10]))


def test_many_rates_need_a_type_that_can_vary_them():
    cells = [box(x, 0, x + 100, 200) for x in range(0, 1000, 100)]
    with pytest.raises(InputError, match="Set variable_rate to yes"):
        prescribed(layer(cells, rate=range(10, 20)), AEROPLANE)


def test_a_dose_of_concentrate_that_rises_with_the_rate_is_noted():
    label = pd.DataFrame({"product": ["x"], "concentrate_l_ha": [1]})
    options = {"products": label, "columns": {"what": ["x"]}, "product_field": "what"}
    plan = prescribed(layer(HALVES, rate=[10, 30]), **options)
    assert "highest zones get 1.50 times the 1 L/ha of concentrate" in notes(plan)


def test_a_seam_between_two_zones_is_given_no_rate_of_its_own():
    plan = prescribed(layer([box(-50, -50, 499.8, 250), HALVES[1]], rate=[10, 30]), AEROPLANE)
    assert set(plan.prescription["rate_l_ha"]) == {10, 30}
    assert len(plan.blocks) == 2
