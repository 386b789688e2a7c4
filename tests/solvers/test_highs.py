import math
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pulp
import pytest
from scipy import sparse

from otala_geo.solvers import highs
from otala_geo.solvers.budget import Budget

# Each solves: minimise 3a + 2b, where 2a + 2b >= 3.
COST, MATRIX = np.array([3.0, 2.0]), sparse.csc_array([[2.0, 2.0]])
ROW_BOUNDS = np.array([3.0]), np.array([math.inf])


def from_pulp():
    problem = pulp.LpProblem("two", pulp.LpMinimize)
    a, b = (problem.add_variable(name, 0, None, pulp.LpInteger) for name in "ab")
    problem += 3 * a + 2 * b
    problem += 2 * a + 2 * b >= 3
    return highs.solve_mip(problem, Budget()).bound


def from_a_matrix():
    return COST @ highs.solve_integer_program(COST, MATRIX, ROW_BOUNDS, np.array([2.0, 0.0]), lambda: False)


def relaxed():
    program = highs.LinearProgram()
    program.add_rows(*ROW_BOUNDS, sparse.csr_array((1, 0)))
    program.add_columns(COST, MATRIX)
    return program.solve(Budget())[0]


@pytest.mark.parametrize(("solve", "cost"), [(from_pulp, 4), (from_a_matrix, 4), (relaxed, 3)])
def test_a_thread_that_solved_resets_its_own_scheduler(solve, cost, monkeypatch):
    solved_on, reset_on = [], []
    run, reset = highs.highspy.Highs.run, highs._reset_scheduler
    monkeypatch.setattr(
        highs.highspy.Highs, "run", lambda h: solved_on.append(threading.get_ident()) or run(h)
    )
    monkeypatch.setattr(
        highs, "_reset_scheduler", lambda b: reset_on.append(threading.get_ident()) or reset(b)
    )
    with ThreadPoolExecutor(1) as executor:
        assert executor.submit(solve).result() == pytest.approx(cost)
    assert len(solved_on) == 1
    assert reset_on == solved_on
