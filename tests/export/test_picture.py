from dataclasses import replace

import matplotlib.image
import numpy as np
import pytest
from matplotlib.colors import to_rgb

from otala_geo.errors import InputError, OutputError
from otala_geo.export.maps import palette
from otala_geo.export.picture import check_map_destination, draw_map
from tests.support.plans import plan_without_routes, small_plan

pytestmark = pytest.mark.filterwarnings("error")


def shows(path, colour):
    pixels = matplotlib.image.imread(path)[..., :3]
    return (np.abs(pixels - to_rgb(colour)).max(axis=2) < 0.02).sum() > 20


def test_the_map_shows_each_unit_and_what_was_left_out(tmp_path):
    colours = palette.unit_colours(small_plan().routes).values()
    draw_map(small_plan(), tmp_path / "plan.png")
    assert all(shows(tmp_path / "plan.png", c) for c in [*colours, palette.STATUS_COLOURS["untreated"]])
    draw_map(plan_without_routes(), tmp_path / "none.PNG")
    assert shows(tmp_path / "none.PNG", palette.STATUS_COLOURS["untreated"])
    assert not any(shows(tmp_path / "none.PNG", colour) for colour in colours)


def test_names_are_not_typeset_and_the_credit_is_given(tmp_path):
    plan = small_plan()
    plan.airfields["name"] = [r"$\nonsense$ 小麦", None]
    plan.routes["aircraft_id"] = plan.fleet.loc[0, "id"] = r"_$\x$"
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        draw_map(replace(plan, summary=plan.summary | {"credit": "© OpenStreetMap"}), tmp_path / "plan.svg")
    drawn = (tmp_path / "plan.svg").read_text(encoding="utf-8")
    assert r">_$\x$ #1<" in drawn
    assert "© OpenStreetMap" in drawn


def test_a_bad_destination_is_noticed_before_drawing(tmp_path):
    with pytest.raises(InputError, match=r"must end in one of \.png"):
        check_map_destination(tmp_path / "plan.gpkg")
    with pytest.raises(OutputError, match="no folder"):
        check_map_destination(tmp_path / "missing" / "plan.png")
