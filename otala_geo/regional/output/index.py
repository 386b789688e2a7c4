"""The page to read in the morning: every job's outcome, with links to its files."""

import re
from collections import Counter
from importlib.resources import files
from pathlib import Path

import jinja2

from otala_geo.errors import InputError
from otala_geo.export.content.figures import some
from otala_geo.export.content.stops import STOP_ID
from otala_geo.export.content.units import KWH, counted, duration, money, units_named
from otala_geo.regional.output.files import put
from otala_geo.regional.output.manifest import Manifest
from otala_geo.regional.output.names import INDEX, MANIFEST

_MARK = b'<meta name="generator" content="otala run">'


def check_index(output: Path) -> None:
    path = output / INDEX
    if path.exists() and not (path.is_file() and _MARK in path.read_bytes()):
        raise InputError(
            f"{path} was not written by otala, and is never overwritten. Move it, or change `output`."
        )


def write_index(output: Path, manifest: Manifest, units: str) -> None:
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {"money": money, "duration": duration, "counted": counted, "some": some}
    template = environment.from_string((files(__package__) / "index.html.jinja").read_text(encoding="utf-8"))
    jobs = sorted(
        manifest.jobs.items(),
        key=lambda job: (
            job[1].state not in ("failed", "pending"),
            not (job[1].plan and job[1].plan.left_out),
        ),
    )
    unit, airfields = units_named(units), manifest.totals.airfields
    amounts = [
        ("Spray", "load_l", unit.load),
        ("Dry product", "load_kg", units_named(units, dry=True).load),
        ("Fuel", "fuel_l", unit.fuel),
        ("Energy", "energy_kwh", KWH),
    ]
    page = template.render(
        run=manifest,
        jobs=jobs,
        states=Counter(record.state for record in manifest.jobs.values()),
        any_timed=any(record.plan and record.plan.campaign for record in manifest.jobs.values()),
        any_record=any(record.plan and record.plan.progress for record in manifest.jobs.values()),
        unit=unit,
        amounts=[column for column in amounts if getattr(manifest.totals, column[1])],
        airfields={name: count for name, count in airfields.items() if not re.match(STOP_ID, name)},
        links=[*manifest.written, MANIFEST],
    )
    put(output / INDEX, page.encode(errors="replace"))
