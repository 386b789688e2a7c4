"""Rules on ids: each names one thing, and each that is referred to exists."""

from collections.abc import Collection, Iterator

import pandas as pd

from otala_geo.check.faults import report, report_all
from otala_geo.domain.aircraft import KINDS
from otala_geo.domain.plan import Plan

_KEYS = {
    "parcels": "parcel_id",
    "airfields": "airfield_id",
    "routes": "route_id",
    "blocks": "block_id",
    "fleet": "id",
    "parcel_rules": "parcel_id",
}
_REFERENCES = (
    ("routes", "aircraft_id", "fleet"),
    ("routes", "airfield_id", "airfields"),
    ("passes", "route_id", "routes"),
    ("passes", "parcel_id", "parcels"),
    ("passes", "block_id", "blocks"),
    ("blocks", "route_id", "routes"),
    ("ferries", "route_id", "routes"),
    ("profiles", "route_id", "routes"),
    ("ground_profiles", "route_id", "routes"),
    ("moves", "aircraft_id", "fleet"),
    ("moves", "from_id", "airfields"),
    ("moves", "to_id", "airfields"),
    ("parcel_rules", "parcel_id", "parcels"),
    ("impossible_flights", "from_id", "parcels"),
    ("impossible_flights", "to_id", "parcels"),
)
_WORDS = (
    ("parcels", "status", ("treated", "partial", "untreated", "skipped")),
    ("zones", "kind", ("no_spray", "no_fly")),
    ("zones", "aircraft_kind", ("", *KINDS)),
    ("fleet", "kind", ("", *KINDS)),
    ("moves", "mode", ("air", "road")),
)


def check_references(plan: Plan) -> Iterator[str]:
    for name, key in _KEYS.items():
        rows = getattr(plan, name)
        yield from report(rows, rows[key].duplicated(), f"The {name} layer has the {key} '{{{key}}}' twice.")
        yield from report(rows, rows[key] == "", f"A row of the {name} layer has no {key}.")
    labels, weather = plan.labels, plan.weather
    yield from report(labels, labels["product"].duplicated(), "The products table has '{product}' twice.")
    yield from report(
        weather,
        (weather["until"] <= weather["time"]) | (weather["time"] < weather["until"].shift()),
        "Row {row} of the weather table ends before it begins, or begins before the row above it ends.",
        row=weather.index + 1,
    )
    for name, column, other in _REFERENCES:
        yield from _check_among(
            getattr(plan, name)[column],
            getattr(plan, other)[_KEYS[other]],
            f"The {name} layer names the {column} '{{{column}}}', which is not in the {other} layer.",
        )
    for name, column, words in _WORDS:
        named = ", ".join(filter(None, words))
        sentence = f"The {name} layer has the {column} '{{{column}}}', which is none of {named}."
        yield from _check_among(getattr(plan, name)[column], words, sentence)


def _check_among(cells: pd.Series, allowed: Collection[object], sentence: str) -> Iterator[str]:
    known = cells.isin(allowed)
    if not known.all():
        yield from report_all(cells[~known].drop_duplicates().to_frame(), sentence)
