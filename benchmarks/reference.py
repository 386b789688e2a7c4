"""Compares the search, on one thread, with the best known costs, and audits every solution.

    python -m benchmarks.reference [--seeds 0,1,2] [--seconds S] [PART_OF_A_NAME ...]

By default an instance gets 30 s if its cost is the best published, and 60 s if it is the best found.
"""

import argparse
from collections import defaultdict
from statistics import mean

from benchmarks.audited import Instance, references

SECONDS = {"best published": 30.0, "best found": 60.0}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("parts", nargs="*", default=[""])
    parser.add_argument("--seconds", type=float)
    parser.add_argument("--seeds", type=lambda text: [int(seed) for seed in text.split(",")], default="0,1,2")
    options = parser.parse_args()
    print(
        "| instance | known | mean cost | mean gap | worst gap | longest run, s |\n|---|--:|--:|--:|--:|--:|"
    )
    families = defaultdict(list)
    for row in references():
        name, known = row["instance"], float(row["cost"])
        if row["kind"] not in SECONDS or not any(part in name for part in options.parts):
            continue
        instance = Instance(name)
        runs = [instance.searched(options.seconds or SECONDS[row["kind"]], seed) for seed in options.seeds]
        costs = [round(instance.audited_cost(solution), 2) for solution, _ in runs]
        families[name.split("-")[0] if name.startswith("public") else row["kind"]].append(
            mean(costs) / known - 1
        )
        gaps = f"{mean(costs) / known - 1:+.3%} | {max(costs) / known - 1:+.3%}"
        print(
            f"| {name} | {known:.2f} | {mean(costs):.2f} | {gaps} | {max(s for _, s in runs):.1f} |",
            flush=True,
        )
    print()
    for family, mean_gaps in families.items():
        print(f"{family}: mean gap {mean(mean_gaps):+.3%} over {len(mean_gaps)} instances")


if __name__ == "__main__":
    main()
