import os
import re
import shutil
import site
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from otala_geo.export.geopackage import read_plan
from otala_geo.regional.jobs.pipeline_file import read_pipeline
from tests.support.projects import ROOT, otala

PIP = ("-m", "pip", "install", "--quiet", "--no-deps", "--no-index", "--no-build-isolation", "--no-compile")


def test_init_overwrites_nothing(tmp_path):
    (tmp_path / "fleet.csv").write_text("mine")
    result = otala("init", tmp_path)
    assert result.exit_code == 2 and "already holds fleet.csv" in result.stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_the_starter_s_commented_lines_are_valid(tmp_path):
    otala("init", tmp_path)
    path = tmp_path / "pipeline.toml"
    path.write_text(re.sub(r"^# (?=\w+ = |\[\[)", "", path.read_text(), flags=re.MULTILINE))
    (table,) = read_pipeline(path).tables
    assert (table.options.name, table.settings.wind_from) == ("maize", 315)


def wheel(folder):
    command = [sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, ROOT]
    subprocess.run(command, check=True, capture_output=True)
    return next(folder.glob("*.whl"))


def git_url(folder):
    if not (shutil.which("git") and (ROOT / ".git").exists()):
        pytest.skip("needs git, and a checkout")
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("source", [wheel, git_url])
def test_installed_outside_the_checkout_it_plans_the_starter(tmp_path, source):
    home = tmp_path / "venv"
    venv.create(home)
    paths = sysconfig.get_paths("venv", vars={"base": home, "platbase": home})
    scripts, packages = Path(paths["scripts"]), Path(paths["purelib"])
    (packages / "dependencies.pth").write_text("\n".join(site.getsitepackages()))
    env = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}

    def call(program, *arguments):
        subprocess.run([scripts / program, *arguments], cwd=tmp_path, env=env, check=True)

    call("python", *PIP, "--ignore-installed", source(tmp_path))
    call("otala", "init", "farm")
    call("otala", "run", "farm/pipeline.toml")

    folder = tmp_path / "farm" / "out" / "starter"
    assert read_plan(folder / "plan.gpkg").summary["treated"] == 16
    assert {path.name for path in folder.iterdir()} == {"plan.gpkg", "plan.png", "report.html", "loads.csv"}
