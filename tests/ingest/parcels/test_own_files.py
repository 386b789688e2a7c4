"""A plan or a record, given as the parcels."""

from dataclasses import replace

import pytest

from otala_geo import InputError, add_to_record, write_plan
from otala_geo.ingest.site import read_site
from otala_geo.progress import Progress
from otala_geo.settings import Settings
from tests.support.plans import small_plan, write_fleet_csv

PLAN = small_plan()
PLAN = replace(PLAN, routes=PLAN.routes.assign(product=["insecticide", "fungicide", "insecticide"]))


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    return write_plan(PLAN, tmp_path_factory.mktemp("own") / "plan.gpkg")


def site_of(parcels, folder, **options):
    airfields = PLAN.airfields[["airfield_id", "geometry"]][:1]
    fleet = write_fleet_csv(folder / "fleet.csv")
    return read_site(
        Settings(parcels=parcels, airfields=airfields, fleet=fleet, rate=10, **options), Progress()
    )


def test_a_plans_parcels_are_planned_with_a_note(stored, tmp_path):
    with pytest.raises(InputError, match=r"is a plan.*--done.*--layer parcels"):
        site_of(stored, tmp_path)
    site = site_of(stored, tmp_path, layer="parcels")
    assert len(site.parcels) == len(PLAN.parcels)
    assert any("flown or not" in note and "--done" in note for note in site.notes)


def test_a_plans_blocks_keep_their_products_apart(stored, tmp_path):
    site = site_of(stored, tmp_path, layer="blocks", where="route_id < 3")
    assert list(site.parcels["product"]) == ["insecticide", "fungicide", "fungicide"]
    (note,) = (note for note in site.notes if "product" in note)
    assert "carry no rates" in note


def test_blocks_without_their_plan_get_a_warning(tmp_path):
    assert any("MAY MIX PRODUCTS" in note for note in site_of(PLAN.blocks, tmp_path).notes)


def test_a_record_is_refused(tmp_path):
    add_to_record(tmp_path / "record.gpkg", PLAN, routes="1")
    with pytest.raises(InputError, match=r"is a record.*--done"):
        site_of(tmp_path / "record.gpkg", tmp_path)
