"""Races the search against PyVRP and OR-Tools routing, one thread each, and audits every solution.

    python -m benchmarks.race [--seconds 60] [--seeds 0,1,2] [--plot race.png] [INSTANCE ...]

Needs the `benchmarks` extra. The peers are handed the airfields and the basing of our best run at a tenth
of their time. Annealing plans its whole run, so each of our points is a run with that time limit.
"""

import argparse
import math
from dataclasses import dataclass
from pathlib import Path
from statistics import mean

import numpy as np
from matplotlib.figure import Figure

from benchmarks.audited import Instance
from benchmarks.peers import with_ortools, with_pyvrp
from benchmarks.peers.model import Result, model_of

INSTANCES = ("real/carolina-245", "real/bahia-245", "real/waterland-1000")
OUR_SHARES = (1 / 60, 1 / 30, 1 / 10, 1 / 5)  # of the peers' time
COMPARED = 1 / 10


@dataclass(frozen=True)
class Heat:
    name: str
    ours: dict[float, list[float]]  # the cost for each seed, by share of the time
    peers: dict[str, list[Result]]
    peer_costs: dict[str, list[float]]


def run(instance: Instance, seconds: float, seeds: list[int]) -> Heat:
    ours = {share: [instance.searched(share * seconds, seed)[0] for seed in seeds] for share in OUR_SHARES}
    model = model_of(instance.graph, min(ours[COMPARED], key=lambda solution: solution.cost))
    peers = {
        "PyVRP": [with_pyvrp.solve(model, seconds, seed) for seed in seeds],
        "OR-Tools": [with_ortools.solve(model, seconds)],
    }
    return Heat(
        instance.name,
        {share: [instance.audited_cost(solution) for solution in found] for share, found in ours.items()},
        peers,
        {
            peer: [
                instance.audited_cost(result.solution) if result.solution else math.inf for result in results
            ]
            for peer, results in peers.items()
        },
    )


def cost_at(results: list[Result], seconds: float) -> float:
    """The mean over the seeds; infinite until each has a solution."""
    return mean(min((cost for at, cost in r.trace if at <= seconds), default=math.inf) for r in results)


def rows(heat: Heat, seconds: float) -> list[str]:
    runs = [("otala", share * seconds, costs) for share, costs in heat.ours.items()]
    runs += [(peer, seconds, costs) for peer, costs in heat.peer_costs.items()]
    return [
        f"| {heat.name} | {solver} | {limit:g} | {mean(costs):.2f} "
        f"| {mean(costs) / mean(heat.ours[COMPARED]) - 1:+.3%} "
        f"| {', '.join(f'{cost:.2f}' for cost in costs)} |"
        for solver, limit, costs in runs
    ]


def plot(heats: list[Heat], seconds: float, path: Path) -> None:
    figure = Figure(figsize=(3.8 * len(heats), 3.4), layout="constrained")
    times = np.geomspace(seconds * min(OUR_SHARES), seconds, 200)
    for axes, heat in zip(figure.subplots(1, len(heats), sharey=True, squeeze=False)[0], heats, strict=True):
        least = min(min(costs) for costs in [*heat.ours.values(), *heat.peer_costs.values()])
        ours = np.array([mean(costs) for costs in heat.ours.values()])
        axes.plot(np.array(OUR_SHARES) * seconds, 100 * (ours / least - 1), "o-", label="otala")
        for peer, results in heat.peers.items():
            axes.plot(times, [100 * (cost_at(results, at) / least - 1) for at in times], label=peer)
        axes.set(title=heat.name, xscale="log", xlabel="seconds")
        axes.set_yscale("symlog", linthresh=0.1)
        axes.xaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_major_formatter("{x:g}%")
        axes.grid(alpha=0.3)
    figure.axes[0].set(ylabel="mean cost over the best run's", ylim=(0, None))
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    figure.savefig(path, dpi=90)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("instances", nargs="*", default=INSTANCES)
    parser.add_argument("--seconds", type=float, default=60, help="the peers' time limit")
    parser.add_argument("--seeds", type=lambda text: [int(seed) for seed in text.split(",")], default="0,1,2")
    parser.add_argument("--plot", type=Path, default=Path("race.png"))
    options = parser.parse_args()
    print(
        "| instance | solver | seconds | mean cost | against otala | each seed |\n|---|---|--:|--:|--:|---|"
    )
    heats = []
    for name in options.instances:
        heats.append(run(Instance(name), options.seconds, options.seeds))
        print("\n".join(rows(heats[-1], options.seconds)), flush=True)
    plot(heats, options.seconds, options.plot)
    print(f"\nCost against time: {options.plot}")


if __name__ == "__main__":
    main()
