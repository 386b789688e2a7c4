"""Two plans side by side."""

from dataclasses import dataclass
from typing import Any

import pandas as pd


@dataclass(frozen=True, eq=False)
class Comparison:
    """figures: a row for each, named as in a plan's summary and metric. The columns are a, b and change,
        which is b less a. A figure that one plan lacks is NaN.
    finish: each plan's last landing in ISO 8601, or None.
    differences: each option, and each value of the fleet, that differs, with its value in a and in b.
    parcels: parcel_id, a and b, for each parcel whose status differs. It is None in a plan that lacks it.
    shared_ha: the ground that both plans spray.
    warnings: why the costs cannot be compared as they stand.
    """

    figures: pd.DataFrame
    finish: tuple[str | None, str | None]
    differences: dict[str, tuple[Any, Any]]
    parcels: pd.DataFrame
    shared_ha: float
    warnings: list[str]
