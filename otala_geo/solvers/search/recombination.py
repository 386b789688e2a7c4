"""Builds the best solution out of pooled sorties, by set partitioning.

The pool is too large for a MIP solver, so the linear programme's prices pick the promising sorties first.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from otala_geo.domain.arrays import Floats, Ints
from otala_geo.solvers.budget import Budget
from otala_geo.solvers.highs import LinearProgram, solve_integer_program
from otala_geo.solvers.search.effort import Effort
from otala_geo.solvers.search.sortie_set import SortieSet, as_sorties, basing_used, costs, hours
from otala_geo.solvers.search.tables import Tables
from otala_geo.solvers.units import pack_units

_PRICED_AT_ONCE = 500  # columns that enter the linear programme in one round of pricing
_MOST_PRICINGS = 25  # such rounds
_ITERATIONS_PER_ENTRY = 10  # of the MIP's matrix: what solving it takes, in iterations of the search
_ITERATIONS_PER_NODE = 5000  # likewise, for a node of its tree
_MOST_ENTRIES = 25_000  # in its matrix, whatever the effort
# No node limit holds back restarts, strong branching and these heuristics, which seldom gain here.
_QUICK = {"mip_pscost_minreliable": 0, "mip_allow_restart": False} | {
    f"mip_heuristic_run_{name}": False for name in ("rins", "rens", "root_reduced_cost", "feasibility_jump")
}


class _Model(NamedTuple):
    """The columns are the units at each base, then the solution's sorties, then the pool's.

    The rows treat each block once, keep each base's sorties and hours within those of its units, and keep
    each type's units within the fleet.
    """

    cost: Floats  # by column
    matrix: sparse.csc_array
    lower: Floats  # by row
    upper: Floats
    start: Floats  # the solution, as values of the first columns


def recombine(tables: Tables, solution: SortieSet, pool: SortieSet, effort: Effort) -> SortieSet:
    """A solution that treats the same blocks from the same airfields, and costs no more."""
    blocks = tables.graph.ways.block
    foreign = np.bincount(
        pool.sortie_of, ~np.isin(blocks[pool.ways], blocks[solution.ways]), len(pool.sorties)
    )
    opened = basing_used(tables, solution).sum(axis=0) > 0
    offered = SortieSet.joined([solution, pool.only((foreign == 0) & opened[pool.sorties["airfield"]])])
    model = _model(tables, solution, offered)
    shortlist = _shortlist(model, effort)
    chosen = _partition(model, shortlist, effort) - (len(model.cost) - len(offered.sorties))
    found = offered.at(chosen[chosen >= 0])
    # The model adds up the hours of a base's units, so its choice need not fit into single units.
    units = pack_units(tables.graph, as_sorties(found))
    if units is None or len(found.ways) != len(solution.ways):
        return solution
    found.sorties["unit"] = tables.types["first_unit"][found.sorties["aircraft_type"]] + np.array(units) - 1
    return found


def _model(tables: Tables, solution: SortieSet, offered: SortieSet) -> _Model:
    airfields = len(tables.graph.airfield_ids)
    keys, base_of = np.unique(
        offered.sorties["aircraft_type"] * airfields + offered.sorties["airfield"], return_inverse=True
    )
    types, count = tables.types[keys // airfields], len(offered.sorties)
    members, row_of = np.unique(tables.graph.ways.block[offered.ways], return_inverse=True)
    treats = sparse.csc_array((np.ones(len(row_of)), (row_of, offered.sortie_of)))
    at_base = sparse.csc_array((np.ones(count), (base_of, np.arange(count))))
    timed = np.flatnonzero(np.isfinite(types["max_hours"]))
    most_hours = sparse.diags_array(types["max_hours"]).tocsr()[timed]
    of_type = sparse.csc_array(keys // airfields == np.arange(len(tables.types))[:, None], dtype=float)
    rows = [
        [None, treats],
        [-sparse.diags_array(np.minimum(types["max_sorties"], len(members))), at_base],
        [-most_hours, (at_base * hours(tables, offered)).tocsr()[timed]],
        [of_type, None],
    ]
    units = tables.types["end_unit"] - tables.types["first_unit"]
    upper = np.concatenate([np.ones(len(members)), np.zeros(len(keys) + len(timed)), units])
    lower = np.where(np.arange(len(upper)) < len(members), 1, -np.inf)
    one_per_unit = np.unique(solution.sorties["unit"], return_index=True)[1]
    start = np.concatenate(
        [np.bincount(base_of[one_per_unit], minlength=len(keys)), np.ones(len(solution.sorties))]
    )
    cost = np.concatenate([np.zeros(len(keys)), costs(tables, offered)])
    return _Model(cost, sparse.block_array(rows, format="csc"), lower, upper, start.astype(float))


def _shortlist(model: _Model, effort: Effort) -> Ints:
    """The solution's columns, and those of least reduced cost that could be part of a better one."""
    program = LinearProgram()
    program.add_rows(model.lower, model.upper, sparse.csr_array((len(model.lower), 0)))
    added = np.zeros(len(model.cost), dtype=bool)
    columns = start = np.arange(len(model.start))
    for _ in range(_MOST_PRICINGS):
        program.add_columns(model.cost[columns], model.matrix[:, columns])
        added[columns] = True
        solved = None if effort.is_over else program.solve(Budget(max(effort.seconds, 1e-3)))
        if solved is None:
            return start
        bound, _, duals = solved
        reduced = model.cost - model.matrix.T @ duals
        columns = np.flatnonzero((reduced < -1e-6) & ~added)
        columns = columns[np.argsort(reduced[columns], kind="stable")[:_PRICED_AT_ONCE]]
        if not len(columns):
            break
    gap = model.cost[start] @ model.start - bound
    order = len(start) + np.argsort(reduced[len(start) :], kind="stable")
    entries = np.cumsum(np.diff(model.matrix.indptr)[order])
    most_entries = min(effort.expected_iterations / _ITERATIONS_PER_ENTRY, _MOST_ENTRIES)
    return np.concatenate([start, order[(reduced[order] < gap - 1e-6) & (entries <= most_entries)]])


def _partition(model: _Model, columns: Ints, effort: Effort) -> Ints:
    """The columns of the best choice that was found."""
    if len(columns) > len(model.start):
        nodes = 1 + int(effort.expected_iterations / _ITERATIONS_PER_NODE)
        values = solve_integer_program(
            model.cost[columns],
            model.matrix[:, columns],
            (model.lower, model.upper),
            start=np.pad(model.start, (0, len(columns) - len(model.start))),
            should_stop=lambda: effort.is_over,
            time_limit=effort.seconds,
            mip_rel_gap=1e-6,
            mip_max_nodes=nodes,
            **_QUICK,
        )
        if values is not None:
            return columns[values > 0.5]
    return np.arange(len(model.start))
