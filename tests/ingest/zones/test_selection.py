"""The options that say which features are zones, and how wide."""

import numpy as np
import pytest
import shapely

from tests.support.inputs import EAST, NORTH, box, kml, layer, notes, placemark, read, refusal, save, write

POLES = [shapely.Point(EAST + x, NORTH + 100) for x in (100, 300)]
MIXED = layer(box(0, 0, 50, 50), box(100, 0, 200, 100), kind=["pond", "yard"])


def test_the_no_fly_buffer_is_for_features_with_none_of_their_own():
    assert "Give --no-fly-buffer" in refusal(no_fly=layer(*POLES))
    zones = read(no_fly=layer(*POLES, buffer_m=[10, None]), no_fly_buffer=30).zones
    assert zones["buffer_m"].tolist() == [10, 30]
    assert zones.area.tolist() == pytest.approx([np.pi * 100, np.pi * 900], rel=0.01)
    assert zones[["ceiling_m", "aircraft_kind"]].isna().all(axis=None)
    assert "--no-fly-buffer had no effect" in notes(read(no_fly_buffer=30))


@pytest.mark.parametrize("suffix", [".shp", ".gpkg", ".geojson", ".kml"])
def test_one_file_gives_both_kinds_of_zone(tmp_path, suffix):
    path = save(MIXED, tmp_path / f"zones{suffix}")
    zones = read(
        no_spray=path, no_spray_where="kind = 'pond'", no_fly=path, no_fly_where="kind = 'yard'"
    ).zones
    assert dict(zip(zones["kind"], zones.area.round(-2), strict=True)) == {"no_spray": 2500, "no_fly": 10_000}
    assert "--no-fly-where \"knid = 'x'\" does not work" in refusal(no_fly=path, no_fly_where="knid = 'x'")
    assert "selects no feature of zones" in refusal(no_spray=path, no_spray_where="kind = 'lake'")


def test_rows_of_a_table_are_selected_by_their_numbers(tmp_path):
    path = write(tmp_path / "masts.csv", "lat;lon;height;buffer_m\n45,42;19,98;9,5;1\n45,421;19,98;100;2\n")
    assert read(no_fly=path, no_fly_where="height > 20").zones["buffer_m"].tolist() == [2]


def test_a_kml_folder_may_lack_the_attribute(tmp_path):
    pond, yard = MIXED.to_crs(4326).to_dict("records")
    marks = {"ponds": pond, "others": {"geometry": yard["geometry"]}}
    path = write(
        tmp_path / "farm.kml",
        kml(*(f"<Folder><name>{name}</name>{placemark(mark)}</Folder>" for name, mark in marks.items())),
    )
    assert read(no_spray=path, no_spray_where="kind = 'pond'").zones.area.round(-2).tolist() == [2500]
