import re

import highspy
import pytest

from otala_geo.errors import InputError
from otala_geo.graph.instance import parse_instance
from otala_geo.progress import Progress
from otala_geo.solvers.budget import Budget
from otala_geo.solvers.paper.arc_mip import arc_mip, write_lp
from tests.support.exhaustive import line_instance


def solve(instance):
    return arc_mip(parse_instance(instance), Budget(), Progress())


def test_parcels_with_no_demand_form_no_subtour():
    assert solve(line_instance((1, 10), (50, 0), (50, 0))).cost == 100


def test_a_forbidden_arc_binds_in_its_own_direction_only():
    instance = line_instance((5, 10), (6, 10))
    instance["forbidden_arcs"] = [{"from": ["0", 0], "to": ["1", 0]}]
    assert [sortie.ways for sortie in solve(instance).sorties] == [(1, 0)]
    instance["forbidden_arcs"].append({"from": ["1", 0], "to": ["0", 0]})
    assert solve(instance).cost == 22


def test_what_it_cannot_model_is_named_with_the_solver_to_use():
    with pytest.raises(InputError) as caught:
        solve(line_instance(*[(1, 1)] * 200, max_sorties=2))
    reloading, size = caught.value.faults
    assert "'t' may fly more" in reloading and "80,800 arc variables" in size
    assert "--solver mip" in reloading and "--solver mip" in size


def test_the_lp_file_has_the_papers_groups_and_the_same_optimum(tmp_path):
    write_lp(parse_instance(line_instance((1, 60), (2, 30), (9, 50), fuel_l=30)), tmp_path / "model.lp")
    groups = set(re.findall(r"^c(\d)_", (tmp_path / "model.lp").read_text(), re.MULTILINE))
    assert groups == set("123456789")
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(tmp_path / "model.lp"))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(20)
