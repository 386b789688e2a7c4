"""The summary as a table of text: plain for words and numbers, JSON for lists and objects."""

import json
import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd


def summary_table(summary: dict[str, Any]) -> pd.DataFrame:
    values = [_as_text(value) for value in summary.values()]
    return pd.DataFrame({"key": list(summary), "value": values}, dtype=object)


def summary_from(rows: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    return {key: _from_text(text) if isinstance(text, str) else text for key, text in rows}


def _as_text(value: Any) -> str | None:
    if value is None or (isinstance(value, float) and not math.isfinite(value)):
        return None
    # Text that would read back as something else, such as "12", is quoted.
    if isinstance(value, str) and _from_text(value) == value:
        return value
    return json.dumps(value, ensure_ascii=False, default=_plain)


def _from_text(text: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        return text


def _plain(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.generic | np.ndarray) else str(value)
