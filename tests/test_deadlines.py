import json
from datetime import datetime, timedelta
from types import SimpleNamespace

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import otala_geo
from otala_geo import deadlines
from otala_geo.domain.tradeoff import Choice
from otala_geo.settings.tradeoff import TradeoffSettings
from tests.support.projects import otala
from tests.support.timed_plans import CLOCK, PLANE, QUICK, fields, strips

# Each aircraft can fly two of the eight fields in a day. The second costs 100 more for each.
FLEET = pd.DataFrame([PLANE | {"sortie_cost": 0}, PLANE | {"id": "hired", "sortie_cost": 100}])
JOB = (fields(*range(0, 3200, 400)), strips(1500), FLEET)
OPTIONS = QUICK | CLOCK | {"daily_hours": 0.5, "separation": 0}


@pytest.fixture(scope="module")
def found():
    return otala_geo.tradeoff(*JOB, **OPTIONS)


def test_each_day_saved_costs_two_hired_sorties(found):
    table = found.table
    assert list(table["days"]) == [2, 3, 4] and found.skipped_days == ()
    assert list(table["extra_cost"]) == pytest.approx([400, 200, 0], abs=1)
    assert list(table["treated"]) == [8, 8, 8]
    assert table["deadline"][1] == "2027-05-12T06:30+02:00"


def test_a_row_s_options_make_its_plan_again(found):
    for row in found.table.iloc[:2].itertuples():
        plan = otala_geo.plan(*JOB, **OPTIONS, deadline=row.deadline, objective=row.objective)
        assert (plan.cost, plan.summary["finish"]) == (row.cost, row.finish)


def test_the_command_writes_a_table_and_a_chart_and_names_the_days_it_skips(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    JOB[0].to_file("parcels.gpkg")
    JOB[1].to_file("strips.gpkg")
    FLEET.to_csv("fleet.csv", index=False)
    flags = [part for key, value in OPTIONS.items() for part in ("--" + key.replace("_", "-"), value)]
    command = ["tradeoff", "parcels.gpkg", "--airfields", "strips.gpkg", "--fleet", "fleet.csv", *flags]
    printed = json.loads(otala(*command, "--max-runs", 2, "--units", "us", "--json").stdout)
    assert [row["days"] for row in printed["rows"]] == [2, 4] and printed["skipped_days"] == [3]
    assert list(pd.read_csv("tradeoff.csv")["treated_ac"]) == pytest.approx([395, 395], rel=0.01)
    assert (tmp_path / "tradeoff.png").read_bytes().startswith(b"\x89PNG")
    text = otala(*command, "--max-runs", 2).stdout
    assert "--objective time" in text and "Days not tried: 3." in text

    (tmp_path / "mine.csv").write_text("a,b\n")
    for output, cause in {"fleet.csv": "is an input", "mine.csv": "is no table", "p.gpkg": "no plan"}.items():
        result = otala(*command, "-o", output)
        assert result.exit_code == 2 and cause in result.stderr


@pytest.mark.parametrize(
    ("options", "cause"),
    [({}, "needs --start"), (CLOCK | {"objective": "time"}, "Leave out --objective")],
)
def test_it_needs_a_start_and_takes_no_objective(options, cause):
    with pytest.raises(otala_geo.InputError, match=cause):
        otala_geo.tradeoff(*JOB, rate=20, **options)


def stand_in(cost=0.0, treated=10, treated_ha=100.0):
    return SimpleNamespace(cost=cost, summary={"treated": treated, "treated_ha": treated_ha})


def test_a_plan_that_leaves_ground_out_does_not_count_as_finishing():
    assert deadlines.does_the_work_of(stand_in(treated_ha=99.9), stand_in())
    assert not deadlines.does_the_work_of(stand_in(treated=9), stand_in())
    assert not deadlines.does_the_work_of(stand_in(treated_ha=98), stand_in())


@given(st.lists(st.tuples(st.integers(1, 9), st.integers(1, 50)), min_size=1))
def test_a_row_ends_in_time_and_is_never_dearer_than_one_with_fewer_days(runs):
    made = [Choice(days, stand_in(cost, treated=days), None, "cost") for days, cost in runs]
    choices = deadlines.cheapest_within(made, range(min(runs)[0], 10))
    costs = [choice.plan.cost for choice in choices]
    assert costs == sorted(costs, reverse=True) and costs[-1] == min(cost for _, cost in runs)
    assert all(choice.plan.summary["treated"] <= choice.days for choice in choices)


@given(st.integers(1, 400), st.integers(0, 400), st.integers(0, 98))
def test_the_runs_are_bounded_and_begin_with_the_fewest_days(first, count, most):
    days = range(first, first + count)
    tried = deadlines.spread(days, most)
    assert len(set(tried)) == len(tried) == min(most, count) and set(tried) <= set(days)
    assert tried[:1] == list(days[: min(most, 1)])


def test_a_day_s_end_follows_the_local_clock():
    clock = {"start": "2027-10-30T06:00", "time_zone": "Europe/Belgrade"}
    settings = TradeoffSettings(parcels=["p"], airfields="a", fleet="f", rate=1, **clock)
    first, second = (
        datetime.fromisoformat(deadlines.end_of_day(settings, day).isoformat()) for day in (1, 2)
    )
    assert (first.hour, second.hour, second - first) == (14, 14, timedelta(hours=25))
