from datetime import date

import pandas as pd
import pytest

from tests.support.inputs import airfield, fields, fleet, notes, read, refusal, save, with_dates

CLOCK = {"start": "2027-05-10T06:00", "time_zone": "Europe/Belgrade"}
FLEET = pd.concat([fleet(id="light"), fleet(id="AT 502", count=3), fleet(id="light #1", count=1)])


def windows(opens=None, closes=None, **options):
    parcels = fields().assign(opens=opens, closes=closes)
    return {"parcels": parcels, "earliest_field": "opens", "latest_field": "closes"} | CLOCK | options


def utc(site, column):
    return site.parcels[column].dt.strftime("%m-%d %H:%M").fillna("").tolist()


def test_a_date_is_the_whole_local_day_and_a_time_is_local_unless_it_says():
    site = read(**windows(["2027-05-11", "11.05.2027 9:00", None], ["2027-05-11", "2027-05-11T12:00Z", "-"]))
    assert utc(site, "earliest") == ["05-10 22:00", "05-11 07:00", ""]
    assert utc(site, "latest") == ["05-11 22:00", "05-11 12:00", ""]


def test_typed_columns_of_gis_files(tmp_path):
    sown = with_dates(tmp_path / "dates.shp")
    assert (
        utc(read(parcels=sown, latest_field="sown", start="2026-03-01T06:00Z"), "latest")[0] == "04-02 00:00"
    )
    job = windows(
        pd.to_datetime(["2027-05-11T08:00-03:00", None, None]), pd.to_datetime(["2027-05-12", None, None])
    )
    site = read(**job | {"parcels": save(job["parcels"], tmp_path / "times.gpkg")})
    assert (utc(site, "earliest")[0], utc(site, "latest")[0]) == ("05-11 11:00", "05-12 22:00")
    assert "each was read as a date" in notes(site)


def test_one_attribute_settles_the_order_of_the_other():
    assert utc(read(**windows("06/07/2027", "06/20/2027")), "earliest")[0] == "06-06 22:00"
    assert "Parcel 007: opens is '06/07/2027', which could mean" in refusal(**windows("06/07/2027"))


def test_days_on_which_the_clocks_change():
    day = date(2027, 10, 31)
    site = read(**windows([day, "2027-10-31 02:30", None], [day, None, "2027-10-31 02:30"]))
    assert utc(site, "earliest") == ["10-30 22:00", "10-31 01:30", ""]
    assert utc(site, "latest") == ["10-31 23:00", "", "10-31 00:30"]
    assert "skip or repeat for 1 parcel (08)" in notes(site)


def test_impossible_windows_name_their_parcel():
    text = refusal(**windows(["2027-05-12", "2072-05-12", None], ["2027-05-11", None, None]))
    assert "Parcel 007: opens is '2027-05-12', but closes is '2027-05-11'" in text
    assert "Parcel 08: opens is '2072-05-12', which is more than 3,660 days" in text


def test_windows_outside_the_campaign_are_a_fault_only_if_all_are():
    job = windows([None, "2027-06-01", None], ["2027-05-09", None, None], deadline="2027-05-20")
    text = notes(read(**job))
    assert "1 parcel (007) closed before --start" in text and "1 parcel (08) opens after --deadline" in text
    job["parcels"]["rate"] = [10, 10, 0]
    assert "No parcel can be sprayed" in refusal(**job, rate_field="rate")
    assert "3 parcels (007, 08, A) closed before" in refusal(**windows(closes="2027-05-09"))


def pinned(cell):
    return {"parcels": fields().assign(by=cell), "fleet": FLEET, "aircraft_field": "by"}


@pytest.mark.parametrize(
    ("cell", "aircraft", "units"),
    [
        ("light #2", ("light",), (("light", 2),)),
        ("LIGHT#2; at 502", ("light", "AT 502"), (("light", 2),)),
        ("AT 502 #1 AT 502 # 3", ("AT 502",), (("AT 502", 1), ("AT 502", 3))),
        ("light #2, light", ("light",), ()),
        ("light #1", ("light #1",), ()),
        ("light #1, light #2", ("light #1", "light"), (("light", 2),)),
    ],
)
def test_units_are_named_among_types(cell, aircraft, units):
    parcel = read(**pinned(cell)).parcels.iloc[0]
    assert (parcel["aircraft"], parcel["units"]) == (aircraft, units)


def test_a_unit_that_the_fleet_lacks_is_refused():
    assert "there is no 'light #3': the fleet's count of that type is 2" in refusal(**pinned("light #3"))
    assert "there is no 'light #0'" in refusal(**pinned("light#0"))
    assert "'ligth' is not a known id. Did you mean 'light'?" in refusal(**pinned("ligth #2"))


def test_columns_with_no_effect_are_noted():
    job = {
        "fleet": fleet(move_min=20),
        "airfields": airfield().assign(bays=1),
        "parcels": fields().assign(latest="x"),
    }
    untimed, timed = (
        notes(read(**job)),
        notes(read(**job | {"fleet": fleet(move_min=20, moves_by="air")}, **CLOCK)),
    )
    assert "no effect for plane" in untimed and "bays had no effect" in untimed and "latest" not in untimed
    assert "no effect" not in timed and "give --latest-field latest" in timed
