"""A plan's totals."""

from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from otala_geo.assembly.done import record_figures, record_notes
from otala_geo.assembly.label import mix_notes
from otala_geo.coverage.targets import Targets
from otala_geo.domain.aircraft import Aircraft
from otala_geo.domain.plan import FORMAT_VERSION, Plan
from otala_geo.domain.site import Site
from otala_geo.performance.aircraft import (
    Costs,
    Prices,
    flight_costs,
    prices_of,
    rates_of,
    spraying_cost_per_ha,
)
from otala_geo.performance.rates import Rates, leg_cost
from otala_geo.settings import Settings
from otala_geo.solvers.solution import Solution
from otala_geo.version import __version__

_US_RATES = {"l/ha": ("litres", "gallons", "gal/ac"), "kg/ha": ("kilograms", "pounds", "lb/ac")}
INTERRUPTED = "The solver was interrupted. This is the best plan found until then."


def summary_of(
    site: Site,
    targets: Targets,
    settings: Settings,
    solution: Solution,
    parcels: gpd.GeoDataFrame,
    airfields: gpd.GeoDataFrame,
    routes: gpd.GeoDataFrame,
    moves: gpd.GeoDataFrame,
    rates: Rates,
) -> dict[str, Any]:
    used = airfields[airfields["active"]]
    costs = {
        "activation_cost": float(used["activation_cost"].sum()),
        **_flight_costs(routes, site.fleet, prices_of(settings)),
        "move_cost": float(moves["cost"].sum()),
    }
    cost = sum(costs.values())
    bound = None if solution.lower_bound is None else min(solution.lower_bound, cost)
    sprayed = parcels["status"].isin(["treated", "partial"])
    wet_m2 = parcels["coverage"] * (targets.open_m2 + targets.sprayed_m2) - targets.sprayed_m2
    wet_ha = sprayed * wet_m2.clip(lower=0) / 1e4
    spraying_cost = min(float(wet_ha.sum()) * spraying_cost_per_ha(site.fleet, rates), cost)
    counts = parcels["status"].value_counts()
    complete = parcels["status"].isin(["treated", "skipped"]).all()
    notes = [
        *site.notes,
        *_option_notes(site.fleet, settings),
        *([] if settings.is_dry else mix_notes(site, targets)),
        *record_notes(parcels),
    ]
    notes += [f"Airfield {row.airfield_id}: {row.reason}" for row in airfields.itertuples() if row.reason]
    if solution.interrupted:
        notes.append(INTERRUPTED)
    return {
        "format_version": FORMAT_VERSION,
        "version": __version__,
        "status": ("optimal" if solution.status == "optimal" else "feasible") if complete else "partial",
        "solver": solution.solver,
        "seed": settings.seed,
        "cost": cost,
        "lower_bound": bound,
        "gap": None if bound is None else 1 - bound / cost if cost else 0.0,
        "spraying_cost": spraying_cost,
        "spraying_share": spraying_cost / cost if cost else 0.0,
        "fuel_price": settings.fuel_price_per_l,
        "energy_price": settings.energy_price,
        **costs,
        "airfields": used["airfield_id"].tolist(),
        "sorties": len(routes),
        "moves": len(moves),
        "parcels": len(parcels),
        **{status: int(counts.get(status, 0)) for status in ("treated", "partial", "untreated", "skipped")},
        "treated_ha": float(wet_ha.sum()),
        "flight_hours": float(routes["minutes"].sum() / 60),
        "flown_km": float(routes["length_km"].sum()),
        **{
            key: float(routes[key].sum())
            for key in ("load_l", "fuel_l", "energy_kwh", "spray_km", "turn_km", "ferry_km")
        },
        "products": {
            product: {
                "sorties": len(own),
                "treated_ha": float(wet_ha[parcels["product"] == product].sum()),
                "load_l": float(own["load_l"].sum()),
            }
            for product, own in routes.groupby("product")
        },
        **record_figures(site, targets, parcels),
        "notes": notes,
        "units": settings.units,
        "settings": _as_json(settings),
        **site.provenance,
    }


def _flight_costs(routes: gpd.GeoDataFrame, fleet: tuple[Aircraft, ...], prices: Prices) -> dict[str, float]:
    """Each part of the cost, over all routes."""
    types = {aircraft.id: aircraft for aircraft in fleet}
    each = [
        flight_costs(types[route.aircraft_id], route.minutes / 60, prices, route.energy_kwh)
        for route in routes.itertuples()
    ]
    return {part: float(sum(getattr(costs, part) for costs in each)) for part in Costs._fields}


def _option_notes(fleet: tuple[Aircraft, ...], settings: Settings) -> list[str]:
    """On options that are allowed, but may well not be what was meant."""
    notes = []
    if settings.units == "us" and settings.rate_unit in _US_RATES:
        metric, us, unit = _US_RATES[settings.rate_unit]
        notes.append(
            f"The rate is read in {metric} per hectare: --units changes only how figures are shown. "
            f"For {us} per acre, give --rate-unit {unit}."
        )
    km_costs = leg_cost(rates_of(fleet, prices_of(settings)), 1.0)
    if free := [aircraft.id for aircraft, cost in zip(fleet, km_costs, strict=True) if not cost]:
        notes.append(
            f"Flying costs nothing for {', '.join(free)}, so routes may be needlessly long. "
            "Give a --fuel-price or --energy-price above 0, or an hourly_cost."
        )
    return notes


def _as_json(settings: Settings) -> dict[str, Any]:
    def plain(value: Any) -> Any:
        if isinstance(value, tuple):
            return [plain(item) for item in value]
        if isinstance(value, pd.DataFrame | pd.Series):
            return "(a table in memory)"
        if isinstance(value, Plan):
            return "(a plan in memory)"
        if isinstance(value, Path):
            return str(value.absolute())
        return value if isinstance(value, str | int | float | dict | None) else str(value)

    return {name: plain(value) for name, value in settings}
