import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from otala_geo.domain.calendar import FOREVER_S, merged
from tests.support.campaigns import DAY, HOUR, all_plans, campaign_on, figures, scheduled
from tests.support.graphs import graph_at, scattered, with_near_arcs_only


def tiny(seed, earliest_finish):
    rng = np.random.default_rng(seed)
    fleet = (
        [{"units": 2}]
        if seed % 2
        else [{"units": 1}, {"units": 1, "cost_per_km": 1.4, "hours_per_km": 0.008}]
    )
    places, airfields = rng.uniform(0, 25, (3, 2)), rng.uniform(0, 25, (2, 2))
    graph = graph_at(
        places, rng.choice([30, 45, 70, 100], 3), airfields, fleet, activation=rng.uniform(0, 15, 2)
    )
    opens_s = rng.integers(0, 2, 3) * DAY + rng.integers(0, HOUR // 2, 3)
    return graph, campaign_on(
        graph,
        hours=1.2,
        days=2,
        deadline_s=rng.choice([FOREVER_S, DAY + HOUR]),
        windows={
            b: [(opens_s[b], opens_s[b] + rng.choice([HOUR, 2 * DAY]))]
            for b in range(3)
            if rng.random() < 0.4
        },
        parcels=[(0, 1)] * (rng.random() < 0.5),
        moving=[0] * (rng.random() < 0.4),
        separation_km=rng.choice([0, 12]),
        earliest_finish=earliest_finish,
    )


@pytest.mark.parametrize("earliest_finish", [False, True])
@pytest.mark.parametrize("seed", range(8))
def test_the_cost_and_the_finish_match_brute_force(seed, earliest_finish):
    graph, campaign = tiny(seed, earliest_finish)
    plans, solution = all_plans(graph, campaign), scheduled(graph, campaign, iterations=30_000)
    assert bool(plans) == (not solution.untreated)
    if plans:

        def rank(plan):
            cost, finish_s, nights = round(plan[0], 6), *plan[1:]
            return (nights, finish_s, cost) if earliest_finish else (nights, cost, finish_s)

        assert rank(figures(graph, campaign, solution)) == min(map(rank, plans))
        assert solution.finish_bound_s <= min(finish_s for _, finish_s, _ in plans)
        assert 0 < solution.lower_bound <= min(cost for cost, _, _ in plans)


@settings(max_examples=60)
@given(st.integers(0, 10**6))
def test_every_rule_is_kept_under_random_windows(seed):
    rng = np.random.default_rng(seed)
    blocks = int(rng.integers(4, 40))
    fleet = [
        {"units": 2, "takeoff_h": 0.02, "max_hours": rng.choice([np.inf, 2.0])},
        {
            "units": 2,
            "hopper_l": 60.0,
            "range_km": 25.0,
            "cost_per_km": 0.7,
            "max_sorties": rng.choice([np.inf, 3]),
        },
    ]
    graph = scattered(blocks, 3, fleet, loads=(10, 90), seed=seed, ways=2, radius_km=0.2, activation=5.0)
    graph = with_near_arcs_only(graph, 3, seed) if rng.random() < 0.3 else graph
    starts_s = rng.integers(0, 3 * DAY, (blocks, 12))
    spans_s = np.stack([starts_s, starts_s + rng.integers(600, 9 * HOUR, starts_s.shape)], axis=2)
    campaign = campaign_on(
        graph,
        hours=rng.choice([1.0, 3.0, 24.0]),
        deadline_s=rng.choice([FOREVER_S, 2 * HOUR, 2 * DAY]),
        windows={block: merged(spans_s[block]) for block in range(blocks) if rng.random() < 0.5},
        parcels=[tuple(rng.choice(blocks, 2, replace=False).tolist()) for _ in range(blocks // 4)],
        pins={0: 1},
        moving=[t for t in range(2) if rng.random() < 0.4],
        separation_km=rng.choice([0, 1.5]),
        bays=rng.choice([1, 2, np.inf]),
        starts={0: 1} if rng.random() < 0.3 else None,
        earliest_finish=rng.random() < 0.3,
    )
    solution = scheduled(graph, campaign, iterations=1_500)
    assert all(len(set(parcel) & set(solution.untreated)) != 1 for parcel in campaign.parts)
    assert set(solution.obstacles) == set(solution.untreated)
    if solution.duties:
        cost, finish_s, _ = figures(graph, campaign, solution)
        assert solution.finish_bound_s <= finish_s and 0 < solution.lower_bound <= cost
