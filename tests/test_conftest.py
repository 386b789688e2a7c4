"""In CI a skipped test fails, unless it needs ../shared and there is no such folder."""

import shutil
import subprocess
import sys

import pytest

from tests.support.projects import ROOT

TESTS = """
import pytest
def test_real_data(shared): pass
def test_browser(): pytest.skip("needs a browser")
"""


@pytest.mark.parametrize(
    ("beside", "outcome"), [("other", "1 failed, 1 skipped"), ("shared", "1 failed, 1 error")]
)
def test_which_skips_fail(tmp_path, monkeypatch, beside, outcome):
    tests = tmp_path / "clone" / "tests"
    tests.mkdir(parents=True)
    (tmp_path / beside).mkdir()
    shutil.copy(ROOT / "tests" / "conftest.py", tests)
    (tests / "test_skips.py").write_text(TESTS)
    monkeypatch.setenv("CI", "true")
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
    result = subprocess.run([sys.executable, "-m", "pytest", "-q"], cwd=tests, capture_output=True, text=True)
    assert outcome in result.stdout
