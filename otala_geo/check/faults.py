"""What all rules share: comparing figures, and wording the rows that break a rule."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from otala_geo.domain.arrays import Bools
from otala_geo.domain.plan import Plan

ROWS_NAMED = 10
PASS = "Pass {seq} of route {route_id} "  # how a sentence about a pass begins
BLOCK = "Block {block_id} of route {route_id} "
# The plan's CRS may stretch lengths by 0.3%, and so areas by twice that.
AREA_TOLERANCE = 0.01


def report(rows: pd.DataFrame, broken: Any, sentence: str, **figures: Any) -> Iterator[str]:
    """`sentence` for the first few broken rows, filled in from their columns and from `figures`."""
    positions = np.flatnonzero(broken)
    for position in positions[:ROWS_NAMED]:
        values = {str(column): rows[column].iloc[position] for column in rows}
        yield sentence.format_map(
            values
            | {name: v if isinstance(v, str) else np.asarray(v)[position] for name, v in figures.items()}
        )
    if len(positions) > ROWS_NAMED:
        yield f"... and {len(positions) - ROWS_NAMED:,} more of that kind."


def report_all(rows: pd.DataFrame, sentence: str, **figures: Any) -> Iterator[str]:
    return report(rows, np.ones(len(rows), dtype=bool), sentence, **figures)


def differs(stated: Any, actual: Any, rounding: Any = 0.01) -> Bools:
    """Whether two figures are further apart than rounding explains."""
    return ~np.isclose(np.asarray(stated, float), np.asarray(actual, float), rtol=1e-5, atol=rounding)


def exceeds(value: Any, limit: Any) -> Bools:
    return np.asarray(value > limit * (1 + 5e-5))


def sum_by_route(plan: Plan, route_ids: pd.Series, values: Any) -> np.ndarray:
    """The sum of `values` for each route, in the order of the routes layer."""
    position = pd.Index(plan.routes["route_id"]).get_indexer(route_ids)
    return np.bincount(position, np.asarray(values, float), len(plan.routes))
