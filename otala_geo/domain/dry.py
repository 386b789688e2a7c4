"""Dry product. The planner works with kilograms in its litre variables, and a finished plan renames them.

A dry plan has each amount of product in a column or key in kilograms, and null in its litre twin.
"""

import math
import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import pandas as pd

from otala_geo.domain.plan import Plan

# A name such as applied_rate_l_ha or load_l. Fuel, water and concentrate are always litres.
_AMOUNT = re.compile(r"((?:\w+_)?(?:rate|demand|load|hopper))_l(_ha)?")
_LAYERS = ("parcels", "routes", "blocks", "passes", "prescription", "fleet")


def is_dry(plan: Plan) -> bool:
    return plan.summary.get("load_kg") is not None


def load_symbol(plan: Plan) -> str:
    return "kg" if is_dry(plan) else "L"


def kg_twin(name: str) -> str | None:
    """
    >>> kg_twin("applied_rate_l_ha"), kg_twin("load_l"), kg_twin("fuel_l")
    ('applied_rate_kg_ha', 'load_kg', None)
    """
    amount = _AMOUNT.fullmatch(name)
    return amount and f"{amount[1]}_kg{amount[2] or ''}"


def stored_name(plan: Plan, name: str) -> str:
    """The column or key in which this plan holds what `with_amounts` puts in `name`."""
    return (is_dry(plan) and kg_twin(name)) or name


def in_kilograms(plan: Plan, attributes: pd.Index) -> Plan:
    """The finished plan of a dry job. `attributes` are the user's own columns of its parcels."""

    def layer(frame: pd.DataFrame) -> pd.DataFrame:
        frame = frame.copy()
        for name in frame.columns.difference(attributes if "status" in frame else [], sort=False):
            if twin := kg_twin(name):
                frame = frame.drop(columns=twin, errors="ignore")
                frame.insert(list(frame).index(name) + 1, twin, frame[name].astype(float))
                frame[name] = math.nan
        return frame

    def totals(figures: dict[str, Any]) -> dict[str, Any]:
        twins = {name: twin for name in figures if (twin := kg_twin(name))}
        return figures | dict.fromkeys(twins) | {twin: figures[name] for name, twin in twins.items()}

    return _changed(plan, layer, totals)


def with_amounts(plan: Plan) -> Plan:
    """For reading only: the plan with its amounts in the litre columns, whatever their `load_symbol`."""
    if not is_dry(plan):
        return plan

    def amounts(held: Any) -> dict[str, Any]:
        return {name: held[twin] for name in held if (twin := kg_twin(str(name))) and twin in held}

    return _changed(plan, lambda frame: frame.assign(**amounts(frame)), lambda sums: sums | amounts(sums))


def _changed(
    plan: Plan,
    layer: Callable[[pd.DataFrame], pd.DataFrame],
    totals: Callable[[dict[str, Any]], dict[str, Any]],
) -> Plan:
    summary = totals(plan.summary)
    if isinstance(products := summary.get("products"), dict):
        summary["products"] = {
            name: totals(own) if isinstance(own, dict) else own for name, own in products.items()
        }
    layers: dict[str, Any] = {name: layer(getattr(plan, name)) for name in _LAYERS}
    return replace(plan, **layers, summary=summary)
