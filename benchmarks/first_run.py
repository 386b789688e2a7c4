"""The starter's first plan, with an empty cache, and its second, against release 1's.

    python -m benchmarks.first_run

Both plan release 1's starter, and then this checkout plans its own.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.release import HERE, release_1


def two_plans_s(code: Path, starter_of: Path) -> list[float]:
    with tempfile.TemporaryDirectory() as folder:

        def seconds(checkout: Path, *arguments: str) -> float:
            variables = os.environ | {"PYTHONPATH": str(checkout), "NUMBA_CACHE_DIR": f"{folder}/kernels"}
            command, started = [sys.executable, "-m", "otala_geo", *arguments], time.perf_counter()
            subprocess.run(command, cwd=folder, env=variables, check=True, capture_output=True)
            return time.perf_counter() - started

        for project in ("first", "second"):
            seconds(starter_of, "init", project)
        return [seconds(code, "run", f"{project}/pipeline.toml") for project in ("first", "second")]


def main() -> None:
    with release_1() as release:
        runs = {
            "release 1": two_plans_s(release, release),
            "now, release 1's starter": two_plans_s(HERE, release),
            "now, today's starter": two_plans_s(HERE, HERE),
        }
    print("| | first plan | second plan |\n|---|--:|--:|")
    for name, times_s in runs.items():
        cells = (
            f"{own:.1f} s ({own / old:.2f})" for own, old in zip(times_s, runs["release 1"], strict=True)
        )
        print(f"| {name} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
