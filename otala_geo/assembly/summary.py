"""A plan's totals."""

from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from otala_geo.assembly.schedule import schedule_notes
from otala_geo.coverage.scene import Scene
from otala_geo.domain.plan import FORMAT_VERSION
from otala_geo.settings import Settings
from otala_geo.solvers.routing import Routing
from otala_geo.version import __version__


def summary_of(
    scene: Scene,
    solution: Routing,
    parcels: gpd.GeoDataFrame,
    airfields: gpd.GeoDataFrame,
    routes: gpd.GeoDataFrame,
) -> dict[str, Any]:
    settings, used = scene.settings, airfields[airfields["active"]]
    types = {aircraft.id: aircraft for aircraft in scene.fleet}
    flown_by = [types[aircraft_id] for aircraft_id in routes["aircraft_id"]]
    costs = {
        "activation_cost": float(used["activation_cost"].sum()),
        "fuel_cost": float(routes["fuel_l"].sum() * settings.fuel_price_per_l),
        "sortie_cost": float(sum(aircraft.sortie_cost for aircraft in flown_by)),
        "hourly_cost": float(np.dot(routes["minutes"] / 60, [aircraft.hourly_cost for aircraft in flown_by])),
    }
    cost = sum(costs.values())
    bound = None if solution.lower_bound is None else min(solution.lower_bound, cost)
    sprayed = parcels["status"].isin(["treated", "partial"])
    wet_ha = parcels["coverage"] * sprayed * np.nan_to_num(shapely.area(scene.targets)) / 1e4
    counts = parcels["status"].value_counts()
    complete = parcels["status"].isin(["treated", "skipped"]).all()
    notes = [*scene.site.notes, *_option_notes(scene), *schedule_notes(routes, settings)]
    notes += [f"Airfield {row.airfield_id}: {row.reason}" for row in airfields.itertuples() if row.reason]
    if solution.interrupted:
        notes.append("The solver was interrupted. This is the best plan found until then.")
    return {
        "format_version": FORMAT_VERSION,
        "version": __version__,
        "status": ("optimal" if solution.status == "optimal" else "feasible") if complete else "partial",
        "solver": solution.solver,
        "seed": settings.seed,
        "cost": cost,
        "lower_bound": bound,
        "gap": None if bound is None else 1 - bound / cost if cost else 0.0,
        "fuel_price": settings.fuel_price_per_l,
        **costs,
        "airfields": used["airfield_id"].tolist(),
        "sorties": len(routes),
        "parcels": len(parcels),
        **{status: int(counts.get(status, 0)) for status in ("treated", "partial", "untreated", "skipped")},
        "treated_ha": float(wet_ha.sum()),
        "flight_hours": float(routes["minutes"].sum() / 60),
        "flown_km": float(routes["length_km"].sum()),
        **{key: float(routes[key].sum()) for key in ("load_l", "fuel_l", "spray_km", "turn_km", "ferry_km")},
        "products": {
            product: {
                "sorties": len(own),
                "treated_ha": float(wet_ha[parcels["product"] == product].sum()),
                "load_l": float(own["load_l"].sum()),
            }
            for product, own in routes.groupby("product")
        },
        "notes": notes,
        "units": settings.units,
        "settings": _as_json(settings),
        **scene.site.provenance,
    }


def _option_notes(scene: Scene) -> list[str]:
    """On options that are allowed, but may well not be what was meant."""
    settings, notes = scene.settings, []
    if settings.units == "us" and settings.rate_unit == "l/ha":
        notes.append(
            "The rate is read in litres per hectare: --units changes only how figures are shown. "
            "For gallons per acre, give --rate-unit gal/ac."
        )
    if free := [
        aircraft.id for aircraft in scene.fleet if not aircraft.cost_per_km(settings.fuel_price_per_l)
    ]:
        notes.append(
            f"Flying costs nothing for {', '.join(free)}, so routes may be needlessly long. "
            "Give a --fuel-price above 0, or an hourly_cost."
        )
    return notes


def _as_json(settings: Settings) -> dict[str, Any]:
    def plain(value: Any) -> Any:
        if isinstance(value, tuple):
            return [plain(item) for item in value]
        if isinstance(value, pd.DataFrame | pd.Series):
            return "(a table in memory)"
        if isinstance(value, Path):
            return str(value.absolute())
        return value if isinstance(value, str | int | float | None) else str(value)

    return {name: plain(value) for name, value in settings}
