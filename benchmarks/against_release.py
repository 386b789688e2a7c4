"""Times `otala plan` against release 1, turn about in one run, with default options.

    python -m benchmarks.against_release [bahia waterland tiled] [--repeats 3] [--audit]

Release 1 is taken from this repository's history. Both use the same libraries, and each plans once before
it is timed. A time is the median of the whole command's; memory is its peak.
"""

import argparse
import os
import sqlite3
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

from benchmarks.regions import audited, job
from benchmarks.release import HERE, release_1
from benchmarks.stages import tiled


class Run(NamedTuple):
    seconds: float
    peak_mb: float
    cost: float


def timed_plan(checkout: Path, inputs: dict[str, Any], output: Path) -> Run:
    options = [f"--{name}={value}" for name, value in inputs.items() if name != "parcels"]
    command = [sys.executable, "-m", "otala_geo", "plan", inputs["parcels"], *options, "-o", output]
    output.unlink(missing_ok=True)
    variables, started = os.environ | {"PYTHONPATH": str(checkout)}, time.perf_counter()
    with tempfile.TemporaryFile("w+") as log:
        child = subprocess.Popen(command, cwd=output.parent, env=variables, stdout=log, stderr=log)
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - started
        if status:
            log.seek(0)
            sys.exit(log.read())
    with closing(sqlite3.connect(output)) as plan:
        (cost,) = plan.execute("SELECT value FROM summary WHERE key = 'cost'").fetchone()
    return Run(seconds, usage.ru_maxrss / 1024, float(cost))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("sizes", nargs="*", default=["bahia", "waterland", "tiled"])
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--audit", action="store_true", help="run the independent auditor on today's plans")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch, release_1() as release:
        output = Path(scratch) / "plan.gpkg"
        for checkout in (release, HERE):
            timed_plan(checkout, job("bahia"), output)
        print("| | release 1 | now | times as fast | cost |\n|---|--:|--:|--:|--:|")
        for size in arguments.sizes:
            inputs = tiled(Path(scratch)) if size == "tiled" else job(size)
            pairs = [
                [timed_plan(checkout, inputs, output) for checkout in (release, HERE)]
                for _ in range(arguments.repeats)
            ]
            old, new = (Run(*map(median, zip(*runs, strict=True))) for runs in zip(*pairs, strict=True))
            cells = (f"{run.seconds:.1f} s, {run.peak_mb:,.0f} MB" for run in (old, new))
            ratios = f"{old.seconds / new.seconds:.2f} | {new.cost / old.cost - 1:+.2%}"
            print(f"| {size} | {' | '.join(cells)} | {ratios} |", flush=True)
            if arguments.audit:
                audited(output, inputs["fleet"])


if __name__ == "__main__":
    main()
