"""The stages of a planning job, in order.

`_drawn_plan` runs them, and `_verified_plan` checks the result.
`_cut_into_graph` turns the fields into loads, by the steps that `coverage` lists.
"""

from dataclasses import dataclass, replace
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from otala_geo.assembly.assemble import assemble
from otala_geo.assembly.profiles import with_profiles
from otala_geo.assembly.wires import with_wire_crossings
from otala_geo.check import check_plan
from otala_geo.cores import using_threads
from otala_geo.coverage.bases import expect_bases
from otala_geo.coverage.edges.cutting import cut_edges
from otala_geo.coverage.ground.bends import cut_bends
from otala_geo.coverage.ground.concave import cut_concave
from otala_geo.coverage.ground.estimate import Estimator
from otala_geo.coverage.ground.joining import join_pieces
from otala_geo.coverage.ground.pieces import pieces_of, with_seams
from otala_geo.coverage.ground.size import MOST_LOADS, refuse_oversize
from otala_geo.coverage.loads.cutting import cut_into_blocks
from otala_geo.coverage.passes.doses import part_by_dose
from otala_geo.coverage.passes.headlands import with_headlands
from otala_geo.coverage.passes.laying import lay_passes
from otala_geo.coverage.passes.rules import PassRules, pass_rules
from otala_geo.coverage.targets import Targets, targets_of
from otala_geo.coverage.zones import Zones, with_least_buffer
from otala_geo.domain.calendar import Calendar
from otala_geo.domain.dry import in_kilograms
from otala_geo.domain.plan import Plan
from otala_geo.domain.site import Site
from otala_geo.errors import InputError, VerificationError
from otala_geo.graph.builder.block_graph import BlockGraph
from otala_geo.graph.builder.build import build_graph
from otala_geo.graph.builder.campaign import build_campaign
from otala_geo.graph.campaign import Campaign
from otala_geo.graph.model import Graph
from otala_geo.hours.flying import calendar_of, corners_of, parcel_windows_s
from otala_geo.hours.limits import ample_hours, day_h, likely_hours, most_loads, unit_hours
from otala_geo.hours.weather import Forecast, forecast_end_s
from otala_geo.ingest.site import read_site
from otala_geo.performance.aircraft import prices_of
from otala_geo.performance.sortie import sortie_models
from otala_geo.progress import Progress
from otala_geo.replan.changes import with_changes
from otala_geo.replan.earlier import Earlier, read_earlier
from otala_geo.replan.keeping import Kept, keep_blocks
from otala_geo.replan.recorded import with_record
from otala_geo.replan.wishes import with_wishes
from otala_geo.settings import Settings
from otala_geo.solvers.scheduling.solver import solve_campaign
from otala_geo.solvers.solution import Solution
from otala_geo.solvers.warm_up import compiling_solvers
from otala_geo.trial import can_run_out, is_good_enough, try_on_fleet

_FAULTS_SHOWN = 10
_FILLS = (1.0, 0.25)  # the share of a hopper that a block may take: whole loads, then quarters
_CLEARLY_LESS = 0.9  # the previous plan is given up for one that leaves out this share of what it would


@dataclass(frozen=True)
class _Job:
    """What every stage starts from."""

    site: Site
    targets: Targets
    rules: tuple[PassRules, ...]
    calendar: Calendar
    settings: Settings
    progress: Progress


class _Solved(NamedTuple):
    block_graph: BlockGraph
    campaign: Campaign
    solution: Solution

    @property
    def left_over_l(self) -> float:
        """The loads that could each be flown, but found no room."""
        untreated = list(self.solution.untreated)
        return float(
            self.block_graph.graph.load_l.max(axis=0)[untreated] @ self.block_graph.flyable()[untreated]
        )


def read_job(settings: Settings, progress: Progress) -> Site:
    """All the inputs, the record included."""
    return with_record(read_site(settings, progress), settings)


def make_plan(settings: Settings, progress: Progress) -> Plan:
    """A verified plan. Nothing is written."""
    return plan_site(read_job(settings, progress), settings, progress)


def plan_site(site: Site, settings: Settings, progress: Progress) -> Plan:
    """As `make_plan`, from inputs that have been read."""
    scheduled = settings.start is not None or any(own.moves_by or own.battery_kwh for own in site.fleet)
    with compiling_solvers(settings, scheduled), using_threads(settings.threads):
        return _verified_plan(site, settings, progress)


def _verified_plan(site: Site, settings: Settings, progress: Progress) -> Plan:
    plan = _drawn_plan(site, settings, progress)  # G and its blocks are freed before the checker needs memory
    with progress.stage("Verifying the plan"):
        faults = check_plan(plan)
    if faults:
        heading = "The plan failed its own check and is withheld. This is a fault in otala: please report it."
        raise VerificationError("\n".join([heading, *faults[:_FAULTS_SHOWN]]))
    return plan


def _drawn_plan(site: Site, settings: Settings, progress: Progress) -> Plan:
    job = _prepared(site, settings, progress)
    earlier, kept = _previous(job)
    solved = _solved(job, earlier, kept)
    if kept.patches and solved.left_over_l and not solved.solution.interrupted:
        afresh = _solved(job, None, Kept())
        if afresh.left_over_l < _CLEARLY_LESS * solved.left_over_l:
            solved, kept = afresh, kept.given_up("keeping them would leave work out")
    with progress.stage("Drawing the routes"):
        plan = assemble(*solved, job.site, job.targets.zones, job.targets, settings)
        plan = with_profiles(with_wire_crossings(plan), job.site, job.targets.fixed_deg)
        if earlier:
            plan = with_changes(plan, earlier, kept, *solved)
        if settings.is_dry:
            plan = in_kilograms(plan, site.attributes.columns)
    return plan


def make_graph(settings: Settings, progress: Progress) -> Graph:
    """The G that `make_plan` would solve."""
    job = _prepared(read_job(settings, progress), settings, progress)
    if electric := [aircraft.id for aircraft in job.site.fleet if aircraft.is_electric]:
        raise InputError(
            f"A graph file cannot hold the battery_kwh of {', '.join(electric)}, as its range depends on the "
            "load. Use `otala plan`."
        )
    return _cut_into_graph(job, _previous(job)[1]).graph


def _prepared(site: Site, settings: Settings, progress: Progress) -> _Job:
    # The plan's zones show the buffer that every product needs. A larger one is kept parcel by parcel.
    least_m = min((label.buffer_m for label in site.labels.values()), default=0.0)
    site = replace(site, zones=with_least_buffer(site.zones, least_m))
    zones = Zones(site)
    window_s = parcel_windows_s(site, settings)
    targets = targets_of(site, zones, settings.wind_from, window_s)
    if too_late := settings.deadline_faults():
        if targets.area_m2.any():
            raise InputError(
                *too_late, f"By the record, {targets.area_m2.sum() / 1e4:,.1f} ha are still to be sprayed."
            )
        settings = settings.model_copy(update={"deadline": None})
    work_h = ample_hours(targets.area_m2, targets.demand_l, site.fleet)
    busy_from_s = max(int(window_s[:, 0].max()), forecast_end_s(site, settings))
    calendar = calendar_of(settings, corners_of(site), work_h, busy_from_s)
    if forecast := Forecast.of(site, calendar):
        likely_h = likely_hours(targets.area_m2, targets.demand_l, site.fleet)
        targets = replace(
            targets, good_hours=forecast.good_hours(site.parcels["product"], window_s, likely_h)
        )
    in_wind = settings.wind_from is not None or bool(targets.good_hours)
    rules = pass_rules(site.fleet, zones, settings.edge, settings.pattern, in_wind)
    return _Job(site, targets, rules, calendar, settings, progress)


def _previous(job: _Job) -> tuple[Earlier | None, Kept]:
    if job.settings.previous is None:
        return None, Kept()
    with job.progress.stage("Reading the previous plan"):
        earlier = read_earlier(job.settings.previous, job.site.parcels.crs)
        return earlier, keep_blocks(earlier, job.site, job.targets, job.rules, job.settings)


def _solved(job: _Job, earlier: Earlier | None, kept: Kept) -> _Solved:
    block_graph, airspaces = _cut_into_graph(job, kept), job.targets.zones.airspaces
    with job.progress.stage("Building the routing graph"):
        campaign = build_campaign(block_graph, job.site, job.targets, airspaces, job.calendar, job.settings)
        if earlier:
            campaign = with_wishes(campaign, earlier, kept, block_graph, job.site)
    return _Solved(
        block_graph, campaign, solve_campaign(block_graph.graph, campaign, job.settings, job.progress)
    )


def _cut_into_graph(job: _Job, kept: Kept) -> BlockGraph:
    """Cuts the ground into blocks, in coverage's three steps, and builds G over them and the kept ones.

    Joined parcels and whole loads are cheapest to fly, but smaller blocks pack a tight fleet better. So while
    a trial leaves work over, the ground is cut again: into quarter loads, then with no joining, then both.
    The cut that misses least is kept.
    """
    site, targets, rules, settings, progress = job.site, job.targets, job.rules, job.settings, job.progress
    zones, edge = targets.zones, settings.edge
    fleet = [replace(aircraft, count=max(site.flying_units(aircraft), 1)) for aircraft in site.fleet]
    models = sortie_models(fleet, prices_of(settings), day_h(job.calendar))
    estimator = Estimator([own.spec for own in rules], edge, targets.sectors())
    with progress.stage("Finding directions and parts"):
        bases = expect_bases(targets, site.airfields, models, zones.keep_out, site.standing)
        # The ground of kept blocks counts as sprayed, so that new passes are laid only on the rest.
        to_lay = (
            replace(targets, sprayed=targets.sprayed + kept.as_sprayed(targets)) if kept.patches else targets
        )
        shapes = zones.parted_by_kind(to_lay.shapes, targets.allowed, targets.buffer_m)
        pieces = pieces_of(shapes, min(a.swath_m for a in fleet), keep_fragments=edge == "cover")
        refuse_oversize(pieces, targets, fleet, bases.likely_type)
        if edge != "inside":  # with "inside", swaths stay within each piece, so none could cross a cut
            may_cut = np.isnan(targets.fixed_deg)
            may_cut[list(to_lay.remainder.begun)] = False
            pieces = cut_concave(pieces, may_cut, bases.likely_type, estimator)
            pieces = cut_bends(pieces, may_cut, bases.likely_type, estimator)
        pieces = with_seams(pieces, to_lay)

    same_day = settings.finish_parcels == "same-day"
    group_loads = most_loads(job.calendar, targets, bases, models, same_day)
    # None shares the loads among the types so that all units finish together.
    hours = None if settings.objective == "time" else unit_hours(job.calendar, targets)
    trials, limited = [], can_run_out(fleet)
    for gap_m in dict.fromkeys([settings.join_gap, 0]):  # once only if the gap is 0 already
        with progress.stage("Laying out passes"):
            joined = join_pieces(pieces, to_lay, bases, models, estimator, gap_m, group_loads)
            patches = lay_passes(joined, to_lay, bases, rules, estimator, progress)
            patches = [
                part for laid in patches for part in with_headlands(laid, rules, bases.likely_type, estimator)
            ]
            patches = [
                part for laid in patches for part in part_by_dose(laid, targets, rules, bases.likely_type)
            ]
            patches = [*kept.patches.values(), *cut_edges(patches, to_lay, bases, rules, models)]
        for fill in _FILLS:
            with progress.stage("Building the routing graph"):
                blocks = cut_into_blocks(patches, targets, bases, rules, models, fill, hours)
                block_graph = build_graph(
                    blocks, site.airfields, models, zones.airspaces, targets.no_flight_to
                )
            trials.append(try_on_fleet(block_graph, targets.demand_l, limited, settings.seed, progress))
            if is_good_enough(trials):
                return block_graph
            if not limited or len(blocks) > MOST_LOADS * _FILLS[-1]:
                break  # quarter loads would not help, or would be more than MOST_LOADS
    return min(trials, key=attrgetter("missed_l")).block_graph
