import math

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from geopandas.testing import assert_geodataframe_equal
from hypothesis import given, settings
from hypothesis import strategies as st

from otala_geo.ingest.parcels.records import read_parcel_frame
from otala_geo.settings import Settings
from tests.support.inputs import (
    EAST,
    NORTH,
    UTM,
    box,
    fields,
    fleet,
    hectares,
    job,
    layer,
    notes,
    read,
    refusal,
)


def ring(*corners):
    return shapely.Polygon(np.add(corners, (EAST, NORTH)))


def squares(count, **attributes):
    return layer(*(box(200 * n, 0, 200 * n + 100, 100) for n in range(count)), **attributes)


def test_awkward_shapes_are_repaired_or_skipped_and_all_keep_their_row():
    line = shapely.LineString(box(0, 2000, 100, 2100).exterior.coords[:-1])
    site = read(
        parcels=layer(
            ring((0, 0), (200, 200), (200, 0), (0, 200)),
            shapely.MultiPolygon([box(300, 0, 500, 100), box(400, 0, 600, 100)]),
            shapely.GeometryCollection([shapely.GeometryCollection([box(700, 0, 800, 100)]), line]),
            shapely.force_3d(box(900, 0, 1000, 100), 80),
            None,
            shapely.Polygon(),
            line,
            ring((0, 500), (100, 500), (0, 500)),
        )
    )
    assert hectares(site) == [2, 3, 1, 1, 0, 0, 0, 0]
    assert site.parcels.geometry.dropna().is_valid.all()
    assert site.parcels["skip_reason"][4:].tolist() == [
        "it has no geometry",
        "it has no geometry",
        "it is a point, or a line that is not closed",
        "it has no area",
    ]
    assert "rings of 2 parcels: 1, 2." in notes(site)
    assert "points and lines in 1 parcel: 3." in notes(site)


def test_shared_ground_goes_to_the_smaller_parcel_and_duplicates_are_skipped():
    field = box(0, 0, 400, 300)
    site = read(parcels=layer(field, box(300, 0, 500, 100), field, field.reverse(), box(0, 300, 100, 400)))
    assert hectares(site) == [11, 2, 0, 0, 1]
    assert site.parcels.area[0] == pytest.approx(120_000, rel=1e-3)
    assert site.parcels["skip_reason"][2] == "it is a duplicate of parcel 1"
    assert "duplicate" in site.parcels["skip_reason"][3]
    assert "1.00 ha lie in more than one parcel" in notes(site)


@settings(max_examples=15)
@given(st.lists(st.tuples(*[st.integers(0, 6)] * 2, *[st.integers(1, 5)] * 2), min_size=1, max_size=8))
def test_all_ground_is_sprayed_exactly_once(rectangles):
    parcels = layer(
        *(box(50 * x, 50 * y, 50 * (x + wide), 50 * (y + high)) for x, y, wide, high in rectangles)
    )
    site = read(parcels=parcels, crs=UTM)
    assert site.ground.area.sum() == pytest.approx(parcels.union_all().area, rel=1e-4)
    assert site.ground.union_all().area == pytest.approx(parcels.union_all().area, rel=1e-4)
    assert (site.ground.isna() == (site.parcels["skip_reason"] != "")).all()


def test_overlaps_that_change_what_is_sprayed_are_noted():
    parcels = layer(box(0, 0, 400, 300), box(0, 0, 100, 100), box(200, 0, 300, 100), dose=[10, 20, 0])
    site = read(parcels=parcels, rate_field="dose")
    assert "only the first's: 2 over 1." in notes(site)


@pytest.mark.parametrize(
    ("attributes", "ids"),
    [
        ({"ID": [12.0, 7.0, 3.5]}, ["12", "7", "3.5"]),
        ({"id": ["a", "a", "a-2"]}, ["a", "a-3", "a-2"]),
        ({"id": [" 007 ", None, ""]}, ["007", "record-2", "record-3"]),
        ({"Id": [0, 0, 0], "Name": ["x", "y", "z"]}, ["x", "y", "z"]),
        ({"name": ["x", "x", "z"]}, ["1", "2", "3"]),
    ],
)
def test_ids(attributes, ids):
    assert read(parcels=squares(3, **attributes)).parcels["parcel_id"].tolist() == ids


def test_attributes_step_aside_and_keep_their_values():
    names = ["Status", "user_status", "crop", "CROP", "fid", "product"]
    site = read(parcels=squares(1, **{name: [number] for number, name in enumerate(names)}))
    assert site.attributes.iloc[0].to_dict() == {
        "user_Status_2": 0, "user_status": 1, "crop": 2, "CROP_2": 3, "fid": 4, "user_product": 5
    }  # fmt: skip


def test_frames_are_not_modified():
    parcels = fields().set_index("id").rename_geometry("outline").to_crs(4326)
    before = parcels.copy()
    site = read(parcels=parcels, no_spray=parcels, no_spray_buffer=5, where="crop = 'corn'")
    assert site.parcels["parcel_id"].tolist() == ["08", "A"]
    assert_geodataframe_equal(parcels, before)


def test_rows_of_the_parcel_frame_keep_their_numbers():
    frame = read_parcel_frame(Settings(**job(parcels=squares(3))))
    site = read(parcels=frame[1:].reset_index(drop=True))
    assert site.parcels["parcel_id"].tolist() == ["2", "3"]
    assert site.attributes.columns.empty


def test_each_parcel_has_its_rate_product_heading_and_aircraft():
    parcels = squares(
        4,
        dose=["2,5", None, "0", "1"],
        mix=["urea", " urea ", None, 24],
        rows=[90, None, -45, "360°"],
        types=["Air Tractor; heli", "HELI air tractor", None, ""],
    )
    both = pd.concat([fleet(id="Air Tractor"), fleet(id="heli")])
    options = {
        "rate_field": "DOSE",
        "product_field": "mix",
        "heading_field": "rows",
        "aircraft_field": "types",
    }
    found = read(parcels=parcels, fleet=both, rate=2, rate_unit="gal/ac", **options).parcels
    assert found["rate_l_ha"].tolist() == pytest.approx([23.385, 18.708, 0, 9.354], abs=1e-3)
    assert found["skip_reason"].tolist() == ["", "", "its rate is 0", ""]
    assert found["product"].tolist() == ["urea", "urea", "", "24"]
    assert found["heading_deg"].tolist() == pytest.approx([90, math.nan, 315, 0], nan_ok=True)
    assert found["aircraft"].tolist() == [("Air Tractor", "heli"), ("heli", "Air Tractor"), (), ()]


def test_all_faults_are_reported_together():
    message = refusal(
        parcels=squares(3, dose=[-1, math.inf, 5], rows=[0, 0, -9999], types=["plain", "", ""]),
        rate_field="dose",
        heading_field="rows",
        aircraft_field="types",
        product_field="typse",
        airfields=pd.DataFrame({"lat": [95], "lon": [20]}),
        no_fly="absent.gpkg",
    )
    for part in (
        "Parcel 1: dose",
        "Parcel 2: dose",
        "Parcel 3: rows",
        "'plane'?",
        "'types'?",
        "row 1",
        "absent",
    ):
        assert part in message


def test_a_parcel_with_no_rate_is_refused():
    assert "Give --rate" in refusal(rate=None)
    assert "dose is empty for 1 parcel (2)" in refusal(
        parcels=squares(2, dose=[1, None]), rate=None, rate_field="dose"
    )


def test_a_source_of_the_wrong_type_is_refused():
    assert "no geometry column" in refusal(parcels=pd.DataFrame({"id": [1]}))
    assert "must be a path or a GeoDataFrame" in refusal(parcels=box(0, 0, 1, 1))
    assert "no shapes" in refusal(parcels=gpd.GeoDataFrame(geometry=[], crs=UTM))
