import geopandas as gpd
import numpy as np
import pyogrio
import pytest
import shapely

from otala_geo.errors import InputError
from otala_geo.ingest.osm.extract.opening import read_extract
from otala_geo.ingest.osm.layers import layers_of
from otala_geo.ingest.osm.package import write_package
from otala_geo.ingest.osm.zones import osm_zones
from otala_geo.settings import Settings
from tests.support.osm import Extract, as_release_1, countryside, ring
from tests.support.plans import CRS

AREA, FIELD = shapely.box(-3000, -3000, 3000, 3000), shapely.box(0, 0, 600, 200)


def zones_of(path, area=AREA, parcels=(FIELD, None), crs=CRS, kinds=("aeroplane",), **options):
    settings = Settings(parcels="unread", airfields=None, fleet=None, osm=path, **options)
    return osm_zones(settings, crs, area, np.array(parcels), kinds)


def packaged(path):
    write_package(layers_of(read_extract(path)), path.with_suffix(".gpkg"))
    return path.with_suffix(".gpkg")


@pytest.fixture(params=["extract", "package"])
def stored(request, tmp_path):
    def store(extract):
        path = extract.write(tmp_path)
        return packaged(path) if request.param == "package" else path

    return store


def gap_m(found, x, y):
    return found.zones.distance(shapely.Point(x, y)).min()


def test_each_class_has_its_buffer(stored):
    found = zones_of(stored(countryside()), water_buffer=20, settlement_buffer=80)
    assert found.zones[["kind", "source", "buffer_m"]].to_numpy().tolist() == [
        ["no_spray", "OpenStreetMap water", 20],
        ["no_spray", "OpenStreetMap water", 20],
        ["no_spray", "OpenStreetMap settlements", 80],
    ]
    assert 77.8 < gap_m(found, 400, -200) <= 78  # from the bank of a stream 4 m wide
    assert 119.5 < gap_m(found, -400, 200) <= 120
    assert found.hazards.geom_type.tolist() == ["Point", "LineString"]
    assert found.hazards[["kind", "name"]].to_numpy().tolist() == [["mast", "Radio"], ["power line", ""]]
    assert list(found.hazards["height_m"].fillna(-1)) == [45, -1]
    assert found.provenance == {
        "credit": "© OpenStreetMap contributors, ODbL",
        "osm_date": "2024-05-01",
        "water_buffer_m": 20,
        "settlement_buffer_m": 80,
        "sensitive_buffer_m": 50,
        "hazard_buffer_m": 100,
    }
    (note,) = found.notes
    assert "20 m of water; no spray within 80 m of settlements" in note


def test_sensitive_sites_have_their_own_buffer_and_may_be_flown_over(stored):
    extract = Extract()
    extract.node((-400, 100), man_made="beehive")
    found = zones_of(stored(extract), area=FIELD, sensitive_buffer=450, settlements_no_fly=True)
    assert found.zones[["kind", "source", "buffer_m"]].to_numpy().tolist() == [
        ["no_spray", "OpenStreetMap sensitive sites", 450]
    ]
    assert 47.5 < gap_m(found, 100, 100) <= 50.01
    (note,) = found.notes
    assert "450 m of sensitive sites" in note


def test_a_reserve_that_takes_in_parcels_is_named(stored):
    extract = Extract()
    extract.way(ring(-100, -100, 900, 900), leisure="nature_reserve", name="Rit")
    extract.way(ring(1000, 0, 1900, 900), leisure="nature_reserve", name="Beside")
    assert "A nature reserve (Rit) keeps all or part of 1 parcel dry" in zones_of(stored(extract)).notes[-1]


def test_an_output_of_release_1_is_used_with_a_note(tmp_path):
    new = packaged(countryside().write(tmp_path))
    found = zones_of(as_release_1(new, tmp_path / "old.gpkg"))
    assert found.zones.geom_equals(zones_of(new).zones).all()
    assert list(found.hazards["height_m"].isna()) == [True, True]
    assert "sensitive sites" not in found.notes[0]
    assert "old.gpkg was made by an earlier otala" in found.notes[1] and "`otala osm` again" in found.notes[1]


def test_settlements_are_no_fly_zones_if_asked(stored):
    found = zones_of(stored(countryside()), area=shapely.box(-9000, -900, 900, 900), settlements_no_fly=True)
    assert list(found.zones.query("kind == 'no_fly'")["source"]) == ["OpenStreetMap settlements"]
    assert "Beyond its edge they may cross others" in found.notes[-1]


def test_a_line_with_no_buffer_is_still_a_zone(stored):
    extract = Extract()
    extract.way([(0, 0), (100, 0)], waterway="ditch")
    assert zones_of(stored(extract), water_buffer=0).zones.area.sum() == pytest.approx(100, rel=0.02)


def test_a_buffer_that_reaches_into_the_area_counts(stored):
    found = zones_of(stored(countryside()), area=FIELD, settlement_buffer=700, hazard_buffer=0)
    assert gap_m(found, 50, 100) == 0
    assert list(found.hazards["kind"]) == ["power line"]


def test_what_the_data_lacks_is_said(stored):
    extract = countryside()
    extract.missing = {(300, -500)}
    extract.node((2500, -2500), place="village", name="Lone")
    extract.node((-700, 200), place="village", name="Outlined")
    notes = " ".join(
        zones_of(
            stored(extract), area=AREA.buffer(4000), parcels=[FIELD, shapely.box(4900, 0, 5300, 99)]
        ).notes
    )
    assert "the extract cuts, or whose outline is broken: 1 water" in notes
    assert "leaves out all or part of 1 parcel." in notes
    assert "only a point for Lone, so" in notes


def test_an_unmapped_area_is_not_taken_for_a_clear_one(stored):
    found = zones_of(stored(Extract()))
    assert found.zones.empty and found.hazards.empty
    assert "It may not be mapped" in found.notes[-1]


def test_an_extract_of_another_place_is_refused(stored):
    with pytest.raises(InputError, match="covers another place"):
        zones_of(stored(countryside()), crs=CRS.replace("lon_0=19.8", "lon_0=21"))


def test_an_area_across_the_date_line(tmp_path):
    springs = "".join(
        f'<node id="{n}" lon="{lon}" lat="-16.8"><tag k="natural" v="spring"/></node>'
        for n, lon in enumerate([179.99, -179.99, 0])
    )
    (tmp_path / "fiji.osm").write_text(f"<osm>{springs}</osm>")
    found = zones_of(tmp_path / "fiji.osm", crs="+proj=tmerc +lat_0=-16.8 +lon_0=180 +datum=WGS84")
    assert sorted(found.zones.centroid.x.round(-2)) == [-1100, 1100]


def test_a_feature_added_in_a_gis_is_used(tmp_path):
    path = packaged(countryside().write(tmp_path))
    pond = gpd.GeoDataFrame(geometry=[shapely.Polygon(ring(2000, 0, 2100, 100))], crs=CRS).to_crs(4326)
    pyogrio.write_dataframe(pond, path, layer="water", append=True)
    pyogrio.write_dataframe(pond, path, layer="hazards", append=True)
    found = zones_of(path)
    assert gap_m(found, 2200, 50) == pytest.approx(90, abs=0.1)
    assert found.hazards.iloc[-1][["kind", "name"]].tolist() == ["hazard", ""]
    assert found.hazards.geom_type.iloc[-1] == "LineString"


def test_another_geopackage_is_refused(tmp_path):
    gpd.GeoDataFrame(geometry=[FIELD], crs=CRS).to_file(tmp_path / "mine.gpkg")
    with pytest.raises(InputError, match="not a whole output of `otala osm`"):
        zones_of(tmp_path / "mine.gpkg")


def test_a_buffer_may_differ_by_kind(stored):
    path, options = stored(countryside()), {"water_buffer": "others=250, drone=20"}
    found = zones_of(path, kinds=("aeroplane", "drone"), **options)
    for kind, metres in (("aeroplane", 250), ("drone", 20)):
        alone = zones_of(path, water_buffer=metres).zones.query("source == 'OpenStreetMap water'")
        own = found.zones[found.zones["aircraft_kind"] == kind]
        assert own.union_all().equals(alone.union_all()) and set(own["buffer_m"]) == {metres}
    assert "250 m (aeroplane) or 20 m (drone) of water" in found.notes[0]
    assert zones_of(path, kinds=("aeroplane", "helicopter"), **options).zones["aircraft_kind"].isna().all()
