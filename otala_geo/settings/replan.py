"""The options of a plan that goes on from what has been flown."""

from datetime import date
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from otala_geo.settings.groups import OptionGroup, Source


def _as_names(value: Any) -> Any:
    return (value,) if isinstance(value, str) else value


class ReplanOptions(OptionGroup):
    """What is done, which aircraft cannot fly, and the plan that the crews already have."""

    heading = "Planning again"

    done: Source = Field(None, description="The record of what has been flown. Only the rest is planned.")
    done_since: date | None = Field(None, description="Count only what was flown on this day or later.")
    grounded: Annotated[tuple[str, ...], BeforeValidator(_as_names)] = Field(
        (), description="A unit that cannot fly, as 'medium #2', or a whole type."
    )
    previous: Source = Field(None, description="The last plan. Its sorties are kept unless a change pays.")
