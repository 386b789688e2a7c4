"""docs/commands.md names every command, option, key and exit status, and no option that is gone."""

import re

import pytest
import typer.main

from otala_geo.cli import app
from otala_geo.cli.exit_status import ExitStatus
from otala_geo.regional.jobs.pipeline_file import JobOptions, RunOptions
from tests.support.projects import ROOT

PAGE = (ROOT / "docs" / "commands.md").read_text(encoding="utf-8")
SECTIONS = dict(re.findall(r"^## (.*?)\n(.*?)(?=^## |\Z)", PAGE, re.MULTILINE | re.DOTALL))
COMMANDS = typer.main.get_command(app).commands


def flags(command):
    return {flag for parameter in command.params for flag in parameter.opts if flag.startswith("--")}


@pytest.mark.parametrize("name", COMMANDS)
def test_each_command_lists_its_options(name):
    text = SECTIONS[f"otala {name}"]
    text += "".join(SECTIONS[title.capitalize()] for title in re.findall(r"\[(\w+ options)\]", text))
    listed = set(re.findall(r"--[a-z][a-z-]*", "".join(re.findall(r"^(?:\|.*?[^\\]\||    .*)", text, re.M))))
    assert listed == flags(COMMANDS[name])


def test_pipeline_keys_and_exit_statuses_are_listed():
    keys = re.findall(r"^\| `(\w+)`", SECTIONS["Pipeline files"], re.MULTILINE)
    assert set(keys) == {*RunOptions.model_fields, *JobOptions.model_fields, "export"}
    statuses = re.findall(r"^\| (\d+) ", SECTIONS["Exit statuses"], re.MULTILINE)
    assert list(map(int, statuses)) == list(ExitStatus)
