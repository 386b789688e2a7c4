"""A program, script or pipeline file written for a release keeps working. Names may be added, never lost."""

import dataclasses
import inspect
import re
import tomllib
from pathlib import Path

import pytest
import typer.main

import otala_geo
from otala_geo.cli import app
from otala_geo.regional.jobs.pipeline_file import read_pipeline
from tests.support.plans import small_plan

RELEASED = tomllib.loads((Path(__file__).parent / "release-1" / "names.toml").read_text(encoding="utf-8"))
COMMANDS = typer.main.get_command(app).commands


def test_the_api_has_its_names():
    assert set(RELEASED["api"]) <= set(otala_geo.__all__)
    for name in RELEASED["api"]:
        assert getattr(otala_geo, name)


@pytest.mark.parametrize(("name", "arguments"), RELEASED["arguments"].items())
def test_a_function_takes_its_arguments_by_position_and_by_name(name, arguments):
    signature = inspect.signature(getattr(otala_geo, name))
    named = {argument: argument for argument in arguments if argument != "options"}
    assert signature.bind(*named).arguments == signature.bind(**named).arguments == named


def test_a_plan_can_be_made_of_the_released_fields_alone(tmp_path):
    names, whole = RELEASED["plan_fields"], small_plan()
    assert [field.name for field in dataclasses.fields(otala_geo.Plan)][: len(names)] == names
    plan = otala_geo.Plan(*(getattr(whole, name) for name in names))
    assert otala_geo.read_plan(otala_geo.write_plan(plan, tmp_path / "plan.gpkg")).cost == whole.cost
    assert list(otala_geo.export_plan(plan, tmp_path, "csv")._fields) == RELEASED["export_result"]


@pytest.mark.parametrize(("command", "flags"), RELEASED["flags"].items())
def test_a_command_has_its_flags(command, flags):
    assert set(flags) <= {flag for parameter in COMMANDS[command].params for flag in parameter.opts}


@pytest.mark.parametrize(("option", "choices"), RELEASED["choices"].items())
def test_an_option_has_its_choices(option, choices):
    parameters = [*COMMANDS["plan"].params, *COMMANDS["export"].params]
    described = next(parameter.help for parameter in parameters if parameter.name == option)
    assert set(choices) <= set(re.search(r"One of: ([^.]*)", described)[1].split(", "))


@pytest.mark.parametrize(
    ("table", "lists"),
    [
        ("", ["run_keys", "job_keys", "plan_options"]),
        ("[[job]]", ["job_keys", "plan_options"]),
        ("[[export]]", ["export_options"]),
    ],
)
def test_a_pipeline_file_has_its_keys(tmp_path, table, lists):
    keys = [key for name in lists for key in RELEASED[name] if key not in ("job", "export")]
    path = tmp_path / "pipeline.toml"
    path.write_text("\n".join([table, *(f"{key} = 1" for key in [*keys, "unheard_of"])]))
    with pytest.raises(otala_geo.InputError) as caught:
        read_pipeline(path)
    assert re.findall(r"'(\w+)' is not", str(caught.value)) == ["unheard_of"]
