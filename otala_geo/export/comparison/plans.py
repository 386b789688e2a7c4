"""What differs between two plans."""

import math
from dataclasses import asdict
from typing import Any

import pandas as pd

from otala_geo.domain.comparison import Comparison
from otala_geo.domain.dry import is_dry, with_amounts
from otala_geo.domain.plan import Plan
from otala_geo.export.comparison.ground import shared_ha
from otala_geo.export.content.job import currency_of
from otala_geo.export.content.power import burns_fuel, has_batteries
from otala_geo.export.content.sorties import aircraft_of
from otala_geo.settings import Settings, flag

_FROM_THE_SUMMARY = (
    *("cost", "fuel_cost", "energy_cost", "hourly_cost", "sortie_cost", "activation_cost", "lower_bound"),
    *("days", "working_hours", "sorties", "treated", "partial", "untreated", "skipped", "treated_ha"),
    *("load_l", "load_kg", "fuel_l", "energy_kwh"),
    *("flight_hours", "flown_km", "spray_km", "turn_km", "ferry_km"),
)
_SAME_GROUND = 0.99  # of the larger plan's
_NO_PART_IN_PLANNING = ("job_name", "customer_field", "units")


def compare(a: Plan, b: Plan) -> Comparison:
    figures = pd.DataFrame({"a": _figures(a), "b": _figures(b)}, dtype=float).dropna(how="all")
    figures["change"] = figures["b"] - figures["a"]
    shared = shared_ha(a.blocks.geometry, b.blocks.geometry) if len(a.blocks) and len(b.blocks) else 0.0
    return Comparison(
        figures=figures,
        finish=(_finish(a), _finish(b)),
        differences=_differing(_options(a), _options(b)) | _fleet_differences(a, b),
        parcels=_changed_parcels(a, b),
        shared_ha=shared,
        warnings=_warnings(a, b, shared),
    )


def _figures(plan: Plan) -> dict[str, float | None]:
    summary = plan.summary
    return {key: summary.get(key) for key in _FROM_THE_SUMMARY} | {
        "cost_per_ha": plan.cost / summary["treated_ha"] if summary["treated_ha"] else None,
        "aircraft": len(plan.routes.groupby(["aircraft_id", "unit"])),
        "airfields": len(summary["airfields"]),
        "moves": len(plan.moves),
        "move_cost": summary.get("move_cost", 0),
        "provisional": plan.routes["provisional"].sum() if "provisional" in plan.routes else None,
    }


def _finish(plan: Plan) -> str | None:
    return plan.routes["landing"].max().isoformat() if "landing" in plan.routes and len(plan.routes) else None


def _options(plan: Plan) -> dict[str, Any]:
    """An option that came after the plan was made has its default."""
    fields = Settings.model_fields
    defaults = {name: field.default for name, field in fields.items() if not field.is_required()}
    settings = defaults | plan.summary.get("settings", {})
    return {flag(name): _plain(value) for name, value in settings.items() if name not in _NO_PART_IN_PLANNING}


def _plain(value: Any) -> Any:
    """None for whatever is not set."""
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value] or None
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items() if _plain(each) is not None} or None
    return None if pd.isna(value) or value in ("", math.inf) else value


def _differing(a: dict[str, Any], b: dict[str, Any]) -> dict[str, tuple[Any, Any]]:
    return {key: (a.get(key), b.get(key)) for key in a | b if a.get(key) != b.get(key)}


def _fleet_differences(a: Plan, b: Plan) -> dict[str, tuple[Any, Any]]:
    """A type that only one fleet has differs in its count alone."""
    first, second = (
        {
            row["id"]: row
            | asdict(aircraft_of(row))
            | {"airfields": row.get("airfields")}
            | ({"hopper_l": None} if is_dry(plan) else {})
            for row in with_amounts(plan).fleet.to_dict("records")
        }
        for plan in (a, b)
    )

    def values(fleet: dict[str, dict[Any, Any]]) -> dict[str, Any]:
        return {
            f"{aircraft_id}: {name}": _plain(value)
            for aircraft_id, row in fleet.items()
            for name, value in row.items()
            if name == "count" or (aircraft_id in first and aircraft_id in second)
        }

    return _differing(values(first), values(second))


def _changed_parcels(a: Plan, b: Plan) -> pd.DataFrame:
    statuses = (dict(zip(plan.parcels["parcel_id"], plan.parcels["status"], strict=True)) for plan in (a, b))
    rows = [(parcel_id, *pair) for parcel_id, pair in _differing(*statuses).items()]
    return pd.DataFrame(rows, columns=["parcel_id", "a", "b"], dtype=object)


def _warnings(a: Plan, b: Plan, shared: float) -> list[str]:
    warnings = []
    larger_ha = max(plan.blocks["area_ha"].sum() for plan in (a, b))
    if shared < _SAME_GROUND * larger_ha:
        warnings.append(
            f"The plans do not spray the same ground: they share {shared / larger_ha:.1%} of the "
            "larger. The cheaper one may just do less."
        )
    if currency_of(a) and currency_of(b) and currency_of(a) != currency_of(b):
        warnings.append(f"The costs are in {currency_of(a)} and in {currency_of(b)}, and are not converted.")
    for name, uses in (("fuel", burns_fuel), ("energy", has_batteries)):
        if uses(a) and uses(b) and not math.isclose(a.summary[f"{name}_price"], b.summary[f"{name}_price"]):
            warnings.append(f"The price of {name} differs, which changes the cost of the very same flights.")
    if is_dry(a) != is_dry(b):
        warnings.append("One plan is of dry product, and the other of a liquid.")
    return warnings
