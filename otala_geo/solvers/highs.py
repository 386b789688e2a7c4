"""The one place that talks to HiGHS.

PuLP's own HiGHS interface calls a time-out "Optimal", hides the bound and cannot be interrupted.
"""

import math
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import highspy
import numpy as np
from scipy import sparse

from otala_geo.domain.arrays import Floats, Ints
from otala_geo.solvers.budget import Budget
from otala_geo.solvers.limits import PROOF_GAP

if TYPE_CHECKING:
    import pulp

_Status = highspy.HighsModelStatus
_INFEASIBLE = (_Status.kInfeasible, _Status.kUnboundedOrInfeasible)  # no model here is unbounded
# Older versions of highspy have the second name only.
_reset_scheduler = getattr(highspy.Highs, "resetThreadScheduler", None) or highspy.Highs.resetGlobalScheduler


@dataclass(frozen=True)
class MipResult:
    """When `found`, the problem's variables hold the best solution."""

    found: bool
    closed: bool  # the solution is optimal or, if none was found, none exists
    bound: float  # no solution costs less


def solve_mip(problem: "pulp.LpProblem", budget: Budget, **options: Any) -> MipResult:
    """Minimise within the budget. `options` go to HiGHS."""
    if not budget.left_s:
        return MipResult(False, False, -math.inf)
    variables = problem.variables()
    highs = _new_highs(
        mip_rel_gap=PROOF_GAP / 10, mip_abs_gap=1e-9, mip_feasibility_tolerance=1e-8, **options
    )
    _load(highs, problem, variables)
    highs.setOptionValue("time_limit", budget.time_left_s)
    _run_within(highs, budget)

    status, info = highs.getModelStatus(), highs.getInfo()
    if status in _INFEASIBLE:
        return MipResult(False, True, math.inf)
    found = info.primal_solution_status == highspy.kSolutionStatusFeasible
    if found:
        for variable, value in zip(variables, highs.getSolution().col_value, strict=True):
            variable.varValue = value
    if status == _Status.kOptimal:
        return MipResult(found, True, info.objective_function_value)
    stopped = status in (_Status.kTimeLimit, _Status.kInterrupt) and info.valid and info.mip_node_count >= 0
    return MipResult(found, False, info.mip_dual_bound if stopped else -math.inf)


def solve_integer_program(
    cost: Floats,
    matrix: sparse.csc_array,
    row_bounds: tuple[Floats, Floats],
    start: Floats,
    should_stop: Callable[[], bool],
    **options: Any,
) -> Floats | None:
    """The best whole numbers from 0 up that were found from `start`, or None. `options` go to HiGHS."""
    highs, every = _new_highs(**options), np.arange(len(cost), dtype=np.int32)
    highs.addRows(matrix.shape[0], *row_bounds, *_entries(sparse.csr_array((matrix.shape[0], 0))))
    highs.addCols(len(cost), cost, np.zeros(len(cost)), np.full(len(cost), math.inf), *_entries(matrix))
    highs.changeColsIntegrality(len(every), every, np.ones(len(every), np.uint8))
    highs.setSolution(len(every), every, start)
    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(should_stop()))
    _run(highs)
    found = highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
    return np.array(highs.getSolution().col_value) if found else None


def _run(highs: highspy.Highs) -> None:
    """Every solve goes through here.

    HiGHS keeps a scheduler for the thread that calls it, and on Windows a thread that ends with one can
    deadlock. So we shut it down after a solve outside the main thread, as highspy does for its own thread.
    """
    try:
        highs.run()
    finally:
        if threading.current_thread() is not threading.main_thread():
            _reset_scheduler(False)


def _new_highs(**options: Any) -> highspy.Highs:
    highs = highspy.Highs()
    for name, value in dict(output_flag=False, parallel="off", **options).items():
        highs.setOptionValue(name, value)
    return highs


def _load(highs: highspy.Highs, problem: "pulp.LpProblem", variables: list["pulp.LpVariable"]) -> None:
    index = {variable.name: column for column, variable in enumerate(variables)}
    columns = np.arange(len(variables), dtype=np.int32)
    objective = problem.objective
    lower, upper = _ends([v.lowBound for v in variables], [v.upBound for v in variables])
    highs.addVars(len(variables), lower, upper)
    highs.changeColsCost(len(columns), columns, np.array([objective.get(v, 0.0) for v in variables], float))
    highs.changeObjectiveOffset(objective.constant)
    integral = np.array([variable.cat == "Integer" for variable in variables], dtype=np.uint8)
    highs.changeColsIntegrality(len(columns), columns, integral)

    rows = problem.constraints()
    terms = [(index[variable.name], value) for row in rows for variable, value in row.items()]
    starts = np.cumsum([0, *(len(row) for row in rows)], dtype=np.int32)[:-1]
    lower, upper = _ends([row.getLb() for row in rows], [row.getUb() for row in rows])
    where, values = np.array(terms, dtype=float).reshape(-1, 2).T
    highs.addRows(len(rows), lower, upper, len(terms), starts, where.astype(np.int32), values.copy())


def _ends(lower: list[float | None], upper: list[float | None]) -> tuple[Floats, Floats]:
    return (
        np.array([-math.inf if end is None else end for end in lower], dtype=float),
        np.array([math.inf if end is None else end for end in upper], dtype=float),
    )


def _run_within(highs: highspy.Highs, budget: Budget) -> None:
    """Run in a thread, so that this one can report progress and hear Ctrl-C."""
    node_s, allowed_s = 100 * _iteration_s(highs), budget.work_left_s
    abandoned = False

    def consider_stopping(event: Any) -> None:
        if abandoned or event.data_out.mip_node_count * node_s > allowed_s:
            event.interrupt()

    highs.cbMipInterrupt.subscribe(consider_stopping)
    with ThreadPoolExecutor(1) as executor:
        running = executor.submit(_run, highs)
        try:
            budget.wait_for([running])
        finally:
            abandoned = True
    running.result()
    budget.spend(max(highs.getInfo().mip_node_count, 0) * node_s + 0.02 + highs.getNumNz() * 2e-5)


def _iteration_s(highs: highspy.Highs) -> float:
    """The work counted for one simplex iteration, as in `Budget`."""
    return 1e-5 + 2e-9 * highs.getNumNz()


class LinearProgram:
    """A minimisation that is changed and solved again many times, each from the last basis."""

    def __init__(self, **options: Any) -> None:
        """`options` go to HiGHS."""
        self._highs = _new_highs(presolve="off", **options)

    def add_columns(self, cost: Floats, matrix: sparse.csc_array) -> None:
        """Variables from 0 up."""
        ends = np.zeros(len(cost)), np.full(len(cost), math.inf)
        self._highs.addCols(len(cost), cost, *ends, *_entries(matrix))

    def add_rows(self, lower: Floats, upper: Floats, matrix: sparse.csr_array) -> None:
        self._highs.addRows(len(lower), lower, upper, *_entries(matrix))

    def delete_columns(self, columns: Ints) -> None:
        self._highs.deleteCols(len(columns), columns.astype(np.int32))

    def bound_columns(self, lower: Floats, upper: Floats) -> None:
        """Set the bounds of the first columns."""
        self._highs.changeColsBounds(len(lower), np.arange(len(lower), dtype=np.int32), lower, upper)

    def price_columns(self, cost: Floats) -> None:
        """Set the costs of the first columns."""
        self._highs.changeColsCost(len(cost), np.arange(len(cost), dtype=np.int32), cost)

    def bound_row(self, row: int, lower: float, upper: float) -> None:
        self._highs.changeRowBounds(row, lower, upper)

    @contextmanager
    def trying_rows(self) -> Iterator[None]:
        """Rows added in the block are taken out after it, and the basis is as before."""
        basis, rows = self._highs.getBasis(), self._highs.getNumRow()
        yield
        added = np.arange(rows, self._highs.getNumRow(), dtype=np.int32)
        self._highs.deleteRows(len(added), added)
        self._highs.setBasis(basis)

    def solve(self, budget: Budget) -> tuple[float, Floats, Floats] | None:
        """The optimum, its variables and its duals. None if HiGHS did not finish."""
        highs = self._highs
        for _ in range(2):
            highs.setOptionValue("time_limit", highs.getRunTime() + budget.time_left_s)
            _run(highs)
            budget.spend((20 + max(highs.getInfo().simplex_iteration_count, 0)) * _iteration_s(highs))
            if highs.getModelStatus() == _Status.kOptimal:
                solution = highs.getSolution()
                return highs.getObjectiveValue(), np.array(solution.col_value), np.array(solution.row_dual)
            highs.clearSolver()  # an old basis can be too ill-conditioned to go on from
        return None


def _entries(matrix: sparse.csc_array | sparse.csr_array) -> tuple[Any, ...]:
    return matrix.nnz, matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32), matrix.data
