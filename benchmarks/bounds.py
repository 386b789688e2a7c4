"""How close `mip` comes to its own bound on real fields, on one thread. Every solution is audited.

    python -m benchmarks.bounds

Memory is the process's peak so far.
"""

import time

from benchmarks.audited import Instance
from benchmarks.memory import peak_mb
from otala_geo.progress import Progress
from otala_geo.settings import SolverSettings
from otala_geo.solvers.dispatch import solve

TIME_LIMITS_S = {"real/carolina-50": 60, "real/carolina-245": 120, "real/bahia-245": 120}


def main() -> None:
    solve(Instance("paper/table3-08").graph, SolverSettings(solver="mip"), Progress())  # compiles
    print("| instance | seconds | cost | bound | gap | MB |\n|---" + "|--:" * 5 + "|")
    for name, limit_s in TIME_LIMITS_S.items():
        instance, started = Instance(name), time.perf_counter()
        solution = solve(
            instance.graph, SolverSettings(solver="mip", time_limit=limit_s, threads=1), Progress()
        )
        seconds, cost = time.perf_counter() - started, instance.audited_cost(solution)
        bound = solution.lower_bound or 0.0
        print(
            f"| {name} | {seconds:.0f} | {cost:,.2f} | {bound:,.2f} | {1 - bound / cost:.2%} "
            f"| {peak_mb():,.0f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
