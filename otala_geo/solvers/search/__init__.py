"""The `search` solver: ruin and recreate under simulated annealing.

The method is SISR, from Christiaens and Vanden Berghe, "Slack Induction by String Removals for Vehicle
Routing Problems", Transportation Science 54 (2020). We add:

- a choice among each block's ways, at insertion and afterwards by dynamic programming;
- several aircraft types and airfields, and units with limited sorties and hours;
- adaptive penalties, so that a sortie may exceed its hopper or range for a while;
- a choice of the basing, which says from which airfields each type works (`basing`);
- subproblems, which make time grow in line with size (`decomposition`);
- set partitioning over the sorties met on the way (`recombination`).

`graph.model` explains G, blocks and ways. Read `stages` for the whole, `kernels.iteration` for one iteration,
and `kernels.operators.recreate` for how a block is inserted.
"""

from otala_geo.solvers.search.solver import search, search_with_pool

__all__ = ["search", "search_with_pool"]
