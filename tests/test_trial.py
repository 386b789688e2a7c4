import pytest
from shapely import box

from otala_geo.progress import Progress
from otala_geo.trial import can_run_out, is_good_enough, try_on_fleet
from tests.support.fields import DRONE
from tests.support.steps import Steps


@pytest.mark.parametrize(("limits", "missed_l"), [({}, 8), ({"count": 1, "max_sorties": 1}, 8 + 48)])
def test_a_trial_tells_a_short_fleet_from_ground_out_of_reach(limits, missed_l):
    fields = [box(0, 0, 1000, 80), box(0, 500, 1000, 548), box(90_000, 0, 91_000, 8)]
    steps = Steps(fields, [DRONE | limits])
    limited = can_run_out(steps.site.fleet)
    trial = try_on_fleet(steps.block_graph(), steps.targets.demand_l, limited, 0, Progress())
    assert (trial.missed_l, trial.unflyable_l) == pytest.approx((missed_l, 8))
    assert is_good_enough([trial]) == (not limits)
