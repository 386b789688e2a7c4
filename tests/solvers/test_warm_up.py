import pkgutil

import pandas as pd

import otala_geo
from otala_geo.solvers import warm_up
from otala_geo.solvers.scheduling.kernels.anneal import anneal
from otala_geo.solvers.search.kernels.iteration import iterate
from tests.support.timed_plans import CLOCK, PLANE, QUICK, fields, strips


def test_the_warm_ups_compile_just_what_a_plan_needs():
    otala_geo.plan(fields(0, 400), strips(1500), pd.DataFrame([PLANE]), **QUICK, **CLOCK)
    for kernel, (module, function) in ((iterate, warm_up.SEARCH), (anneal, warm_up.SCHEDULER)):
        pkgutil.resolve_name(function)()
        assert (kernel.py_func.__module__, len(kernel.signatures)) == (module, 1)
