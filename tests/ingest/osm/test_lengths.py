import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from otala_geo.ingest.osm.lengths import height_m, width_m


@pytest.mark.parametrize(
    ("metres", "spellings"),
    [
        (45, ["45", "45 m", "45m", " 45.0 M ", "45 metres", "45 meter", "45 м", "~45", "ca. 45 m"]),
        (45, ["40-45", "40 – 45 m", "45;30", "30 m; 45 m"]),
        (12.5, ["12.5", "12,5", "12,5 m"]),
        (45.72, ["150 ft", "150ft", "150'", "150 feet", "150′"]),
        (2.2352, ["7'4\"", "7' 4\"", "7 ft 4 in", "7'4''"]),
        (365.76, ["1,200 ft", "1200 ft"]),
    ],
)
def test_heights_as_mappers_spell_them(metres, spellings):
    assert [height_m({"height": text}) for text in spellings] == pytest.approx([metres] * len(spellings))


@pytest.mark.parametrize(
    "text", ["", "low", "0", "-5", "4500", "nan", "1e2", "4 5", "3 floors", "9;tall", ">30"]
)
def test_a_height_that_cannot_be_trusted_is_unknown(text):
    assert math.isnan(height_m({"height": text}))


def test_a_wind_turbine_reaches_to_its_blade_tips():
    assert height_m({"height": "100", "height:hub": "100", "rotor:diameter": "82 m"}) == 141
    assert math.isnan(height_m({"height:hub": "100"}))


def test_widths():
    widths = ["4", "2,5 m", "10 ft", "2-3", "wide", "-3", "1e99"]
    assert [width_m({"width": text}) for text in widths] == pytest.approx([4, 2.5, 3.048, 3, 0, 0, 0])


@given(st.text("0123456789.,;-'\" mft"))
def test_any_text_gives_a_sound_height_or_none(text):
    height = height_m({"height": text})
    assert math.isnan(height) or 0 < height < 1000
