import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

from tests.support.inputs import (
    EAST,
    FIELDS_HA,
    NORTH,
    UTM,
    airfield,
    fields,
    fleet,
    hectares,
    notes,
    read,
    refusal,
    save,
    write,
)


def places(site):
    return pytest.approx(site.airfields.to_crs(4326).get_coordinates().to_numpy().ravel().tolist(), abs=1e-6)


def points():
    columns = {"id": ["A", "B"], "activation_cost": [100.5, None]}
    return gpd.GeoDataFrame(columns, geometry=gpd.points_from_xy([19.9, 20], [45.4, 45.5]), crs=4326)


@pytest.mark.filterwarnings("ignore:Normalized/laundered")
@pytest.mark.parametrize("suffix", [".shp", ".gpkg", ".geojson"])
def test_a_point_layer(tmp_path, suffix):
    site = read(airfields=save(points().to_crs(3857), tmp_path / f"strips{suffix}"))
    assert site.airfields["airfield_id"].tolist() == ["A", "B"]
    assert site.airfields["activation_cost"].tolist() == [100.5, 0]
    assert places(site) == [19.9, 45.4, 20, 45.5]


def test_pins_from_google_earth_go_by_their_names(tmp_path):
    pin = "<Placemark><name>Home</name><Point><coordinates>19.9, 45.4, 0</coordinates></Point></Placemark>"
    site = read(airfields=write(tmp_path / "pins.kml", f"<kml><Document>{pin}{pin}</Document></kml>"))
    assert site.airfields["airfield_id"].tolist() == ["Home", "Home-2"]
    assert places(site) == [19.9, 45.4] * 2


def test_the_output_of_otala_osm_serves_as_parcels_and_as_airfields(tmp_path):
    path = save(fields(), tmp_path / "osm.gpkg", layer="water")
    save(fields().rename(columns={"id": "osm_id"}), path, layer="farmland")
    save(points(), path, layer="hazards")
    save(points().rename(columns={"id": "osm_id"}), path, layer="airstrips")
    site = read(parcels=path, airfields=path)
    assert hectares(site) == FIELDS_HA
    assert site.parcels["parcel_id"].tolist() == ["007", "08", "A"]
    assert site.airfields["airfield_id"].tolist() == ["A", "B"]
    assert "Give it as --osm" in refusal(no_spray=path)


def test_x_and_y_need_their_crs():
    table = pd.DataFrame({"id": ["A"], "x": [EAST], "y": [NORTH]})
    assert "--airfields-crs" in refusal(airfields=table)
    site = read(airfields=table, airfields_crs=UTM, crs=UTM)
    assert site.airfields.geometry[0].coords[0] == pytest.approx((EAST, NORTH))
    assert "both are in one CRS" in refusal(airfields=table, airfields_crs=32635)
    assert "swapped" in refusal(airfields=table.rename(columns={"x": "y", "y": "x"}), airfields_crs=UTM)


@pytest.mark.parametrize(
    ("latitude", "longitude", "cause"),
    [
        (19.9, 45.4, "latitude and longitude are swapped"),
        (45.4, -19.9, "longitude has the wrong sign"),
        (-45.4, 19.9, "latitude has the wrong sign"),
        (10, 10, "A at 10.00°N 10.00°E, is 4,052 km from the parcels at 45.42°N 19.98°E"),
    ],
)
def test_airfields_far_from_the_parcels_are_explained(latitude, longitude, cause):
    assert cause in refusal(airfields=airfield(latitude, longitude))


def test_one_swapped_row_is_named():
    table = pd.concat([airfield(), airfield(19.9, 45.4).assign(id="B")])
    assert "row 2: B is" in refusal(airfields=table)


def test_an_airfield_just_out_of_range_is_kept_so_that_the_plan_can_say_so():
    assert len(read(airfields=airfield(46.5, 20), fleet=fleet(fuel_l=50)).airfields) == 1


def test_a_world_list_from_ourairports(tmp_path):
    random = np.random.default_rng(0)
    world = np.column_stack([random.uniform(-89, 89, 3000), random.uniform(-180, 180, 3000)])
    around = np.column_stack([np.linspace(45.5, 47, 80), np.full(80, 20)])
    latitudes, longitudes = np.vstack([[(45.4, 19.9), (45.41, 19.9)], around, world]).T
    count = len(latitudes)
    table = pd.DataFrame(
        {
            "id": range(count),
            "ident": [f"RS-{n:04}" for n in range(count)],
            "type": ["closed"] + ["small_airport"] * (count - 1),
            "latitude_deg": latitudes,
            "longitude_deg": longitudes,
            "elevation_ft": 250,
        }
    )
    site = read(
        airfields=write(tmp_path / "airports.csv", table.to_csv(index=False)),
        fleet=fleet(airfields="RS-0070"),
    )
    assert site.airfields["airfield_id"].tolist() == [f"RS-{n:04}" for n in (*range(1, 11), 70)]
    assert "left out 1 airfield, closed" in notes(site)
    assert "beyond every aircraft's range" in notes(site)


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (airfield().assign(activaton_cost=5), "Did you mean 'activation_cost'?"),
        (airfield().assign(fee=5), "Did you mean 'activation_cost'?"),
        (airfield().rename(columns={"latitude": "lattitude"}), "Did you mean 'latitude'?"),
        (airfield().assign(activation_cost=-1), "row 1: activation_cost is '-1'"),
        (pd.concat([airfield(), airfield()]), "row 2: the id 'A' is also in row 1"),
        (airfield(latitude=None), "row 1: latitude is empty"),
        (airfield()[:0], "lists no airfield"),
        (fields(), "holds polygons, not points"),
    ],
)
def test_bad_airfields(table, cause):
    assert cause in refusal(airfields=table)


def test_runways_are_read_and_those_too_short_or_unknown_are_named():
    strips = pd.DataFrame(
        {"id": list("ABCD"), "lat": 45.4, "lon": 19.9, "runway_ft": [1000, 3000, None, "?"]}
    )
    site = read(airfields=strips, fleet=fleet(runway_m=500))
    assert site.airfields["runway_m"].fillna(-1).tolist() == pytest.approx([304.8, 914.4, -1, -1])
    assert "cannot fly" not in notes(site)
    assert "taken to have enough: C, D." in notes(site)
    assert "cannot fly at all: A." in notes(read(airfields=strips, fleet=fleet(runway_m=500, airfields="A")))


def test_a_long_list_keeps_the_nearest_runway_that_is_long_enough():
    strips = pd.DataFrame({"lat": [45.43 + n / 100 for n in range(60)], "lon": 19.98, "runway_m": 200})
    strips.loc[59, "runway_m"] = 900
    assert read(airfields=strips, fleet=fleet(runway_m=500)).airfields["airfield_id"].tolist() == ["row-60"]
