"""Ferry speed and take-off time, from the fleet to the layers."""

import pytest
from shapely import box

from tests.support.fields import DRONE, planned


@pytest.mark.parametrize("solver", ["search", "mip"])
@pytest.mark.parametrize(("ferry_speed_kmh", "minutes"), [(60, 1.5 + 5 + 2), (20, 1.5 + 15 + 2)])
def test_a_route_of_1_km_of_passes_and_5_km_of_ferry(ferry_speed_kmh, minutes, solver):
    fields = [box(1000, -4, 1500, 4), box(2500, -4, 3000, 4)]
    columns = {"ferry_speed_kmh": ferry_speed_kmh, "takeoff_min": 2, "sortie_cost": 7, "hourly_cost": 100}
    plan = planned(fields, [DRONE | columns], [(0, 0)], solver=solver, fuel_price=2)
    figures = plan.routes.loc[0, ["length_km", "ferry_km", "minutes", "fuel_l", "cost"]]
    assert figures.tolist() == pytest.approx([6, 5, minutes, minutes / 6, 2 * minutes + 7])
    assert plan.blocks["length_km"].tolist() == pytest.approx([0.5, 0.5])
    assert plan.cost == pytest.approx(2 * minutes + 7)
