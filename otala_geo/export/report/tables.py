"""The report's small tables."""

from collections import Counter, defaultdict
from typing import NamedTuple

from otala_geo.domain.plan import Plan
from otala_geo.export.content import figures
from otala_geo.export.content.job import currency_of
from otala_geo.export.content.label import labels_of, limits_text, mix_l
from otala_geo.export.content.sorties import PlannedSortie, airfield_label, by_unit
from otala_geo.export.content.units import Units, money
from otala_geo.export.maps import palette


class Staging(NamedTuple):
    """What one airfield needs, the moves away from it included.

    Each aircraft based there carries its reserve once, and keeps it.
    """

    airfield: str
    sorties: int
    loads_l: dict[str, float]  # by product
    concentrate_l: dict[str, float]  # by product, where its label states it. It is part of loads_l
    fuel_l: dict[str, float]  # by aircraft type, as turbines and piston engines burn different fuels
    units: dict[str, int]  # by aircraft type


class Swatch(NamedTuple):
    label: str
    fill: str
    outline: str


def staging(sorties: list[PlannedSortie]) -> list[Staging]:
    by_airfield: dict[str, list[PlannedSortie]] = defaultdict(list)
    for sortie in sorties:
        by_airfield[airfield_label(sortie.airfield)].append(sortie)
    rows = []
    for airfield, flown in sorted(by_airfield.items()):
        loads_l: dict[str, float] = defaultdict(float)
        concentrate_l: dict[str, float] = defaultdict(float)
        fuel_l: dict[str, float] = defaultdict(float)
        units: Counter[str] = Counter()
        for (aircraft_id, _), own in by_unit(flown).items():
            units[aircraft_id] += 1
            fuel_l[aircraft_id] += own[0].reserve_l
            for sortie in own:
                fuel_l[aircraft_id] += sortie.route.fuel_l + sum(
                    move.row.fuel_l for move in sortie.moves_after
                )
                loads_l[sortie.product] += sortie.route.load_l
                if parts_l := mix_l(sortie):
                    concentrate_l[sortie.product] += parts_l[0]
        rows.append(
            Staging(
                airfield, len(flown), dict(sorted(loads_l.items())), dict(concentrate_l), dict(fuel_l), units
            )
        )
    return rows


def legend(plan: Plan) -> list[Swatch]:
    """Only what the map holds. A treated parcel has the colour of its aircraft."""
    statuses, zones = set(plan.parcels["status"]) - {"treated"}, set(plan.zones["kind"])
    swatches = [
        Swatch(status, fill, palette.STATUS_OUTLINES[status])
        for status, fill in palette.STATUS_COLOURS.items()
        if status in statuses
    ]
    swatches += [
        Swatch(kind.replace("_", "-"), colour + "40", colour)
        for kind, colour in palette.ZONE_COLOURS.items()
        if kind in zones
    ]
    if len(plan.done):
        swatches.append(Swatch("done", palette.DONE_COLOUR, palette.DONE_COLOUR))
    if len(plan.hazards):
        swatches.append(Swatch("hazard", palette.HAZARD_COLOUR, palette.HAZARD_COLOUR))
    return swatches


def method(plan: Plan, unit: Units) -> dict[str, list[str]]:
    """How the plan was made, by heading."""
    fuel_price = plan.summary["fuel_price"] * unit.volume.size
    rows = {
        "Solver": figures.solver_lines(plan),
        "Fuel price": [f"{money(fuel_price, currency_of(plan))} per {unit.volume.symbol}"],
        "Wind": figures.wind(plan),
        "Labels": [
            f"{product}: {limits_text(label, unit)}".removeprefix(": ")
            for product, label in labels_of(plan).items()
        ],
        "Buffers": figures.buffers(plan, unit),
        "Notes": plan.summary.get("notes", []),
    }
    return {heading: lines for heading, lines in rows.items() if lines}
