"""The fleet table to aircraft types, in metric units."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from otala_geo.domain.aircraft import Aircraft
from otala_geo.domain.units import KM_PER_MILE, KMH_PER_KNOT, LITRES_PER_GALLON, METRES_PER_FOOT
from otala_geo.errors import InputError
from otala_geo.ingest.files.tables.columns import Column
from otala_geo.ingest.files.tables.numbers import CellError
from otala_geo.ingest.files.tables.sheets import Row
from otala_geo.ingest.files.tables.table import Table, read_table
from otala_geo.ingest.findings import Findings, listed, quoted, refuse_rows
from otala_geo.settings import Settings, did_you_mean


@dataclass(frozen=True)
class Quantity(Column):
    """A numeric column. Its range is wide enough for any aircraft, and catches a value in the wrong unit."""

    lowest: float = 0
    highest: float = 1e12
    whole: bool = False


QUANTITIES = (
    Quantity("count", True, clues=("number", "quantity", "qty"), lowest=1, highest=10_000, whole=True),
    Quantity(
        "hopper_l", True, {"hopper_gal": LITRES_PER_GALLON}, clues=("hopper",), lowest=0.5, highest=100_000
    ),
    Quantity("fuel_l", True, {"fuel_gal": LITRES_PER_GALLON}, clues=("fuel",), lowest=0.01, highest=100_000),
    Quantity(
        "burn_l_per_h",
        True,
        {"burn_gal_per_h": LITRES_PER_GALLON, "burn_gph": LITRES_PER_GALLON},
        synonyms=("burn_l_h", "burn_lph"),
        clues=("burn", "consumption"),
        lowest=0.01,
        highest=50_000,
    ),
    Quantity(
        "speed_kmh",
        True,
        {"speed_mph": KM_PER_MILE, "speed_kt": KMH_PER_KNOT},
        synonyms=("speed_kph", "speed_km_per_h"),
        clues=("speed",),
        lowest=1,
        highest=1000,
    ),
    Quantity("swath_m", True, {"swath_ft": METRES_PER_FOOT}, clues=("swath",), lowest=0.5, highest=1000),
    Quantity("turn_radius_m", True, {"turn_radius_ft": METRES_PER_FOOT}, clues=("radius",), highest=5000),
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
    Quantity("run_in_m", units={"run_in_ft": METRES_PER_FOOT}, clues=("run", "runin"), highest=5000),
)
COLUMNS = (
    Column("id", required=True, synonyms=("aircraft_id", "aircraft", "type", "name")),
    *QUANTITIES,
    Column("airfields", clues=("airfield", "airfields", "airstrip", "airstrips", "base", "bases")),
)


def read_fleet(
    settings: Settings, airfield_ids: Collection[str] | None, findings: Findings
) -> tuple[Aircraft, ...]:
    """One type per row. `airfield_ids` is None where the airfields could not be read."""
    table = read_table(settings.fleet, "fleet", COLUMNS, settings.encoding, findings)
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
        if aircraft := _aircraft(table, row, name):
            fleet.append(replace(aircraft, airfields=bases))
    refuse_rows(table.faults)
    if not fleet:
        raise InputError(f"{table.name} lists no aircraft.")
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


def _aircraft(table: Table, row: Row, name: str) -> Aircraft | None:
    values: dict[str, Any] = {
        quantity.name: table.parse(row, quantity.name, partial(_measure, table, quantity))
        for quantity in QUANTITIES
        if quantity.required or table.is_filled(row, quantity.name)
    }
    if None in values.values():
        return None
    aircraft = Aircraft(id=name, **values)
    endurance_min = 60 * aircraft.fuel_l / aircraft.burn_l_per_h
    if aircraft.reserve_min >= endurance_min:
        table.fault(row, f"the fuel lasts {endurance_min:.0f} minutes, which reserve_min uses up")
    if aircraft.turnaround_min >= 60 * aircraft.max_hours:
        table.fault(row, "one turnaround_min uses up all of max_hours")
    if 0 < aircraft.turn_radius_m < 1:
        table.fault(row, "the turn radius is under 1 m. Give it in metres, or as 0 to turn on the spot")
    return aircraft


def _measure(table: Table, quantity: Quantity, cell: object, factor: float) -> float:
    value = table.number(cell) * factor
    if value < 0 or (value == 0 and quantity.lowest):
        rule = "more than 0" if quantity.lowest else "0 or more"
        unlimited = ". Leave it empty for no limit" if quantity.name.startswith("max_") else ""
        raise CellError(f"but must be {rule}{unlimited}")
    if quantity.whole and not value.is_integer():
        raise CellError("but must be a whole number")
    if not quantity.lowest <= value <= quantity.highest:
        lowest, highest = quantity.lowest / factor, quantity.highest / factor
        raise CellError(f"but must be from {lowest:.3g} to {highest:,.0f}. Is it in another unit?")
    return int(value) if quantity.whole else value


def _bases(table: Table, row: Row, airfield_ids: Collection[str] | None) -> tuple[str, ...]:
    text = table.text(row, "airfields")
    if airfield_ids is None or not table.is_filled(row, "airfields"):
        return ()
    if text.lower() in ("all", "any", "*") and text not in airfield_ids:
        return ()
    return table.parse(row, "airfields", lambda *_: split_ids(text, airfield_ids)) or ()
