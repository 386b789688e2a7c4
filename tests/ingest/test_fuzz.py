"""Whatever they are given, our parsers return sound values or raise our own error."""

import math
import random
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from otala_geo.errors import InputError
from otala_geo.ingest.airfields.candidates import read_airfields
from otala_geo.ingest.files.tables.degrees import parse_degrees
from otala_geo.ingest.files.tables.numbers import CellError, parse_number
from otala_geo.ingest.findings import Findings
from otala_geo.ingest.fleet import read_fleet
from otala_geo.ingest.parcels.records import read_parcel_records
from otala_geo.performance.aircraft import range_km
from otala_geo.settings import Settings
from tests.support.inputs import AIRFIELDS_CSV, FLEET_CSV, fields, save, write

PIECES = [
    *(bytes([byte]) for byte in b",;\t\n\r\"'-.0#<>{[ \0\xff\x81"),
    *(b"1e999", b"nan", b"9" * 400, b"\xef\xbb\xbf", b"\xff\xfe", b"id", b"x,y", b"1,000", "°".encode()),
]


def mutated(data, chance):
    data = bytearray(data)
    for _ in range(chance.randint(1, 4)):
        start = chance.randrange(len(data) + 1)
        data[start : start + chance.choice([0, 0, 1, 1, 5, 40])] = chance.choice([*PIECES, b""])
    return bytes(data)


def attempts(path, original, count):
    chance = random.Random(0)
    for _ in range(count):
        write(path, mutated(original, chance))
        yield Settings(parcels=path, airfields=path, fleet=path)


def test_fleet_tables(tmp_path):
    read = []
    for job in attempts(tmp_path / "t.csv", FLEET_CSV.encode(), 200):
        with suppress(InputError):
            read += read_fleet(job, {"A"}, Findings())
    assert read
    assert all(0 < range_km(aircraft) < math.inf and aircraft.hopper_l > 0 for aircraft in read)


def test_airfield_tables(tmp_path):
    places = []
    for job in attempts(tmp_path / "t.csv", AIRFIELDS_CSV.encode(), 200):
        with suppress(InputError):
            places += read_airfields(job, Findings()).places.tolist()
    assert places
    assert all(abs(longitude) <= 360 and abs(latitude) <= 90 for longitude, latitude in places)


@pytest.mark.parametrize("suffix", [".kml", ".geojson"])
def test_parcel_files(tmp_path, suffix):
    path = save(fields(), tmp_path / f"f{suffix}")
    counts = []
    for job in attempts(path, path.read_bytes(), 100):
        with suppress(InputError):
            counts.append(len(read_parcel_records(job, Findings()).ids))
    assert set(counts) == {3}


@settings(max_examples=150)
@given(st.text("0123456789 .,-+eE'\"°:NSWdms²٣", max_size=14) | st.floats() | st.integers())
def test_numbers_and_coordinates(cell):
    with suppress(CellError):
        assert math.isfinite(parse_number(cell))
    with suppress(CellError):
        assert abs(parse_degrees(cell, "latitude")) <= 90
