from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from otala_geo.ingest.files.tables.numbers import CellError
from otala_geo.ingest.times.local import is_skipped, moments_of
from otala_geo.ingest.times.written import TimeReader, at_time

FORMS = {
    "2027-05-10": [
        *("2027-05-10", "2027/5/10", "20270510", 20270510, 20270510.0, "10.05.2027", "10. 5. 2027.", 46517),
        *("10.05.27", "10-May-27", "10 May 2027", "Monday, May 10th, 2027", "10MAY2027", date(2027, 5, 10)),
    ],
    "2027-05-10T18:30:00": [
        *("2027-05-10T18:30", "2027-05-10 18:30:00.000", "10.05.2027, 18.30", "May 10, 2027 at 6:30 p.m."),
        *("202705101830", "20270510T183000", "10.05.2027 18h30", 46517 + 18.5 / 24),
        *(pd.Timestamp("2027-05-10 18:30"), np.datetime64("2027-05-10T18:30")),
    ],
    "2027-05-10T00:00:00": ["2027-05-10 12 AM", "2027-05-09 24:00", "2027051000"],
    "2027-05-10T12:00:00": ["2027-05-10 12:00 PM"],
    "2027-05-10T06:00:00+00:00": ["2027-05-10T06:00Z", "2027-05-10 06:00 UTC", 1809928800, 1809928800000],
    "2027-05-10T06:00:00-03:00": ["2027/05/10 06:00:00-03", "2027-05-10T06:00−0300", "2027-05-10 6:00 GMT-3"],
}


def column(*cells):
    return [TimeReader.of(cells).read(cell).isoformat() for cell in cells]


@pytest.mark.parametrize(
    ("cell", "meant"), [(cell, meant) for meant in FORMS for cell in FORMS[meant]], ids=str
)
def test_every_form_is_read(cell, meant):
    assert column(cell) == [meant]


def test_the_column_settles_the_order_of_day_and_month():
    assert column("03/04/2027", "13/04/2027") == ["2027-04-03", "2027-04-13"]
    assert column("03/04/2027", "3/13/27") == ["2027-03-04", "2027-03-13"]
    assert column("05/05/2027") == ["2027-05-05"]
    for others in (["04/04/2027"], ["13/04/2027", "04/13/2027"]):
        with pytest.raises(CellError, match="could mean 3 April or 4 March"):
            column("03/04/2027", *others)


@pytest.mark.parametrize(
    "cell",
    [
        "soon",
        "2027",
        "2027-05",
        "2027-02-30",
        "27-05-10",
        "9999-12-31",
        "2027-05-10 25:00",
        "2027-05-10 18:00 AM",
        "2027-05-10 06:00 CEST",
        "2027-05-10 06:00-18:00",
        True,
        time(6),
        7,
    ],
    ids=str,
)
def test_what_is_no_date_is_refused(cell):
    with pytest.raises(CellError):
        column(cell)


@pytest.mark.parametrize(
    "cell",
    [6, 6.0, "06", 600, "0600", "6 AM", "6:00", 0.25, time(6), timedelta(hours=6), datetime(1899, 12, 31, 6)],
    ids=str,
)
def test_a_time_of_day_in_its_own_cell(cell):
    assert at_time(date(2027, 5, 10), cell) == datetime(2027, 5, 10, 6)


@settings(max_examples=300, derandomize=True)
@given(st.text("0123456789-/.:T +Zapm", max_size=24) | st.text(max_size=12) | st.floats() | st.integers())
def test_any_cell_is_read_or_refused(cell):
    try:
        assert 1900 <= TimeReader.of([cell]).read(cell).year < 2200
    except CellError as error:
        assert str(error).startswith(("which", "but"))


def test_hours_that_the_clocks_skip_and_repeat():
    berlin = ZoneInfo("Europe/Berlin")
    skipped, repeated = datetime(2027, 3, 28, 2, 30), datetime(2027, 10, 31, 2, 30)
    assert set(moments_of(skipped, berlin)) == {datetime(2027, 3, 28, 1, tzinfo=UTC)}
    assert moments_of(repeated, berlin) == tuple(datetime(2027, 10, 31, h, 30, tzinfo=UTC) for h in (0, 1))
    assert is_skipped(skipped, berlin) and not is_skipped(repeated, berlin)
