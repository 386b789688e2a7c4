"""The office's sheets: what each parcel and each customer gets, and their share of the cost."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

import numpy as np
import shapely

from otala_geo.domain.plan import Plan
from otala_geo.export.content.figures import NO_PRODUCT
from otala_geo.export.content.job import currency_of, customers_of
from otala_geo.export.content.label import mix_l
from otala_geo.export.content.sorties import PlannedSortie, as_text
from otala_geo.export.content.units import Units
from otala_geo.export.workbook.cells import Column, Table
from otala_geo.export.workbook.loading import on_the_clock

_NO_CUSTOMER = "(no customer named)"
_AMOUNT = "#,##0.00"


@dataclass
class _Share:
    """`amounts` are a parcel's hectares, load, concentrate (NaN where it is not known) and cost."""

    amounts: np.ndarray = field(default_factory=lambda: np.zeros(4))
    route_ids: dict[int, None] = field(default_factory=dict)
    times: list[datetime] = field(default_factory=list)


def billing_tables(plan: Plan, sorties: list[PlannedSortie], unit: Units) -> list[Table]:
    """By parcel; and by customer and product, where customers are named."""
    shares, customers = _shares(plan, sorties), customers_of(plan)
    currency = f" ({currency_of(plan)})" if currency_of(plan) else ""
    amounts = [
        Column(f"Sprayed ({unit.area.symbol})", _AMOUNT),
        Column(f"Load ({unit.load.symbol})", _AMOUNT),
        Column(f"Concentrate ({unit.load.symbol})", _AMOUNT, optional=True),
        Column(f"Share of cost{currency}", _AMOUNT),
    ]
    area = Column(f"Area ({unit.area.symbol})", _AMOUNT)

    def cells(values: np.ndarray) -> list[float | None]:
        area_ha, load_l, concentrate_l, cost = values.tolist()
        concentrate = unit.load.of(concentrate_l) if concentrate_l > 0 else None
        return [unit.area.of(area_ha), unit.load.of(load_l), concentrate, cost]

    rows, groups = [], defaultdict(list)
    parcels = plan.parcels[["parcel_id", "product", "status", "reason", "area_ha", "rate_l_ha"]]
    for parcel, customer in zip(parcels.itertuples(), customers or [""] * len(parcels), strict=True):
        share, product = shares[parcel.parcel_id], as_text(parcel.product)
        span = [on_the_clock(pick(share.times)) if share.times else None for pick in (min, max)]
        rows.append(
            [
                *(parcel.parcel_id, customer, product, parcel.status, unit.area.of(parcel.area_ha)),
                *(unit.rate.of(parcel.rate_l_ha), *cells(share.amounts), *span),
                *(", ".join(map(str, share.route_ids)), as_text(parcel.reason)),
            ]
        )
        groups[customer, product].append(parcel)
    columns = [
        *(Column("Parcel"), Column("Customer", optional=True), Column("Product", optional=True)),
        *(Column("Status"), area, Column(f"Rate ({unit.rate.symbol})", _AMOUNT), *amounts),
        *(Column("First spray", optional=True), Column("Last spray", optional=True)),
        *(Column("Routes"), Column("Reason", optional=True)),
    ]
    tables = [Table("Parcels", columns, rows)]
    if customers is None:
        return tables
    named = any(product for _, product in groups)
    rows = [
        [
            *(customer or _NO_CUSTOMER, product or NO_PRODUCT * named, len(own)),
            sum(parcel.status in ("partial", "untreated") for parcel in own),
            unit.area.of(sum(parcel.area_ha for parcel in own)),
            *cells(np.sum([shares[parcel.parcel_id].amounts for parcel in own], axis=0)),
        ]
        for (customer, product), own in sorted(groups.items(), key=lambda item: _order(*item[0]))
    ]
    columns = [Column("Customer"), Column("Product", optional=True), Column("Parcels")]
    return [*tables, Table("Customers", [*columns, Column("Not fully treated"), area, *amounts], rows)]


def _order(customer: str, product: str) -> tuple[bool, str, str, str]:
    return not customer, customer.casefold(), customer, product


def _shares(plan: Plan, sorties: list[PlannedSortie]) -> dict[str, _Share]:
    """By parcel id. They add up to the blocks' area and load, and to the plan's cost."""
    outlines = dict(zip(plan.parcels["parcel_id"], plan.parcels.geometry, strict=True))
    flights_cost = sum(sortie.route.cost for sortie in sorties)
    shares: dict[str, _Share] = defaultdict(_Share)
    for sortie in sorties:
        route, parts_l = sortie.route, mix_l(sortie)
        strength = parts_l[0] / route.load_l if parts_l and route.load_l else np.nan
        cost = plan.cost * (route.cost / flights_cost if flights_cost else 1 / len(sorties))
        block_costs = cost * _fractions([block.length_km for block in sortie.blocks])
        for block, block_cost in zip(sortie.blocks, block_costs, strict=True):
            for parcel_id, of_ground, of_load, of_flight in _parts(sortie, block, outlines):
                share, load_l = shares[parcel_id], block.load_l * of_load
                share.amounts += (
                    block.area_ha * of_ground,
                    load_l,
                    load_l * strength,
                    block_cost * of_flight,
                )
                share.route_ids[route.route_id] = None
                share.times += (block.start, block.end) if hasattr(block, "start") else sortie.times or ()
    return shares


def _parts(
    sortie: PlannedSortie, block: Any, outlines: dict[str, shapely.Geometry]
) -> Iterator[tuple[str, float, float, float]]:
    """Each parcel of the block, with its fraction of the ground, of the load and of the passes' length."""
    lengths_m: dict[str, float] = defaultdict(float)
    doses: dict[str, float] = defaultdict(float)
    for row, rate_l_ha in zip(sortie.passes, sortie.pass_rates_l_ha, strict=True):
        if row.block_id == block.block_id:
            lengths_m[row.parcel_id] += row.geometry.length
            doses[row.parcel_id] += row.geometry.length * rate_l_ha
    ground_m2 = [1.0]
    if len(doses) > 1:
        ground_m2 = shapely.area(shapely.intersection(block.geometry, [outlines[id_] for id_ in doses]))
    fractions = map(_fractions, (ground_m2, list(doses.values()), list(lengths_m.values())))
    return zip(doses, *fractions, strict=True)


def _fractions(weights: list[float]) -> np.ndarray:
    total = sum(weights)
    return np.divide(weights, total) if total else np.full(len(weights), 1 / len(weights))
