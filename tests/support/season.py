"""A simulated season: each day some sorties are lost, and each night the job is planned again."""

from datetime import timedelta

import numpy as np
import pandas as pd
import shapely

import otala_geo

MOST_NIGHTS = 40


def shifted(forecast, random):
    """The same weather, up to two hours earlier or later."""
    values = forecast.drop(columns="time")
    rolled = np.roll(values.to_numpy(dtype=float), random.integers(-2, 3), axis=0)
    return pd.DataFrame(rolled, columns=values.columns).assign(time=forecast["time"].to_numpy())


def season(record, inputs, start, forecast, lost_share, seed, **options):
    """Yields each night's plan, until one has no sorties. `inputs` are parcels, airfields and fleet."""
    random, plan = np.random.default_rng(seed), None
    for night in range(MOST_NIGHTS):
        morning = start + timedelta(days=night)
        done = {"done": record} if record.exists() else {}
        weather = shifted(forecast, random)
        plan = otala_geo.plan(*inputs, start=morning, weather=weather, previous=plan, **done, **options)
        yield plan
        if plan.routes.empty:
            return
        today = plan.routes[plan.routes["takeoff"] < morning + timedelta(days=1)]
        flown = today["route_id"][random.random(len(today)) >= lost_share].tolist()
        if flown:
            otala_geo.add_to_record(record, plan, routes=flown)


def doses(record, plan):
    """By overlay: the least share of a parcel that is sprayed, and the share of all that is sprayed twice."""
    sprayed = otala_geo.read_record(record).sprayed.to_crs(plan.parcels.crs).make_valid()
    wet, ground = sprayed.union_all(), plan.parcels.difference(plan.zones.union_all())
    least = (shapely.area(shapely.intersection(ground.to_numpy(), wet)) / ground.area).min()
    return least, (sprayed.area.sum() - wet.area) / ground.area.sum()
