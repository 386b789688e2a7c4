"""Plans of real fields, judged by the independent auditor."""

import json
import subprocess
import sys
from functools import cache

import pytest

from tests.support.projects import otala

JOBS = {"bahia": ("parcels.shp", 10), "carolina": ("parcels.zip", 12)}


@pytest.fixture(scope="module")
def audited(shared, tmp_path_factory):
    @cache
    def run(region, *options):
        data, (parcels, rate) = shared / "data" / region, JOBS[region]
        output = tmp_path_factory.mktemp(region) / "plan.gpkg"
        inputs = [data / parcels, "--airfields", data / "airfields.csv", "--fleet", data / "fleet.csv"]
        made = otala("plan", *inputs, "--rate", rate, "--iterations", 20_000, "-o", output, *options)
        assert made.exit_code == 0, made.output
        auditor = [sys.executable, shared / "tools" / "audit_plan.py", output, data / "fleet.csv"]
        audit = subprocess.run(auditor, capture_output=True, text=True, check=False)
        assert audit.returncode == 0, audit.stdout + audit.stderr
        figures = json.loads(audit.stdout)
        assert figures["treated"] == 245
        assert figures["coverage"] >= 0.985
        assert figures["off_target"] <= 0.025
        return figures["cost"]

    return run


def test_bahia_is_much_cheaper_joined(audited):
    assert audited("bahia") <= 0.86 * audited("bahia", "--join-gap", 0)


def test_carolina_gets_cheaper_as_the_gap_widens(audited):
    apart, far = audited("carolina", "--join-gap", 0), audited("carolina", "--join-gap", 800)
    assert apart <= 15_900
    assert far <= 11_800
    assert far < audited("carolina") < apart
