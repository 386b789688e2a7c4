import math

import pandas as pd
import pytest
import shapely

from otala_geo.regional.jobs.pipeline_file import read_pipeline
from tests.support.inputs import EAST, NORTH, UTM, fleet, layer, notes, read, refusal, save, write

WELLS = [shapely.Point(EAST + 700 * n, NORTH + 400) for n in range(3)]
MIXED = pd.concat([fleet(), fleet(id="small", turn_radius_m=0)])


def widths(site):
    """Each zone's kind and buffer, once its polygon is seen to have that radius."""
    assert (site.zones.area / math.pi).pow(0.5).tolist() == pytest.approx(
        site.zones["buffer_m"].tolist(), rel=0.01
    )
    return list(zip(site.zones["aircraft_kind"], site.zones["buffer_m"], strict=True))


@pytest.mark.parametrize(
    "buffer",
    [{"aeroplane": 250, "drone": 20}, "Airplane=250, drones=20", "{drone: 20; others: 250}"],
    ids=str,
)
def test_an_option_gives_each_kind_its_zone(buffer):
    options = {"no_spray": layer(WELLS[0]), "no_spray_buffer": buffer, "crs": UTM}
    assert widths(read(fleet=MIXED, **options)) == [("aeroplane", 250), ("drone", 20)]
    assert widths(read(**options)) == [(None, 250)]


@pytest.mark.parametrize(("name", "file"), [("buffer_drone_m", "wells.gpkg"), ("buf_dro_m", "wells.shp")])
def test_a_kinds_attribute_wins_over_buffer_m_and_that_over_the_option(name, file, tmp_path):
    wells = save(layer(*WELLS, buffer_m=[100, 100, None], **{name: [10, None, None]}), tmp_path / file)
    site = read(fleet=MIXED, no_spray=wells, no_spray_buffer="aeroplane=250,drone=20", crs=UTM)
    assert widths(site) == [(None, 100), ("aeroplane", 100), ("aeroplane", 250), ("drone", 10), ("drone", 20)]


def test_a_table_of_points_in_feet():
    wells = pd.DataFrame({"lat": [45.42], "lon": 19.98, "Aeroplane buffer (ft)": 500, "buffer_drone_ft": 100})
    assert widths(read(fleet=MIXED, no_spray=wells)) == [("aeroplane", 152.4), ("drone", 30.48)]


def test_a_name_that_a_shapefile_cut_short_is_never_passed_over():
    assert "'buffer_dro' is not known" in refusal(no_spray=layer(WELLS[0], buffer_dro=[5]), no_spray_buffer=9)
    assert "'buffer_dro' was not used" in notes(read(no_spray=layer(WELLS[0], buffer_dro=[5], buffer_m=[9])))


@pytest.mark.parametrize(
    ("buffer", "fault"),
    [
        ("drone=20", "no width for the fleet's aeroplane"),
        ("glider=20", "'glider' is not a kind"),
        ("drone=2,5", "needs its kind and a decimal point"),
        ("drone=2,uav=5", "names drone twice"),
        ({"drone": -1}, "greater than or equal to 0"),
        ({}, "should be a number"),
    ],
    ids=range(6),
)
def test_bad_widths_are_refused(buffer, fault):
    assert fault in refusal(fleet=MIXED, no_spray=layer(WELLS[0]), no_spray_buffer=buffer)


def test_a_pipeline_file_holds_widths_and_the_new_paths(tmp_path):
    text = 'parcels = "p.shp"\nairfields = "a.csv"\nfleet = "f.csv"\n'
    text += 'products = "labels.csv"\nweather = "w.json"\n'
    text += "start = 2027-05-10T06:00:00Z\nwater_buffer = { drone = 20, others = 250 }\n"
    settings = read_pipeline(write(tmp_path / "job.toml", text)).tables[0].settings
    assert settings.model_dump(mode="json")["water_buffer"] == {"drone": 20, "others": 250}
    assert (settings.products, settings.weather) == (tmp_path / "labels.csv", tmp_path / "w.json")
