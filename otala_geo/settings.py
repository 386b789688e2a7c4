"""Every option, once: the command line, pipeline files and the Python API all use these types."""

import os
import re
import reprlib
from collections.abc import Iterable, Mapping
from datetime import datetime
from difflib import get_close_matches
from pathlib import Path
from typing import Annotated, Any, Literal, Self, TypeVar
from zoneinfo import available_timezones

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_validator,
)

from otala_geo.domain.units import LITRES_PER_GALLON
from otala_geo.errors import InputError

MAX_BUFFER_M = 50_000
# Options that do nothing without another.
NEEDS = {
    "no_spray_layer": "no_spray",
    "no_spray_where": "no_spray",
    "no_fly_layer": "no_fly",
    "no_fly_where": "no_fly",
    "settlements_no_fly": "osm",
    "time_zone": "start",
    "daily_hours": "start",
}

Model = TypeVar("Model", bound=BaseModel)


def _as_source(value: Any) -> Any:
    if isinstance(value, str) and not value.strip():
        raise ValueError("a path is needed")
    if isinstance(value, str | os.PathLike):
        return Path(os.path.expanduser(value))  # noqa: PTH111 (pathlib's raises on a file named "~x")
    if isinstance(value, int | float | dict | list):
        raise ValueError("it should be one path")
    return value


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

    @field_validator("*", mode="before")
    @classmethod
    def _refuse_flag_for_value(cls, value: Any, info: ValidationInfo) -> Any:
        if isinstance(value, bool) and cls.model_fields[str(info.field_name)].annotation is not bool:
            raise ValueError("it takes a value, not true or false")
        return value


class Settings(SolverSettings):
    """One planning job."""

    parcels: Sources = Field(min_length=1, description="The fields: one or more polygon files.")
    airfields: Source = Field(description="Candidate airfields: a table or a point layer.")
    fleet: Source = Field(description="A table with one row per aircraft type.")
    rate: float | None = Field(None, ge=0, description="Application rate, in litres per hectare.")
    rate_unit: Literal["l/ha", "gal/ac"] = Field("l/ha", description="Unit of the rate and the rate field.")
    fuel_price: float = Field(1.5, ge=0, description="Cost of a litre of fuel, or of a gallon.")
    fuel_price_unit: Literal["l", "gal"] = Field("l", description="What the fuel price is for.")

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
    layer: str | None = Field(None, description="The parcels' layer, in a file with several; * takes all.")
    airfields_layer: str | None = Field(None, description="The airfields' layer, in a file with several.")
    where: str | None = Field(None, description="SQL condition that selects the parcels to read.")
    parcels_crs: str | None = Field(None, description="CRS of a parcel or zone file that states none.")
    airfields_crs: str | None = Field(None, description="CRS of the airfields' x and y.")
    crs: str | None = Field(None, description="The plan's CRS. Default: one centred on the parcels.")
    encoding: str | None = Field(None, description="Code page of files that are not Unicode, as cp1250.")

    pattern: Pattern = Field("auto", description="Order of the passes; auto takes the shortest.")
    edge: Edge = Field("centre", description="Where the spray starts and stops.")
    join_gap: float = Field(
        100, ge=0, description="Parcels this many metres apart may share passes; 0 joins none."
    )
    wind_from: float | None = Field(
        None, ge=0, le=360, description="Fly across a wind from this true bearing, working upwind."
    )

    no_spray: Sources = Field((), description="Zones that no swath may touch.")
    no_spray_layer: str | None = Field(None, description="The no-spray layer of a file. Default: all.")
    no_spray_buffer: float = Field(
        0, ge=0, le=MAX_BUFFER_M, description="Metres round no-spray features with no buffer_m."
    )
    no_spray_where: str | None = Field(None, description="SQL condition that selects the no-spray features.")
    no_fly: Sources = Field((), description="Zones that no route may enter.")
    no_fly_layer: str | None = Field(None, description="The no-fly layer of a file. Default: all.")
    no_fly_buffer: float = Field(
        0, ge=0, le=MAX_BUFFER_M, description="Metres round no-fly features with no buffer_m."
    )
    no_fly_where: str | None = Field(None, description="SQL condition that selects the no-fly features.")
    osm: Source = Field(None, description="Zones from an OpenStreetMap extract, or from `otala osm`.")
    water_buffer: float = Field(
        10, ge=0, le=MAX_BUFFER_M, description="Metres kept dry round OpenStreetMap water."
    )
    settlement_buffer: float = Field(
        50, ge=0, le=MAX_BUFFER_M, description="Metres kept dry round OpenStreetMap settlements."
    )
    sensitive_buffer: float = Field(
        50, ge=0, le=MAX_BUFFER_M, description="Metres kept dry round OpenStreetMap's sensitive sites."
    )
    settlements_no_fly: bool = Field(False, description="Keep routes out of OpenStreetMap settlements too.")
    hazard_buffer: float = Field(
        100, ge=0, le=MAX_BUFFER_M, description="List power lines and masts this near a block's flight."
    )

    start: datetime | None = Field(None, description="First take-off. Gives every sortie its times.")
    time_zone: str | None = Field(None, description="Zone of a start with no offset, as Europe/Belgrade.")
    daily_hours: float | None = Field(
        None, gt=0, le=24, description="Hours flown each day, from the start's time of day. Default: 8."
    )
    units: Literal["metric", "us"] = Field("metric", description="Units of summaries and reports.")

    @property
    def fuel_price_per_l(self) -> float:
        return self.fuel_price / (LITRES_PER_GALLON if self.fuel_price_unit == "gal" else 1)

    @field_validator("parcels_crs", "airfields_crs", "crs", mode="before")
    @classmethod
    def _crs_as_text(cls, value: Any) -> Any:
        """Take a bare EPSG number, or a pyproj CRS, as well."""
        if type(value) is int:
            return f"EPSG:{value}"
        return value.to_string() if hasattr(value, "to_wkt") else value

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        if name is not None and not is_text_encoding(name):
            raise ValueError("no such code page is known; try one like cp1250, cp1251 or gbk")
        return name

    @field_validator("time_zone")
    @classmethod
    def _known_time_zone(cls, name: str | None) -> str | None:
        if name is not None and name not in (zones := available_timezones()):
            raise ValueError(f"no such time zone is known.{did_you_mean(name, zones)}")
        return name

    @model_validator(mode="after")
    def _options_agree(self) -> Self:
        faults = [
            f"{flag(option)} has no effect without {flag(needed)}."
            for option, needed in NEEDS.items()
            if getattr(self, option) and _is_unset(getattr(self, needed))
        ]
        if self.start is not None and self.start.tzinfo is None and self.time_zone is None:
            faults.append(
                "--start has no offset. Add one, as in 2027-04-20T06:00+02:00, or give --time-zone."
            )
        if self.fuel_price_unit == "gal" and "fuel_price" not in self.model_fields_set:
            faults.append("--fuel-price-unit gal needs a --fuel-price: the default price is for a litre.")
        if self.rate == 0 and self.rate_field is None:
            faults.append("--rate is 0, so nothing would be sprayed. Give a rate above 0, or a --rate-field.")
        if faults:
            raise ValueError("\n".join(faults))
        return self


def _is_unset(value: Any) -> bool:
    return value is None or (isinstance(value, tuple) and not value)


def is_text_encoding(name: str) -> bool:
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        return False
    return True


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
        # A list whose only item is refused is not also missing.
        faults = [fault for fault in error.errors() if fault["type"] != "too_short" or not fault["input"]]
        lines = (line for fault in faults for line in _describe(fault, cls).splitlines())
        raise InputError(*(prefix + line for line in lines)) from None


def _describe(fault: Mapping[str, Any], cls: type[BaseModel]) -> str:
    reason = fault["msg"].removeprefix("Value error, ")
    if not fault["loc"]:
        return str(reason)
    option = str(fault["loc"][0])
    if fault["type"] == "extra_forbidden":
        return f"'{option}' is not an option.{did_you_mean(option, cls.model_fields)}"
    if fault["type"] in ("missing", "too_short"):
        return f"{flag(option)} is needed. {cls.model_fields[option].description or ''}".strip()
    reason = reason.replace("Input should", "it should")
    text = f"{flag(option)} is {reprlib.repr(fault['input'])}: {reason[0].lower()}{reason[1:]}"
    text += "" if text[-1] in ".?" else "."
    if fault["type"] == "literal_error":
        text += did_you_mean(str(fault["input"]), re.findall(r"'([^']+)'", fault["ctx"]["expected"]))
    return text
