"""The report's small tables."""

from collections import Counter, defaultdict
from typing import NamedTuple

from otala_geo.domain.plan import Plan
from otala_geo.export.content import figures
from otala_geo.export.content.job import currency_of
from otala_geo.export.content.label import labels_of, limits_text
from otala_geo.export.content.power import Draw, burns_fuel, draw_of, has_batteries
from otala_geo.export.content.sorties import PlannedSortie, by_unit
from otala_geo.export.content.stops import airfield_label
from otala_geo.export.content.trucks import Cargo, cargo_of
from otala_geo.export.content.units import Units, money
from otala_geo.export.maps import palette


class Staging(NamedTuple):
    """What one airfield needs, the moves away from it included.

    Each aircraft based there carries its reserve of fuel once, and keeps it.
    """

    airfield: str
    sorties: int
    cargo: dict[str, Cargo]  # by product
    draws: dict[str, Draw]  # by aircraft type, as turbines and piston engines burn different fuels
    units: dict[str, int]  # by aircraft type


class Swatch(NamedTuple):
    label: str
    fill: str
    outline: str


def staging(sorties: list[PlannedSortie]) -> list[Staging]:
    by_airfield: dict[str, list[PlannedSortie]] = defaultdict(list)
    for sortie in sorties:
        by_airfield[airfield_label(sortie.airfield)].append(sortie)
    return [staging_of(airfield, flown) for airfield, flown in sorted(by_airfield.items())]


def staging_of(place: str, flown: list[PlannedSortie]) -> Staging:
    units, draws = Counter(aircraft_id for aircraft_id, _ in by_unit(flown)), {}
    for aircraft_id, count in units.items():
        own = [sortie for sortie in flown if sortie.aircraft.id == aircraft_id]
        flights = [row for s in own for row in (s.route, *(move.row for move in s.moves_after))]
        draw = draw_of(own[0].aircraft, flights)
        draws[aircraft_id] = draw._replace(reserve=0 if draw.is_electric else count * draw.reserve)
    return Staging(place, len(flown), cargo_of(flown), draws, units)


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
    fuel_price = plan.summary["fuel_price"] * unit.fuel.size
    rows = {
        "Solver": figures.solver_lines(plan),
        "Fuel price": [f"{money(fuel_price, currency_of(plan))} per {unit.fuel.symbol}"] * burns_fuel(plan),
        "Energy price": [f"{money(plan.summary.get('energy_price', 0), currency_of(plan))} per kWh"]
        * has_batteries(plan),
        "Wind": figures.wind(plan),
        "Labels": [
            f"{product}: {limits_text(label, unit)}".removeprefix(": ")
            for product, label in labels_of(plan).items()
        ],
        "Buffers": figures.buffers(plan, unit),
        "Notes": plan.summary.get("notes", []),
    }
    return {heading: lines for heading, lines in rows.items() if lines}
