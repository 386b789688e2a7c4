"""Jobs that mix every option. `plan` raises if the checker, which works from the geometry, finds a fault."""

import pytest
import shapely

from tests.support.fields import planned, swaths
from tests.support.random_jobs import random_job


@pytest.mark.parametrize("seed", range(20))
def test_the_plan_is_sound_and_leaves_nothing_out_without_cause(seed):
    job = random_job(seed)
    plan = planned(**job, iterations=100)
    assert (
        plan.routes["load_l"].sum()
        >= 0.999 * (shapely.area(swaths(plan)) / 1e4 * plan.passes["rate_l_ha"]).sum()
    )
    if not {"no_spray", "no_fly"} & set(job) and job.get("edge") != "inside":
        left_out = plan.parcels.query("status in ['partial', 'untreated']")
        overlapping = plan.parcels.area.sum() > plan.parcels.union_all().area + 1
        causes = "Out of range|sorties? short|is based within range" + "|overlaps" * bool(overlapping)
        assert left_out["reason"].str.contains(causes).all()
