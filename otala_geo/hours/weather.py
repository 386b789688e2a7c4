"""The hours that each limit of a label bars, and those that are left."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from otala_geo.coverage.wind.directions import winds_of
from otala_geo.coverage.wind.hours import GoodHours
from otala_geo.domain.arrays import Floats, Ints
from otala_geo.domain.calendar import FOREVER_S, Calendar, merged, outside, overlap
from otala_geo.domain.label import Label
from otala_geo.domain.site import Site
from otala_geo.hours.flying import seconds_from
from otala_geo.settings.clock import ClockOptions


class Limit(NamedTuple):
    column: str  # of the weather
    sign: int  # 1 for an upper limit, -1 for a lower one


LIMITS = {  # by the label's field
    "min_wind_kmh": Limit("wind_kmh", -1),
    "max_wind_kmh": Limit("wind_kmh", 1),
    "max_temperature_c": Limit("temperature_c", 1),
    "min_humidity_pct": Limit("humidity_pct", -1),
}


@dataclass(frozen=True, eq=False)
class Forecast:
    """A job's weather, on its clock."""

    rows: pd.DataFrame  # as `Site.weather`
    rows_s: Ints  # (rows, 2) from when and until when each holds
    labels: Mapping[str, Label]
    calendar: Calendar

    @classmethod
    def of(cls, site: Site, calendar: Calendar) -> "Forecast | None":
        if site.weather is None or calendar.start is None:
            return None
        rows_s = [seconds_from(calendar.start, site.weather[name], 0) for name in ("time", "until")]
        return cls(site.weather, np.column_stack(rows_s), site.labels, calendar)

    @property
    def end_s(self) -> int:
        return int(self.rows_s[-1, 1])

    @property
    def winds(self) -> Ints:
        """Of each row."""
        return winds_of(self.column("wind_kmh"), self.column("wind_from_deg"))

    def column(self, name: str) -> Floats:
        return self.rows[name].to_numpy(dtype=float)

    def label(self, product: str) -> Label:
        return self.labels.get(product, Label(product))

    def barred_s(self, product: str) -> dict[str, Ints]:
        """The merged spans that each limit bars, under the keys of the summary's `hours_lost`."""
        label, rain_mm = self.label(product), self.column("rain_mm")
        barred_s, needed = {}, [rain_mm]
        for name, (column, sign) in LIMITS.items():
            values, limit = self.column(column), getattr(label, name)
            barred_s[name] = merged(self.rows_s[sign * values > sign * limit])
            needed += [values] * (limit != getattr(Label(product), name))
        barred_s["rain"] = rain_s = merged(self.rows_s[rain_mm > 0])
        drying_s = merged(rain_s - np.array([int(np.ceil(3600 * label.rainfast_h)), 0]))
        barred_s["rainfast_h"] = overlap(drying_s, outside(rain_s))
        # A blank in a column is a gap. A column that the forecast lacks altogether cannot be held to.
        known = np.all([np.isfinite(values) | np.isnan(values).all() for values in needed], axis=0)
        barred_s["no_forecast"] = outside(merged(np.r_[self.rows_s[known], [[self.end_s, FOREVER_S]]]))
        return barred_s

    def hours_lost(self, product: str, until_s: int) -> dict[str, float]:
        """Of the flying hours until then."""
        barred_s, flying_s = self.barred_s(product), self.calendar.flying_until(until_s)
        barred_s["any"] = merged(np.concatenate(list(barred_s.values())))
        return {name: hours_in(overlap(spans_s, flying_s)) for name, spans_s in barred_s.items()}

    def by_row(self, spans_s: Ints) -> tuple[Ints, Ints]:
        """Merged spans, cut where the rows change; and the row of each piece. Gaps are left out."""
        spans_s = overlap(spans_s, merged(self.rows_s))
        times_s = np.union1d(spans_s, self.rows_s)
        inside = np.searchsorted(spans_s.ravel(), times_s[:-1], side="right") % 2 == 1
        pieces_s = np.column_stack([times_s[:-1], times_s[1:]])[inside]
        return pieces_s, np.searchsorted(self.rows_s[:, 0], pieces_s[:, 0], side="right") - 1

    def good_hours(self, products: pd.Series, window_s: Ints, work_h: float) -> list[GoodHours]:
        """For each parcel. `work_h` is about how long the fleet needs for the job."""
        allowed_s = {
            product: outside(merged(np.concatenate(list(self.barred_s(product).values()))))
            for product in set(products)
        }
        keys = list(zip(products, map(tuple, window_s.tolist()), strict=True))
        found = {key: self._good_hours(allowed_s[key[0]], np.array([key[1]]), work_h) for key in set(keys)}
        return [found[key] for key in keys]

    def _good_hours(self, allowed_s: Ints, window_s: Ints, work_h: float) -> GoodHours:
        calendar, window_s = self.calendar, merged(window_s)
        spans_s, rows = self.by_row(overlap(overlap(allowed_s, calendar.flying_s), window_s))
        later_s = overlap(window_s, np.array([[self.end_s, FOREVER_S]]))
        offered_h = hours_in(overlap(later_s, calendar.flying_until(calendar.deadline_s)))
        spare_h = hours_in(np.minimum(spans_s, calendar.deadline_s)) - work_h
        return GoodHours(
            spans_s,
            self.winds[rows],
            later_s,
            calendar.deadline_s,
            spare_h=max(spare_h, 0),
            later_h=min(max(-spare_h, 0), offered_h),
            goes_on=offered_h > 0,
        )


def forecast_end_s(site: Site, options: ClockOptions) -> int:
    """0 where the job has no forecast."""
    if site.weather is None or options.start is None:
        return 0
    return int(seconds_from(options.local_start, site.weather["until"], 0).max())


def hours_in(spans_s: Ints) -> float:
    return float(np.diff(spans_s).sum() / 3600)
