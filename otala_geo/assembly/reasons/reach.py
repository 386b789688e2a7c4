"""Why no sortie can fly a block: range, runways or no-fly zones."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from otala_geo.assembly.reasons.wording import length_text, rounded_up
from otala_geo.coverage.loads.block import Block
from otala_geo.coverage.loads.strips import shortest_pass_m
from otala_geo.coverage.passes.ways import Way
from otala_geo.domain.arrays import Floats
from otala_geo.domain.site import Site
from otala_geo.domain.units import KM_PER_MILE, LITRES_PER_GALLON
from otala_geo.flight.airspace import Airspace
from otala_geo.performance.aircraft import energy_used_kwh, fuel_needed_l
from otala_geo.performance.rates import sortie_hours
from otala_geo.performance.sortie import SortieModel

_AIRFIELDS_TRIED = 5  # the nearest, for each type: of those that it can use, and of those that are too short


class _Reach(NamedTuple):
    """The longest sortie that one type must fly from one airfield to get to all of a block."""

    over_m: float  # by how much `sortie_m` exceeds the range
    sortie_m: float  # its equivalent length
    real_m: float  # its length on the map
    model: SortieModel
    airfield_id: str
    runway_m: float  # the airfield's


def why_unflyable(
    block: Block,
    site: Site,
    models: Sequence[SortieModel],
    airspaces: Sequence[Airspace],
    us: bool,
) -> str:
    airfields = site.airfields
    points = airfields.geometry.to_numpy()
    nearest = np.argsort(shapely.distance(points, block.patch.polygons[0]))
    ids, runways_m = airfields["airfield_id"].to_numpy(), airfields["runway_m"].to_numpy()
    usable: list[_Reach] = []
    too_short: list[_Reach] = []
    for model, airspace, ways in zip(models, airspaces, block.ways, strict=True):
        allowed = [index for index in nearest if ways and model.aircraft.is_allowed_at(ids[index])]
        for found, fits in ((usable, True), (too_short, False)):
            own = [index for index in allowed if model.aircraft.fits_runway(runways_m[index]) == fits]
            for index in own[:_AIRFIELDS_TRIED]:
                home = np.array([points[index].x, points[index].y, np.nan])
                sortie_m, real_m = _least_sortie_m(ways[0], home, model, airspace)
                over_m = sortie_m - model.loaded_range_m
                found.append(_Reach(over_m, sortie_m, real_m, model, ids[index], runways_m[index]))
    best, barred = _best(usable), _best(too_short)
    if barred and (best is None or barred.over_m <= 0 < best.over_m):
        return _runway_too_short(barred, us)
    if best is None:
        return "No aircraft allowed on it may use any airfield. Change the fleet's airfields column."
    if math.isinf(best.over_m):
        return "No-fly zones cut it off from every airfield. Open a corridor, or add an airfield on its side."
    aircraft, home = best.model.aircraft, points[ids.tolist().index(best.airfield_id)]
    far_m = shapely.hausdorff_distance(home, block.patch.polygons).max()
    beyond_control = far_m + 2 * aircraft.turn_radius_m + aircraft.swath_m > aircraft.control_radius_m
    if site.roads and site.roads.chose_stops and (beyond_control or best.over_m > 0):
        return (
            "No road with room for the truck comes near enough: the nearest launch point is "
            f"{length_text(far_m, us)} from its far side. Give your own launch points as --airfields."
        )
    if beyond_control:
        return (
            f"Its far side is {length_text(far_m, us)} from {best.airfield_id}, and the control radius of "
            f"{aircraft.id} is {length_text(aircraft.control_radius_m, us)}. Add a nearer launch point."
        )
    if best.over_m <= 0:
        return (
            "Part of it could not be cut into sorties that fit the hopper and range of "
            f"{best.model.aircraft.id}. Check the rate, or add a larger type or a nearer airfield."
        )
    return _out_of_range(best, us)


def _best(reaches: list[_Reach]) -> _Reach | None:
    return min(
        reaches, key=lambda r: (r.over_m, r.sortie_m, r.model.aircraft.id, r.airfield_id), default=None
    )


def _least_sortie_m(way: Way, home: Floats, model: SortieModel, airspace: Airspace) -> tuple[float, float]:
    """The equivalent and the real length of the sortie for the pass that is hardest to reach.

    A pass is flown whole, or in the shortest lengths that it would be cut into.
    """
    starts, ends = way.poses()
    homes, whole_m = np.tile(home, (len(starts), 1)), np.hypot(*(ends - starts)[:, :2].T)
    shortest_m = shortest_pass_m(model.aircraft.swath_m, model.aircraft.turn_radius_m)
    cut_m = np.minimum(whole_m, 2 * shortest_m + way.run_in_m)
    step = (ends - starts) * (cut_m / whole_m)[:, None]

    def ferry_m(first: Floats, last: Floats) -> Floats:
        return airspace.lengths_m(homes, first) + airspace.lengths_m(last, homes)

    # A length at either end of a pass may come to be flown in either direction.
    about = np.array([0, 0, math.pi])
    lengths = [(starts, starts + step), (ends - step, ends)]
    lengths += [(last + about, first + about) for first, last in lengths]
    cut_ferry_m = np.max([ferry_m(first, last) for first, last in lengths], axis=0)
    can_cut = np.isfinite(cut_ferry_m)
    ferries_m, work_m = (
        np.where(can_cut, cut_ferry_m, ferry_m(starts, ends)),
        np.where(can_cut, cut_m, whole_m),
    )
    sorties_m = ferries_m + model.equivalent_m(work_m)
    return float(sorties_m.max()), float((ferries_m + work_m)[sorties_m.argmax()])


def _runway_too_short(reach: _Reach, us: bool) -> str:
    aircraft = reach.model.aircraft
    return (
        "No runway within range is long enough: "
        f"{aircraft.id} needs {length_text(aircraft.runway_m, us)}, "
        f"and {reach.airfield_id} has {length_text(reach.runway_m, us)}. "
        "Add an airfield with a longer runway, or a type that needs less."
    )


def _out_of_range(reach: _Reach, us: bool) -> str:
    """In distances on the map: the range is given for this sortie's mix of ferry and work."""
    unit, unit_m = ("mi", 1000 * KM_PER_MILE) if us else ("km", 1000)
    scale = reach.real_m / reach.sortie_m / unit_m
    return (
        f"Out of range by {math.ceil(reach.over_m * scale * 10) / 10:,.1f} {unit}: the shortest sortie of "
        f"{reach.model.aircraft.id} from {reach.airfield_id} to its far side takes "
        f"{reach.sortie_m * scale:,.1f} {unit}, and its range is "
        f"{reach.model.loaded_range_m * scale:,.1f} {unit}. "
        f"Add a nearer airfield, or {_more_range(reach.model, reach.sortie_m, us)} at least."
    )


def _more_range(model: SortieModel, sortie_m: float, us: bool) -> str:
    aircraft, hours = model.aircraft, model.unit_hours(sortie_m)
    flight_h = sortie_hours(model.rates, sortie_m / 1000)
    fuel_l = fuel_needed_l(aircraft, flight_h)
    laden_km = model.laden_m(aircraft.hopper_l, sortie_m / 2) / 1000
    battery_kwh = energy_used_kwh(aircraft, flight_h + aircraft.reserve_min / 60, laden_km)
    column, unit_l = ("fuel_gal", LITRES_PER_GALLON) if us else ("fuel_l", 1)
    cures = {
        f"{column} to {rounded_up(fuel_l / unit_l or 1)}": fuel_l > aircraft.fuel_l,
        f"battery_kwh to {rounded_up(battery_kwh or 1)}": battery_kwh > aircraft.battery_kwh,
        f"max_hours to {rounded_up(hours)}": hours > aircraft.max_hours,
    }
    if not any(cures.values()):  # then the length of the flying day is what limits the range
        return f"raise --daily-hours to {rounded_up(sortie_hours(model.rates, sortie_m / 1000))}"
    return "raise " + " and ".join(cure for cure, needed in cures.items() if needed)
