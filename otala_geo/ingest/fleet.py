"""The fleet table to aircraft types, in metric units."""

import re
from collections.abc import Collection
from dataclasses import replace
from math import ceil, inf

from otala_geo.domain.aircraft import KIND_ALIASES, KINDS, MOVE_MODES, Aircraft
from otala_geo.domain.units import KM_PER_MILE, LITRES_PER_GALLON, METRES_PER_FOOT
from otala_geo.errors import InputError
from otala_geo.ingest.batteries import BATTERY_COLUMNS, FUEL_COLUMNS, power_of
from otala_geo.ingest.files.tables.columns import Column
from otala_geo.ingest.files.tables.numbers import CellError
from otala_geo.ingest.files.tables.sheets import Row
from otala_geo.ingest.files.tables.table import Table, read_table
from otala_geo.ingest.files.tables.values import Choice, Quantity, YesNo, added_later, read_values
from otala_geo.ingest.findings import Findings, listed, quoted, refuse_rows
from otala_geo.ingest.heights.fleet import with_all_heights
from otala_geo.ingest.hoppers import DRY_HOPPER, LIQUID_HOPPER
from otala_geo.performance.aircraft import bank_deg, endurance_h, most_sortie_h, turn_radius_m_at
from otala_geo.settings import Settings, did_you_mean

STEEPEST_BANK_DEG = 50
GALLON_PRICES_FROM = 2.0  # dollars: a litre of fuel seldom costs more, and a gallon seldom less
# Each is a field of Aircraft. A new column is one more line in `added_later`.
VALUE_COLUMNS = (
    Quantity("count", True, clues=("number", "quantity", "qty"), lowest=1, highest=10_000, whole=True),
    LIQUID_HOPPER,
    *FUEL_COLUMNS,
    Quantity(
        "speed_kmh", True, synonyms=("speed_kph", "speed_km_per_h"), clues=("speed",), lowest=1, highest=1000
    ),
    Quantity("swath_m", True, clues=("swath",), lowest=0.5, highest=1000),
    Quantity("turn_radius_m", True, clues=("radius",), highest=5000),
    Quantity(
        "max_sorties",
        clues=("sortie", "sorties", "flights", "loads", "trips"),
        lowest=1,
        highest=1e9,
        whole=True,
    ),
    Quantity("max_hours", clues=("hours", "hrs", "duty"), lowest=0.01),
    Quantity("reserve_min", clues=("reserve",)),
    Quantity("turnaround_min", clues=("turnaround", "reload")),
    Quantity("sortie_cost", clues=("sortie", "takeoff")),
    Quantity("hourly_cost", clues=("hourly", "hour")),
    Quantity("run_in_m", clues=("run", "runin"), highest=5000),
    *added_later(
        Choice("kind", words=KINDS, aliases=KIND_ALIASES),
        Quantity("ferry_speed_kmh", clues=("ferry", "cruise"), lowest=1, highest=1000),
        Quantity("takeoff_min", clues=("takeoff", "taxi"), highest=120),
        Quantity("turn_s", highest=600),
        Quantity("runway_m", clues=("runway",), highest=10_000),
        Choice("moves_by", words=MOVE_MODES, aliases={"road": ("truck", "trailer")}),
        Quantity("road_kmh", clues=("road", "truck"), lowest=1, highest=150),
        Quantity("road_cost_per_km", units={"road_cost_per_mi": 1 / KM_PER_MILE}, clues=("road", "truck")),
        *BATTERY_COLUMNS,
        Quantity(
            "control_radius_m", units={"control_radius_km": 1000}, clues=("control",), lowest=10, highest=1e6
        ),
        Quantity("move_min", clues=("move",), highest=1440),
        Quantity("move_cost", clues=("move",)),
        YesNo("variable_rate", synonyms=("vra", "vrt"), clues=("variable",)),
        Quantity("min_stretch_m", clues=("stretch",), highest=1000),
        Quantity("spray_height_m", clues=("height", "altitude"), lowest=0.5, highest=500),
        Quantity("turn_height_m", clues=("height", "altitude"), lowest=0.5, highest=1000),
        Quantity("ferry_height_m", clues=("height", "altitude"), lowest=0.5, highest=5000),
        Quantity("climb_pct", clues=("climb", "gradient"), lowest=1, highest=10_000),
    ),
)
COLUMNS = (
    Column("id", required=True, synonyms=("aircraft_id", "aircraft", "type", "name")),
    *VALUE_COLUMNS,
    Column("airfields", clues=("airfield", "airfields", "airstrip", "airstrips", "base", "bases")),
)


def read_fleet(
    settings: Settings, airfield_ids: Collection[str] | None, findings: Findings
) -> tuple[Aircraft, ...]:
    """One type per row. `airfield_ids` is None where the airfields could not be read.

    In a dry job, the hoppers are as `with_dry_loads` takes them.
    """
    columns = COLUMNS
    if settings.is_dry:
        columns = tuple(own for each in COLUMNS for own in (DRY_HOPPER if each is LIQUID_HOPPER else [each]))
    table = read_table(settings.fleet, "fleet", columns, settings.encoding, findings)
    if "battery_kwh" not in table.found and not {"fuel_l", "burn_l_per_h"} <= table.found.keys():
        needed = [replace(column, required=True) if column in FUEL_COLUMNS else column for column in columns]
        read_table(settings.fleet, "fleet", needed, settings.encoding, findings)  # raises, naming the column
    if unused := table.unused_headings():
        findings.note(f"{table.name}: these columns were not used: {listed(unused, 20)}.")
    fleet, first_rows = [], dict[str, int]()
    for row in table.rows:
        name = table.text(row, "id")
        if not name:
            table.fault(row, "id is empty. Give the aircraft type a name")
        elif first_rows.setdefault(name, row[0]) != row[0]:
            table.fault(
                row, f"the id {quoted(name)} is also in row {first_rows[name]}. Give each type its own"
            )
        bases = _bases(table, row, airfield_ids)
        if aircraft := _aircraft(table, row, name, settings.is_dry):
            fleet.append(replace(aircraft, airfields=bases))
    refuse_rows(table.faults)
    if not fleet:
        raise InputError(f"{table.name} lists no aircraft.")
    _note_steep_turns(fleet, table)
    _note_fuel_price(settings, table)
    if staying := [a.id for a in fleet if (a.move_min or a.move_cost) and not a.moves_by]:
        findings.note(
            f"{table.name}: move_min and move_cost had no effect for {listed(staying)}. "
            "Without moves_by, a unit keeps one base."
        )
    if "energy_price" in settings.model_fields_set and not any(a.is_electric for a in fleet):
        findings.note(f"--energy-price had no effect, as no type in {table.name} has a battery_kwh.")
    return tuple(fleet)


def split_ids(text: str, known: Collection[str]) -> tuple[str, ...]:
    """The ids that a cell lists, spelt as in `known`. Raises CellError for one that is not known.

    Commas, semicolons, bars or spaces separate them. An id may itself hold spaces.
    """
    spelling = {name.casefold(): name for name in known} | {name: name for name in known}
    ids = []
    for part in [text] if text in spelling else re.split(r"[,;|]", text):
        words = part.split()
        while words:
            for length in range(min(len(words), 12), 0, -1):
                phrase = " ".join(words[:length])
                if name := spelling.get(phrase) or spelling.get(phrase.casefold()):
                    break
            else:
                hint = did_you_mean(words[0], known) or f" Those known are: {listed(known)}."
                raise CellError(f"but {quoted(words[0])} is not a known id.{hint}")
            ids.append(name)
            words = words[length:]
    return tuple(dict.fromkeys(ids))


def _aircraft(table: Table, row: Row, name: str, is_dry: bool) -> Aircraft | None:
    faults_before = len(table.faults)
    values = read_values(table, row, [column for column in VALUE_COLUMNS if column is not LIQUID_HOPPER])
    values |= {"hopper_l": inf} | read_values(table, row, DRY_HOPPER if is_dry else [LIQUID_HOPPER])
    if is_dry and not any(table.is_filled(row, column.name) for column in DRY_HOPPER):
        table.fault(row, "hopper_kg is empty. Give the most dry product that it carries, or hopper_lb")
    values = power_of(table, row, values) if len(table.faults) == faults_before else values
    if len(table.faults) > faults_before:
        return None
    aircraft = with_all_heights(Aircraft(id=name, **values), table, row)
    if endurance_h(aircraft) <= 0:
        store, lasts_min = (
            "battery" if aircraft.is_electric else "fuel",
            60 * endurance_h(aircraft) + aircraft.reserve_min,
        )
        table.fault(row, f"the {store} lasts {lasts_min:.0f} minutes, which reserve_min uses up")
    if aircraft.turnaround_min >= 60 * aircraft.max_hours:
        table.fault(row, "one turnaround_min uses up all of max_hours")
    if 0 < aircraft.turn_radius_m < 1:
        table.fault(row, "the turn radius is under 1 m. Give it in metres, or as 0 to turn on the spot")
    sortie_min = 60 * most_sortie_h(aircraft)
    if aircraft.takeoff_min >= sortie_min > 0:
        table.reject(
            row, "takeoff_min", f"takeoff_min uses up the {sortie_min:.0f} minutes of a whole sortie"
        )
        return replace(aircraft, takeoff_min=0.0)
    return aircraft


def _note_steep_turns(fleet: list[Aircraft], table: Table) -> None:
    radius = table.found["turn_radius_m"][0]
    unit = "ft" if radius.factor == METRES_PER_FOOT else "m"
    for aircraft in fleet:
        if bank_deg(aircraft) > STEEPEST_BANK_DEG:
            cure = ceil(turn_radius_m_at(aircraft, STEEPEST_BANK_DEG) / radius.factor)
            table.findings.note(
                f"{table.name}: {aircraft.id} must bank {bank_deg(aircraft):.0f}° to turn on its radius "
                f"at its speed, which is steep with a load. A turn radius of {cure:,} {unit} keeps it to "
                f"{STEEPEST_BANK_DEG}°."
            )
        elif aircraft.kind == "aeroplane" and not aircraft.turn_radius_m:
            table.findings.note(
                f"{table.name}: {aircraft.id} is an aeroplane, but with a radius of 0 it turns on the spot."
            )


def _note_fuel_price(settings: Settings, table: Table) -> None:
    """A job in US units is likely to have its price by the gallon."""
    in_gallons = any(
        match.factor != 1 for name in ("fuel_l", "burn_l_per_h") for match in table.found.get(name, ())
    )
    is_us = in_gallons or settings.units == "us" or settings.rate_unit in ("gal/ac", "lb/ac")
    if (
        is_us
        and settings.fuel_price >= GALLON_PRICES_FROM
        and "fuel_price_unit" not in settings.model_fields_set
    ):
        table.findings.note(
            f"--fuel-price {settings.fuel_price:g} was read as the price of a litre, which makes "
            f"{settings.fuel_price * LITRES_PER_GALLON:,.2f} a gallon. If it is the price of a gallon, "
            "add --fuel-price-unit gal."
        )


def _bases(table: Table, row: Row, airfield_ids: Collection[str] | None) -> tuple[str, ...]:
    text = table.text(row, "airfields")
    if airfield_ids is None or not table.is_filled(row, "airfields"):
        return ()
    if text.lower() in ("all", "any", "*") and text not in airfield_ids:
        return ()
    return table.parse(row, "airfields", lambda *_: split_ids(text, airfield_ids)) or ()
