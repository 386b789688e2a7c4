"""All the options of one planning job, and the rules between them."""

from typing import Any, Literal, Self

from pydantic import (
    Field,
    model_validator,
)

from otala_geo.domain.units import DRY_RATE_UNITS, LITRES_PER_GALLON
from otala_geo.settings.clock import ClockOptions
from otala_geo.settings.groups import (
    DroneOptions,
    FlyingOptions,
    LabelOptions,
    OptionGroup,
    RateOptions,
    ReadingOptions,
    ReportOptions,
    SolverSettings,
    Source,
    Sources,
    ZoneOptions,
)
from otala_geo.settings.heights import HeightOptions
from otala_geo.settings.parsing import flag
from otala_geo.settings.replan import ReplanOptions

NO_AIRFIELDS = (
    "--airfields is needed: a table or a point layer. A fleet with trucks may have --roads instead."
)
# Options that do nothing without another.
_NEEDS = {
    "no_spray_layer": "no_spray",
    "no_spray_where": "no_spray",
    "no_fly_layer": "no_fly",
    "no_fly_where": "no_fly",
    "settlements_no_fly": "osm",
    "weather": "start",
    "terrain_unit": "terrain",
    "done_since": "done",
    "prescription_field": "prescription",
    **{option: "start" for option in ClockOptions.model_fields if option != "start"},
}


class Settings(
    ReadingOptions,
    FlyingOptions,
    ZoneOptions,
    HeightOptions,
    ClockOptions,
    LabelOptions,
    RateOptions,
    DroneOptions,
    ReplanOptions,
    ReportOptions,
    SolverSettings,
):
    """One planning job. The options declared here are those that a first plan needs."""

    parcels: Sources = Field(min_length=1, description="The fields: one or more polygon files.")
    airfields: Source = Field(None, description="Candidate airfields: a table or a point layer.")
    fleet: Source = Field(description="A table with one row per aircraft type.")
    rate: float | None = Field(
        None, ge=0, description="Application rate, in litres per hectare or --rate-unit."
    )
    rate_unit: Literal["l/ha", "gal/ac", "kg/ha", "lb/ac"] = Field(
        "l/ha", description="Unit of the rate and the rate field. The last two are for dry product."
    )
    fuel_price: float = Field(1.5, ge=0, description="Cost of a litre of fuel, or of a gallon.")
    fuel_price_unit: Literal["l", "gal"] = Field("l", description="What the fuel price is for.")
    units: Literal["metric", "us"] = Field("metric", description="Units of summaries and reports.")

    @classmethod
    def groups(cls) -> list[type[OptionGroup]]:
        return [group for group in cls.__bases__ if issubclass(group, OptionGroup)]

    @property
    def is_dry(self) -> bool:
        return self.rate_unit in DRY_RATE_UNITS

    @property
    def fuel_price_per_l(self) -> float:
        return self.fuel_price / (LITRES_PER_GALLON if self.fuel_price_unit == "gal" else 1)

    @model_validator(mode="after")
    def _options_agree(self) -> Self:
        faults = [
            f"{flag(option)} has no effect without {flag(needed)}."
            for option, needed in _NEEDS.items()
            if self._is_changed(option) and _is_unset(getattr(self, needed))
        ]
        faults += self._clock_faults()
        if "airfields" not in self.model_fields_set and self.roads is None:
            faults.append(NO_AIRFIELDS)
        if (
            self.done is None
        ):  # with a record, the work may be finished, and its deadline then does not matter
            faults += self.deadline_faults()
        if self.fuel_price_unit == "gal" and "fuel_price" not in self.model_fields_set:
            faults.append("--fuel-price-unit gal needs a --fuel-price: the default price is for a litre.")
        if self.density and not self.is_dry:
            faults.append("--density is for dry product. Give --rate-unit kg/ha or lb/ac, or leave it out.")
        if self.rate == 0 and all(own is None for own in (self.rate_field, self.products, self.prescription)):
            faults.append("--rate is 0, so nothing would be sprayed. Give a rate above 0, or a --rate-field.")
        if faults:
            raise ValueError("\n".join(faults))
        return self

    def _is_changed(self, option: str) -> bool:
        value = getattr(self, option)
        is_frame = hasattr(value, "columns")  # which is neither true nor false
        return is_frame or bool(value and value != type(self).model_fields[option].default)


def _is_unset(value: Any) -> bool:
    return value is None or (isinstance(value, tuple) and not value)
