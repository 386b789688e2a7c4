import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    phases=(Phase.explicit, Phase.generate),  # shrinking a failure would make hundreds of plans
    max_examples=40,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

SHARED = Path(__file__).resolve().parents[2] / "shared"
NO_SHARED = "needs the real data in ../shared"


@pytest.fixture(scope="session")
def shared():
    """The folder of real data and auditors, which is not part of the repository."""
    if not (SHARED / "data").is_dir():
        pytest.skip(NO_SHARED)
    return SHARED


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    """CI has everything installed, so a skip there would hide a test. Only ../shared may be absent."""
    report = yield
    excused = not SHARED.exists() and NO_SHARED in str(report.longrepr)
    if report.skipped and os.environ.get("CI") == "true" and not excused:
        report.outcome = "failed"
        report.longrepr = f"skipped in CI: {report.longrepr}"
    return report
