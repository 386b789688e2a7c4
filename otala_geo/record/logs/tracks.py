"""Timed points to the stretches that were flown with the boom on."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import UTC, datetime

import numpy as np
import shapely

from otala_geo.errors import InputError
from otala_geo.ingest.crs.transform import GEOD
from otala_geo.ingest.findings import Findings, counted, listed, refuse_rows
from otala_geo.record.logs.rows import LogLayer, LogRow

# A gap is a wait of several usual intervals between two points, within these limits.
GAP_INTERVALS, LEAST_GAP_S, MOST_GAP_S = 3, 3.0, 60.0
# A jump is a step much longer than the usual speed allows, or faster than any sprayer flies.
JUMP_RATIO, JUMP_SLACK_M, FASTEST_M_S = 1.5, 5.0, 125.0
STRAIGHT_ON_DEG = 15


def tracks_of(layer: LogLayer, points: list[LogRow], findings: Findings) -> Iterator[list[LogRow]]:
    """Each unbroken stretch with the boom on, as two or more points in the order flown."""
    if not layer.has_boom:
        raise InputError(
            f"{layer.origin} holds points, but no column says when the boom was on, so ferry flights would "
            "count as sprayed. Name that column boomstate, with 1 for on and 0 for off."
        )
    if not any(isinstance(row.time, datetime) for row in points):
        raise InputError(f"{layer.origin} holds points with no times of day. Name their column time.")
    refuse_rows(
        [
            f"{layer.origin}, row {row.number}: the point has no time of day. Fill it in, or remove the row."
            for row in points
            if not isinstance(row.time, datetime)
        ]
    )
    by_aircraft = defaultdict(list)
    for row in points[:: -1 if _seconds(points[0]) > _seconds(points[-1]) else 1]:
        by_aircraft[row.aircraft].append(row)
    for rows in by_aircraft.values():
        if len(rows) > 1:
            yield from _tracks(sorted(rows, key=_seconds), layer.origin, findings)


def _seconds(row: LogRow) -> float:
    assert isinstance(row.time, datetime)
    return row.time.replace(tzinfo=row.time.tzinfo or UTC).timestamp()


def _tracks(rows: list[LogRow], origin: str, findings: Findings) -> Iterator[list[LogRow]]:
    """The boom's state holds until the next point. Where that is off, the step counts only if straight on."""
    places = shapely.bounds([row.shape for row in rows])[:, :2]  # NaN at a lost fix
    courses, _, steps_m = map(np.array, GEOD.inv(*places[:-1].T.tolist(), *places[1:].T.tolist()))
    waits_s = np.diff([_seconds(row) for row in rows])
    on = np.array([row.boom_on for row in rows])
    moving = on[:-1] & (steps_m > 0)
    if not moving.any():
        return
    usual = moving & on[1:] if (moving & on[1:]).any() else moving
    gap = waits_s > np.clip(GAP_INTERVALS * np.median(waits_s[usual]), LEAST_GAP_S, MOST_GAP_S)
    waits_s = np.maximum(waits_s, 1)  # times are read in whole seconds
    speed_m_s = np.percentile((steps_m / waits_s)[usual], 70, method="lower")
    jump = ~gap & (steps_m > min(JUMP_RATIO * speed_m_s, FASTEST_M_S) * waits_s + JUMP_SLACK_M)
    for cause, broken in (("gap in time", gap), ("GPS jump", jump)):
        if numbers := [rows[step + 1].number for step in np.flatnonzero(broken & on[:-1] & on[1:])]:
            findings.note(
                f"{origin}: with the boom on, the track breaks {counted(len(numbers), 'time')} at a {cause} "
                f"(before row {listed(numbers)}). The ground there is NOT recorded as sprayed."
            )
    sound = on[:-1] & ~gap & ~jump & np.isfinite(steps_m)
    turned = abs((np.diff(courses, prepend=courses[0]) + 180) % 360 - 180) > STRAIGHT_ON_DEG
    sprayed = sound & (on[1:] | ~(turned & np.r_[False, sound[:-1]]))
    first = None
    for step, wet in enumerate([*sprayed, False]):
        if first is not None and (not wet or rows[step].product != rows[first].product):
            yield rows[first : step + 1]
            first = None
        if wet and first is None:
            first = step
