import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from otala_geo.ingest.buffers import covering_buffer
from tests.support.inputs import EAST, NORTH, UTM, box, fields, layer, notes, read, refusal, save, write

WELL = shapely.Point(EAST + 100, NORTH + 100)
DITCH = shapely.LineString([(EAST, NORTH + 250), (EAST + 400, NORTH + 250)])
POND = box(800, 50, 900, 150)


@given(
    st.lists(st.tuples(st.integers(0, 300), st.integers(0, 300)), min_size=1, max_size=12),
    st.floats(0.5, 500),
)
def test_a_buffer_contains_the_true_one(corners, metres):
    shape = shapely.LineString(corners) if len(set(corners)) > 1 else shapely.Point(corners[0])
    (buffer,) = covering_buffer([shape], metres)
    assert buffer.contains(shape)
    assert buffer.boundary.distance(shape) >= metres
    assert shapely.distance(shapely.points(buffer.exterior.coords), shape).max() <= 1.02 * metres


def test_points_lines_and_polygons_take_their_own_buffer_or_the_option():
    drawn = layer(WELL, DITCH, POND, BUFFER_M=[30, None, 0]).to_crs(4326)
    zones = read(no_spray=drawn, no_spray_buffer=10, no_fly=layer(POND), crs=UTM).zones
    assert zones["kind"].tolist() == ["no_spray"] * 3 + ["no_fly"]
    assert zones["buffer_m"].tolist() == [30, 10, 0, 0]
    assert zones.area.tolist() == pytest.approx([np.pi * 900, 8000 + np.pi * 100, 10_000, 10_000], rel=0.01)
    assert zones.geometry[0].boundary.distance(WELL) >= 30


def test_zones_from_a_table_in_feet(tmp_path):
    path = write(tmp_path / "hives.csv", "Lat;Lon;Buffer (ft)\n45,42;19,98;100\n")
    assert read(no_spray=path).zones["buffer_m"].tolist() == [30.48]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"no_spray": layer(POND, DITCH)}, "none for record 2. Give --no-spray-buffer"),
        ({"no_fly": layer(WELL)}, "Give --no-fly-buffer"),
        ({"no_spray": layer(POND, buffer=[20])}, "Did you mean 'buffer_m'?"),
        ({"no_spray": layer(POND, buffer_m=[-5])}, "row 1: buffer_m is '-5'"),
        ({"no_spray": layer(POND).set_crs(None, allow_override=True)}, "states no CRS"),
        (
            {"no_fly": gpd.GeoDataFrame(geometry=[shapely.box(45.41, 19.97, 45.43, 19.99)], crs=4326)},
            "swapped",
        ),
    ],
)
def test_a_zone_that_would_be_lost_is_refused(options, cause):
    assert cause in refusal(**options)


def test_a_file_with_no_effect_is_noted():
    site = read(no_spray=layer(POND).set_crs(32633, allow_override=True))
    assert site.zones.empty
    assert "NO zone of the no_spray frame lies near the parcels" in notes(site)


def test_far_zones_count_as_far_as_they_can_matter():
    far = layer(box(30_000, 0, 31_000, 1000))
    assert read(no_spray=far, no_fly=far).zones["kind"].tolist() == ["no_fly"]
    assert len(read(no_spray=far, no_spray_buffer=29_500).zones) == 1


def test_a_vast_zone_is_cut_down_and_its_long_edge_stays_in_place():
    north = gpd.GeoDataFrame(geometry=[shapely.box(-180, 45.42, 180, 90)], crs=4326)
    site = read(no_fly=north)
    edge = gpd.GeoSeries.from_xy([19.5, 19.9831, 20.7], [45.42] * 3, crs=4326).to_crs(site.zones.crs)
    assert edge.distance(site.zones.boundary[0]).max() < 0.05


def test_every_layer_is_taken_unless_the_file_has_another_use(tmp_path):
    path = save(layer(POND), tmp_path / "farm.gpkg", layer="ponds")
    save(layer(WELL), path, layer="wells")
    assert len(read(no_spray=path, no_spray_buffer=5).zones) == 2
    save(fields(), path, layer="fields")
    options = {"parcels": path, "layer": "fields", "no_spray": path}
    assert "--no-spray-layer: ponds, wells, fields" in refusal(**options)
    assert len(read(**options, no_spray_layer="ponds").zones) == 1


def test_a_layer_past_the_limit_is_read_only_near_the_job(tmp_path, monkeypatch):
    monkeypatch.setattr("otala_geo.ingest.files.vector.gdal.MAX_FEATURES", 3)
    monkeypatch.setattr("otala_geo.ingest.files.vector.layer.MAX_FEATURES", 3)
    far = [box(200_000 + 200 * n, 0, 200_100 + 200 * n, 100) for n in range(5)]
    assert len(read(no_spray=save(layer(*far, POND), tmp_path / "water.gpkg")).zones) == 1


def test_impossible_flights_run_one_way_or_both(tmp_path):
    path = write(tmp_path / "flights.csv", "From,To,Both ways\n007,08,\n08,A,yes\n")
    assert read(impossible_flights=path).impossible_flights == {("007", "08"), ("08", "A"), ("A", "08")}


def test_impossible_flights_must_name_parcels(tmp_path):
    parcels = save(fields(), tmp_path / "f.gpkg")
    flights = pd.DataFrame(
        {"from": [7, "B", "A"], "to": ["A", "A", "08"], "both_ways": [None, None, "maybe"]}
    )
    message = refusal(parcels=parcels, impossible_flights=flights)
    assert "row 1: from is '7', but no parcel has that id. Did you mean '007'?" in message
    assert "row 2: from is 'B'" in message
    assert "row 3: both_ways is 'maybe'" in message
    assert "Did you mean 'both_ways'?" in refusal(
        impossible_flights=flights.rename(columns={"both_ways": "two_way"})
    )
    site = read(
        parcels=parcels,
        where="crop = 'corn'",
        impossible_flights=pd.DataFrame({"from": ["007"], "to": ["A"]}),
    )
    assert site.impossible_flights == frozenset()
    assert "1 parcel not in this job: 007" in notes(site)
