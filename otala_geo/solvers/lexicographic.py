"""Solves a model that may leave blocks out: the least untreated litres first, then the least cost."""

from collections.abc import Iterator, Mapping
from typing import Any

import pulp

from otala_geo.domain.arrays import Floats
from otala_geo.solvers.budget import Budget
from otala_geo.solvers.highs import MipResult, solve_mip


def treat_most(
    problem: pulp.LpProblem,
    untreated: Mapping[int, pulp.LpVariable],
    demand_l: Floats,
    budget: Budget,
    **options: Any,
) -> Iterator[MipResult]:
    """Yields after each aim's solve, while the variables hold its solution. The objective is the cost."""
    cost = problem.objective
    left_out = pulp.LpAffineExpression({variable: demand_l[block] for block, variable in untreated.items()})
    problem.setObjective(left_out)
    most = solve_mip(problem, budget.part(0.6), **options)
    yield most
    if most.found:
        least_l = sum(demand_l[block] for block, variable in untreated.items() if variable.varValue > 0.5)
        problem += left_out <= least_l * (1 + 1e-9), "least_untreated"
        problem.setObjective(cost)
        yield solve_mip(problem, budget, **options)
