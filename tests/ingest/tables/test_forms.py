"""The same tables, as people save them."""

import csv
import io
import re

import openpyxl
import pytest

from tests.support.inputs import AIRFIELDS_CSV, FLEET_CSV, notes, read, refusal, write


def european(text):
    return text.replace(",", ";").replace(".", ",")


def shouted(text):
    header, rows = text.split("\n", 1)
    return header.upper().replace("_", " ").replace(",", " , ") + "\n" + rows


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.active.append(["Notes for the season"])
    for title, text in sheets.items():
        sheet = book.create_sheet(title)
        sheet.append(["Season 2027"])
        sheet.append([])
        for row in csv.reader(io.StringIO(text)):
            sheet.append(
                [None, *(float(cell) if re.fullmatch(r"[1-9][\d.]*", cell) else cell for cell in row)]
            )
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


FORMS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16 with tabs": lambda text: text.replace(",", "\t").encode("utf-16"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-le"),
    "code page": lambda text: text.encode("cp1250"),
    "semicolons and decimal commas": european,
    "quoted decimal commas": lambda text: re.sub(r"(\d+)\.(\d+)", r'"\1,\2"', text),
    "thousands": lambda text: re.sub(r",1(890|200)", r',"1,\1"', text),
    "European thousands": lambda text: re.sub(r";1(890|200)", r";1.\1", european(text)),
    "stated delimiter": lambda text: "sep=;\n" + european(text),
    "title and empty rows": lambda text: "Season 2027, by id\n\n" + text.replace("\n", "\n,,,\n\n"),
    "header case and spaces": shouted,
    "old Mac line ends": lambda text: text.replace("\n", "\r"),
    "trailing delimiters": lambda text: text.replace("\n", ",,\r\n"),
    "comments": lambda text: text + "# checked in March, by the pilots\n",
    "lat and lng": lambda text: text.replace("latitude", "Lat").replace("longitude", "lng"),
    "minutes and seconds": lambda text: text.replace("45.375,20.05", "45°22'30\"N,E 20 3 0"),
    "Excel": lambda text: workbook(Sheet1=text),
}


def read_tables(folder, form, **options):
    return read(
        fleet=write(folder / "fleet.csv", form(FLEET_CSV)),
        airfields=write(folder / "airfields.csv", form(AIRFIELDS_CSV)),
        **options,
    )


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_tables(tmp_path, form):
    clean = read_tables(tmp_path, str)
    site = read_tables(tmp_path, FORMS[form], encoding="cp1250")
    assert site.fleet == clean.fleet
    assert (site.fleet[0].id, site.fleet[0].burn_l_per_h, site.fleet[1].max_sorties) == ("Čmelak", 190.5, 4)
    assert site.airfields.drop(columns="geometry").to_numpy().tolist() == [
        ["007", "Žabalj", 1200],
        ["B", "Čenej", 80.5],
    ]
    assert site.airfields.distance(clean.airfields).max() < 0.001


def test_a_guessed_code_page_is_noted(tmp_path):
    assert "read as cp1252, giving 'Èmelak'" in notes(read_tables(tmp_path, FORMS["code page"]))


def test_one_workbook_holds_both_tables(tmp_path):
    path = write(tmp_path / "job.xlsx", workbook(Strips=AIRFIELDS_CSV, Planes=FLEET_CSV))
    site = read(fleet=path, airfields=path)
    assert (len(site.fleet), len(site.airfields)) == (2, 2)
    write(path, workbook(Old=FLEET_CSV, New=FLEET_CSV))
    assert "Old, New. Name the right one 'fleet'" in refusal(fleet=path)
    assert len(read(fleet=write(path, workbook(Old=FLEET_CSV, Fleet=FLEET_CSV))).fleet) == 2


def test_a_formula_with_no_value_is_not_an_empty_cell(tmp_path):
    path = write(tmp_path / "fleet.xlsx", workbook(Fleet=FLEET_CSV.replace(",4\n", ",=2+2\n")))
    assert "row 5: max_sorties is '=2+2'" in refusal(fleet=path)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            european(FLEET_CSV.replace(".5", "")).replace("1890", "1.890"),
            "row 2: hopper_l is '1.890', which could",
        ),
        (FLEET_CSV.replace("15.5", "15,5"), "row 3: there are more cells"),
        (FLEET_CSV.replace("Čmelak", '"Čmelak'), "row 2: "),
        (FLEET_CSV.replace("max_sorties", "Swath m"), "twice"),
        (FLEET_CSV.split("\n", 1)[1], "no header"),
        (FLEET_CSV.replace("hopper_l", "hopper"), "Did you mean 'hopper_l'?"),
        (FLEET_CSV.replace("hopper_l", "size"), "no column 'hopper_l' or 'hopper_gal'"),
        ("PK\x03\x04", "cannot be unzipped"),
        ("\n \n", "no rows"),
    ],
    ids=range(9),
)
def test_an_ambiguous_table_is_refused(tmp_path, text, cause):
    assert cause in refusal(fleet=write(tmp_path / "fleet.csv", text))
