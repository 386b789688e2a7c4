"""Any change to what a kernel compiles in changes its fingerprint, since stale code would plan wrongly."""

import importlib
import pkgutil
from collections import namedtuple
from types import ModuleType

import numba
import pytest
from numba.core.dispatcher import Dispatcher

import otala_geo
from otala_geo.compiled.fingerprint import NoFingerprint, fingerprint

OTHER = """
import numpy as np
from typing import NamedTuple
from otala_geo.compiled import formula, kernel

LIMIT, DEEP, DOTTED, NESTED = 10, 20, 30, 40
TABLE = np.arange(5000.0)
ROW = np.dtype([("km", "f8"), ("litres", "f8")])

class Pair(NamedTuple):
    near: float
    far: float

@formula
def price(km):
    return km * DEEP

@kernel(fastmath=False)
def callee(km, extra=7):
    return price(km) + extra + callee(km - 1)

def make(scale):
    return kernel(lambda km: km * scale)

scaled = make(50)
"""
CALLER = """
@kernel
def caller(km):
    rows = np.zeros(LIMIT, dtype=ROW)
    inner = [NESTED * i for i in range(3)]
    return callee(km) + other.DOTTED + TABLE[2500] + Pair(1.0, 2.0).far + scaled(km) + np.sin(km)
"""


def load(edit=("", "")):
    other = ModuleType("other")
    exec(OTHER.replace(*edit), vars(other))
    names = vars(other) | {"other": other, "__name__": "caller"}
    exec(CALLER.replace(*edit), names)
    return names


@pytest.mark.parametrize(
    "edit",
    [
        ("= 10,", "= 10.0,"),
        ("20,", "21,"),
        ("30,", "31,"),
        ("40", "41"),
        ("np.arange(5000.0)", "np.arange(5000.0); TABLE[2500] = 0"),
        ('"litres", "f8"', '"litres", "f4"'),
        ("near: float\n    far: float", "far: float\n    near: float"),
        ("km * DEEP", "km + DEEP"),
        ("extra=7", "extra=8"),
        ("fastmath=False", "fastmath=True"),
        ("make(50)", "make(51)"),
        ("dtype=ROW", "like=ROW"),
        ("np.sin", "np.cos"),
    ],
)
def test_a_change_in_another_module_counts(edit):
    assert fingerprint(load(edit)["caller"]) != fingerprint(load()["caller"])


def test_comments_and_unused_names_do_not_count():
    edit = ("@formula", "# A remark.\nUNUSED = 1\n@formula")
    assert fingerprint(load(edit)["caller"]) == fingerprint(load()["caller"])


def test_the_order_of_an_arguments_fields_counts():
    caller = load()["caller"]
    pairs = [namedtuple("Pair", fields)(1.0, 2.0) for fields in ("near far", "far near")]
    assert len({fingerprint(caller, (numba.typeof((1, pair)),)) for pair in pairs}) == 2


@pytest.mark.parametrize("edit", [("@formula", ""), ("other.DOTTED", "(lambda m: m.DOTTED)(other)")])
def test_what_cannot_be_followed_has_no_fingerprint(edit):
    with pytest.raises(NoFingerprint):
        fingerprint(load(edit)["caller"])


def test_a_constant_that_changes_while_running_leaves_no_fingerprint():
    names = load()
    fingerprint(names["callee"])
    names["other"].DEEP = 0
    with pytest.raises(NoFingerprint):
        fingerprint(names["caller"])


def test_every_kernel_of_the_package_has_a_fingerprint_of_its_own():
    names = [found.name for found in pkgutil.walk_packages(otala_geo.__path__, "otala_geo.")]
    names = [name for name in names if not name.endswith("__main__") and ".qgis_plugin.plugin" not in name]
    modules = [importlib.import_module(name) for name in names]
    kernels = {item for module in modules for item in vars(module).values() if isinstance(item, Dispatcher)}
    assert len({fingerprint(kernel) for kernel in kernels}) == len(kernels) > 50
