"""A plan's layers gathered sortie by sortie, as every export wants them."""

import hashlib
from collections import defaultdict
from dataclasses import dataclass, fields
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd
import shapely

from otala_geo.domain.aircraft import Aircraft
from otala_geo.domain.dry import load_symbol, with_amounts
from otala_geo.domain.plan import Plan
from otala_geo.export.content.clock import zone_of
from otala_geo.export.content.moves import PlannedMove
from otala_geo.export.content.pass_numbers import pass_numbers
from otala_geo.export.content.power import Draw, draw_of, totals_text
from otala_geo.export.content.stops import airfield_label
from otala_geo.export.content.text import file_name_part
from otala_geo.export.content.units import Unit, Units, counted, duration
from otala_geo.export.maps.palette import unit_label


@dataclass(frozen=True)
class PlannedSortie:
    """One row of `routes` with the rows that belong to it. Rows are named tuples, in flying order.
    Their times are in the job's zone.

    load_symbol: "L", or "kg" in a dry plan: the unit of every amount of product here, whatever its name.
    name: safe as a file's name, and unique by the route's id in it.
    pass_ends: shape (passes, 2, 2): where the spray goes on and off, in the plan's CRS.
    profile, ground: its row of `profiles`, and its line of `ground_profiles`; None where it has none.
    moves_before, moves_after: the unit's changes of base since its last sortie, and until its next.
    """

    route: Any
    aircraft: Aircraft
    airfield: Any
    blocks: list[Any]
    passes: list[Any]
    pass_ends: np.ndarray
    load_symbol: str
    name: str
    moves_before: list[PlannedMove]
    moves_after: list[PlannedMove]
    profile: Any
    ground: shapely.LineString | None

    @property
    def unit_name(self) -> str:
        return unit_label(self.route.aircraft_id, self.route.unit)

    @property
    def title(self) -> str:
        return f"Route {self.route.route_id}: {self.unit_name}, sortie {self.route.sortie}"

    @property
    def product(self) -> str:
        return as_text(self.route.product)

    @property
    def parcel_ids(self) -> list[str]:
        return list(dict.fromkeys(row.parcel_id for row in self.passes))

    @property
    def pass_count(self) -> int:
        """Straight runs, as a pilot counts them. One has several rows of `passes` where the spray pauses."""
        return sum(block.passes for block in self.blocks)

    def pass_numbers(self) -> np.ndarray:
        """For each row of `passes`, the straight run that it belongs to, from 1."""
        counts = {block.block_id: block.passes for block in self.blocks}
        return pass_numbers(self.pass_ends, [row.block_id for row in self.passes], counts)

    @property
    def area_ha(self) -> float:
        return sum(block.area_ha for block in self.blocks)

    @property
    def pass_rates_l_ha(self) -> list[float]:
        return [row.rate_l_ha for row in self.passes]

    def rates_l_ha(self, block_id: int | None = None) -> list[float]:
        """Each rate that is set in the sortie, or in that block, once and in flying order."""
        return list(dict.fromkeys(row.rate_l_ha for row in self.passes if block_id in (None, row.block_id)))

    def mean_rate_l_ha(self, block_id: int) -> float:
        own = [row.block_id == block_id for row in self.passes]
        lengths_m = np.hypot(*np.diff(self.pass_ends[own], axis=1)[:, 0].T)
        return round(float(np.average(np.array(self.pass_rates_l_ha)[own], weights=lengths_m)), 6)

    def rates_text(self, unit: Unit, block_id: int | None = None) -> str:
        """The rates or, where they are varied in flight, the least and the most."""
        rates = self.rates_l_ha(block_id)
        if self.varies_rate:
            return " to ".join(dict.fromkeys([unit.text(min(rates)), unit.text(max(rates))]))
        return " and ".join(map(unit.text, rates))

    @property
    def varies_rate(self) -> bool:
        return len({(row.block_id, row.rate_l_ha) for row in self.passes}) > len(self.blocks)

    def ends_of(self, block_id: int) -> np.ndarray:
        """That block's part of `pass_ends`."""
        return self.pass_ends[[row.block_id == block_id for row in self.passes]]

    @property
    def draw(self) -> Draw:
        return draw_of(self.aircraft, [self.route])

    @property
    def times(self) -> tuple[datetime, datetime] | None:
        """Take-off and landing, where the plan has a schedule."""
        if pd.isna(getattr(self.route, "takeoff", None)):
            return None
        return pd.Timestamp(self.route.takeoff), pd.Timestamp(self.route.landing)


def sorties_of(plan: Plan) -> list[PlannedSortie]:
    """The sorties in the order of their route ids."""
    plan = with_amounts(plan)
    fleet = {row["id"]: aircraft_of(row) for row in plan.fleet.to_dict("records")}
    airfields = {row.airfield_id: row for row in plan.airfields.itertuples(index=False)}
    blocks, passes = _by_route(_in_local_time(plan.blocks, plan)), _by_route(_with_rates(plan))
    moves = defaultdict(list)
    for row in _in_local_time(plan.moves, plan).itertuples(index=False):
        moves[row.aircraft_id, row.unit, row.before_sortie].append(
            PlannedMove(row, fleet[row.aircraft_id], airfields[row.from_id], airfields[row.to_id])
        )
    profiles = {row.route_id: row for row in plan.profiles.itertuples(index=False)}
    grounds = dict(zip(plan.ground_profiles["route_id"], plan.ground_profiles.geometry, strict=True))
    digits = max(3, len(str(len(plan.routes))))
    sorties = []
    for route in plan.routes.sort_values("route_id").itertuples(index=False):
        own_passes = passes.get(route.route_id, [])
        lines = np.array([row.geometry for row in own_passes], dtype=object)
        ends = [shapely.get_coordinates(shapely.get_point(lines, index)) for index in (0, -1)]
        unit = f"{file_name_part(route.aircraft_id)}-{route.unit}"
        sorties.append(
            PlannedSortie(
                route=route,
                aircraft=fleet[route.aircraft_id],
                airfield=airfields[route.airfield_id],
                blocks=blocks.get(route.route_id, []),
                passes=own_passes,
                pass_ends=np.stack(ends, axis=1),
                load_symbol=load_symbol(plan),
                name=f"{route.route_id:0{digits}d}_{unit}_sortie-{route.sortie}",
                moves_before=moves[route.aircraft_id, route.unit, route.sortie],
                moves_after=moves[route.aircraft_id, route.unit, route.sortie + 1],
                profile=profiles.get(route.route_id),
                ground=grounds.get(route.route_id),
            )
        )
    return sorties


def by_unit(sorties: list[PlannedSortie]) -> dict[tuple[str, int], list[PlannedSortie]]:
    """The sorties of each aircraft type and unit, in the order they are flown."""
    units: dict[tuple[str, int], list[PlannedSortie]] = {}
    for sortie in sorted(sorties, key=lambda s: (s.route.aircraft_id, s.route.unit, s.route.sortie)):
        units.setdefault((sortie.route.aircraft_id, sortie.route.unit), []).append(sortie)
    return units


def sortie_line(sortie: PlannedSortie, unit: Units) -> str:
    """A sortie in one sentence, for a map's pop-up or a GPS unit."""
    route = sortie.route
    of_product = f" of {sortie.product}" if sortie.product else ""
    return (
        f"From {airfield_label(sortie.airfield)} with {unit.load.text(route.load_l)}{of_product}: "
        f"{unit.area.text(sortie.area_ha)} in {counted(sortie.pass_count, 'pass')}, "
        f"{unit.distance.text(route.length_km)}, {duration(route.minutes)}, "
        f"{totals_text(route._asdict(), unit)} {'used' if sortie.aircraft.is_electric else 'burnt'}."
    )


def block_times(block: Any) -> str:
    """From its first spray to its last; "" where the plan does not say."""
    return f"{block.start:%H:%M} to {block.end:%H:%M}" if hasattr(block, "start") else ""


def block_time_lines(sortie: PlannedSortie) -> list[str]:
    timed = (block for block in sortie.blocks if block_times(block))
    return [f"Block {block.seq}: {block_times(block)}" for block in timed]


def as_text(cell: Any) -> str:
    return "" if pd.isna(cell) else str(cell)


def plan_code(plan: Plan) -> str:
    """A short code that differs between plans, by which a crew can match a sheet to a cockpit file."""
    digest = hashlib.sha256()
    for layer in (plan.routes, plan.passes):
        digest.update(np.rint(shapely.get_coordinates(layer.geometry.values) * 100).astype("<i8").tobytes())
    heights_m = shapely.get_coordinates(plan.profiles.geometry.values, include_z=True)[:, 2]
    digest.update(np.rint(heights_m * 100).astype("<i8").tobytes())
    for route in with_amounts(plan).routes.itertuples(index=False):
        flown_by = f"{route.route_id} {route.aircraft_id} {route.unit} {route.sortie}"
        digest.update(f"{flown_by} {as_text(route.product)} {route.load_l:.2f}\n".encode())
    if plan.summary.get("finish"):  # the same sorties at other times are another plan
        digest.update(" ".join(f"{takeoff.timestamp():.0f}" for takeoff in plan.routes["takeoff"]).encode())
    return digest.hexdigest()[:8]


def aircraft_of(row: dict[Any, Any]) -> Aircraft:
    """A null, or a column that an earlier release did not have, takes its default."""
    names = {field.name for field in fields(Aircraft)} - {"airfields"}  # stored as text; no export needs it
    return Aircraft(**{name: value for name, value in row.items() if name in names and pd.notna(value)})


def _in_local_time(layer: pd.DataFrame, plan: Plan) -> pd.DataFrame:
    if "start" not in layer or layer.empty:
        return layer
    return layer.assign(**{name: layer[name].dt.tz_convert(zone_of(plan)) for name in ("start", "end")})


def _by_route(layer: pd.DataFrame) -> dict[int, list[Any]]:
    rows: dict[int, list[Any]] = {}
    for row in layer.sort_values(["route_id", "seq"]).itertuples(index=False):
        rows.setdefault(row.route_id, []).append(row)
    return rows


def _with_rates(plan: Plan) -> pd.DataFrame:
    """The passes. In a plan of release 1 they have no rates: each then has its parcel's."""
    of_parcel = plan.passes["parcel_id"].map(plan.parcels.set_index("parcel_id")["rate_l_ha"])
    return plan.passes.assign(rate_l_ha=plan.passes.get("rate_l_ha", of_parcel).fillna(of_parcel))
