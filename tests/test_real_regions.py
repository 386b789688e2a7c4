"""Plans of real fields, judged by the independent auditor."""

import pytest

from benchmarks.regions import audited, job
from tests.support.projects import otala


@pytest.fixture
def cost_of(shared, tmp_path):
    def planned_and_audited(region, *options):
        inputs, output = job(region), tmp_path / "plan.gpkg"
        flags = [part for key in ("airfields", "fleet", "rate") for part in (f"--{key}", inputs[key])]
        made = otala("plan", inputs["parcels"], *flags, "--iterations", 20_000, "-o", output, *options)
        assert made.exit_code == 0, made.output
        figures = audited(output, inputs["fleet"])
        assert figures["treated"] == 245
        assert figures["coverage"] >= 0.985
        assert figures["off_target"] <= 0.025
        return figures["cost"]

    return planned_and_audited


def test_bahia_is_much_cheaper_joined(cost_of):
    assert cost_of("bahia") <= 0.86 * cost_of("bahia", "--join-gap", 0)


def test_carolina_gets_cheaper_as_the_gap_widens(cost_of):
    apart, far = cost_of("carolina", "--join-gap", 0), cost_of("carolina", "--join-gap", 800)
    assert apart <= 15_900
    assert far <= 11_800
    assert far < cost_of("carolina") < apart
