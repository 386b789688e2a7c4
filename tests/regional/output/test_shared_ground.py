"""The index says when its totals count the same ground more than once."""

import pytest

from otala_geo import read_plan
from otala_geo.export.content.job import job_name
from tests.support.projects import fields, manifest, otala, write_pipeline, write_project

pytestmark = pytest.mark.usefixtures("same_process")
NORTH = "[[job]]\nname = 'north'\nwhere = \"district = 'north'\"\ncurrency = 'EUR'\n"
SOUTH = "[[job]]\nname = 'south'\nwhere = \"district = 'south'\"\n"
ALL = "[[job]]\nname = 'all'\ncurrency = 'USD'\n"


def test_jobs_on_the_same_ground_are_named_and_neighbours_are_not(tmp_path):
    parcels = fields()
    parcels.loc[2, "geometry"] = parcels.translate(199.5).geometry[1]  # half a metre over its neighbour
    log = otala("run", write_project(tmp_path, NORTH + SOUTH + ALL, parcels)).output
    shared = {frozenset(pair["jobs"]): pair["area_ha"] for pair in manifest(tmp_path)["shared_ground"]}
    assert shared == pytest.approx(
        {frozenset(["all", "north"]): 20, frozenset(["all", "south"]): 10}, rel=0.01
    )
    page = (tmp_path / "out" / "index.html").read_text(encoding="utf-8")
    assert "all also sprays 20 ha of it" in page and " EUR</td>" in page
    for text in (log, page):
        assert "the totals count it each time" in text and "currencies differ: EUR, USD" in text
    assert job_name(read_plan(tmp_path / "out" / "south" / "plan.gpkg")) == "south"

    log = otala("run", write_pipeline(tmp_path, NORTH + SOUTH)).output
    assert manifest(tmp_path)["shared_ground"] == []
    assert "ame ground" not in log + (tmp_path / "out" / "index.html").read_text(encoding="utf-8")
