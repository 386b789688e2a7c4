"""The options of one addition to the record."""

import datetime
from typing import Any, Literal

from pydantic import Field, field_validator

from otala_geo.settings.clock import TimeZoneName, date_as_its_end
from otala_geo.settings.groups import OptionGroup, Source, is_text_encoding

MAX_SWATH_M = 200


class RecordOptions(OptionGroup):
    """What was flown: some of a plan's sorties, or a guidance system's log."""

    plan: Source = Field(None, description="The plan that was flown. Beside --log, it names the parcels.")
    until: datetime.datetime | None = Field(
        None, description="Take the sorties that had landed by then. A date means the end of that day."
    )
    routes: str | None = Field(
        None, description="Take these routes, as 1-40,43. 44:7 is route 44 up to pass 7; 44:8- is its rest."
    )
    date: datetime.date | None = Field(
        None, description="The day flown, as 2027-01-10. Default: the plan's or the log's, or else today."
    )
    aircraft: str | None = Field(
        None, description="A type or a unit, as 'medium #2': take only its sorties, or it flew the log."
    )
    pilot: str | None = Field(None, description="Who flew.")
    certificate: str | None = Field(None, description="The number of the pilot's certificate.")
    customer: str | None = Field(None, description="For whom it was flown.")
    customer_field: str | None = Field(
        None,
        description="Parcel attribute that names its customer, over --customer. Default: the plan's.",
    )

    log: Source = Field(None, description="A guidance system's log: polygons, lines or timed points.")
    log_layer: str | None = Field(None, description="The log's layer, where it has several; * takes all.")
    log_crs: str | None = Field(None, description="CRS of a log that states none, as EPSG:32723.")
    product: str | None = Field(None, description="What the log's flights sprayed.")
    swath: float | None = Field(
        None, gt=0, le=MAX_SWATH_M, description="Swath in metres, where the log has no width."
    )
    rate: float | None = Field(None, gt=0, le=10_000, description="The rate that the log's flights applied.")
    rate_unit: Literal["l/ha", "gal/ac", "kg/ha", "lb/ac"] = Field("l/ha", description="Unit of the rate.")
    time_zone: TimeZoneName = Field(None, description="The local time zone of a log, as America/Bahia.")
    parcels: Source = Field(None, description="The fields that a log is shared among, if no plan is given.")
    layer: str | None = Field(None, description="The parcels' layer.")
    id_field: str | None = Field(None, description="Parcel attribute that holds the id.")
    parcels_crs: str | None = Field(None, description="CRS of parcels that state none.")
    encoding: str | None = Field(None, description="Code page of the log's and the parcels' text, as cp1252.")

    _date_as_its_end = field_validator("until", mode="before")(date_as_its_end)

    @field_validator("routes", mode="before")
    @classmethod
    def _numbers_as_text(cls, value: Any) -> Any:
        if isinstance(value, list | tuple | range):
            return ",".join(map(str, value))
        return str(value) if type(value) is int else value

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        if name is not None and not is_text_encoding(name):
            raise ValueError("no such code page is known")
        return name
