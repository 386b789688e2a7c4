import pandas as pd
import pytest

from otala_geo.domain.label import Label
from otala_geo.ingest.files.paths import input_files
from otala_geo.ingest.parcels.mixes import has_rate_zero
from otala_geo.settings import Settings
from tests.support.inputs import TABLE_FORMS, fields, job, notes, read, refusal, write

PRODUCTS = (
    "product,rate,concentrate_l_ha,min_wind_kmh,max_wind_kmh,max_temperature_c,min_humidity_pct,rainfast_h,"
    "buffer_m,downwind_buffer_m,rinse_min\nŽuti,20,1.5,3,16,30,50,2,5,100,25\nother,,,,,,,,,,\n"
)
TWO = pd.DataFrame({"product": ["a", "b"], "rate": [20, None]})


def named(*products, **options):
    return {"parcels": fields().assign(mix=products, own=[5, None, None]), "product_field": "mix"} | options


@pytest.mark.parametrize("form", [name for name in TABLE_FORMS if name != "a row of units"])
def test_the_table_is_read_as_people_save_it(form, tmp_path):
    path = write(tmp_path / "products.csv", TABLE_FORMS[form](PRODUCTS))
    site = read(**named("Žuti", "other", "other", products=path, encoding="cp1250"))
    assert site.labels == {"Žuti": Label("Žuti", 1.5, 3, 16, 30, 50, 2, 5, 100, 25), "other": Label("other")}
    assert site.parcels["rate_l_ha"].tolist() == [20, 10, 10]


def test_us_units_and_units_in_cells():
    row = {
        "Rate": 2,
        "concentrate_fl_oz_ac": 16,
        "Max wind (mph)": "10 mph",
        "min_wind_ms": 1,
        "buffer_ft": 100,
    }
    row |= {"Max temperature (°F)": "86°F", "Min humidity (%)": "50%"}
    site = read(products=pd.DataFrame([row]), rate_unit="gal/ac")
    assert site.labels[""] == Label(
        "", pytest.approx(1.16924, rel=1e-5), 3.6, 16.09344, 30, 50, buffer_m=30.48
    )
    assert site.parcels["rate_l_ha"][0] == pytest.approx(18.7079, rel=1e-5)
    stated = read(products=pd.DataFrame({"rate_l_ha": [20], "min_humidity_pct": 0.55}), rate_unit="gal/ac")
    assert (stated.parcels["rate_l_ha"][0], stated.labels[""].min_humidity_pct) == (20, 55)


def test_a_row_of_units_is_obeyed(tmp_path):
    text = "product,rate,concentrate,max wind,max temperature\n,gal/ac,L/ha,mph,°F\na,2,1,10,86\n"
    site = read(products=write(tmp_path / "products.csv", text))
    assert site.labels == {"a": Label("a", 1, max_wind_kmh=16.09344, max_temperature_c=30)}
    assert site.parcels["rate_l_ha"][0] == pytest.approx(18.7079, rel=1e-5)
    dry = write(tmp_path / "dry.csv", text.replace("gal/ac", "kg/ha"))
    assert "--rate-unit kg/ha" in refusal(products=dry)


def test_a_parcels_rate_wins_over_its_products_and_that_over_the_option():
    site = read(**named("a", "A", "b", products=TWO, rate_field="own"))
    assert site.parcels["rate_l_ha"].tolist() == [5, 20, 10]
    assert {name: label.product for name, label in site.labels.items()} == {"a": "a", "A": "A", "b": "b"}
    assert "No rate is given for 1 parcel (A)" in refusal(**named("a", "a", "b", products=TWO, rate=None))


def test_rate_zero_skips_only_what_has_no_rate():
    options = named("a", "b", None, products=TWO, rate=0)
    assert read(**options).parcels["rate_l_ha"].tolist() == [20, 0, 0]
    assert has_rate_zero(options["parcels"], Settings(**job(**options))).tolist() == [False, True, True]


def test_one_row_serves_a_job_that_names_no_product():
    site = read(products=TWO[:1], rate=None)
    assert site.parcels[["product", "rate_l_ha"]].to_numpy().tolist() == [["a", 20]] * 3
    assert list(site.labels) == ["a"]
    assert "lists 2 products, but the parcels name none" in refusal(products=TWO)


def test_a_parcel_with_no_label_is_refused():
    text = refusal(**named("a", "c", None, products=TWO))
    assert "no row for 'c', the product of 1 parcel (08)" in text and "mix is empty for 1 parcel (A)" in text


@pytest.mark.parametrize(
    ("columns", "fault"),
    [
        ({"product": ["a", "a"]}, "'a' is also in row 1"),
        ({"max_wind": [16]}, "'max_wind' is not known"),
        ({"max_temperature_c": [86]}, "from -20 to 60 °C. Is it in another unit?"),
        ({"max_wind_kmh": ["10 mph"]}, "the heading says km/h"),
        ({"min_wind_kmh": [16], "max_wind_kmh": [3]}, "swapped"),
        ({"concentrate_l_ha": [11]}, "more than the rate of 3 parcels"),
        ({"product": []}, "lists 0 products"),
    ],
)
def test_bad_tables_are_refused(columns, fault):
    assert fault in refusal(products=pd.DataFrame({"product": "a"} | columns))


def test_limits_with_no_weather_are_noted():
    site = read(products=pd.DataFrame({"product": ["a"], "max_wind_kmh": 16, "buffer_m": 5, "rainfast_h": 2}))
    assert "were NOT applied: max_wind_kmh, rainfast_h." in notes(site)


def test_both_files_count_as_inputs(tmp_path):
    paths = {"products": tmp_path / "p.csv", "weather": tmp_path / "w.json"}
    assert input_files(Settings(**job(**paths, start="2027-05-10T06:00Z"))) == list(paths.values())
