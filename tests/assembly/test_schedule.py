from datetime import timedelta

import geopandas as gpd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from otala_geo.assembly.schedule import schedule_notes, with_times
from otala_geo.domain.aircraft import Aircraft
from otala_geo.settings import Settings

FLEET = (Aircraft("a", 2, 600, 400, 180, 200, 20, 100, turnaround_min=15),)


def job(start="2026-05-04T06:00", time_zone="Europe/Belgrade", **options):
    return Settings(
        parcels="p", airfields="a", fleet="f", rate=1, start=start, time_zone=time_zone, **options
    )


def routes_of(minutes, **columns):
    own = {"aircraft_id": "a", "unit": 1, "sortie": range(1, len(minutes) + 1), "minutes": minutes}
    return gpd.GeoDataFrame(own | columns)


def takeoffs(routes, settings):
    return with_times(routes, FLEET, settings)["takeoff"].dt.strftime("%d %H:%M%z").tolist()


def test_no_start_gives_no_times():
    assert "takeoff" not in with_times(routes_of([30]), FLEET, job(start=None, time_zone=None))


def test_a_unit_turns_round_between_sorties_and_units_fly_side_by_side():
    routes = routes_of([30, 45, 20], unit=[1, 1, 2], sortie=[2, 1, 1]).set_axis([7, 7, 3])
    assert takeoffs(routes, job()) == ["04 07:00+0200", "04 06:00+0200", "04 06:00+0200"]


def test_a_sortie_that_would_land_late_waits_for_the_morning():
    assert takeoffs(routes_of([60, 45, 1]), job(daily_hours=2)) == [
        "04 06:00+0200",
        "04 07:15+0200",
        "05 06:00+0200",
    ]


def test_the_day_has_eight_hours_by_default():
    assert takeoffs(routes_of([400, 65]), job())[1] == "04 12:55+0200"
    assert takeoffs(routes_of([400, 66]), job())[1] == "05 06:00+0200"


def test_mornings_follow_the_local_clock_when_it_changes():
    settings = job("2026-03-28T06:00", daily_hours=1)
    assert takeoffs(routes_of([60, 60]), settings) == ["28 06:00+0100", "29 06:00+0200"]


def test_a_flight_across_the_change_keeps_its_length():
    timed = with_times(routes_of([120]), FLEET, job("2026-10-25T01:30"))
    assert timed["landing"][0].isoformat() == "2026-10-25T02:30:00+01:00"


def test_a_morning_that_the_clocks_skip_starts_an_hour_later():
    settings = job("2026-03-28T02:30", daily_hours=1)
    assert takeoffs(routes_of([60] * 3), settings) == ["28 02:30+0100", "29 03:30+0200", "30 02:30+0200"]


def test_an_offset_is_kept_or_moved_to_the_named_zone():
    assert takeoffs(routes_of([5]), job("2026-05-04T06:00-03:00", None)) == ["04 06:00-0300"]
    assert takeoffs(routes_of([5]), job("2026-05-04T06:00Z")) == ["04 08:00+0200"]


def test_a_sortie_longer_than_the_day_gets_its_own_day_and_a_note():
    routes, settings = routes_of([10, 90, 10]), job(daily_hours=1)
    assert takeoffs(routes, settings) == ["04 06:00+0200", "05 06:00+0200", "06 06:00+0200"]
    assert "the longest takes 1.5" in schedule_notes(routes, settings)[0]
    assert schedule_notes(routes, job(daily_hours=2)) == []


def test_flying_round_the_clock_never_waits():
    assert takeoffs(routes_of([1380, 120, 5]), job(daily_hours=24))[1:] == ["05 05:15+0200", "05 07:30+0200"]


def test_no_routes_still_get_the_columns():
    assert str(with_times(routes_of([]), FLEET, job())["landing"].dt.tz) == "Europe/Belgrade"


@given(st.lists(st.integers(1, 600), min_size=1, max_size=30), st.integers(1, 23))
def test_sorties_never_overlap_and_keep_to_the_hours(minutes, hours):
    timed = with_times(routes_of(minutes), FLEET, job("2026-05-04T00:00", daily_hours=hours))
    takeoff, landing = timed["takeoff"], timed["landing"]
    assert (landing - takeoff).dt.total_seconds().tolist() == pytest.approx([m * 60 for m in minutes])
    assert ((takeoff - landing.shift()).dropna() >= timedelta(minutes=15)).all()
    morning = takeoff.dt.normalize()
    assert ((landing <= morning + timedelta(hours=hours)) | (takeoff == morning)).all()
