"""The instance file's structure, and its faults in words."""

import difflib
from collections import Counter
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, StringConstraints

FORMAT = "otala-instance/1"
LARGEST = 1e12  # sums of larger numbers would lose the digits that limits are tested with


def _as_text(value: Any) -> Any:
    return str(value) if type(value) is int else value


def _as_whole(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value


Id = Annotated[str, StringConstraints(min_length=1), BeforeValidator(_as_text)]
Amount = Annotated[float, Field(strict=True, ge=0, le=LARGEST)]
Positive = Annotated[float, Field(strict=True, gt=0, le=LARGEST)]
Count = Annotated[int, Field(strict=True, ge=1, le=1_000_000), BeforeValidator(_as_whole)]
Index = Annotated[int, Field(strict=True, ge=0), BeforeValidator(_as_whole)]
Kilometres = Annotated[float, Field(strict=True, ge=-1e9, le=1e9)]
Position = tuple[Kilometres, Kilometres]


class Record(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)


class Airfield(Record):
    id: Id
    position: Position
    activation_cost: Amount = 0.0


class Aircraft(Record):
    id: Id
    count: Count
    hopper_l: Positive
    burn_l_per_km: Positive
    fuel_l: Positive | None = None
    max_sorties: Count | None = None
    sortie_cost: Amount | None = None
    airfields: list[Id] | None = None
    max_hours: Positive | None = None
    speed_kmh: Annotated[float, Field(strict=True, ge=1e-3, le=LARGEST)] | None = None
    turnaround_min: Amount | None = None


class Way(Record):
    entry: Position
    exit: Position
    length_km: Amount
    aircraft: Id | None = None


class Parcel(Record):
    id: Id
    demand_l: Amount
    ways: list[Way]
    product: Id | None = None
    demand_l_by_aircraft: dict[str, Amount] | None = None


class ForbiddenArc(Record):
    source: tuple[Id, Index] = Field(alias="from")
    target: tuple[Id, Index] = Field(alias="to")


class Instance(Record):
    format: Literal["otala-instance/1"]
    name: Id | None = None
    note: str | None = None
    fuel_price: Amount
    airfields: list[Airfield] = Field(min_length=1)
    aircraft: list[Aircraft] = Field(min_length=1)
    parcels: list[Parcel]
    forbidden_arcs: list[ForbiddenArc] | None = None


_LISTS: dict[str, type[Record]] = {
    "airfields": Airfield,
    "aircraft": Aircraft,
    "parcels": Parcel,
    "forbidden_arcs": ForbiddenArc,
}


def describe(document: Any, error: Mapping[str, Any]) -> str:
    """One of pydantic's errors, with its place as a user would look for it."""
    location = error["loc"]
    place = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in location).lstrip(".")
    if len(location) > 2 and (owner := _id(document[location[0]][location[1]])):
        place += f" (id {owner!r})"
    if error["type"] == "missing":
        return f"{place} is missing; add it"
    demand = "should be an object, {...}" if error["type"] == "model_type" else error["msg"]
    demand = demand.removeprefix("Input ").replace("a valid tuple", "a list of two")
    demand = demand.replace("Tuple", "the list").replace(" after validation", "")
    return f"{place or 'the file'} is {error['input']!r:.60}, but {_with_subject(demand)}"


def _with_subject(demand: str) -> str:
    return f"it {demand}" if demand.startswith("should") else demand[0].lower() + demand[1:]


def unknown_keys(document: Any) -> Iterator[tuple[str, str, str | None]]:
    """Each key that is not read, as (place, key, the absent key that it resembles)."""
    for place, record, model in _records(document):
        known = _keys(model)
        for key in sorted(record.keys() - known):
            close = difflib.get_close_matches(key.lower(), sorted(known - record.keys()), 1, 0.7)
            yield place, key, close[0] if close else None


@cache
def _keys(model: type[Record]) -> set[str]:
    return {field.alias or name for name, field in model.model_fields.items()}


def reference_faults(document: Any) -> Iterator[str]:
    """Repeated ids and references to nothing. Reads what it can of a document with other faults."""
    ids = {}
    for name in ("airfields", "aircraft", "parcels"):
        ids[name] = Counter(filter(None, (_id(record) for _, record in _items(document, name))))
        for repeated in (key for key, times in ids[name].items() if times > 1):
            yield f"{name} has the id {repeated!r} {ids[name][repeated]} times; give each its own"

    def unknown(place: str, value: Any, name: str) -> Iterator[str]:
        text = _as_text(value)
        if isinstance(text, str) and ids[name] and text not in ids[name]:
            yield f"{place} names {text!r}, which is no id in {name}; correct it, or add it there"

    ways_of = {_id(parcel): parcel.get("ways") for _, parcel in _items(document, "parcels")}
    for place, record, model in _records(document):
        if model is Way:
            yield from unknown(f"{place}.aircraft", record.get("aircraft"), "aircraft")
        elif model is Parcel and isinstance(record.get("demand_l_by_aircraft"), dict):
            for value in record["demand_l_by_aircraft"]:
                yield from unknown(f"{place}.demand_l_by_aircraft", value, "aircraft")
        elif model is Aircraft:
            for value in _list(record, "airfields"):
                yield from unknown(f"{place}.airfields", value, "airfields")
            if record.get("max_hours") is not None and record.get("speed_kmh") is None:
                yield f"{place} has max_hours but no speed_kmh to reckon hours with; add it"
        elif model is ForbiddenArc:
            for end in (end for end in ("from", "to") if len(_list(record, end)) == 2):
                parcel, index = _as_text(record[end][0]), _as_whole(record[end][1])
                yield from unknown(f"{place}.{end}", parcel, "parcels")
                ways = ways_of.get(parcel) if isinstance(parcel, str) else None
                if isinstance(ways, list) and type(index) is int and index >= len(ways):
                    yield f"{place}.{end} names way {index} of {parcel!r}, which has {len(ways)} (from 0)"


def _records(document: Any) -> Iterator[tuple[str, dict[str, Any], type[Record]]]:
    if isinstance(document, dict):
        yield "the file", document, Instance
    for name, model in _LISTS.items():
        for index, record in _items(document, name):
            yield f"{name}[{index}]", record, model
            if model is Parcel:
                for label, way in _items(record, "ways"):
                    yield f"{name}[{index}].ways[{label}]", way, Way


def _list(record: Any, key: str) -> list[Any]:
    value = record.get(key) if isinstance(record, dict) else None
    return value if isinstance(value, list) else []


def _items(record: Any, key: str) -> list[tuple[int, dict[str, Any]]]:
    return [(index, item) for index, item in enumerate(_list(record, key)) if isinstance(item, dict)]


def _id(record: Any) -> str | None:
    value = _as_text(record.get("id")) if isinstance(record, dict) else None
    return value if isinstance(value, str) else None
