import re

import pandas as pd

from otala_geo.export.maps.palette import unit_colours


def test_every_unit_of_a_large_fleet_has_its_own_colour_whatever_the_order():
    routes = pd.DataFrame({"aircraft_id": ["b", "a"] * 100, "unit": [n // 2 + 1 for n in range(200)]})
    colours = unit_colours(routes)
    assert len(set(colours.values())) == 200
    assert all(re.fullmatch("#[0-9a-f]{6}", colour) for colour in colours.values())
    assert unit_colours(routes[::-1]) == colours
