"""Kernels that other processes compile, and the progress of compiling."""

import importlib
import sys

import pytest

from otala_geo.compiled import ahead, announce_compiling, kernel
from otala_geo.compiled.ahead import WarmUp, compiling_ahead

SOURCE = """
import time
from otala_geo.compiled import inner, kernel

@inner
def half(x):
    return x / 2

@kernel
def quarter(x):
    return half(half(x))

def warm_up():
    quarter(1.0)

def fail():
    raise SystemExit(1)

def linger():
    time.sleep(600)
"""


@pytest.fixture
def shares(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "kernels"))
    (tmp_path / "shares.py").write_text(SOURCE)
    monkeypatch.syspath_prepend(tmp_path)
    yield importlib.import_module("shares")
    del sys.modules["shares"]


def compile_something():
    assert kernel(lambda x: x + 1)(1) == 2


@pytest.mark.parametrize(("function", "compiled_here"), [("warm_up", 0), ("fail", 1)])
def test_a_kernel_comes_from_the_other_process_or_else_from_this(shares, function, compiled_here):
    shown = []
    with compiling_ahead([WarmUp("shares", f"shares:{function}")]):
        compile_something()
        with announce_compiling(len, shown.append):
            assert shares.quarter(8.0) == 2
    assert len(shares.quarter.stats.cache_misses) == compiled_here
    assert (shown[0], shown[-1]) == (0, 1) and any(0 < share < 0.9 for share in shown)


def test_no_process_starts_until_something_is_compiled_and_none_outlives_the_block(shares):
    with compiling_ahead([WarmUp("shares", "shares:linger")]):
        assert not ahead._RUNNING
        compile_something()
        process = ahead._RUNNING["shares"]
    assert process.poll() is not None and not ahead._RUNNING


def test_a_callee_gets_no_machine_code_until_python_calls_it(shares, tmp_path):
    assert shares.quarter(8.0) == 2
    assert [file.name.split("-")[0] for file in (tmp_path / "kernels").iterdir()] == ["quarter"]
    assert shares.half(8.0) == 4
