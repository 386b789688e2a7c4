"""The options of `otala tradeoff`: a job's, and how many plans to make of it."""

from datetime import datetime
from typing import Any, Self

from pydantic import Field, model_validator

from otala_geo.settings.job import Settings


class TradeoffSettings(Settings):
    max_runs: int = Field(10, ge=2, le=100, description="The most plans to make.")

    def for_plan(self, deadline: datetime | None, objective: str) -> Settings:
        """The job, as `otala plan` would be given it."""
        values = {name: getattr(self, name) for name in Settings.model_fields}
        changes: dict[str, Any] = {"deadline": deadline, "objective": objective}
        return Settings.model_construct(self.model_fields_set - {"max_runs"}, **values | changes)

    @model_validator(mode="after")
    def _is_on_the_clock(self) -> Self:
        if self.start is None:
            raise ValueError("tradeoff needs --start, as it counts the days from it.")
        if self.objective != "cost":
            raise ValueError("tradeoff plans for both objectives itself. Leave out --objective.")
        return self
