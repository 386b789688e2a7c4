"""The options, in the groups under which `--help` shows them."""

import os
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    StringConstraints,
    ValidationInfo,
    field_validator,
)

from otala_geo.settings.buffers import MAX_BUFFER_M, Buffer

_BY_KIND = " May differ by kind: aeroplane=250,drone=20."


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

JobName = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=80)]
Currency = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=8)]

Pattern = Literal["auto", "back-and-forth", "racetrack", "squeeze"]
Edge = Literal["centre", "cover", "inside"]
Solver = Literal["auto", "search", "savings", "mip", "arc-mip"]


def is_text_encoding(name: str) -> bool:
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        return False
    return True


class OptionGroup(BaseModel):
    """Options that belong together."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    heading: ClassVar[str]  # under which the options that a subclass declares are shown

    @field_validator("*", mode="before")
    @classmethod
    def _refuse_flag_for_value(cls, value: Any, info: ValidationInfo) -> Any:
        if isinstance(value, bool) and cls.model_fields[str(info.field_name)].annotation is not bool:
            raise ValueError("it takes a value, not true or false")
        return value


class SolverSettings(OptionGroup):
    """How G is solved."""

    heading = "Solver"

    solver: Solver = Field("auto", description="auto proves the optimum where that is quick, else searches.")
    time_limit: float | None = Field(None, gt=0, description="The solver's wall time, in seconds.")
    iterations: int | None = Field(None, ge=1, description="Steps of the search. Default: by problem size.")
    seed: int = Field(0, ge=0, description="Seed of the search's random choices.")
    threads: int | None = Field(None, ge=1, description="Cores to use. Default: all.")


class ReportOptions(OptionGroup):
    """What reports and sheets call the job, its money and its customers."""

    heading = "Reports"

    job_name: JobName | None = Field(None, description="The job's name. Default: the parcels file's.")
    currency: Currency | None = Field(None, description="Shown with costs, as USD or R$. Converts nothing.")
    customer_field: str | None = Field(
        None, description="Parcel attribute that names its customer, for billing."
    )


class ReadingOptions(OptionGroup):
    """How the input files are read."""

    heading = "Reading the inputs"

    id_field: str | None = Field(None, description="Parcel attribute that holds the id.")
    rate_field: str | None = Field(None, description="Parcel attribute that holds its own rate.")
    product_field: str | None = Field(None, description="Parcel attribute that names its product.")
    heading_field: str | None = Field(
        None, description="Parcel attribute that fixes its passes' direction, in degrees from true north."
    )
    aircraft_field: str | None = Field(
        None, description="Parcel attribute that lists the types allowed on it, or units, as light #2."
    )
    layer: str | None = Field(None, description="The parcels' layer, in a file with several; * takes all.")
    airfields_layer: str | None = Field(None, description="The airfields' layer, in a file with several.")
    where: str | None = Field(None, description="SQL condition that selects the parcels to read.")
    parcels_crs: str | None = Field(None, description="CRS of a parcel or zone file that states none.")
    airfields_crs: str | None = Field(None, description="CRS of the airfields' x and y.")
    crs: str | None = Field(None, description="The plan's CRS. Default: one centred on the parcels.")
    encoding: str | None = Field(None, description="Code page of files that are not Unicode, as cp1250.")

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


class FlyingOptions(OptionGroup):
    """How the parcels are flown."""

    heading = "Flying"

    pattern: Pattern = Field("auto", description="Order of the passes; auto takes the shortest.")
    edge: Edge = Field("centre", description="Where the spray starts and stops.")
    join_gap: float = Field(
        100, ge=0, description="Parcels this many metres apart may share passes; 0 joins none."
    )
    wind_from: float | None = Field(
        None, ge=0, le=360, description="Fly across a wind from this true bearing, working upwind."
    )
    impossible_flights: Source = Field(
        None, description="A table of parcel-to-parcel flights that cannot be flown."
    )


class ZoneOptions(OptionGroup):
    """Where not to spray or fly."""

    heading = "Zones"

    no_spray: Sources = Field((), description="Zones that no swath may touch.")
    no_spray_layer: str | None = Field(None, description="The no-spray layer of a file. Default: all.")
    no_spray_buffer: Buffer = Field(
        0.0, description="Metres round no-spray features with no buffer_m." + _BY_KIND
    )
    no_spray_where: str | None = Field(None, description="SQL condition that selects the no-spray features.")
    no_fly: Sources = Field((), description="Zones that no route may enter.")
    no_fly_layer: str | None = Field(None, description="The no-fly layer of a file. Default: all.")
    no_fly_buffer: Buffer = Field(
        0.0, description="Metres round no-fly features with no buffer_m." + _BY_KIND
    )
    no_fly_where: str | None = Field(None, description="SQL condition that selects the no-fly features.")
    osm: Source = Field(None, description="Zones from an OpenStreetMap extract, or from `otala osm`.")
    water_buffer: Buffer = Field(10.0, description="Metres kept dry round OpenStreetMap water." + _BY_KIND)
    settlement_buffer: Buffer = Field(
        50.0, description="Metres kept dry round OpenStreetMap settlements." + _BY_KIND
    )
    sensitive_buffer: Buffer = Field(
        50.0, description="Metres kept dry round OpenStreetMap's sensitive sites." + _BY_KIND
    )
    settlements_no_fly: bool = Field(False, description="Keep routes out of OpenStreetMap settlements too.")
    hazard_buffer: float = Field(
        100, ge=0, le=MAX_BUFFER_M, description="List power lines and masts this near a block's flight."
    )


class LabelOptions(OptionGroup):
    """What the products' labels allow, and the weather that they are held against."""

    heading = "The label and the weather"

    products: Source = Field(None, description="A table with each product's rate and its label's limits.")
    density: float | None = Field(
        None, gt=0, description="Bulk density of dry product, in kg/L; in lb/ft3 with --rate-unit lb/ac."
    )
    weather: Source = Field(None, description="A saved forecast: a table, or an hourly reply of Open-Meteo.")


class RateOptions(OptionGroup):
    """Rates that vary within a parcel."""

    heading = "Prescriptions"

    prescription: Source = Field(None, description="Rate zones, as polygons or a raster, in --rate-unit.")
    prescription_field: str | None = Field(
        None, description="Its attribute that holds the rate. Default: the one that is named like a rate."
    )


class DroneOptions(OptionGroup):
    """For aircraft that fly on batteries, or work from a truck."""

    heading = "Drones and trucks"

    roads: Source = Field(
        None, description="Roads for trucks: an OpenStreetMap extract, or the output of `otala osm`."
    )
    energy_price: float = Field(0.3, ge=0, description="Cost of a kWh, for aircraft with a battery.")
