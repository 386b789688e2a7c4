"""Small random instances, and their answers by trying everything. Shares no code with the solvers."""

import itertools
import math
import random
from collections import defaultdict

SLACK = 1 + 1e-9


def line_instance(*parcels, **aircraft):
    """Parcels as (km east of airfield A, litres), each with one way of no length. A kilometre costs 1."""
    return {
        "format": "otala-instance/1",
        "fuel_price": 1,
        "airfields": [{"id": "A", "position": [0, 0], "activation_cost": 0}],
        "aircraft": [
            {"id": "t", "count": 2, "hopper_l": 100, "burn_l_per_km": 1, "max_sorties": 1} | aircraft
        ],
        "parcels": [
            {"id": str(at), "demand_l": litres, "ways": [{"entry": [x, 0], "exit": [x, 0], "length_km": 0}]}
            for at, (x, litres) in enumerate(parcels)
        ],
    }


def random_instance(seed, parcels=5, one_sortie=False):
    """Mixed fleets, forbidden arcs, tight fuel and hours, zero demands, products, ways that cut corners."""
    rng = random.Random(seed)

    def spot():
        return [rng.randint(0, 20), rng.randint(0, 20)]

    def sometimes(chance, **keys):
        return keys if rng.random() < chance else {}

    fields = [f"A{at}" for at in range(rng.randint(1, 3))]
    types = [f"t{at}" for at in range(rng.randint(1, 2))]
    aircraft = [
        {"id": name, "count": rng.randint(1, 3), "hopper_l": rng.choice([60, 100, 250])}
        | {"burn_l_per_km": rng.choice([0.8, 1, 1.3])}
        | sometimes(0.5, fuel_l=rng.uniform(25, 70))
        | sometimes(0.4, sortie_cost=rng.choice([3, 30]))
        | sometimes(0.3, airfields=rng.sample(fields, rng.randint(1, len(fields))))
        | sometimes(0.4, max_hours=rng.uniform(0.6, 1.5), speed_kmh=60, turnaround_min=rng.choice([0, 6]))
        | ({"max_sorties": 1} if one_sortie else sometimes(0.6, max_sorties=rng.randint(1, 2)))
        for name in types
    ]
    plots = [
        {"id": f"p{at}", "demand_l": rng.choice([0, 0, 10, 20, 30, 50, 60, rng.uniform(1, 110)])}
        | sometimes(0.1, product="other")
        | sometimes(0.2, demand_l_by_aircraft={types[0]: rng.uniform(1, 60)})
        | {
            "ways": [
                {"entry": spot(), "exit": spot(), "length_km": rng.uniform(0, 12)}
                | sometimes(0.3, aircraft=rng.choice(types))
                for _ in range(rng.randint(1, 2))
            ]
        }
        for at in range(parcels)
    ]
    nodes = [[plot["id"], at] for plot in plots for at in range(len(plot["ways"]))]
    forbidden = rng.choice([0, 0.2, 0.6])
    return {
        "format": "otala-instance/1",
        "fuel_price": rng.choice([1.5] * 9 + [0]),
        "airfields": [
            {"id": name, "position": spot(), "activation_cost": rng.choice([0, 5, 40])} for name in fields
        ],
        "aircraft": aircraft,
        "parcels": plots,
        "forbidden_arcs": [{"from": a, "to": b} for a in nodes for b in nodes if rng.random() < forbidden],
    }


def best_outcome(instance):
    """The least untreated litres, and the least cost at that, as `outcome_of` measures them."""
    plans = {(frozenset(), frozenset()): 0.0}  # by the parcels treated and the airfields used
    for aircraft in instance["aircraft"]:
        days = [
            (airfield["id"], _best_days(instance, aircraft, airfield)) for airfield in instance["airfields"]
        ]
        for _ in range(aircraft["count"]):
            for (treated, used), cost in list(plans.items()):
                for base, options in days:
                    for added, extra in options.items():
                        if not added & treated:
                            key = treated | added, used | {base}
                            plans[key] = min(plans.get(key, math.inf), cost + extra)
    return min(_outcome(instance, treated, used, cost) for (treated, used), cost in plans.items())


def outcome_of(instance, solution):
    """Untreated litres and cost of a solution file. Asserts that it keeps every limit and is truthful."""
    fleet, airfields, parcels = (
        {r["id"]: r for r in instance[key]} for key in ("aircraft", "airfields", "parcels")
    )
    days, treated = defaultdict(list), []
    for sortie in solution["sorties"]:
        visits = [(parcels[visit["parcel"]], visit["way"]) for visit in sortie["visits"]]
        km = _sortie_km(instance, fleet[sortie["aircraft"]], airfields[sortie["airfield"]], visits)
        days[sortie["aircraft"], sortie["unit"]].append((sortie["airfield"], km))
        treated += [parcel["id"] for parcel, _ in visits]
    assert sorted(treated + solution["untreated"]) == sorted(parcels)
    assert all(1 <= unit <= fleet[name]["count"] for name, unit in days)
    assert all(len({base for base, _ in day}) == 1 for day in days.values())
    flying = sum(_day_cost(instance, fleet[name], [km for _, km in day]) for (name, _), day in days.items())
    litres, cost = _outcome(instance, treated, {day[0][0] for day in days.values()}, flying)
    assert math.isclose(cost, solution["cost"], rel_tol=1e-9, abs_tol=1e-9)
    return litres, cost


def _outcome(instance, treated, used, flying):
    left = [parcel for parcel in instance["parcels"] if parcel["id"] not in treated]
    litres = 0.0
    for parcel in left:
        able = [
            a
            for a in instance["aircraft"]
            if any(w.get("aircraft", a["id"]) == a["id"] for w in parcel["ways"])
        ]
        litres += max(min((_load_l(parcel, aircraft) for aircraft in able), default=0), 0.001)
    return round(litres, 6), flying + sum(
        a["activation_cost"] for a in instance["airfields"] if a["id"] in used
    )


def _load_l(parcel, aircraft):
    return parcel.get("demand_l_by_aircraft", {}).get(aircraft["id"], parcel["demand_l"])


def _sortie_km(instance, aircraft, airfield, visits):
    """Infinite if it breaks a rule."""
    ways = [parcel["ways"][at] for parcel, at in visits]
    steps = [{"from": [p["id"], i], "to": [q["id"], j]} for (p, i), (q, j) in itertools.pairwise(visits)]
    starts = [airfield["position"], *(way["exit"] for way in ways)]
    ends = [*(way["entry"] for way in ways), airfield["position"]]
    km = sum(map(math.dist, starts, ends)) + sum(way["length_km"] for way in ways)
    allowed = (
        km * aircraft["burn_l_per_km"] <= aircraft.get("fuel_l", math.inf) * SLACK
        and sum(_load_l(parcel, aircraft) for parcel, _ in visits) <= aircraft["hopper_l"] * SLACK
        and airfield["id"] in aircraft.get("airfields", [airfield["id"]])
        and all(way.get("aircraft", aircraft["id"]) == aircraft["id"] for way in ways)
        and len({parcel.get("product") for parcel, _ in visits}) == 1
        and not any(step in instance.get("forbidden_arcs", []) for step in steps)
    )
    return km if allowed else math.inf


def _day_cost(instance, aircraft, lengths_km):
    """Of one unit's sorties. Infinite if they break a rule."""
    km, sorties = sum(lengths_km), len(lengths_km)
    hours = km / aircraft.get("speed_kmh", math.inf) + sorties * aircraft.get("turnaround_min", 0) / 60
    if km == math.inf or sorties > aircraft.get("max_sorties", math.inf):
        return math.inf
    if hours > aircraft.get("max_hours", math.inf) * SLACK:
        return math.inf
    return km * aircraft["burn_l_per_km"] * instance["fuel_price"] + sorties * aircraft.get("sortie_cost", 0)


def _best_days(instance, aircraft, airfield):
    """The least cost at which one unit treats each set of parcels."""
    shortest = {}
    for size in range(1, len(instance["parcels"]) + 1):
        for order in itertools.permutations(instance["parcels"], size):
            if sum(_load_l(parcel, aircraft) for parcel in order) > aircraft["hopper_l"] * SLACK:
                continue
            names = frozenset(parcel["id"] for parcel in order)
            for ways in itertools.product(*(range(len(parcel["ways"])) for parcel in order)):
                km = _sortie_km(instance, aircraft, airfield, list(zip(order, ways, strict=True)))
                shortest[names] = min(shortest.get(names, math.inf), km)
    days = [(frozenset(), [])]
    for names, km in shortest.items():
        days += [
            (done | names, [*lengths, km]) for done, lengths in days if km < math.inf and not done & names
        ]
    best = {}
    for done, lengths in days[1:]:
        if (cost := _day_cost(instance, aircraft, lengths)) < best.get(done, math.inf):
            best[done] = cost
    return best
