"""Campaigns on made-up graphs, a checker of their solutions, and a brute-force solver for tiny ones."""

import math
from collections import defaultdict
from datetime import UTC, datetime
from itertools import combinations, pairwise, permutations, product

import numpy as np
import shapely

from otala_geo.domain.calendar import FOREVER_S, Calendar, merged
from otala_geo.graph.campaign import Campaign, Endurance, Moves, Together, Unit, Windows
from otala_geo.progress import Progress
from otala_geo.settings import SolverSettings
from otala_geo.solvers.routing import Sortie, sortie_km
from otala_geo.solvers.scheduling.solver import solve_campaign
from otala_geo.solvers.solution import Move, TimedSortie

HOUR, DAY = 3600, 86_400
ALWAYS = np.array([[0, FOREVER_S]])


def campaign_on(
    graph,
    *,
    hours=8.0,
    days=30,
    deadline_s=FOREVER_S,
    windows=None,
    parcels=(),
    pins=None,
    moving=(),
    move_cost=0.0,
    separation_km=0.0,
    bays=math.inf,
    rinse_s=0,
    starts=None,
    upwind=(0.0, 0.0),
    earliest_finish=False,
    endurance=None,
    **more,
):
    """`windows` and `pins` are by block, and `starts` by unit. Footprints are squares of 1 km."""
    types, blocks, ways = len(graph.aircraft_ids), len(graph.block_ids), graph.ways
    opens_s = np.arange(days + 1) * DAY
    flying_s = merged(np.column_stack([opens_s[:-1], opens_s[:-1] + int(hours * HOUR)]))
    units = [(t, number + 1) for t in range(types) for number in range(graph.fleet.units[t])]
    unit_sets = np.ones((blocks, len(units)), bool)
    for block, unit in (pins or {}).items():
        unit_sets[block] = np.arange(len(units)) == unit
    spans_s = tuple(np.array((windows or {}).get(b, ALWAYS), np.int64).reshape(-1, 2) for b in range(blocks))
    allowed, rates = np.isin(np.arange(types), moving), graph.fleet.rates.copy()
    rates["cost_per_sortie"] += move_cost
    rates["range_km"] = np.inf
    apart_km = np.linalg.norm(graph.airfield_xy[:, None] - graph.airfield_xy, axis=2)
    middles = (ways.entry[:, :2] + ways.exit[:, :2]) / 2
    return Campaign(
        calendar=Calendar(datetime(2027, 5, 3, 6, tzinfo=UTC), opens_s, flying_s, deadline_s),
        units=tuple(Unit(*unit, (starts or {}).get(index, -1)) for index, unit in enumerate(units)),
        unit_sets=unit_sets,
        unit_set=np.arange(blocks),
        moves=Moves(rates, allowed, np.tile(apart_km, (types, 1, 1)), allowed),
        endurance=endurance or Endurance.unlimited(graph),
        windows=Windows(
            spans_s,
            np.tile(np.arange(blocks), (types, 1)),
            np.array([spans[-1, 1] if len(spans) else FOREVER_S for spans in spans_s]),
        ),
        parts=tuple(parcels),
        together=tuple(Together(own, 1, True) for own in parcels),
        takeoff_spacing_s=60,
        bays=np.full(len(graph.airfield_ids), float(bays)),
        separation_km=np.full(types, float(separation_km)),
        footprints=np.column_stack([middles, np.tile([1, 0, 0.5, 0.5], (len(middles), 1))]),
        product=graph.arcs.product,
        rinse_s=np.full(blocks, rinse_s),
        upwind=upwind,
        earliest_finish=earliest_finish,
        **more,
    )


def scheduled(graph, campaign, iterations=3_000, **options):
    """A solution that has been checked."""
    settings = SolverSettings(**{"solver": "search", "iterations": iterations, "threads": 1} | options)
    solution = solve_campaign(graph, campaign, settings, Progress())
    steps = defaultdict(list)
    for duty, step in solution.steps():
        assert campaign.calendar.day_at(_span(step)[0]) == duty.day
        steps[[unit[:2] for unit in campaign.units].index((duty.aircraft_type, duty.unit))].append(step)
    assert not faults_of(graph, campaign, steps)
    flown = sorted(int(graph.ways.block[way]) for _, sortie in solution.sorties() for way in sortie.ways)
    assert sorted(flown + list(solution.untreated)) == list(range(len(graph.block_ids)))
    return solution


def figures(graph, campaign, solution):
    """The cost, the finish, and the nights for which parcels lie half sprayed."""
    steps = defaultdict(list)
    for duty, step in solution.steps():
        steps[[unit[:2] for unit in campaign.units].index((duty.aircraft_type, duty.unit))].append(step)
    return _figures(graph, campaign, steps)


def _span(step):
    return (step.start_s, step.end_s) if isinstance(step, Move) else (step.takeoff_s, step.landing_s)


def _km(graph, campaign, aircraft_type, step):
    if isinstance(step, Move):
        return campaign.moves.km[aircraft_type, step.from_airfield, step.to_airfield]
    return sortie_km(graph, Sortie(aircraft_type, 1, step.airfield, step.ways))


def _figures(graph, campaign, steps):
    cost, day_of, opened = 0.0, {}, set()
    for unit, own in steps.items():
        aircraft_type = campaign.units[unit].aircraft_type
        for step in own:
            rates = (campaign.moves.rates if isinstance(step, Move) else graph.fleet.rates)[aircraft_type]
            cost += rates["cost_per_sortie"] + rates["cost_per_km"] * _km(
                graph, campaign, aircraft_type, step
            )
            if isinstance(step, TimedSortie):
                opened.add(step.airfield)
                day_of |= {graph.ways.block[way]: step.takeoff_s // DAY for way in step.ways}
    days = [[day_of[block] for block in group.blocks if block in day_of] for group in campaign.together]
    finish_s = max((_span(own[-1])[1] for own in steps.values() if own), default=0)
    return cost + graph.activation_cost[list(opened)].sum(), finish_s, sum(np.ptp(own) for own in days if own)


def _within(spans_s, start_s, end_s):
    return any(first <= start_s and end_s <= last for first, last in spans_s.tolist())


def _ground_s(graph, campaign, aircraft_type, sortie, next_sortie):
    block, next_block = graph.ways.block[[sortie.ways[0], next_sortie.ways[0]]]
    rinse_s = campaign.rinse_s[block] * (graph.arcs.product[block] != graph.arcs.product[next_block])
    return round(graph.fleet.rates["turnaround_h"][aircraft_type] * HOUR) + rinse_s


def _footprint(campaign, sortie):
    return shapely.union_all(
        [shapely.box(*xy - 0.5, *xy + 0.5) for xy in campaign.footprints[list(sortie.ways), :2]]
    )


def faults_of(graph, campaign, steps):
    """`steps` has each unit's sorties and moves, in order."""
    faults, takeoffs, in_bays, in_the_air, fleet = [], [], [], [], graph.fleet
    for unit, own in steps.items():
        aircraft_type, _, at = campaign.units[unit]
        turnaround_s = round(fleet.rates["turnaround_h"][aircraft_type] * HOUR)
        sorties, hours, ready_s = [step for step in own if isinstance(step, TimedSortie)], 0.0, 0
        following = dict(pairwise(sorties))
        for before, step in pairwise([None, *own]):
            (start_s, end_s), is_move = _span(step), isinstance(step, Move)
            rates = (campaign.moves.rates if is_move else fleet.rates)[aircraft_type]
            km, airfield = (
                _km(graph, campaign, aircraft_type, step),
                step.from_airfield if is_move else step.airfield,
            )
            flight_h = rates["takeoff_h"] + km * rates["hours_per_km"]
            hours += flight_h + (0 if is_move else rates["turnaround_h"])
            broken = {
                "length": abs(end_s - start_s - flight_h * HOUR) > 1 or km > rates["range_km"] + 1e-6,
                "base": at not in (-1, airfield) or (is_move and not campaign.moves.allowed[aircraft_type]),
                "not ready": start_s < ready_s,
                "hours": not _within(campaign.calendar.flying_s, start_s, end_s),
                "deadline": end_s > campaign.calendar.deadline_s,
            }
            takeoffs.append((airfield, start_s))
            if isinstance(before, TimedSortie) and _within(campaign.calendar.flying_s, ready_s - 1, start_s):
                in_bays.append((airfield, start_s - turnaround_s, start_s))
            at, ready_s = step.to_airfield if is_move else airfield, end_s
            if not is_move:
                blocks = graph.ways.block[list(step.ways)]
                ready_s += _ground_s(graph, campaign, aircraft_type, step, following.get(step, step))
                windows = [
                    campaign.windows.spans_s[k] for k in campaign.windows.of_block[aircraft_type, blocks]
                ]
                expected = _timed(graph, step.airfield, step.ways, start_s).over_blocks_s
                broken |= {
                    "type": (graph.ways.aircraft_type[list(step.ways)] != aircraft_type).any(),
                    "airfield": not fleet.may_use[aircraft_type, airfield],
                    "hopper": graph.load_l[aircraft_type, blocks].sum()
                    > fleet.hopper_l[aircraft_type] + 1e-6,
                    "pin": not campaign.unit_sets[campaign.unit_set[blocks], unit].all(),
                    "block times": np.abs(np.subtract(expected, step.over_blocks_s)).max() > 1,
                    "window": not all(
                        _within(w, *over) for w, over in zip(windows, step.over_blocks_s, strict=True)
                    ),
                }
                in_the_air.append(step)
            faults += [rule for rule, is_broken in broken.items() if is_broken]
        if len(sorties) > fleet.max_sorties[aircraft_type] or hours > fleet.max_hours[aircraft_type] + 1e-6:
            faults.append("unit's limits")
    faults += ["spacing" for (a, s), (b, t) in pairwise(sorted(takeoffs)) if a == b and t - s < 60]
    for airfield, from_s, _ in in_bays:
        if sum(a == airfield and s <= from_s < e for a, s, e in in_bays) > campaign.bays[airfield]:
            faults.append("bays")
    for one, other in combinations(in_the_air if campaign.separation_km[0] else [], 2):
        together = one.takeoff_s < other.landing_s and other.takeoff_s < one.landing_s
        if (
            together
            and _footprint(campaign, one).distance(_footprint(campaign, other))
            < campaign.separation_km[0] - 1e-9
        ):
            faults.append("separation")
    return faults


def _timed(graph, airfield, ways, takeoff_s):
    aircraft_type = graph.ways.aircraft_type[ways[0]]
    rates, over_s = graph.fleet.rates[aircraft_type], []
    for count, way in enumerate(ways, 1):
        km = sortie_km(graph, Sortie(aircraft_type, 1, airfield, ways[:count]))
        left_h = rates["takeoff_h"] / 2 + (km - graph.home_km[airfield, way]) * rates["hours_per_km"]
        entered_h = left_h - graph.ways.length_km[way] * rates["hours_per_km"]
        over_s.append((takeoff_s + int(entered_h * HOUR), takeoff_s + math.ceil(left_h * HOUR - 1e-6)))
    flight_s = math.ceil((rates["takeoff_h"] + km * rates["hours_per_km"]) * HOUR - 1e-6)
    return TimedSortie(airfield, ways, takeoff_s, takeoff_s + flight_s, tuple(over_s))


def all_plans(graph, campaign):
    """The figures of every plan that flies all the blocks and in which nothing waits without cause.

    It puts the sorties in one by one, in every order, each at its first legal time on each day.
    """
    found = set()

    def earliest(steps, unit, at_time, length_s, from_s, until_s, offsets=()):
        times = {from_s, *campaign.calendar.flying_s[:, 0].tolist(), *offsets}
        times |= {t for own in steps.values() for step in own for t in (_span(step)[0] + 60, _span(step)[1])}
        for time_s in sorted(t for t in times if from_s <= t < until_s):
            if _within(campaign.calendar.flying_s, time_s, time_s + length_s):
                longer = steps | {unit: [*steps[unit], at_time(time_s)]}
                if not faults_of(graph, campaign, longer):
                    return longer
        return None

    def extend(steps, left):
        if not left:
            found.add(_figures(graph, campaign, steps))
        for size, unit, airfield in product(range(1, len(left) + 1), steps, range(len(graph.airfield_ids))):
            aircraft_type, own = campaign.units[unit].aircraft_type, steps[unit]
            for blocks in permutations(left, size):
                if graph.load_l[aircraft_type, list(blocks)].sum() > graph.fleet.hopper_l[aircraft_type]:
                    continue
                ways = tuple(int(graph.ways.first[aircraft_type, block]) for block in blocks)
                sortie, ready, ready_s = _timed(graph, airfield, ways, 0), steps, 0
                if own:
                    ready_s = own[-1].landing_s + _ground_s(graph, campaign, aircraft_type, own[-1], sortie)
                if own and own[-1].airfield != airfield:
                    if not campaign.moves.allowed[aircraft_type]:
                        continue
                    base, rates = own[-1].airfield, campaign.moves.rates[aircraft_type]
                    hours = (
                        rates["takeoff_h"]
                        + campaign.moves.km[aircraft_type, base, airfield] * rates["hours_per_km"]
                    )
                    move_s = math.ceil(hours * HOUR - 1e-6)
                    ready = earliest(
                        steps,
                        unit,
                        lambda t, b=base, a=airfield, s=move_s: Move(b, a, t, t + s),
                        move_s,
                        ready_s,
                        FOREVER_S,
                    )
                    if ready is None:
                        continue
                    ready_s = ready[unit][-1].end_s
                opening = [
                    int(first) - entry_s
                    for block, (entry_s, _) in zip(blocks, sortie.over_blocks_s, strict=True)
                    for first, _ in campaign.windows.spans_s[block]
                ]
                for opens_s, ends_s in pairwise(campaign.calendar.opens_s.tolist()):
                    longer = earliest(
                        ready,
                        unit,
                        lambda t, a=airfield, w=ways: _timed(graph, a, w, t),
                        sortie.landing_s,
                        max(ready_s, opens_s),
                        ends_s,
                        opening,
                    )
                    if longer:
                        extend(longer, left - set(blocks))

    extend({unit: [] for unit in range(len(campaign.units))}, set(range(len(graph.block_ids))))
    return found
