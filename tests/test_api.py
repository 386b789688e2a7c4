"""The public API."""

import geopandas as gpd
import pytest

import otala_geo
from tests.support.projects import ROOT

SAMPLE = ROOT / "sample_data"


def sample_plan(parcels):
    return otala_geo.plan(
        parcels, str(SAMPLE / "airfields.csv"), SAMPLE / "fleet.csv", rate=10, iterations=50
    )


@pytest.fixture(scope="module")
def parcels():
    return gpd.read_file(next(SAMPLE.glob("parcels.[sg][hp][pk]*")), rows=4)


def test_a_frame_is_planned_stored_read_checked_and_exported(parcels, tmp_path):
    before = parcels.copy()
    plan = sample_plan(parcels)
    assert parcels.equals(before)
    assert isinstance(plan, otala_geo.Plan)
    assert isinstance(plan.routes, gpd.GeoDataFrame)
    stored = otala_geo.read_plan(str(otala_geo.write_plan(plan, str(tmp_path / "plan.gpkg"))))
    assert stored.cost == plan.cost
    assert otala_geo.check_plan(stored) == []
    assert otala_geo.export_plan(stored, tmp_path / "loads.csv", "csv").paths == [tmp_path / "loads.csv"]


def test_a_plan_that_was_the_input_is_not_overwritten(parcels, tmp_path):
    first = otala_geo.write_plan(sample_plan(parcels), tmp_path / "plan.gpkg")
    again = otala_geo.plan(first, SAMPLE / "airfields.csv", SAMPLE / "fleet.csv", rate=5, layer="parcels")
    with pytest.raises(otala_geo.InputError, match="input"):
        otala_geo.write_plan(again, first)


def test_a_misspelt_option_is_named(parcels):
    with pytest.raises(otala_geo.InputError, match=r"joingap.*join_gap"):
        otala_geo.plan(parcels, "airfields.csv", "fleet.csv", rate=10, joingap=0)
