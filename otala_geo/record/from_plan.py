"""Which of a plan's sorties and moves were flown, and which of those the record lacks."""

import re
import sqlite3
from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import Any

import pandas as pd
import shapely

from otala_geo.domain.plan import Plan
from otala_geo.errors import InputError
from otala_geo.export.content.sorties import plan_code, sorties_of
from otala_geo.export.maps.palette import unit_label
from otala_geo.ingest.crs.transform import WGS84, move_points
from otala_geo.ingest.findings import Findings, listed, quoted
from otala_geo.record.flights import Flight, flight_key, today_note
from otala_geo.record.parcels import plan_parcels
from otala_geo.record.routes import parse_routes, ranges_of
from otala_geo.record.sorties import FlownSortie, local_text, whole_flight
from otala_geo.record.store.entries import Earlier, recorded_before
from otala_geo.settings.record import RecordOptions


@dataclass(frozen=True)
class PlanFlights:
    """sorties: each with the numbers of the passes that were flown."""

    sorties: list[tuple[FlownSortie, set[int]]]
    moves: list[Flight]

    def __len__(self) -> int:
        return len(self.sorties) + len(self.moves)

    def lacking(self, db: sqlite3.Connection, date_is_stated: bool) -> tuple[list[Flight], list[Earlier]]:
        """The flights to add, and one earlier record of each sortie that is there in whole or in part."""
        flights: list[Flight] = []
        repeats: list[Earlier] = []
        for sortie, passes in self.sorties:
            before = recorded_before(db, sortie.whole, date_is_stated)
            repeats += [earlier for earlier in before if passes.intersection(earlier.passes)][:1]
            flights += map(sortie.flight, ranges_of(passes.difference(*(held.passes for held in before))))
        return flights + [move for move in self.moves if not recorded_before(db, move, False)], repeats


def plan_flights(plan: Plan, options: RecordOptions, findings: Findings) -> PlanFlights:
    sorties, code, crs = sorties_of(plan), plan_code(plan), plan.parcels.crs
    until = _until(plan, options.until) if options.until else None
    counts = {sortie.route.route_id: sortie.pass_count for sortie in sorties}
    chosen = parse_routes(options.routes, counts) if options.routes is not None else {}
    for sortie in sorties:
        if until and sortie.route.route_id not in chosen and sortie.route.landing <= until:
            chosen[sortie.route.route_id] = set(range(1, sortie.pass_count + 1))
    _check_aircraft(plan, options.aircraft)

    customers = plan_parcels(plan, options).set_index("parcel_id")["customer"].to_dict()
    flown = []
    for sortie in sorties:
        if sortie.route.route_id in chosen and _is_of(sortie.route, options.aircraft):
            whole = whole_flight(sortie, crs, code, date.today().isoformat())
            if options.date and options.date.isoformat() != whole.date:
                if whole.start:
                    findings.note("--date is not the planned day, so the planned times were not recorded.")
                whole = replace(whole, date=options.date.isoformat(), start=None, end=None)
            flown.append((FlownSortie(sortie, crs, whole, customers), chosen[sortie.route.route_id]))
    if not options.date and any(sortie.whole.source_date is None for sortie, _ in flown):
        findings.note(today_note("plan"))
    moves = [
        _move(row, plan, code)
        for row in (plan.moves.itertuples() if until else ())
        if row.end <= until and _is_of(row, options.aircraft)
    ]
    return PlanFlights(flown, moves)


def split_aircraft(text: str) -> tuple[str, int | None]:
    """
    >>> split_aircraft("medium #2"), split_aircraft("PT-ABC")
    (('medium', 2), ('PT-ABC', None))
    """
    match = re.fullmatch(r"(.+?)\s*#(\d{1,9})", text.strip())
    return (match[1], int(match[2])) if match else (text.strip(), None)


def _is_of(row: Any, aircraft: str | None) -> bool:
    return aircraft in (None, row.aircraft_id) or split_aircraft(aircraft or "") == (
        row.aircraft_id,
        row.unit,
    )


def _check_aircraft(plan: Plan, aircraft: str | None) -> None:
    if aircraft is not None and not any(_is_of(row, aircraft) for row in plan.routes.itertuples()):
        units = dict.fromkeys(unit_label(row.aircraft_id, row.unit) for row in plan.routes.itertuples())
        raise InputError(
            f"--aircraft {quoted(aircraft)} flies nothing in the plan. These do: {listed(units, 20)}."
        )


def _until(plan: Plan, until: datetime) -> datetime | None:
    """With the plan's time zone, if it has no offset. None if the plan has no routes."""
    if plan.routes.empty:
        return None
    if "landing" not in plan.routes:
        raise InputError(
            "--until needs a plan made with --start, and this one has no times. "
            "Name the routes that were flown, as in --routes 1-40,43, and the day with --date."
        )
    return until if until.tzinfo else until.replace(tzinfo=plan.routes["landing"].dt.tz)


def _move(row: Any, plan: Plan, code: str) -> Flight:
    start, end = (
        local_text(pd.Timestamp(time), plan.routes["landing"].dt.tz) for time in (row.start, row.end)
    )
    ends = move_points(shapely.get_coordinates(row.geometry)[[0, -1]], plan.parcels.crs, WGS84)
    return Flight(
        "move",
        flight_key(ends, row.aircraft_id, row.unit, row.to_id, start),
        date=start[:10],
        source_date=start[:10],
        start=start,
        end=end,
        aircraft_id=row.aircraft_id,
        unit=int(row.unit),
        airfield_id=row.to_id,
        plan=code,
        sortie=int(row.before_sortie),
    )
