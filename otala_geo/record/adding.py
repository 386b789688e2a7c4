"""Adding a plan's sorties or a log to the record."""

import sqlite3
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np
import shapely

from otala_geo.domain.dry import is_dry
from otala_geo.domain.plan import Plan
from otala_geo.errors import InputError
from otala_geo.export.content.units import counted, number
from otala_geo.export.geopackage import read_plan
from otala_geo.export.safe_write import check_not_input
from otala_geo.ingest.files.paths import name_of
from otala_geo.ingest.findings import Findings, listed
from otala_geo.record.flights import Flight, today_note
from otala_geo.record.from_log import LogFlights, log_flights
from otala_geo.record.from_plan import PlanFlights, plan_flights
from otala_geo.record.routes import ranges_text
from otala_geo.record.store.database import changing
from otala_geo.record.store.entries import Earlier, add_entry
from otala_geo.record.store.read import read_sprayed
from otala_geo.settings import flag
from otala_geo.settings.record import RecordOptions

_FOR_LOGS = ("log_layer", "log_crs", "product", "swath", "rate", "time_zone", "parcels", "encoding")
# Options that do nothing without another.
_NEEDS = {
    **dict.fromkeys(_FOR_LOGS, "log"),
    **dict.fromkeys(("layer", "id_field", "parcels_crs"), "parcels"),
    "rate_unit": "rate",
}
_SAME_GROUND = 0.5  # the share of an area under one of the other source, from which they seem one flight


@dataclass(frozen=True)
class Recorded:
    """entry: the number of the new entry; None if there was nothing new.

    taken: what it holds, in words. repeated: how many sorties or runs were in the record already.
    """

    entry: int | None
    taken: str
    area_ha: float
    repeated: int
    notes: list[str]


def add_to_record(path: Path, options: RecordOptions) -> Recorded:
    """Add what the record lacks, whole or not at all. The record is made if there is none."""
    _check_options(options)
    check_not_input(
        path, [file for file in (options.plan, options.log, options.parcels) if isinstance(file, Path)]
    )
    findings = Findings()
    plan = read_plan(options.plan) if isinstance(options.plan, Path) else options.plan
    if plan is not None and is_dry(plan) and options.rate and "rate_unit" not in options.model_fields_set:
        raise InputError(
            "The plan is of dry product, but --rate would be read in l/ha. Give --rate-unit kg/ha or lb/ac."
        )
    offered: LogFlights | PlanFlights
    if options.log is not None:
        source, offered = name_of(options.log, "log"), log_flights(plan, options, findings)
        if not offered:
            raise InputError(f"{source} shows no ground sprayed, so nothing was recorded.", *findings.notes)
    else:
        source, offered = name_of(options.plan, "plan"), plan_flights(plan, options, findings)
        if not offered:
            findings.note(
                "No sortie had landed by then." if options.until else "No route named is of that aircraft."
            )
    with changing(path, create=True) as db:
        flights, repeats = offered.lacking(db, options.date is not None)
        if repeats:
            findings.note(_repeats_note(repeats, "sortie" if options.log is None else "run"))
        if not flights:
            notes = [
                note
                for note in findings.notes
                if note != today_note("plan" if options.log is None else "log")
            ]
            return Recorded(None, "nothing new", 0.0, len(repeats), notes)
        _note_gaps(flights, options, findings)
        _note_other_source(db, flights, findings)
        crew = {"pilot": options.pilot or "", "certificate": options.certificate or ""}
        taken = _taken(flights)
        entry = add_entry(db, source, taken, flights, crew)
    area_ha = sum(area.area_ha for flight in flights for area in flight.areas)
    return Recorded(entry, taken, area_ha, len(repeats), findings.notes)


def _check_options(options: RecordOptions) -> None:
    given = {name for name in options.model_fields_set if getattr(options, name) is not None}
    faults = [
        f"{flag(option)} has no effect without {flag(needed)}."
        for option, needed in _NEEDS.items()
        if option in given and needed not in given
    ]
    rules = {
        "Give a plan with --until or --routes, or a log with --log.": not given & {"plan", "log"},
        "Say what was flown: --until DATE-TIME, or --routes 1-40,43.": (
            "plan" in given and not given & {"until", "routes", "log"}
        ),
        "A log is taken whole: leave out --until and --routes.": "log" in given
        and given & {"until", "routes"},
        "Give the plan or --parcels, not both.": {"plan", "parcels"} <= given,
        "--until goes by the plan's dates. For sorties flown on another day, give --date with --routes.": (
            {"until", "date"} <= given
        ),
        "--customer-field needs the plan or --parcels.": (
            "customer_field" in given and not given & {"plan", "parcels"}
        ),
        "The plan must be a path or a Plan.": "plan" in given and not isinstance(options.plan, Path | Plan),
    }
    if faults := [text for text, broken in rules.items() if broken] + faults:
        raise InputError(*faults)


def _taken(flights: Sequence[Flight]) -> str:
    """Such as "routes 1-40,43; route 44, passes 1-7; 1 move"."""
    sorties = [flight for flight in flights if flight.kind == "sortie"]
    whole = [flight.route_id or 0 for flight in sorties if not flight.is_part]
    parts = [f"route{'s' * (len(whole) > 1)} {ranges_text(whole)}"] if whole else []
    parts += [f"route {f.route_id}, passes {f.first_pass}-{f.last_pass}" for f in sorties if f.is_part]
    for kind, noun in (("move", "move"), ("log", "run")):
        if count := sum(flight.kind == kind for flight in flights):
            parts.append(counted(count, noun))
    return "; ".join(parts)


def _repeats_note(repeats: Sequence[Earlier], noun: str) -> str:
    return (
        f"In the record already, and left as recorded: {counted(len(repeats), noun)} of "
        f"{listed(sorted({earlier.date for earlier in repeats}))} "
        f"(entry {ranges_text(earlier.entry for earlier in repeats)}). To correct an entry, --undo it "
        "and record it again. If the ground was flown again on another day, give that day with --date."
    )


def _note_gaps(flights: Sequence[Flight], options: RecordOptions, findings: Findings) -> None:
    """What the table of applications will lack, or may have wrong."""
    if options.pilot and len({(flight.aircraft_id, flight.unit) for flight in flights}) > 1:
        findings.note("One pilot is recorded for several aircraft. With --aircraft, each can have their own.")
    if options.log is None:
        return
    areas = [area for flight in flights for area in flight.areas]
    no_parcel = "lie outside every parcel"
    if options.plan is None and options.parcels is None:
        no_parcel = "have no parcel. To name them, give the plan or --parcels"
    for lacking, text in (
        ([area for area in areas if not area.parcel_id], no_parcel),
        ([area for area in areas if not area.product], "have no product. Name it with --product"),
        (
            [area for area in areas if area.quantity is None],
            "have no quantity, as no rate is known. Give --rate",
        ),
    ):
        if lacking:
            findings.note(f"{number(sum(area.area_ha for area in lacking))} ha of the log {text}.")


def _note_other_source(db: sqlite3.Connection, flights: Sequence[Flight], findings: Findings) -> None:
    """A log and the sortie that it is of cannot be told from two flights, so both are kept."""
    areas = [(flight.date, area) for flight in flights for area in flight.areas]
    held = read_sprayed(db, date.fromisoformat(min(flight.date for flight in flights)))
    held = held[(held["source"] == "log") != (flights[0].kind == "log")]
    shapes, others = np.array([area.shape for _, area in areas], dtype=object), held.geometry.to_numpy()
    rows, entries = list(held.itertuples()), set()
    for own, other in shapely.STRtree(others).query(shapes, "intersects").T:
        (day, area), row = areas[own], rows[other]
        if row.entry not in entries and (day, area.product) == (row.date, row.product):
            smaller = min(area.shape.area, row.geometry.area)
            if area.shape.intersection(row.geometry).area > _SAME_GROUND * smaller:
                entries.add(row.entry)
    if entries:
        findings.note(
            f"Entry {ranges_text(entries)} has the same product on the same ground and date. "
            "If the plan and the log are of the same flights, --undo one, or the table lists them twice."
        )
