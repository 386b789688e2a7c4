"""The loader's sheets: each load in round figures, what to mix, and what to stage."""

import math
from collections import defaultdict
from datetime import date, datetime
from typing import NamedTuple

from otala_geo.export.content.figures import NO_PRODUCT, some
from otala_geo.export.content.label import Briefing, mix_l
from otala_geo.export.content.power import Draw
from otala_geo.export.content.sorties import PlannedSortie
from otala_geo.export.content.stops import airfield_label
from otala_geo.export.content.trucks import has_truck
from otala_geo.export.content.units import Units
from otala_geo.export.report.tables import staging_of
from otala_geo.export.workbook.cells import Column, Table

_COARSEST_STEP = 0.01  # of the quantity
_PARCELS_NAMED = 30
_NO_CONCENTRATE = "The products table gives no concentrate. Mix by the label."
_WHO = (
    *(Column("Route"), Column("Date", optional=True), Column("Take-off", optional=True)),
    *(Column("Aircraft"), Column("Sortie"), Column("Airfield"), Column("Product", optional=True)),
)


class Load(NamedTuple):
    """What the loader measures out, in the reader's units. `concentrate` is None where it is not known."""

    sortie: PlannedSortie
    briefing: Briefing
    total: float
    concentrate: float | None

    @property
    def water(self) -> float | None:
        return None if self.concentrate is None else round(self.total - self.concentrate, 6)

    @property
    def day(self) -> date | None:
        return self.sortie.times[0].date() if self.sortie.times else None

    def who(self) -> list[object]:
        sortie, route = self.sortie, self.sortie.route
        takeoff = on_the_clock(sortie.times[0]).time() if sortie.times else None
        return [
            *(route.route_id, self.day, takeoff),
            *(sortie.unit_name, route.sortie, airfield_label(sortie.airfield), sortie.product),
        ]


def rounded_up(quantity: float, most: float = math.inf) -> float:
    """To a round figure at most 1% more, and not past `most`.

    >>> rounded_up(1873.2), rounded_up(37.33), rounded_up(1890.4, most=1892), rounded_up(400.0000001)
    (1880.0, 37.4, 1892.0, 400.0)
    """
    if quantity <= 0:
        return 0.0
    power = math.floor(math.log10(quantity * _COARSEST_STEP))
    steps = (digit * 10.0**exponent for exponent in range(power, power - 4, -1) for digit in (5, 2, 1))
    figures = (
        round(math.ceil(quantity / step - 1e-6) * step, 9)
        for step in steps
        if step <= quantity * _COARSEST_STEP
    )
    return next((figure for figure in figures if figure <= most + 1e-9), quantity)


def on_the_clock(moment: datetime) -> datetime:
    """To the minute, as the sheets show it, and without its zone, which a cell cannot hold."""
    return datetime.combine(moment.date(), moment.time().replace(second=0, microsecond=0))


def loads_of(sorties: list[PlannedSortie], briefings: list[Briefing], unit: Units) -> list[Load]:
    """In the order of take-off. A load that is rounded up keeps the planned strength."""
    loads = []
    for sortie, briefing in zip(sorties, briefings, strict=True):
        total = rounded_up(unit.load.of(sortie.route.load_l), unit.load.of(sortie.aircraft.hopper_l))
        parts_l, concentrate = mix_l(sortie), None
        if parts_l and total:
            concentrate = min(float(f"{total * parts_l[0] / sortie.route.load_l:.3g}"), total)
        loads.append(Load(sortie, briefing, total, concentrate))
    return sorted(loads, key=lambda load: load.sortie.times[0].timestamp() if load.sortie.times else 0)


def loads_table(loads: list[Load], unit: Units) -> Table:
    columns = [
        *_WHO,
        *(Column(f"Load ({unit.load.symbol})"), *_power_columns("Fuel, at least", "Charge, at least", unit)),
        *(Column("Landing", optional=True), Column("Minutes", "0")),
        Column(f"Area ({unit.area.symbol})", "#,##0.00"),
        Column(f"Planned load ({unit.load.symbol})", "#,##0.00"),
        *(Column("Parcels"), Column("Remarks", optional=True)),
    ]
    rows = []
    for load in loads:
        sortie, route, times = load.sortie, load.sortie.route, load.sortie.times
        remarks = [
            "Provisional." * bool(load.briefing.provisional),
            "Change of product." * bool(load.briefing.rinse),
        ]
        remarks += [f"Arrives from {move.origin}." for move in sortie.moves_before]
        for move in sortie.moves_after:
            draw = move.draw
            needed = f"{rounded_up(draw.unit(unit).of(draw.least)):g} {draw.unit(unit).symbol}"
            remarks.append(
                f"Then the truck drives to {move.destination}."
                if move.is_drive
                else f"Then leaves for {move.destination}, with {needed} of {draw.noun.lower()} at least."
            )
        rows.append(
            [
                *(*load.who(), load.total, *_power_cells(sortie.draw, unit, sortie.draw.full)),
                on_the_clock(times[1]).time() if times else None,
                *(route.minutes, unit.area.of(sortie.area_ha), unit.load.of(route.load_l)),
                *(some(sortie.parcel_ids, _PARCELS_NAMED), " ".join(filter(None, remarks))),
            ]
        )
    return Table("Loads", columns, rows)


def mixing_table(loads: list[Load], unit: Units) -> Table:
    columns = [
        *_WHO,
        Column(f"Concentrate ({unit.load.symbol})"),
        Column(f"Water ({unit.load.symbol})", _water_format(loads)),
        Column(f"Load ({unit.load.symbol})"),
        Column("Remarks", optional=True),
    ]
    rows = []
    for load in loads:
        remarks = [load.briefing.rinse, _NO_CONCENTRATE * (load.concentrate is None)]
        rows.append([*load.who(), load.concentrate, load.water, load.total, " ".join(filter(None, remarks))])
    return Table("Mixing", columns, rows)


def staging_table(loads: list[Load], unit: Units) -> Table:
    """For each day and each airfield or truck, a row for each product and for each type's fuel or energy."""
    trucks = any(has_truck(load.sortie) for load in loads)
    columns = [
        Column("Airfield or truck" if trucks else "Airfield"),
        *(Column("Date", optional=True), Column("What"), Column("Sorties")),
        Column(f"Load ({unit.load.symbol})"),
        Column(f"Concentrate ({unit.load.symbol})", optional=True),
        Column(f"Water ({unit.load.symbol})", _water_format(loads), optional=True),
        *_power_columns("Fuel, with reserves", "Energy", unit),
    ]
    groups: dict[tuple[str, date | None], list[Load]] = defaultdict(list)
    for load in loads:
        sortie = load.sortie
        where = f"Truck of {sortie.unit_name}" if has_truck(sortie) else airfield_label(sortie.airfield)
        groups[where, load.day].append(load)
    rows: list[list[object]] = []
    for place, own in sorted(groups.items()):
        needs = staging_of(place[0], [load.sortie for load in own])
        for product in needs.cargo:
            same = [load for load in own if load.sortie.product == product]
            sums = (
                _sum([getattr(load, part) for load in same]) for part in ("total", "concentrate", "water")
            )
            rows.append([*place, product or NO_PRODUCT, len(same), *sums, None, None])
        for aircraft_id, draw in needs.draws.items():
            count = sum(load.sortie.route.aircraft_id == aircraft_id for load in own)
            what = (
                f"{'Energy' if draw.is_electric else 'Fuel'} for {needs.units[aircraft_id]} × {aircraft_id}"
            )
            rows.append([*place, what, count, None, None, None, *_power_cells(draw, unit)])
    return Table("Staging", columns, rows)


def _power_columns(fuel: str, battery: str, unit: Units) -> list[Column]:
    return [Column(f"{fuel} ({unit.fuel.symbol})", optional=True), Column(f"{battery} (kWh)", optional=True)]


def _power_cells(draw: Draw, unit: Units, most: float = math.inf) -> list[float | None]:
    least = rounded_up(draw.unit(unit).of(draw.least), draw.unit(unit).of(most))
    return [None, least] if draw.is_electric else [least, None]


def _water_format(loads: list[Load]) -> str:
    return "0" if max((load.total for load in loads), default=0) >= 100 else "0.0"


def _sum(quantities: list[float | None]) -> float | None:
    return None if None in quantities else round(sum(filter(None, quantities)), 6)
