"""Each truck's days: its stops in order, and what it carries for them."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, datetime
from itertools import groupby
from typing import Any, NamedTuple

from otala_geo.domain.aircraft import Aircraft
from otala_geo.export.content.label import mix_l
from otala_geo.export.content.moves import PlannedMove
from otala_geo.export.content.power import Draw, draw_of
from otala_geo.export.content.sorties import PlannedSortie, by_unit


class Cargo(NamedTuple):
    """Of one product. `concentrate_l` is part of `load_l`, and None where the label states none."""

    load_l: float
    concentrate_l: float | None


@dataclass(frozen=True)
class Stop:
    """`drive` leads to it; None where the day begins. It has no sorties where the truck only parks."""

    airfield: Any
    drive: PlannedMove | None
    sorties: list[PlannedSortie] = field(default_factory=list)


@dataclass(frozen=True)
class TruckDay:
    """`day` is None in a plan with no times."""

    unit_name: str
    unit: tuple[str, int]
    aircraft: Aircraft
    day: date | None
    stops: list[Stop]

    @property
    def sorties(self) -> list[PlannedSortie]:
        return [sortie for stop in self.stops for sortie in stop.sorties]

    @property
    def drives(self) -> list[PlannedMove]:
        return [stop.drive for stop in self.stops if stop.drive]

    def draw(self, sorties: Iterable[PlannedSortie]) -> Draw:
        return draw_of(self.aircraft, [sortie.route for sortie in sorties])


def has_truck(sortie: PlannedSortie) -> bool:
    return sortie.aircraft.moves_by == "road"


def cargo_of(sorties: Iterable[PlannedSortie]) -> dict[str, Cargo]:
    """By product, in the order of their names."""
    by_product = defaultdict(list)
    for sortie in sorties:
        by_product[sortie.product].append(sortie)
    return {
        product: Cargo(
            sum(sortie.route.load_l for sortie in own),
            sum(sortie.route.concentrate_l for sortie in own) if all(map(mix_l, own)) else None,
        )
        for product, own in sorted(by_product.items())
    }


def truck_days(sorties: list[PlannedSortie], start: datetime | None) -> list[TruckDay]:
    """By day, then by unit. A day opens at the time of `start`, so a night's work is one day."""

    def day_of(step: PlannedSortie | PlannedMove) -> date | None:
        if not step.times or start is None:
            return None
        begins, opening = step.times[0].replace(tzinfo=None), start.replace(tzinfo=None)
        return (begins - (opening - datetime.combine(opening.date(), datetime.min.time()))).date()

    days = []
    for unit, own in by_unit(list(filter(has_truck, sorties))).items():
        steps: list[PlannedSortie | PlannedMove] = []
        for sortie in own:
            steps += [*sortie.moves_before, sortie]
        days += [
            TruckDay(own[0].unit_name, unit, own[0].aircraft, day, _stops(list(todays)))
            for day, todays in groupby(steps, day_of)
        ]
    return sorted(days, key=lambda truck: truck.day or date.min)


def _stops(steps: list[PlannedSortie | PlannedMove]) -> list[Stop]:
    first = steps[0]
    stops = [Stop(first.from_airfield if isinstance(first, PlannedMove) else first.airfield, None)]
    for step in steps:
        if isinstance(step, PlannedMove):
            stops.append(Stop(step.to_airfield, step))
        else:
            stops[-1].sorties.append(step)
    return stops
