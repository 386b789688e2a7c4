"""The plugin in QGIS's own desktop and in qgis_process. support/qgis/plugin_uses.py does the clicking."""

import json

import pytest

import otala_geo
from otala_geo.settings import Settings
from tests.support.gis_tools import in_desktop, qgis_process
from tests.support.hills import write_terrain
from tests.support.projects import ROOT, fields, otala, write_project


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("desktop")
    write_project(folder)
    fields().drop(columns=["id", "district"]).assign(crop="wheat").to_file(folder / "bare.gpkg")
    write_terrain(folder / "terrain.tif", lambda x, y: 80, (-3000, -5000, 8000, 3000), cell_m=100)
    (folder / "masts.csv").write_text("latitude,longitude,height_m\n45.62,19.85,40\n")
    assert otala("qgis-plugin", "-o", folder / "otala.zip").exit_code == 0
    return folder


@pytest.fixture(scope="module")
def seen(folder):
    script = ROOT / "tests/support/qgis/plugin_uses.py"
    return in_desktop(script, folder, plugin=folder / "otala.zip", sample=ROOT / "sample_data")


def test_qgis_installs_the_zip_and_can_unload_it(seen, folder):
    assert (folder / "profiles/default/python/plugins/otala/metadata.txt").is_file()
    assert seen["unloaded"]


def test_every_option_is_a_parameter_and_the_rarer_ones_are_advanced(seen):
    form = seen["form"]
    assert set(form) == {name.upper() for name in Settings.model_fields} | {"LOAD", "OUTPUT"}
    basic = {name: kind for name, (kind, is_advanced) in form.items() if not is_advanced}
    assert len(basic) <= 16
    assert [basic[name] for name in ("PARCELS", "AIRFIELDS", "FLEET", "RATE", "ID_FIELD")] == [
        *["source"] * 3,
        *("number", "field"),
    ]


def test_a_cancelled_run_leaves_no_process_file_or_layer(seen):
    dialog = seen["dialog"]
    assert dialog["running"] >= 1
    assert "Writing the plan" not in dialog["cancelled log"]
    assert dialog["left"] == [[], False, []]


def test_the_sample_is_planned_from_the_dialog_and_loaded_in_a_styled_group(seen, folder):
    dialog, plan = seen["dialog"], otala_geo.read_plan(folder / "sample.gpkg")
    assert (plan.summary["treated"], set(plan.zones["kind"])) == (245, {"no_spray"})
    assert "245 treated" in dialog["log"]
    assert [name for name, _ in dialog["groups"]] == ["sample"]
    assert dialog["renderers"]["Passes"] == dialog["renderers"]["Parcels"] == "categorizedSymbol"
    assert dialog["check's dialog"]["PLAN"] == str(folder / "sample.gpkg")


def test_the_atlas_comes_with_the_group(seen, folder):
    dialog = seen["dialog"]
    assert dialog["atlases"] == {"Sorties: sample": len(otala_geo.read_plan(folder / "sample.gpkg").routes)}
    assert {"Passes, for the atlas", "Parcels"} <= set(dialog["atlas's layers"])
    assert dialog["atlas shows the plan"]
    assert "Block 1:" in dialog["atlas's figures"]


def test_selections_unsaved_edits_and_memory_layers_are_planned_as_shown(seen, folder):
    used, plan = seen["unsaved_layers"], otala_geo.read_plan(folder / "unsaved.gpkg")
    products = dict(zip(plan.parcels["parcel_id"], plan.parcels["product"], strict=True))
    assert products == {"2": "maize", "4": "wheat", "5": "beet"}
    assert (list(plan.airfields["airfield_id"]), set(plan.passes["swath_m"])) == (["Šid"], {25})
    assert plan.parcels.crs.to_epsg() == 32634
    assert f"{plan.routes['takeoff'].min():%F %R}" == "2027-05-10 06:00"
    assert (used["results"]["COST"], used["results"]["COMPLETE"]) == (plan.cost, True)
    assert any("Repaired" in warning for warning in used["warnings"])
    assert used["shares"] == sorted(used["shares"])
    assert len(used["shares"]) > 5


@pytest.mark.usefixtures("seen")
def test_rasters_lists_of_files_and_lines_of_text_reach_otala(folder):
    plan = otala_geo.read_plan(folder / "unsaved.gpkg")
    assert plan.summary["settings"]["terrain"] == [str(folder / "terrain.tif")]
    assert plan.summary["settings"]["grounded"] == ["plane #2", "plane #3"]
    assert plan.hazards["height_m"].tolist() == [40]


def test_a_model_plans_checks_exports_and_records(seen, folder):
    assert "passes every check" in seen["a_model"]["log"]
    assert "Route 1" in (folder / "papers/report.html").read_text(encoding="utf-8")
    assert len(otala_geo.read_record(folder / "record.gpkg").entries) == 1
    assert {"model", "record"} <= set(seen["a_model"]["groups"])


def test_a_batch_plans_each_row_and_a_plan_made_again_replaces_its_group(seen):
    assert sorted(seen["a_batch"]["parcels"]) == [["model", 1], ["north", 2], ["unsaved", 3]]


@pytest.mark.parametrize(
    ("use", "case", "words"),
    [
        ("unsaved_layers", "none selected", "No feature of my: fields is selected"),
        ("unsaved_layers", "over its input", "bare.gpkg is an input"),
        ("faults", "no rate", "airfields.csv has no column 'count'"),
        ("faults", "no rate", "Give “Rate”, or name an attribute with “Rate field”"),
        ("faults", "no fleet", "“Fleet” is needed"),
        ("faults", "not a plan", "parcels.gpkg is not a plan"),
        ("faults", "edited", "Route 1 is loaded with 9,999.0 L"),
        ("faults", "moved", "pip install"),
        ("faults", "other Python", "otala was not found"),
    ],
)
def test_a_fault_is_a_message(seen, use, case, words):
    assert words in seen[use][case]


def test_a_renamed_plan_shows_its_own_layers(seen):
    assert seen["a_renamed_plan"] == {"added": ["žito & co.gpkg"], "opened": ["žito & co.gpkg"]}


@pytest.mark.usefixtures("seen")
def test_qgis_process_plans_from_files_that_only_otala_can_read(folder):
    fleet = (folder / "fleet.csv").read_text().replace(",", ";")
    (folder / "saved.csv").write_text(f"Our fleet\n{fleet}", encoding="utf-16")
    assert qgis_process(folder, "plugins", "enable", "otala").returncode in (0, 1)  # 1: it is enabled already
    done = qgis_process(
        *(folder, "run", "otala:plan", "--json", "--", "PARCELS=parcels.gpkg", "AIRFIELDS=airfields.csv"),
        *("FLEET=saved.csv", "RATE=2", "RATE_UNIT=gal/ac", "START=2027-05-10T06:00+02:00", "DAYLIGHT=true"),
        *("ITERATIONS=20", "THREADS=1", "OUTPUT=alone.gpkg"),
    )
    assert done.returncode == 0, done.stdout + done.stderr
    plan = otala_geo.read_plan(json.loads(done.stdout)["results"]["OUTPUT"])
    assert plan.parcels["rate_l_ha"].tolist() == pytest.approx([18.7] * 4, abs=0.01)
    assert plan.routes["takeoff"].min().isoformat() == "2027-05-10T06:00:00+02:00"
    assert plan.summary["settings"]["daylight"]
