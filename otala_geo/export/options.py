"""The options of one export: the command line, pipeline files and the Python API all use this type."""

from itertools import pairwise
from typing import Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from otala_geo.settings.groups import Currency, JobName

Format = Literal["html", "csv", "xlsx", "kml", "gpx", "shp", "satloc", "agras", "qgc", "wpl"]
HeightReference = Literal["home", "terrain", "sea-level"]
Sprayer = Literal["ardupilot", "relay", "servo", "actuator"]

DEFAULT_NAMES: dict[Format, str] = {
    "html": "report.html",
    "csv": "loads.csv",
    "xlsx": "plan.xlsx",
    "kml": "plan.kml",
    "gpx": "plan.gpx",
    "shp": "shp",
    "satloc": "satloc",
    "agras": "agras",
    "qgc": "qgc",
    "wpl": "wpl",
}
FOLDER_FORMATS = ("shp", "satloc", "agras", "qgc", "wpl")
MISSION_FORMATS = ("qgc", "wpl")
UNSAFE = "UNSAFE TO FLY:"  # begins a warning of a mission that must not be flown as it is
_GENERAL_KEYS = ("format", "units")
_FORMATS_OF = {  # any other option is for missions
    "job_name": ("html", "xlsx"),
    "currency": ("html", "xlsx"),
    "customer_field": ("xlsx",),
    "height": (*MISSION_FORMATS, "agras"),
}
_CHANNELS = {"relay": range(16), "servo": range(1, 33), "actuator": range(1, 7)}


class ExportOptions(BaseModel):
    """What to write. The options from `height` on are for qgc and wpl, and `height` is for agras too."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    format: Format = Field(description="html, csv, xlsx, kml and gpx are one file; the others, a folder.")
    units: Literal["metric", "us"] | None = Field(None, description="Units of figures. Default: the plan's.")
    job_name: JobName | None = Field(
        None, description="The job's name, in html and xlsx. Default: the plan's."
    )
    currency: Currency | None = Field(
        None, description="Shown with costs, in html and xlsx. Default: the plan's."
    )
    customer_field: str | None = Field(
        None, description="Parcel attribute that names its customer, in xlsx. Default: the plan's."
    )

    height: float | None = Field(None, description="Spraying height, in metres. Default: the fleet's.")
    height_reference: HeightReference | None = Field(
        None, description="What heights are measured from. Needed where the fleet has no heights."
    )
    turn_height: float | None = Field(
        None, description="Height of turns, in metres. Default: the fleet's, or else the spraying height."
    )
    ferry_height: float | None = Field(
        None,
        description="Height to, from and between blocks, in metres. Default: the fleet's, or the turns'.",
    )
    sprayer: Sprayer = Field(
        "ardupilot", description="What switches the spray: ArduPilot's sprayer command, or an output."
    )
    sprayer_channel: int | None = Field(None, description="Number of the relay, servo or actuator.")
    servo_on: int = Field(2000, ge=500, le=2500, description="The servo's pulse for on, in microseconds.")
    servo_off: int = Field(1000, ge=500, le=2500, description="The servo's pulse for off, in microseconds.")
    full_flow: float | None = Field(
        None,
        gt=0,
        description="Litres or kg a minute with the servo or actuator fully on. Sets each pass's flow.",
    )
    max_items: int = Field(500, ge=1, description="A mission with more items is written in parts.")

    @property
    def default_name(self) -> str:
        """The name of the file or folder, where the user gives none."""
        return DEFAULT_NAMES[self.format]

    @model_validator(mode="after")
    def _fit_the_format(self) -> Self:
        faults = []
        for key in self._changed(*(key for key in type(self).model_fields if key not in _GENERAL_KEYS)):
            if self.format not in (formats := _FORMATS_OF.get(key, MISSION_FORMATS)):
                named = " and ".join(formats).replace("qgc and wpl", "qgc and wpl missions")
                faults.append(f"{_named(key)} is for {named}, not for {self.format}.")
        if self.format in MISSION_FORMATS:
            faults += self._height_faults() + self._sprayer_faults()
        elif self.format == "agras" and self.height is not None and self.height <= 0:
            faults.append(f"{_named('height')} must be above 0.")
        if faults:
            raise ValueError(" ".join(faults))
        return self

    def _changed(self, *keys: str) -> list[str]:
        return [key for key in keys if getattr(self, key) != type(self).model_fields[key].default]

    def _height_faults(self) -> list[str]:
        """Whether a height may be left out depends on the plan, and is seen when the missions are made."""
        given = [key for key in ("height", "turn_height", "ferry_height") if getattr(self, key) is not None]
        faults = [
            f"{_named(higher)} must not be below {_named(lower)}."
            for lower, higher in pairwise(given)
            if getattr(self, higher) < getattr(self, lower)
        ]
        if given and getattr(self, given[0]) <= 0 and self.height_reference != "sea-level":
            faults.append(f"{_named(given[0])} must be above 0 unless it is measured from sea-level.")
        return faults

    def _sprayer_faults(self) -> list[str]:
        faults = []
        channels = _CHANNELS.get(self.sprayer)
        if channels is None and self.sprayer_channel is not None:
            faults.append(f"{_named('sprayer_channel')} needs {_named('sprayer')} relay, servo or actuator.")
        if channels is not None and self.sprayer_channel not in channels:
            faults.append(
                f"Give {_named('sprayer_channel')}: the number of the {self.sprayer} that works the sprayer, "
                f"from {channels[0]} to {channels[-1]}."
            )
        if self.full_flow is not None and self.sprayer not in ("servo", "actuator"):
            faults.append(f"{_named('full_flow')} needs {_named('sprayer')} servo or actuator.")
        if self.sprayer != "servo":
            pulses = self._changed("servo_on", "servo_off")
            faults += [f"{_named(key)} needs {_named('sprayer')} servo." for key in pulses]
        elif self.servo_on == self.servo_off:
            faults.append(f"{_named('servo_on')} and {_named('servo_off')} must differ.")
        if self.sprayer == "actuator" and (self.format != "qgc" or self.height_reference == "terrain"):
            faults.append("The actuator is for PX4: use the qgc format, and heights from home or sea-level.")
        return faults


def _named(key: str) -> str:
    return "--" + key.replace("_", "-")
