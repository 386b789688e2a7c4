"""The plugin's forms, made from the models of the commands' options. A new option appears by itself."""

from datetime import date, datetime
from typing import Any

from pydantic import BaseModel

from otala_geo.export.options import ExportOptions
from otala_geo.settings import Settings, flag
from otala_geo.settings.catalogue import Option, options_of
from otala_geo.settings.record import RecordOptions

_KINDS: dict[Any, str] = {bool: "switch", int: "whole", float: "number", datetime: "time", date: "day"}
# What a layer of the project may hold, to serve as an input. Any other input is chosen as a file.
_LAYERS = {
    "parcels": ["polygons", "lines"],
    "airfields": ["table"],
    "fleet": ["table"],
    "products": ["table"],
    "impossible_flights": ["table"],
    "no_spray": ["shapes"],
    "no_fly": ["shapes"],
    "obstacles": ["shapes"],
    "log": ["shapes"],
    "terrain": ["raster"],
    "prescription": ["polygons", "raster"],
}
# Shown beside the options that `--help` puts first. The rest are under Advanced.
_COMMON = {"id_field", "no_spray", "no_spray_buffer", "no_fly", "start", "log"}
_TITLES = {"osm": "OpenStreetMap", "crs": "CRS", "no_spray": "No-spray zones", "no_fly": "No-fly zones"}
# In place of help that speaks of what can be typed.
_PLAN_HELP = {
    "parcels": "The layer of fields.",
    "start": "The first take-off. Every sortie then gets its times.",
}
_WORDS = {" crs": " CRS", "no spray": "no-spray", "no fly": "no-fly"}


def forms() -> dict[str, list[dict[str, Any]]]:
    """For each command, an entry for each option."""
    return {"plan": _form(Settings), "export": _form(ExportOptions), "record": _form(RecordOptions)}


def _form(model: type[BaseModel]) -> list[dict[str, Any]]:
    entries = [_entry(option, is_plan=model is Settings) for option in options_of(model)]
    return sorted(entries, key=lambda entry: entry["advanced"])


def _entry(option: Option, is_plan: bool) -> dict[str, Any]:
    name = option.name
    return {
        "name": name.upper(),
        "flag": flag(name),
        "title": _title(name),
        "help": _PLAN_HELP[name] if is_plan and name in _PLAN_HELP else option.field.description,
        "heading": option.heading,
        "advanced": option.heading is not None and name not in _COMMON,
        "kind": _kind(option, is_plan),
        "required": option.field.is_required(),
        "default": option.default,
        # One layer of parcels, because QGIS offers attributes and selected features only for one.
        "many": option.is_repeated and name != "parcels",
        "holds": _LAYERS.get(name),
        "choices": option.choices,
        "least": _limit(option, "ge", "gt"),
        "most": _limit(option, "le", "lt"),
    }


def _kind(option: Option, is_plan: bool) -> str:
    name, types = option.name, option.types
    if types[0] is Any:
        return "layer" if name in _LAYERS else "file"
    if option.choices:
        return "choice"
    # The drop-down lists the parcels' attributes, so the prescription's is typed.
    if name.endswith("_field") and is_plan and name != "prescription_field":
        return "attribute"
    if name.split("_")[-1] == "crs":
        return "crs"
    # An option that takes several types, such as a buffer by kind of aircraft, is typed.
    return _KINDS.get(types[0], "text") if len(types) == 1 else "text"


def _title(name: str) -> str:
    title = name.replace("_", " ")
    for plain, written in _WORDS.items():
        title = title.replace(plain, written)
    return _TITLES.get(name, title[0].upper() + title[1:])


def _limit(option: Option, *names: str) -> float | None:
    limits = (getattr(rule, name, None) for rule in option.field.metadata for name in names)
    return next((limit for limit in limits if limit is not None), None)
