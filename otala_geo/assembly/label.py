"""What a plan holds of the label and the weather."""

import math
from dataclasses import astuple, replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from otala_geo.assembly.flights import Flight
from otala_geo.assembly.times import iso_text
from otala_geo.coverage.passes.ways import Way
from otala_geo.coverage.targets import Targets
from otala_geo.coverage.wind.directions import CALM, winds_text
from otala_geo.domain.arrays import Ints
from otala_geo.domain.label import DRIFT_SPREAD_DEG, Label
from otala_geo.domain.plan import LABEL_COLUMNS, WEATHER_COLUMNS, Plan
from otala_geo.domain.site import Site
from otala_geo.graph.builder.block_graph import BlockGraph
from otala_geo.graph.builder.windows import barred_for
from otala_geo.hours.weather import Forecast
from otala_geo.ingest.findings import counted, listed

_SECTOR = np.radians(np.linspace(-DRIFT_SPREAD_DEG, DRIFT_SPREAD_DEG, 5))  # the corners of its arc, as drawn


def with_labels(
    plan: Plan, block_graph: BlockGraph, flights: list[Flight], site: Site, targets: Targets
) -> Plan:
    """Adds the labels, each load's mix, and the winds that bar each block."""
    if not site.labels:
        return plan
    first = [block_graph.block_of(flight.sortie.ways[0]).patch.parcels[0] for flight in flights]
    dose_l_ha = [site.labels[product].concentrate_l_ha for product in plan.routes["product"]]
    concentrate_l = plan.routes["load_l"] * np.array(dose_l_ha) / (1e4 * targets.rate_l_m2[first])
    routes = _with_columns(
        plan.routes, concentrate_l=concentrate_l, water_l=plan.routes["load_l"] - concentrate_l
    )
    blocks = plan.blocks
    if targets.downwind_m.any():
        texts = [
            winds_text(barred_for([way], parcel, flight.duty.aircraft_type, targets))
            for flight, way, parcel in _visits(block_graph, flights)
        ]
        blocks = _with_columns(blocks, barred_winds=pd.array(texts, dtype="str"))
    labels = pd.DataFrame(list(map(_as_row, site.labels.values())), columns=LABEL_COLUMNS)
    return replace(plan, routes=routes, blocks=blocks, labels=labels)


def with_weather(
    plan: Plan, block_graph: BlockGraph, flights: list[Flight], targets: Targets, forecast: Forecast | None
) -> Plan:
    """Adds the forecast, what it cost in hours, and the ground downwind of each block."""
    if forecast is None:
        return plan
    landings_s = np.array([flight.sortie.landing_s for flight in flights], dtype=np.int64)
    calendar, provisional = forecast.calendar, landings_s > forecast.end_s
    until_s = int(landings_s.max()) if flights else min(forecast.end_s, calendar.deadline_s)
    products = dict.fromkeys(plan.parcels["product"][targets.area_m2 > 0])
    end = iso_text(calendar, forecast.end_s)
    summary = plan.summary | {
        "forecast_end": end,
        "hours_lost": {product: forecast.hours_lost(product, until_s) for product in products},
    }
    if provisional.any():
        summary["notes"] = [
            *plan.summary["notes"],
            f"The forecast ends at {end}, so {counted(int(provisional.sum()), 'sortie')} after it "
            f"{'is' if provisional.sum() == 1 else 'are'} provisional: no weather limit was applied. "
            "Check the plan against a newer forecast with otala check --weather.",
        ]
    return replace(
        plan,
        routes=_with_columns(plan.routes, provisional=provisional),
        weather=forecast.rows[list(WEATHER_COLUMNS)],
        downwind=_downwind_layer(plan.blocks, _visits(block_graph, flights), targets, forecast),
        summary=summary,
    )


def mix_notes(site: Site, targets: Targets) -> list[str]:
    return [*_shared_mix_notes(site, targets), *_prescribed_mix_notes(site)]


def _prescribed_mix_notes(site: Site) -> list[str]:
    """A parcel has one mix, made for its mean rate, so a zone of a higher rate gets more concentrate."""
    if site.prescription is None:
        return []
    notes, most_l_ha = [], site.prescription.groupby("parcel")["rate_l_ha"].max()
    parcels = site.parcels.iloc[most_l_ha.index.to_numpy(int)].assign(most_l_ha=most_l_ha.to_numpy())
    for name, own in parcels.groupby("product"):
        if (dose_l_ha := site.labels.get(name, Label(name)).concentrate_l_ha) > 0:
            notes.append(
                f"The prescription changes the dose of {name or 'the product'} with the rate: its highest "
                f"zones get {(own['most_l_ha'] / own['rate_l_ha']).max():.2f} times the {dose_l_ha:g} L/ha "
                "of concentrate that the mix is made for. Check that against the label's highest dose."
            )
    return notes


def _shared_mix_notes(site: Site, targets: Targets) -> list[str]:
    """On each product whose parcels have different rates, and yet one mix."""
    by_mix = site.parcels[targets.area_m2 > 0].groupby(targets.mix[targets.area_m2 > 0])
    names = [own["product"].iloc[0] for _, own in by_mix if own["rate_l_ha"].nunique() > 1]
    names = [name for name in names if math.isnan(site.labels.get(name, Label(name)).concentrate_l_ha)]
    if not names:
        return []
    of = f" of {listed([name or 'no product' for name in names])}" if any(names) else ""
    return [
        f"Parcels{of} at different rates share one mix, so a higher rate gets more concentrate. "
        "For the same dose on each, give concentrate_l_ha in --products."
    ]


def _visits(block_graph: BlockGraph, flights: list[Flight]) -> list[tuple[Flight, Way, int]]:
    """For each row of the `blocks` layer: its flight, its way and its first parcel."""
    return [
        (flight, block_graph.ways[way], block_graph.block_of(way).patch.parcels[0])
        for flight in flights
        for way in flight.sortie.ways
    ]


def _with_columns(layer: gpd.GeoDataFrame, **columns: object) -> gpd.GeoDataFrame:
    return layer.assign(**columns)[[*layer.columns.drop("geometry"), *columns, "geometry"]]


def _as_row(label: Label) -> list[str | float]:
    """A limit that is not set is null."""
    values = zip(astuple(label)[1:], astuple(Label(""))[1:], strict=True)
    return [label.product, *(math.nan if value == unset else float(value) for value, unset in values)]


def _downwind_layer(
    blocks: gpd.GeoDataFrame, visits: list[tuple[Flight, Way, int]], targets: Targets, forecast: Forecast
) -> gpd.GeoDataFrame:
    start, winds = pd.Timestamp(forecast.calendar.start), forecast.winds
    rows, buffers_m, grounds = [], [], []
    for row, (block, (_, way, parcel)) in enumerate(zip(blocks.itertuples(), visits, strict=True)):
        start_s, end_s = ((moment - start).total_seconds() for moment in (block.start, block.end))
        met = np.unique(winds[(forecast.rows_s[:, 1] > start_s) & (forecast.rows_s[:, 0] < end_s)])
        if len(met) and targets.downwind_m[parcel]:
            rows.append(row)
            buffers_m.append(targets.downwind_m[parcel])
            grounds.append(_drift_ground(way, met, buffers_m[-1], targets.north[parcel]))
    table = pd.DataFrame(blocks[["block_id", "route_id"]].iloc[rows]).assign(buffer_m=np.array(buffers_m))
    return gpd.GeoDataFrame(
        table.reset_index(drop=True), geometry=np.array(grounds, dtype=object), crs=blocks.crs
    )


def _drift_ground(way: Way, winds: Ints, buffer_m: float, north: float) -> shapely.Geometry:
    corners = way.pass_set.swaths().edges[:, :2].reshape(-1, 4, 2)
    if CALM in winds:
        return shapely.union_all(shapely.buffer(shapely.polygons(corners), buffer_m))
    hulls = []
    for wind in winds:
        headings = north - math.radians(wind + 180) + _SECTOR
        shifts = np.r_[[[0, 0]], buffer_m * np.column_stack([np.cos(headings), np.sin(headings)])]
        swept = (corners[:, :, None] + shifts).reshape(len(corners), -1, 2)
        hulls.append(shapely.convex_hull(shapely.linestrings(swept)))
    return shapely.union_all(np.concatenate(hulls))
