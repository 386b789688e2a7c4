"""A log's runs as flights, and which of those the record lacks."""

import sqlite3
from dataclasses import dataclass
from datetime import UTC, date, datetime, tzinfo
from typing import Any
from zoneinfo import ZoneInfo

import pyproj

from otala_geo.domain.plan import Plan
from otala_geo.domain.units import DRY_RATE_UNITS, L_HA_PER_UNIT
from otala_geo.ingest.crs.transform import WGS84, move_points, move_shapes
from otala_geo.ingest.findings import Findings
from otala_geo.ingest.shapes import as_shapes, repaired
from otala_geo.record.flights import Area, Flight, flight_key, today_note
from otala_geo.record.from_plan import split_aircraft
from otala_geo.record.logs.runs import Run, read_runs
from otala_geo.record.logs.sharing import Parcels
from otala_geo.record.parcels import own_parcels, plan_parcels
from otala_geo.record.store.entries import Earlier, recorded_before
from otala_geo.settings.record import RecordOptions


@dataclass(frozen=True)
class LogFlights:
    """flights: each with whether the log itself dates it. That date is then part of its key."""

    flights: list[tuple[Flight, bool]]

    def __len__(self) -> int:
        return len(self.flights)

    def lacking(self, db: sqlite3.Connection, date_is_stated: bool) -> tuple[list[Flight], list[Earlier]]:
        """The flights to add, and one earlier record of each of the others."""
        flights, repeats = [], []
        for flight, is_dated in self.flights:
            if before := recorded_before(db, flight, date_is_stated and not is_dated):
                repeats.append(before[0])
            else:
                flights.append(flight)
        return flights, repeats


def log_flights(plan: Plan | None, options: RecordOptions, findings: Findings) -> LogFlights:
    runs, crs = read_runs(options, findings)
    frame = plan_parcels(plan, options) if plan else None
    if options.parcels is not None:
        frame = own_parcels(options, findings)
    parcels = Parcels(frame if runs else None, crs)
    zone: tzinfo | None = ZoneInfo(options.time_zone) if options.time_zone else None
    if zone is None and plan and "takeoff" in plan.routes and len(plan.routes):
        zone = plan.routes["takeoff"].dt.tz
    made = [(_flight(run, crs, parcels, zone, options), run.start is not None) for run in runs]
    flights = list({flight.key: (flight, is_dated) for flight, is_dated in made}.values())
    if len(flights) < len(made):
        findings.note(f"The log repeats {len(made) - len(flights):,} of its runs. Each counts once.")
    _note_assumptions(runs, zone, options, findings)
    return LogFlights(flights)


def _flight(
    run: Run, crs: pyproj.CRS, parcels: Parcels, zone: tzinfo | None, options: RecordOptions
) -> Flight:
    parts = parcels.share(run.shape)
    # A boom holds one product, also where its swath reaches a neighbour that is to get another.
    main = parts[0][0] if parts else None
    product = run.product or options.product or (main.product if main else "")
    start, end = (_on_local_clock(time, zone) for time in (run.start, run.end))
    line = None if run.line is None else tuple(move_points(run.line, crs, WGS84).ravel().tolist())
    shapes = repaired(move_shapes(as_shapes([shape for _, shape in parts]), crs, WGS84))
    areas = []
    for (parcel, ground), shape in zip(parts, shapes, strict=True):
        area = Area(shape, parcel.parcel_id if parcel else "", product, ground.area / 1e4, start, end)
        area.customer = parcel.customer if parcel else options.customer or ""
        area.swath_m, area.line = run.swath_m, line
        _add_quantity(area, parcel, options)
        areas.append(area)
    day = start or (run.start or options.date or date.today()).isoformat()
    aircraft_id, unit = split_aircraft(run.aircraft or options.aircraft or "")
    # A run with a time is the same run whatever it is said to have sprayed.
    key = flight_key(run.logged, _as_written(run.start), "" if start else product)
    return Flight("log", key, day[:10], None, start, end or start, aircraft_id, unit, areas=areas)


def _add_quantity(area: Area, parcel: Any, options: RecordOptions) -> None:
    """Only from a rate that the user states, or that the plan has for this product on this parcel."""
    if options.rate:
        factor = L_HA_PER_UNIT[options.rate_unit]
        area.quantity_unit = "kg" if options.rate_unit in DRY_RATE_UNITS else "L"
        area.quantity, area.quantity_basis = area.area_ha * options.rate * factor, "area at the stated rate"
    elif parcel and parcel.rate and parcel.product in ("", area.product):
        area.quantity, area.quantity_unit = area.area_ha * parcel.rate, parcel.quantity_unit
        area.quantity_basis = "area at the planned rate"


def _on_local_clock(time: date | None, zone: tzinfo | None) -> str | None:
    if not isinstance(time, datetime):
        return None
    if zone is not None:
        time = time.astimezone(zone) if time.tzinfo else time.replace(tzinfo=zone)
    return time.isoformat(timespec="seconds")


def _as_written(time: date | None) -> date | None:
    return time.astimezone(UTC) if isinstance(time, datetime) and time.tzinfo else time


def _note_assumptions(
    runs: list[Run], zone: tzinfo | None, options: RecordOptions, findings: Findings
) -> None:
    offsets = {run.start.utcoffset() for run in runs if isinstance(run.start, datetime)}
    if zone is None and None in offsets:
        findings.note("The log's times have no offset, and are recorded as written. --time-zone adds it.")
    elif zone is None and offsets and not any(offsets):
        findings.note("The log's times are in UTC, and so are its dates. For local ones, give --time-zone.")
    if options.date and any(run.start and str(run.start)[:10] != str(options.date) for run in runs):
        findings.note("Where the log gives a date, that was used, not --date.")
    if options.product and any(run.product not in ("", options.product) for run in runs):
        findings.note("Where the log names a product, that was used, not --product.")
    if options.aircraft and any(run.aircraft not in ("", options.aircraft) for run in runs):
        findings.note("Where the log names an aircraft, that was used, not --aircraft.")
    if not options.date and any(run.start is None for run in runs):
        findings.note(today_note("log"))
