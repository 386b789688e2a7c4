"""Plans and logs to record, on the fields of `plans.small_plan`."""

from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import geopandas as gpd
import pyproj
import pytest
import shapely

from otala_geo.record import read_done
from tests.support.plans import CRS

START = datetime(2027, 5, 10, 6, tzinfo=ZoneInfo("Europe/Belgrade"))


def done(path, since=None, crs=CRS):
    return read_done(path, since, pyproj.CRS(crs))


def sprayed_ha(path, since=None):
    """The ground that counts, with each overlap counted again."""
    return done(path, since).sprayed.area.sum() / 1e4


def log_frame(shapes, **columns):
    return gpd.GeoDataFrame(columns, geometry=list(shapes), crs=CRS)


def eastward(y, west=1000, east=2000):
    return shapely.LineString([(west, y), (east, y)])


def point_log(places, booms, seconds=None, start=START, width=20):
    """With TracMap's columns; one point a second unless `seconds` says otherwise."""
    times = [(start + timedelta(seconds=second)).isoformat() for second in seconds or range(len(places))]
    return log_frame(shapely.points(places), Time=times, Speed=97, Heading=90, BoomState=booms, Width=width)


def two_passes():
    """The places and boom states of 2 ha east along y = 10, a turn, and 2 ha back along y = 30, at 50 m/s."""
    east = [(x, 10) for x in range(900, 2051, 50)]
    places = [*east, (2090, 20), *((x, 30) for x in range(2050, 899, -50))]
    return places, [int(1000 <= x < 2000 if y == 10 else 1000 < x <= 2000) for x, y in places]


def about(value):
    return pytest.approx(value, rel=1e-3)
