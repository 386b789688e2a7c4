"""The fleet's columns on what powers a type: fuel, or a battery."""

from typing import Any

from otala_geo.ingest.files.tables.sheets import Row
from otala_geo.ingest.files.tables.table import Table
from otala_geo.ingest.files.tables.values import Quantity

FUEL_COLUMNS = (
    Quantity("fuel_l", clues=("fuel",), lowest=0.01, highest=100_000),
    Quantity(
        "burn_l_per_h",
        synonyms=("burn_l_h", "burn_lph"),
        clues=("burn", "consumption"),
        lowest=0.01,
        highest=50_000,
    ),
)
BATTERY_COLUMNS = (
    Quantity("battery_kwh", units={"battery_wh": 0.001}, clues=("battery",), lowest=0.01, highest=1000),
    Quantity("power_empty_kw", units={"power_empty_w": 0.001}, clues=("power",), lowest=0.01, highest=2000),
    Quantity("power_full_kw", units={"power_full_w": 0.001}, clues=("power",), lowest=0.01, highest=2000),
    Quantity("batteries", lowest=1, highest=100, whole=True),
    Quantity("charge_min", clues=("charge", "charging"), highest=1440),
)
_FUEL, _BATTERY = ([column.name for column in columns] for columns in (FUEL_COLUMNS, BATTERY_COLUMNS))
_POWER, _CHARGING = _BATTERY[:3], _BATTERY[3:]


def power_of(table: Table, row: Row, values: dict[str, Any]) -> dict[str, Any]:
    """The row's values, with either its fuel or its battery. What is lacking is a fault of the table."""
    has_fuel, has_battery = (all(name in values for name in names) for names in (_FUEL, _POWER))
    if has_fuel:
        # Release 1 planned such a row on its fuel, so a battery beside it is no fault.
        if given := [name for name in _BATTERY if name in values]:
            table.reject(
                row,
                given[0],
                "the type has fuel_l and burn_l_per_h, so it flies on fuel. Empty those to use a battery",
            )
        return {name: value for name, value in values.items() if name not in _BATTERY}
    if unread := [name for name in _BATTERY if name not in values and table.is_filled(row, name)]:
        # On a battery, a cell that cannot be used is a fault, and not the note that it got on reading.
        noted = [note for note in table.findings.notes if f"row {row[0]}:" in note]
        table.faults += noted or [f"{table.name}, row {row[0]}: {unread[0]} cannot be used."]
    elif not has_battery:
        wanted = _POWER if any(name in values for name in _BATTERY) else _FUEL
        table.fault(
            row,
            f"{' and '.join(name for name in wanted if name not in values)} is empty. "
            f"Give {', '.join(wanted)}",
        )
    elif values["power_full_kw"] < values["power_empty_kw"]:
        table.fault(row, "power_full_kw is less than power_empty_kw. Are the two swapped?")
    elif sum(name in values for name in _CHARGING) == 1:
        table.fault(row, "batteries and charge_min go together. Give both, or neither if it never waits")
    return values | dict.fromkeys(_FUEL, 0.0)
