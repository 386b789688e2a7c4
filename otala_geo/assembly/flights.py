"""Draws a solution: each sortie's route, its passes, and the ferry legs between its blocks."""

from collections.abc import Sequence
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from otala_geo.coverage.passes.ways import Way
from otala_geo.coverage.sweep.lines import HAIRLINE_M
from otala_geo.coverage.sweep.outlines import to_grid
from otala_geo.domain.arrays import Floats, Ints, Shapes
from otala_geo.flight.airspace import Airspace
from otala_geo.flight.curves import Curves
from otala_geo.graph.builder.block_graph import BlockGraph
from otala_geo.solvers.solution import Duty, TimedSortie

_RATE_DECIMALS = 9


@dataclass(frozen=True)
class Flight:
    """One sortie's curve."""

    duty: Duty
    sortie: TimedSortie
    xy: Floats  # its vertices, from take-off to landing
    leg_first: Ints  # where each ferry leg starts in xy: one leg to each block, and one home
    leg_last: Ints  # where each ends
    leg_m: Floats  # the length of each
    length_m: float  # real length of the whole

    def legs(self) -> list[Floats]:
        return [self.xy[first : last + 1] for first, last in zip(self.leg_first, self.leg_last, strict=True)]

    def over_blocks(self) -> list[Floats]:
        ends = zip(self.leg_last[:-1], self.leg_first[1:], strict=True)
        return [self.xy[first : last + 1] for first, last in ends]


def fly(
    duty: Duty,
    sortie: TimedSortie,
    ways: list[Way],
    airfields: gpd.GeoDataFrame,
    airspaces: Sequence[Airspace],
) -> Flight:
    """`ways` are all of G's, and `airspaces` those of all types."""
    airfield = airfields.geometry.array[sortie.airfield]
    home = np.array([[airfield.x, airfield.y, np.nan]])
    starts, ends = zip(*(ways[way].poses() for way in sortie.ways), strict=True)
    turn_from, turn_to = np.concatenate([home, *ends]), np.concatenate([*starts, home])
    straight_m = np.hypot(*(turn_from[1:] - turn_to[:-1])[:, :2].T).sum()
    legs = np.cumsum([0, *map(len, starts)])
    curves = _turns_and_ferries(airspaces[duty.aircraft_type], turn_from, turn_to, legs)
    length_m = float(straight_m + curves.length_m.sum())
    return Flight(
        duty,
        sortie,
        curves.xy,
        curves.first[legs],
        curves.first[legs + 1] - 1,
        curves.length_m[legs],
        length_m,
    )


def _turns_and_ferries(airspace: Airspace, starts: Floats, ends: Floats, ferry_rows: Ints) -> Curves:
    if airspace.low is airspace:
        return airspace.curves(starts, ends)
    turn_rows = np.setdiff1d(np.arange(len(starts)), ferry_rows)
    vertices, length_m = [np.empty((0, 2))] * len(starts), np.empty(len(starts))
    for own, rows in ((airspace, ferry_rows), (airspace.low, turn_rows)):
        curves = own.curves(starts[rows], ends[rows])
        length_m[rows] = curves.length_m
        for row, xy in zip(rows, np.split(curves.xy, curves.first[1:-1]), strict=False):
            vertices[row] = xy
    first = np.cumsum([0, *map(len, vertices)])
    return Curves(xy=np.concatenate(vertices), first=first, length_m=length_m)


def lines_of(vertices: list[Floats]) -> Shapes:
    """A line through each array of points."""
    line = np.repeat(np.arange(len(vertices)), [len(xy) for xy in vertices])
    return shapely.linestrings(np.concatenate([np.empty((0, 2)), *vertices]), indices=line)


def passes_layer(
    block_graph: BlockGraph, flights: list[Flight], site_parcels: gpd.GeoDataFrame
) -> gpd.GeoDataFrame:
    visits = [(route, way) for route, flight in enumerate(flights, 1) for way in flight.sortie.ways]
    steps = [_steps(block_graph.ways[way], block_graph.block_of(way).rate_l_m2) for _, way in visits]
    none = np.empty(0, dtype=np.int64), np.empty(0), np.empty((0, 2, 2))
    parcels, rates_l_ha, ends = map(np.concatenate, zip(none, *steps, strict=True))
    counts = [len(own[0]) for own in steps]
    route_id = np.repeat(np.array([route for route, _ in visits], dtype=np.int64), counts)
    columns = {
        "route_id": route_id,
        "seq": rank_within(route_id),
        "parcel_id": site_parcels["parcel_id"].array.take(parcels),
        "swath_m": np.repeat([block_graph.ways[way].pass_set.swath_m for _, way in visits], counts),
        "block_id": np.repeat(np.arange(1, len(visits) + 1), counts),
        "rate_l_ha": rates_l_ha,
    }
    return gpd.GeoDataFrame(columns, geometry=shapely.linestrings(ends), crs=site_parcels.crs)


def ferries_layer(flights: list[Flight], routes: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    route = np.repeat(np.arange(len(flights)), [len(flight.leg_m) for flight in flights])
    legs = pd.DataFrame(routes[["route_id", "aircraft_id", "unit"]].iloc[route]).reset_index(drop=True)
    legs.insert(1, "seq", rank_within(route))
    legs["length_km"] = np.concatenate([[], *(flight.leg_m for flight in flights)]) / 1000
    lines = lines_of([leg for flight in flights for leg in flight.legs()])
    return gpd.GeoDataFrame(legs, geometry=lines, crs=routes.crs)


def rank_within(groups: Ints) -> Ints:
    """1, 2, 3 and so on within each run of the sorted `groups`."""
    return np.arange(1, len(groups) + 1) - np.searchsorted(groups, groups)


def _steps(way: Way, rate_l_m2: float) -> tuple[Ints, Floats, Floats]:
    """The parcel, the rate and the two ends of each stretch at one rate, in the order and direction flown."""
    pass_set = way.pass_set
    stretch, low_u, high_u, dose = pass_set.steps
    pass_index, parcel = pass_set.stretches.pass_index[stretch], pass_set.stretches.parcel[stretch]
    low_u, high_u = low_u + HAIRLINE_M, high_u - HAIRLINE_M
    step = np.argsort(way.order.passes)[pass_index]
    backward = (step + way.order.backward) % 2 == 1
    order = np.lexsort((np.where(backward, -low_u, low_u), step))
    u = np.where(backward[:, None], np.column_stack([high_u, low_u]), np.column_stack([low_u, high_u]))
    rate_l_ha = (1e4 * rate_l_m2 * dose).round(_RATE_DECIMALS)
    return parcel[order], rate_l_ha[order], to_grid(u, pass_set.v[pass_index, None], pass_set.heading)[order]
