"""The real regions that the planning benchmarks use, and their independent audit."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import otala_geo
from benchmarks.data import data_path

_PARCELS = {"bahia": "parcels.shp", "carolina": "parcels.zip", "waterland": "parcels.shp"}
REGIONS = tuple(_PARCELS)


def job(region: str) -> dict[str, Any]:
    """The arguments of `otala_geo.plan` for a region."""
    folder = data_path(region)
    return {
        "parcels": folder / _PARCELS[region],
        "airfields": folder / "airfields.csv",
        "fleet": folder / "fleet.csv",
        "rate": 12 if region == "carolina" else 10,
    }


def audited(plan_file: Path, fleet_file: Path) -> dict[str, float]:
    """The auditor's figures. Exits if it finds a fault."""
    command = [sys.executable, data_path("..", "tools", "audit_plan.py"), plan_file, fleet_file]
    audit = subprocess.run(command, capture_output=True, text=True, check=False)
    if audit.returncode:
        sys.exit(f"{plan_file} fails the audit:\n{audit.stdout}{audit.stderr}")
    return json.loads(audit.stdout)


def audited_plan(plan: "otala_geo.Plan", region: str) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as scratch:
        return audited(otala_geo.write_plan(plan, Path(scratch) / "plan.gpkg"), job(region)["fleet"])
