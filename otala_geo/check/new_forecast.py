"""Tries a plan's sorties against a forecast other than the one that it was made for."""

from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from otala_geo.check.measures.forecast import breaches, is_covered, sprayings
from otala_geo.check.verify import measurable
from otala_geo.domain.aircraft import unit_label
from otala_geo.domain.plan import Plan
from otala_geo.errors import InputError


class Outlook(NamedTuple):
    ruled_out: list[str]  # a sentence for each sortie
    unjudged: int  # how many of the other sorties the forecast does not cover
    sorties: int

    @property
    def caveat(self) -> str:
        """A sentence, or "" if every sortie was judged."""
        if not self.unjudged:
            return ""
        return (
            f"Sorties not judged: {self.unjudged:,} of {self.sorties:,}. The new forecast does not cover "
            "their spraying, or lacks the rain or a value that their label limits."
        )


def judge_forecast(plan: Plan, weather: pd.DataFrame) -> Outlook:
    """`weather` has the columns of `Plan.weather`. No sortie of a malformed plan is judged."""
    if len(plan.routes) and not {"takeoff", "landing"} <= set(plan.routes):
        raise InputError("The plan has no times, so a forecast cannot be tried on it. Plan it with --start.")
    plan, faults = measurable(replace(plan, weather=weather))
    if faults:
        return Outlook([], len(plan.routes), len(plan.routes))
    blocks, routes = sprayings(plan), plan.routes.set_index("route_id")
    reasons = breaches(plan, blocks).groupby("route_id")["why"].agg("; ".join)
    ruled_out = [
        f"The new forecast rules out route {route.Index} ({unit_label(route.aircraft_id, route.unit)}, "
        f"sortie {route.sortie}): {why}."
        for route, why in zip(routes.loc[reasons.index].itertuples(), reasons, strict=True)
    ]
    unknown = blocks["route_id"][~is_covered(plan, blocks)]
    return Outlook(ruled_out, len(set(unknown) - set(reasons.index)), len(routes))
