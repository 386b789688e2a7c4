"""Machine code is kept outside the package, and never outlives its source."""

import os
import subprocess
import sys

import pytest

from tests.support.projects import ROOT

INNER = "from otala_geo.compiled import kernel\n@kernel\ndef base():\n    return {}\n"
OUTER = """
from inner import base
from otala_geo.compiled import announce_compiling, kernel

@kernel
def twice():
    return 2 * base()

with announce_compiling(print):
    print(twice())
"""


@pytest.mark.skipif(sys.platform != "linux", reason="moves the user's cache folder as Linux allows")
def test_kernels_compile_once_into_the_users_cache_and_again_when_a_callee_changes(tmp_path):
    package, cache = tmp_path / "package", tmp_path / "cache"
    package.mkdir()
    (package / "inner.py").write_text(INNER.format(1))
    (package / "outer.py").write_text(OUTER)
    environment = os.environ | {"PYTHONPATH": str(ROOT), "XDG_CACHE_HOME": str(cache), "NUMBA_CACHE_DIR": ""}

    def run():
        command = [sys.executable, "-B", "-m", "outer"]
        return subprocess.run(
            command, cwd=package, env=environment, capture_output=True, text=True, check=True
        ).stdout

    assert run().startswith("Compiling")
    assert run() == "2\n"
    assert sorted(file.name for file in package.iterdir()) == ["inner.py", "outer.py"]
    assert list(cache.rglob("*.nbc"))

    (package / "inner.py").write_text(INNER.format(21))
    assert run().endswith("42\n")
