import subprocess
import sys
from pathlib import Path

import pyproj
import pytest

from otala_geo.errors import InputError
from otala_geo.settings import Settings, parse_settings

JOB = {"parcels": "a.shp", "airfields": "b.csv", "fleet": "c.csv"}


def faults(values, origin=""):
    with pytest.raises(InputError) as caught:
        parse_settings(Settings, values, origin)
    return caught.value.faults


def test_every_fault_is_named_with_its_origin():
    assert faults({"parcels": "a.shp", "airfields": "b.csv", "rate": -1, "joingap": 5}, "job.toml") == (
        "job.toml: --fleet is needed. A table with one row per aircraft type.",
        "job.toml: --rate is -1: it should be greater than or equal to 0.",
        "job.toml: 'joingap' is not an option. Did you mean 'join_gap'?",
    )


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"rate": True}, "not true or false"),
        ({"rate": "nan"}, "finite"),
        ({"edge": "center"}, "Did you mean 'centre'?"),
        ({"parcels": []}, "--parcels is needed"),
        ({"parcels": 5}, "one path"),
        ({"fleet": ["a", "b"]}, "one path"),
        ({"fleet": ""}, "a path is needed"),
        ({"encoding": "base64"}, "no such code page"),
        ({"settlements_no_fly": True}, "no effect without --osm"),
        ({"daily_hours": 6}, "no effect without --start"),
        ({"start": "2027-04-20T06:00"}, "--time-zone"),
        ({"start": "2027-04-20T06:00", "time_zone": "Europe/Belgrad"}, "Did you mean 'Europe/Belgrade'?"),
    ],
)
def test_bad_options(options, cause):
    (fault,) = faults(JOB | options)
    assert cause in fault


def test_loose_values_are_taken():
    settings = Settings(**JOB | {"fleet": "~/fleet.csv"}, crs=32634, parcels_crs=pyproj.CRS(4326))
    assert (settings.crs, settings.parcels_crs) == ("EPSG:32634", "EPSG:4326")
    assert settings.parcels == (Path("a.shp"),)
    assert settings.fleet == Path.home() / "fleet.csv"


def test_settings_import_nothing_heavy():
    code = "import sys, otala_geo.settings; sys.exit(bool({'numpy', 'pandas', 'pyproj'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], cwd=Path(__file__).parents[1]).returncode == 0
