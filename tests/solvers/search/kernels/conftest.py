import sys

import numpy as np
import pytest
from numba.core.dispatcher import Dispatcher

from otala_geo.solvers.search import kernels
from otala_geo.solvers.search.kernels import iteration


@pytest.fixture(autouse=True, scope="module")
def interpreted():
    """Run the kernels as plain Python: compiling each for itself would take minutes.

    Whole searches, in the folder above, test the compiled code.
    """
    modules = [module for name, module in sys.modules.items() if name.startswith(kernels.__name__)]
    with pytest.MonkeyPatch.context() as patch, np.errstate(over="ignore"):  # the generator wraps round
        patch.setattr(iteration, "reference_to", lambda value: value)
        for module in modules:
            for name, item in list(vars(module).items()):
                if isinstance(item, Dispatcher) and item.py_func.__module__.startswith(kernels.__name__):
                    patch.setattr(module, name, item.py_func)
        yield
