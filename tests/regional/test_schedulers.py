import shutil
import subprocess

import pytest

from tests.support.projects import ROOT

UNITS = ROOT / "pipelines" / "schedulers"


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="needs systemd")
def test_systemd_accepts_the_units():
    command = ["systemd-analyze", "verify", UNITS / "otala.service", UNITS / "otala.timer"]
    verdict = subprocess.run(command, capture_output=True, text=True)
    assert verdict.returncode == 0, verdict.stderr
    assert "otala" not in verdict.stderr  # a misspelt key is only a warning
