"""The same job in each format, CRS and table form gives the same demand, and a plan that passes the audit."""

import importlib.util

import pytest

import otala_geo
from tests.support.inputs import (
    AIRFIELDS_CSV,
    FIELDS_HA,
    FLEET_CSV,
    IN_FEET,
    TABLE_FORMS,
    fields,
    save,
    write,
)


@pytest.mark.parametrize(
    ("suffix", "crs", "form"),
    [
        (".shp", IN_FEET, "semicolons and decimal commas"),
        (".gpkg", 3035, "Excel"),
        (".geojson", 4326, "UTF-16 with tabs"),
        (".kml", 4326, "minutes and seconds"),
        (".fgb", 3857, "title and empty rows"),
        (".gdb", 32633, "thousands"),
        (".parquet", 6933, "byte-order mark"),
    ],
)
def test_the_plan_passes_the_audit(shared, tmp_path, suffix, crs, form):
    plan = otala_geo.plan(
        save(fields().to_crs(crs), tmp_path / f"fields{suffix}"),
        write(tmp_path / "airfields.csv", TABLE_FORMS[form](AIRFIELDS_CSV)),
        write(tmp_path / "fleet.csv", TABLE_FORMS[form](FLEET_CSV)),
        rate=10,
        solver="savings",
    )
    assert plan.parcels["demand_l"].tolist() == pytest.approx([10 * area for area in FIELDS_HA], rel=1e-3)
    assert plan.parcels["crop"].tolist() == fields()["crop"].tolist()

    spec = importlib.util.spec_from_file_location("auditor", shared / "tools" / "audit_plan.py")
    auditor = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(auditor)
    path = otala_geo.write_plan(plan, tmp_path / "plan.gpkg")
    figures, faults = auditor.audit(path, write(tmp_path / "clean.csv", FLEET_CSV))
    assert (figures["treated"], faults) == (3, [])
