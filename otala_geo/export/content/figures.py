"""A plan's figures as text, for the terminal and the report.

The text holds users' ids and names as they are: whoever shows it escapes it for the medium.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import pandas as pd

from otala_geo.domain.dry import is_dry, with_amounts
from otala_geo.domain.plan import ALREADY_TREATED, Plan
from otala_geo.export.content.clock import finish_lines
from otala_geo.export.content.job import currency_of
from otala_geo.export.content.power import burns_fuel, has_batteries, totals_text
from otala_geo.export.content.stops import has_stops
from otala_geo.export.content.units import Unit, Units, counted, duration, money, units_of
from otala_geo.export.content.weather import weather_lines

CAUTION = "This plan aids the pilot. It does not replace the product label, the law or a look at the field."
NO_PRODUCT = "(no product named)"
_COST_PARTS = {
    "fuel_cost": "fuel",
    "energy_cost": "energy",
    "hourly_cost": "flight hours",
    "sortie_cost": "take-offs",
    "activation_cost": "airfields",
}
_FLYING_PARTS = {"spray_km": "spraying", "turn_km": "turning", "ferry_km": "ferrying"}
_OSM_BUFFERS = {"OpenStreetMap water": "water_buffer_m", "OpenStreetMap settlements": "settlement_buffer_m"}
_STATUSES = ("treated", "partial", "untreated", "skipped")
_MOST_REASONS = 8


class Figure(NamedTuple):
    """One line of a summary. An empty label continues the figure above."""

    label: str
    text: str


class LeftOut(NamedTuple):
    """The parcels that are not fully treated for one and the same reason."""

    status: str
    reason: str
    parcel_ids: list[str]


def summary_figures(plan: Plan, units: str | None = None) -> list[Figure]:
    """The summary of a plan, in `units` ("metric" or "us"; default: the plan's)."""
    plan = with_amounts(plan)
    summary, unit = plan.summary, units_of(plan, units)
    finished = summary.get("already_treated", 0)
    counts = {status: summary[status] for status in _STATUSES}
    counts |= {"skipped": summary["skipped"] - finished, "already treated": finished}
    statuses = ", ".join(f"{count:,} {status}" for status, count in counts.items() if count)
    sections = {
        "Cost": [_cost(plan)],
        "Done": done_lines(plan, unit),
        "Changes": summary.get("changes", []),
        "Finish": finish_lines(plan),
        "Overnight": overnight_lines(plan),
        "Weather": weather_lines(plan),
        "Solver": solver_lines(plan),
        **_bases(plan),
        "Sorties": [_sorties(plan)],
        "Moves": _moves(plan, "air", unit),
        "Drives": _moves(plan, "road", unit),
        "Parcels": [statuses],
        "Spread" if is_dry(plan) else "Sprayed": [_sprayed(plan, unit)],
        "Waste": _waste(plan, unit),
        "By product": _products(plan, unit),
        "Flying": _flying(plan, unit),
        "Wind": wind(plan),
        "Buffers": buffers(plan, unit),
        "Left out": left_out_lines(plan),
        "Credit": [summary["credit"]] if summary.get("credit") else [],
    }
    return [
        Figure("" if index else label, text)
        for label, texts in sections.items()
        for index, text in enumerate(texts)
    ]


def summary_lines(plan: Plan) -> list[str]:
    """The summary in two columns, for a terminal or a log."""
    figures = summary_figures(plan)
    width = max(len(figure.label) for figure in figures)
    return [f"{label:<{width}}  {text}" for label, text in figures]


def notices(plan: Plan) -> list[str]:
    """What every export says: the caution, and the credit for any map data."""
    credit = plan.summary.get("credit")
    return [CAUTION, credit] if credit else [CAUTION]


def drive_caution(plan: Plan) -> str:
    if not plan.summary.get("settings", {}).get("roads"):
        return (
            "The plan has no roads, so each drive is drawn straight, and its length and time are estimates."
        )
    return (
        "The drive takes no account of weight, height or turning limits, or of wet tracks. Look at it first."
    )


def cost_parts(plan: Plan) -> dict[str, float]:
    """Those that the fleet can have."""
    absent = {"fuel_cost": not burns_fuel(plan), "energy_cost": not has_batteries(plan)}
    absent["activation_cost"] = has_stops(plan) and not plan.summary["activation_cost"]
    parts = {label: plan.summary[key] for key, label in _COST_PARTS.items() if not absent.get(key)}
    if plan.moves.empty:
        return parts
    return parts | {"drives" if (plan.moves["mode"] == "road").all() else "moves": plan.summary["move_cost"]}


def load_noun(plan: Plan) -> str:
    return "Dry product" if is_dry(plan) else "Spray mix"


def done_lines(plan: Plan, unit: Units) -> list[str]:
    """What the record shows, and the state in which the fleet starts."""
    summary, lines = plan.summary, []
    if plan.finished:
        lines.append(
            f"The job is finished: the record shows {unit.area.text(summary['done_ha'])} as sprayed."
        )
    elif "done_ha" in summary:
        done, left = (unit.area.text(summary[key]) for key in ("done_ha", "left_ha"))
        lines.append(f"The record shows {done} as sprayed, and {left} are left.")
        if summary["standing"]:
            places = [f"{label} at {airfield}" for label, airfield in summary["standing"].items()]
            lines.append(f"The aircraft start where they last were: {some(places)}.")
    if grounded := summary.get("grounded"):
        lines.append(f"Grounded: {some(grounded)}.")
    return lines


def overnight(plan: Plan) -> dict[str, list[str]]:
    """The parcels that are sprayed on more than one day, by cause."""
    by_cause = defaultdict(list)
    for parcel_id, cause in plan.summary.get("overnight", {}).items():
        by_cause[cause].append(parcel_id)
    return by_cause


def overnight_lines(plan: Plan) -> list[str]:
    if plan.summary.get("days", 0) < 2:
        return []
    return [
        f"{counted(len(ids), 'parcel')} left part sprayed ({some(ids)}), as {cause}"
        for cause, ids in overnight(plan).items()
    ] or ["no parcel is left part sprayed"]


def flying_parts_km(plan: Plan) -> dict[str, float]:
    return {label: plan.summary[key] for key, label in _FLYING_PARTS.items()}


def product_totals(plan: Plan) -> dict[str, dict[str, Any]]:
    """Sorties, treated_ha and load_l by product; nothing where no product is named."""
    products = plan.summary.get("products") or {}
    return {name or NO_PRODUCT: total for name, total in products.items()} if any(products) else {}


def wind(plan: Plan) -> list[str]:
    from_deg = plan.summary.get("settings", {}).get("wind_from")
    return [] if from_deg is None else [f"planned for a wind from {from_deg:03.0f}° true"]


def solver_lines(plan: Plan) -> list[str]:
    """How much cheaper a plan could be: with the passes as they are laid out, and with any passes."""
    lines = [_bound(plan.summary)]
    if share := plan.summary.get("spraying_share"):
        lines.append(f"spraying alone takes {share:.0%} of the cost, which no plan can avoid")
    return lines


def _bound(summary: dict[str, Any]) -> str:
    if summary["status"] == "optimal":
        return f"{summary['solver']}, proved optimal for these blocks and ways"
    if summary.get("lower_bound") is None or summary.get("gap") is None:
        return f"{summary['solver']}, no lower bound proved"
    blocks = "the blocks flown and their ways" if summary["status"] == "partial" else "these blocks and ways"
    bound = f"lower bound {money(summary['lower_bound'])} for {blocks}"
    return f"{summary['solver']}, {bound}, gap {summary['gap']:.2%}"


def buffers(plan: Plan, unit: Units) -> list[str]:
    """The buffers in the plan's zones, by kind and source, and how near a listed hazard is."""
    lines = []
    for (kind, source, only), widths_m in plan.zones.groupby(["kind", "source", zone_scopes(plan)])[
        "buffer_m"
    ]:
        lines.append(f"{kind.replace('_', '-')}, {source}: {_span(widths_m.fillna(0), unit.width)}{only}")
    # These were asked for, so they are shown even where the map has nothing of the kind.
    for layer, key in _OSM_BUFFERS.items():
        if key in plan.summary and layer not in set(plan.zones["source"]):
            lines.append(f"no-spray, {layer}: {unit.width.text(plan.summary[key])}, but none is mapped here")
    if "hazard_buffer_m" in plan.summary:
        lines.append(f"hazards are listed within {unit.width.text(plan.summary['hazard_buffer_m'])}")
    return lines


def zone_scopes(plan: Plan) -> pd.Series:
    """For each zone, such as " for drones"; "" where it binds all aircraft."""
    kinds = plan.zones.get("aircraft_kind", [None] * len(plan.zones))
    return pd.Series(
        [f" for {kind}s" if pd.notna(kind) else "" for kind in kinds], plan.zones.index, dtype=object
    )


def left_out(plan: Plan) -> list[LeftOut]:
    """Untreated parcels first, then partial and skipped ones; in each, the commonest reason first."""
    groups: dict[tuple[str, str], list[str]] = defaultdict(list)
    parcels = plan.parcels[
        (plan.parcels["status"] != "treated") & (plan.parcels["reason"] != ALREADY_TREATED)
    ]
    for parcel_id, status, reason in zip(
        parcels["parcel_id"], parcels["status"], parcels["reason"].fillna(""), strict=True
    ):
        groups[status, reason].append(parcel_id)
    order = ("untreated", "partial", "skipped")
    return sorted(
        (LeftOut(status, reason, ids) for (status, reason), ids in groups.items()),
        key=lambda group: (order.index(group.status), -len(group.parcel_ids)),
    )


def some(names: Sequence[str], most: int = 5) -> str:
    """
    >>> some("abcd", most=2)
    'a, b and 2 more'
    """
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")


def _cost(plan: Plan) -> str:
    parts = ", ".join(f"{label} {money(cost)}" for label, cost in cost_parts(plan).items() if cost)
    total = money(plan.cost, currency_of(plan))
    return f"{total} ({parts})" if parts else total


def _bases(plan: Plan) -> dict[str, list[str]]:
    used = plan.summary["airfields"]
    if has_stops(plan):
        return {"Stops": [f"{len(used):,} beside the roads" + "; the report lists them" * bool(used)]}
    ids = f": {some(used, 10)}" if used else ""
    return {"Airfields": [f"{len(used)} of {len(plan.airfields)} used{ids}"]}


def _sorties(plan: Plan) -> str:
    flown = plan.routes.groupby("aircraft_id", sort=False)["unit"]
    by_type = ", ".join(f"{len(units):,} by {units.nunique()} × {name}" for name, units in flown)
    return f"{len(plan.routes):,} ({by_type})" if by_type else "0"


def _moves(plan: Plan, mode: str, unit: Units) -> list[str]:
    moves = plan.moves[plan.moves["mode"] == mode]
    if moves.empty:
        return []
    totals = moves.filter(["length_km", "fuel_l", "energy_kwh", "cost"]).sum()
    parts = [
        unit.distance.text(totals["length_km"]),
        totals_text(totals, unit),
        f"cost {money(totals['cost'])}",
    ]
    where = "by road" if mode == "road" else "to another base"
    return [f"{len(moves):,} {where}: {', '.join(filter(None, parts))}"]


def _sprayed(plan: Plan, unit: Units) -> str:
    text = f"{unit.area.text(plan.summary['treated_ha'])} with {unit.load.text(plan.summary['load_l'])}"
    rates_l_ha = plan.parcels.loc[plan.parcels["status"].isin(["treated", "partial"]), "rate_l_ha"]
    if len(plan.prescription) and len(plan.passes):
        rates_l_ha = plan.passes["rate_l_ha"]
    return f"{text}, at {_span(rates_l_ha, unit.rate)}" if len(rates_l_ha) else text


def _waste(plan: Plan, unit: Units) -> list[str]:
    summary = plan.summary
    if "spill_ha" not in summary or plan.routes.empty:
        return []
    spill, twice = (
        f"{unit.area.text(summary[key])} ({summary[key] / max(summary['treated_ha'], 1e-9):.1%})"
        for key in ("spill_ha", "twice_ha")
    )
    return [f"{spill} outside the parcels, {twice} dosed twice"]


def _span(values: pd.Series, unit: Unit) -> str:
    least, most = unit.text(values.min()), unit.text(values.max())
    return least if least == most else f"{least} to {most}"


def _products(plan: Plan, unit: Units) -> list[str]:
    return [
        f"{name}: {unit.area.text(total['treated_ha'])} with "
        f"{unit.load.text(total['load_l'])} in {counted(total['sorties'], 'sortie')}"
        for name, total in product_totals(plan).items()
    ]


def _flying(plan: Plan, unit: Units) -> list[str]:
    summary = plan.summary
    if not summary["flown_km"]:
        return []
    return [
        f"{duration(summary['flight_hours'] * 60)}, {unit.distance.text(summary['flown_km'])}, "
        f"{totals_text(summary, unit)}",
        ", ".join(f"{km / summary['flown_km']:.0%} {label}" for label, km in flying_parts_km(plan).items()),
    ]


def left_out_lines(plan: Plan) -> list[str]:
    groups = left_out(plan)
    lines = [f"{some(group.parcel_ids)} ({group.status}): {group.reason}" for group in groups[:_MOST_REASONS]]
    if rest := sum(len(group.parcel_ids) for group in groups[_MOST_REASONS:]):
        lines.append(f"and {rest:,} more: the parcels layer and the report give each one's reason")
    return lines
