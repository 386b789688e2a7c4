"""The heights of a fleet's row, complete and in order."""

from dataclasses import replace

from otala_geo.domain.aircraft import AEROPLANE_TURN_HEIGHT_M, Aircraft
from otala_geo.ingest.files.tables.sheets import Row
from otala_geo.ingest.files.tables.table import Table


def with_all_heights(aircraft: Aircraft, table: Table, row: Row) -> Aircraft:
    """A height that is missing, or is under the one before it, is filled in with a note."""
    spray_m, turn_m, ferry_m = aircraft.spray_height_m, aircraft.turn_height_m, aircraft.ferry_height_m
    where = f"{table.name}, row {row[0]}"
    if not aircraft.has_heights:
        if turn_m or ferry_m:
            table.findings.note(f"{where}: the heights were NOT used, as there is no spray_height_m.")
        return replace(aircraft, turn_height_m=0.0, ferry_height_m=0.0)
    usual_m = AEROPLANE_TURN_HEIGHT_M if aircraft.kind == "aeroplane" else spray_m
    whole = replace(aircraft, turn_height_m=max(turn_m or min(usual_m, ferry_m or usual_m), spray_m))
    whole = replace(whole, ferry_height_m=max(ferry_m, whole.turn_height_m))
    for name, below in (("turn_height_m", "spraying"), ("ferry_height_m", "turn")):
        if (given_m := getattr(aircraft, name)) != getattr(whole, name):
            why = f"is under the {below} height" if given_m else "is not given"
            table.findings.note(f"{where}: {name} {why}, so {getattr(whole, name):g} m was used.")
    return whole
