"""Every option, once: the command line, pipeline files and the Python API all use these types."""

import os
from collections.abc import Iterable, Mapping
from datetime import datetime
from difflib import get_close_matches
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from otala_geo.errors import InputError

Model = TypeVar("Model", bound=BaseModel)


def _as_source(value: Any) -> Any:
    return Path(value) if isinstance(value, str | os.PathLike) else value


def _as_tuple(value: Any) -> Any:
    return tuple(value) if isinstance(value, list | tuple) else (value,)


# A path or, from Python, a (Geo)DataFrame. Typed loosely so that this module need not import pandas.
Source = Annotated[Any, BeforeValidator(_as_source)]
Sources = Annotated[tuple[Source, ...], BeforeValidator(_as_tuple)]

Pattern = Literal["auto", "back-and-forth", "racetrack", "squeeze"]
Edge = Literal["centre", "cover", "inside"]
Solver = Literal["auto", "search", "savings", "mip", "arc-mip"]


class SolverSettings(BaseModel):
    """How G is solved."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    solver: Solver = Field("auto", description="auto proves the optimum where that is quick, else searches.")
    time_limit: float | None = Field(None, gt=0, description="The solver's wall time, in seconds.")
    iterations: int | None = Field(None, ge=1, description="Steps of the search. Default: by problem size.")
    seed: int = Field(0, ge=0, description="Seed of the search's random choices.")
    threads: int | None = Field(None, ge=1, description="Cores to use. Default: all.")


class Settings(SolverSettings):
    """One planning job."""

    parcels: Sources = Field(description="The fields: one or more polygon files.")
    airfields: Source = Field(description="Candidate airfields: a table or a point layer.")
    fleet: Source = Field(description="A table with one row per aircraft type.")
    rate: float | None = Field(None, gt=0, description="Application rate, in litres per hectare.")
    rate_unit: Literal["l/ha", "gal/ac"] = Field("l/ha", description="Unit of the rate and the rate field.")
    fuel_price: float = Field(1.5, ge=0, description="Cost of a litre of fuel.")

    id_field: str | None = Field(None, description="Parcel attribute that holds the id.")
    rate_field: str | None = Field(None, description="Parcel attribute that holds its own rate.")
    product_field: str | None = Field(None, description="Parcel attribute that names its product.")
    heading_field: str | None = Field(
        None, description="Parcel attribute that fixes its passes' direction, in degrees from true north."
    )
    aircraft_field: str | None = Field(
        None, description="Parcel attribute that lists the aircraft types allowed on it."
    )
    impossible_flights: Source = Field(
        None, description="A table of parcel-to-parcel flights that cannot be flown."
    )
    layer: str | None = Field(None, description="The parcels' layer, in a file with several.")
    where: str | None = Field(None, description="SQL condition that selects the parcels to read.")
    parcels_crs: str | None = Field(None, description="CRS of a parcel file that states none.")
    airfields_crs: str | None = Field(None, description="CRS of the airfields' x and y.")
    crs: str | None = Field(None, description="The plan's CRS. Default: one centred on the parcels.")

    pattern: Pattern = Field("auto", description="Order of the passes; auto takes the shortest.")
    edge: Edge = Field("centre", description="Where the spray starts and stops.")
    join_gap: float = Field(
        100, ge=0, description="Parcels this many metres apart may share passes; 0 joins none."
    )
    wind_from: float | None = Field(
        None, ge=0, le=360, description="Fly across a wind from this true bearing, working upwind."
    )

    no_spray: Sources = Field((), description="Zones that no swath may touch.")
    no_spray_buffer: float = Field(0, ge=0, description="Metres round no-spray features with no buffer_m.")
    no_fly: Sources = Field((), description="Zones that no route may enter.")
    osm: Source = Field(None, description="Zones from an OpenStreetMap extract, or from `otala osm`.")
    water_buffer: float = Field(10, ge=0, description="Metres kept dry round OpenStreetMap water.")
    settlement_buffer: float = Field(50, ge=0, description="Metres kept dry round OpenStreetMap settlements.")
    settlements_no_fly: bool = Field(False, description="Keep routes out of OpenStreetMap settlements too.")
    hazard_buffer: float = Field(
        100, ge=0, description="List power lines and masts this near a block's flight."
    )

    start: datetime | None = Field(None, description="First take-off. Gives every sortie its times.")
    time_zone: str | None = Field(None, description="Zone of a start with no offset, as Europe/Belgrade.")
    daily_hours: float | None = Field(
        None, gt=0, le=24, description="Hours flown each day, from the start's time of day. Default: 8."
    )
    units: Literal["metric", "us"] = Field("metric", description="Units of summaries and reports.")


def flag(option: str) -> str:
    """An option as it is typed on the command line."""
    return "--" + option.replace("_", "-")


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """A sentence, with a leading space, that offers the choice most like `word`; "" if none is like it."""
    by_lower_case = {choice.lower(): choice for choice in choices}
    near = get_close_matches(word.lower(), by_lower_case, n=1)
    return f" Did you mean '{by_lower_case[near[0]]}'?" if near else ""


def parse_settings(cls: type[Model], values: Mapping[str, Any], origin: str) -> Model:
    """Check `values` against `cls`, and raise one InputError that names every fault.

    `origin` starts each message: where the values were written, or "" for the command line.
    """
    try:
        return cls.model_validate(dict(values))
    except ValidationError as error:
        prefix = f"{origin}: " if origin else ""
        raise InputError(*(prefix + _describe(fault, cls) for fault in error.errors())) from None


def _describe(fault: Mapping[str, Any], cls: type[BaseModel]) -> str:
    reason = fault["msg"].removeprefix("Value error, ")
    if not fault["loc"]:
        return str(reason)
    option = str(fault["loc"][0])
    if fault["type"] == "extra_forbidden":
        return f"'{option}' is not an option.{did_you_mean(option, cls.model_fields)}"
    if fault["type"] == "missing":
        return f"{flag(option)} is needed. {cls.model_fields[option].description or ''}".strip()
    return f"{flag(option)} is {fault['input']!r}: {reason[0].lower()}{reason[1:]}."
