"""The cost of finishing in each number of days."""

from dataclasses import dataclass
from datetime import datetime

import pandas as pd

from otala_geo.domain.plan import Plan


@dataclass(frozen=True)
class Choice:
    """The cheapest plan found that finishes within `days`.

    `otala plan` makes that plan again when it is given this `deadline` and `objective`.
    """

    days: int
    plan: Plan
    deadline: datetime | None
    objective: str

    @property
    def deadline_text(self) -> str | None:
        if self.deadline is None:
            return None
        return self.deadline.isoformat(timespec="seconds" if self.deadline.second else "minutes")

    @property
    def options(self) -> str:
        """What to add to `otala plan`."""
        options = [f"--deadline {self.deadline_text}"] if self.deadline else []
        return " ".join(options + ["--objective time"] * (self.objective == "time"))


@dataclass(frozen=True)
class Tradeoff:
    """`choices` go from the fewest days to the cheapest plan's. No plan was made for the `skipped_days`."""

    choices: tuple[Choice, ...]
    skipped_days: tuple[int, ...]

    @property
    def table(self) -> pd.DataFrame:
        """A row for each choice. `extra_cost` is what it costs above the cheapest."""
        least = self.choices[-1].plan.cost
        rows = []
        for choice in self.choices:
            plan, summary = choice.plan, choice.plan.summary
            rows.append(
                {
                    "days": choice.days,
                    "cost": plan.cost,
                    "extra_cost": plan.cost - least,
                    "finish": summary["finish"],
                    "aircraft": len(plan.routes.groupby(["aircraft_id", "unit"])),
                    "airfields": len(summary["airfields"]),
                    **{key: summary[key] for key in ("sorties", "treated", "treated_ha")},
                    "deadline": choice.deadline_text,
                    "objective": choice.objective,
                }
            )
        table = pd.DataFrame(rows)
        table["deadline"] = pd.Series([row["deadline"] for row in rows], dtype=object)  # None, and not NaN
        return table
