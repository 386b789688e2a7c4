"""Stored plans open in every later release.

format-1.gpkg.xz is a plan of invented fields, as release 1.0.0 wrote it. Never write it again: if a
test here fails, it is the reader that must change.
"""

import lzma
from pathlib import Path

import pandas as pd
import pytest

import otala_geo
from tests.support.layers import assert_same_plan


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    path = tmp_path_factory.mktemp("stored") / "format-1.gpkg"
    path.write_bytes(lzma.decompress((Path(__file__).parent / "release-1/format-1.gpkg.xz").read_bytes()))
    return otala_geo.read_plan(path)


def test_it_opens_whole(plan):
    rows = {"parcels": 6, "airfields": 2, "routes": 4, "passes": 41, "blocks": 5, "ferries": 9}
    rows |= {"zones": 2, "hazards": 2, "fleet": 2}
    assert {name: len(getattr(plan, name)) for name in rows} == rows
    assert plan.zones[["ceiling_m", "aircraft_kind"]].isna().all(axis=None)
    assert plan.hazards["height_m"].isna().all()
    assert plan.cost == pytest.approx(238.0737286)
    assert plan.summary["products"]["urea"]["sorties"] == 1
    assert plan.summary["lower_bound"] is None
    assert plan.routes["takeoff"][2].isoformat() == "2027-05-10T06:14:41+02:00"
    first = plan.parcels.loc[0, ["parcel_id", "crop", "cadastre", "sown"]]
    assert first.tolist() == ["001", "wheat", 2**53 + 1, pd.Timestamp("2027-04-01")]


def test_it_passes_the_check(plan):
    assert otala_geo.check_plan(plan) == []


def test_it_can_be_written_again(plan, tmp_path):
    assert_same_plan(otala_geo.read_plan(otala_geo.write_plan(plan, tmp_path / "again.gpkg")), plan)


@pytest.mark.parametrize("kind", ["html", "csv", "kml", "gpx", "shp", "qgc", "wpl"])
def test_it_exports(plan, tmp_path, kind):
    height = {"height": 5, "height_reference": "home"} if kind in ("qgc", "wpl") else {}
    paths = otala_geo.export_plan(plan, tmp_path / f"out.{kind}", kind, **height).paths
    assert paths
    assert all(path.stat().st_size for path in paths)
