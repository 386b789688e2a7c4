"""Finds the real data, which is not in the repository. docs/benchmarks.md gives its layout and sources."""

import os
from pathlib import Path

VARIABLE = "OTALA_BENCHMARK_DATA"
DATA = Path(os.environ.get(VARIABLE) or Path(__file__).resolve().parents[2] / "shared" / "data")


def data_path(*parts: str) -> Path:
    """A file or folder in the data folder. Exits, saying what to do, if it is not there."""
    path = DATA.joinpath(*parts)
    if not path.exists():
        raise SystemExit(
            f"{path} is missing. Set {VARIABLE} to a data folder as docs/benchmarks.md describes."
        )
    return path
