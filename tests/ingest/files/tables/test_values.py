import pytest
from hypothesis import given
from hypothesis import strategies as st

from otala_geo.ingest.files.tables.degrees import parse_degrees
from otala_geo.ingest.files.tables.numbers import CellError, decimal_marks, parse_number


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1,5", 1.5), ("0,125", 0.125), ("1234.567", 1234.567), ("1 890", 1890), ("1\u202f890,5", 1890.5),
        ("1'890.50", 1890.5), ("1.234.567", 1234567), ("1,234.5", 1234.5), ("1.234,5", 1234.5),
        ("12,34,567", 1234567), ("−3", -3), ("2.5E+3", 2500), ("$900", 900), ("900 €", 900), ("٣٥", 35),
    ],
)  # fmt: skip
def test_numbers(text, value):
    assert parse_number(text) == value


@pytest.mark.parametrize(
    "text", ["1,890", "1.890", "1,2,3", "1.234.5", "10²", "1_000", "1e999", "5%", "20 25", "0x10"]
)
def test_what_is_not_surely_a_number_is_refused(text):
    with pytest.raises(CellError):
        parse_number(text)


def test_only_cells_beyond_doubt_tell_the_decimal_mark():
    assert decimal_marks(["1.890", "1.234.567", "v1.2", 2.5]) == set()
    assert decimal_marks(["1.890", "2,5"]) == {","}


@pytest.mark.parametrize(
    "text",
    [
        "-12.51", "-12,51", "12.51 S", "S12.51°", "12°30'36\"S", "-12° 30′ 36″", "12º30’36’’ s", "12:30:36S",
        "12-30-36.0S", "S 12 30.6", "12d30m36sS", "123036S", "1230.6S", "-1.251e1",
    ],
)  # fmt: skip
def test_ways_to_write_a_latitude(text):
    assert parse_degrees(text, "latitude") == pytest.approx(-12.51)


@pytest.mark.parametrize("text", ["91", "45 61", "45.5 30", "45 E", "-45 N", "N45S", "453015", "north"])
def test_what_is_not_a_latitude_is_refused(text):
    with pytest.raises(CellError):
        parse_degrees(text, "latitude")


@given(st.integers(0, 179), st.integers(0, 59), st.integers(0, 5999), st.sampled_from(["-", ""]))
def test_degrees_minutes_and_seconds_add_up(degrees, minutes, hundredths, sign):
    value = (degrees + minutes / 60 + hundredths / 360_000) * (-1 if sign else 1)
    assert parse_degrees(f"{sign}{degrees}°{minutes}'{hundredths / 100}\"", "longitude") == pytest.approx(
        value
    )
    packed = f"{degrees:03}{minutes:02}{hundredths / 100:05.2f}{'W' if sign else 'E'}"
    assert parse_degrees(packed, "longitude") == pytest.approx(value)
