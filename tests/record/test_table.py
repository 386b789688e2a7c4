import csv
from datetime import date

import openpyxl
import pytest

from otala_geo import InputError, add_to_record, export_record


def test_the_table_has_what_the_law_asks_for_and_text_stays_text(timed, record, tmp_path):
    add_to_record(record, timed, routes="1", pilot="=1+1", certificate="007", customer="Čačak")
    assert (
        export_record(record, tmp_path / "table.csv") == export_record(record, tmp_path / "table.xlsx") == 1
    )
    (row,) = csv.DictReader((tmp_path / "table.csv").read_text(encoding="utf-8-sig").splitlines())
    expected = {"date": "2027-05-10", "start": "2027-05-10T06:00:00+02:00", "parcel_id": "001"}
    expected |= {"quantity_unit": "L", "aircraft": "plane #1", "certificate": "007", "customer": "Čačak"}
    assert row.items() >= (expected | {"quantity": "400.0", "pilot": "'=1+1"}).items()
    cells = {
        head.value: cell for head, cell in openpyxl.load_workbook(tmp_path / "table.xlsx").active.columns
    }
    assert {name: cells[name].value for name in expected} == expected
    assert (cells["pilot"].value, cells["pilot"].data_type, cells["quantity"].value) == ("=1+1", "s", 400)


def test_us_units_from_a_date(timed, record, tmp_path):
    add_to_record(record, timed, routes="3")
    add_to_record(record, timed, routes="1", date="2027-06-01")
    export_record(record, tmp_path / "table.csv", since=date(2027, 6, 1), units="us")
    (row,) = csv.DictReader((tmp_path / "table.csv").read_text(encoding="utf-8-sig").splitlines())
    assert (row["quantity"], row["quantity_unit"], row["area_ac"], row["start"]) == (
        "105.669",
        "gal",
        "49.421",
        "",
    )


def test_the_table_is_not_written_over_the_record(timed, record):
    add_to_record(record, timed, routes="1")
    with pytest.raises(InputError, match="never overwritten"):
        export_record(record, record)
