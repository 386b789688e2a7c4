"""The same tables, as people save them."""

import pytest

from tests.support.inputs import (
    AIRFIELDS_CSV,
    FLEET_CSV,
    TABLE_FORMS,
    european,
    notes,
    read,
    refusal,
    workbook,
    write,
)


def read_tables(folder, form, **options):
    return read(
        fleet=write(folder / "fleet.csv", form(FLEET_CSV)),
        airfields=write(folder / "airfields.csv", form(AIRFIELDS_CSV)),
        **options,
    )


@pytest.mark.parametrize("form", TABLE_FORMS)
def test_each_form_gives_the_same_tables(tmp_path, form):
    clean = read_tables(tmp_path, str)
    site = read_tables(tmp_path, TABLE_FORMS[form], encoding="cp1250")
    assert site.fleet == clean.fleet
    assert (site.fleet[0].id, site.fleet[0].burn_l_per_h, site.fleet[1].max_sorties) == ("Čmelak", 190.5, 4)
    assert site.airfields[["airfield_id", "name", "activation_cost"]].to_numpy().tolist() == [
        ["007", "Žabalj", 1200],
        ["B", "Čenej", 80.5],
    ]
    assert site.airfields.distance(clean.airfields).max() < 0.001


def test_a_guessed_code_page_is_noted(tmp_path):
    assert "read as cp1252, giving 'Èmelak'" in notes(read_tables(tmp_path, TABLE_FORMS["code page"]))


def test_one_stray_byte_does_not_garble_the_rest(tmp_path):
    site = read(airfields=write(tmp_path / "a.csv", AIRFIELDS_CSV.encode().replace(b"nej", b"nej\xa0")))
    assert site.airfields["name"][0] == "Žabalj"
    assert "line 3: a damaged letter" in notes(site)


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
