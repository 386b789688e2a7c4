"""The README's and the docs' examples run, and their links lead somewhere."""

import re
import shutil

import pytest
import typer.main

from otala_geo.cli import app
from otala_geo.regional.jobs.pipeline_file import read_pipeline
from tests.support.projects import ROOT
from tests.support.tutorials import follow

MANUAL = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
TUTORIALS = sorted(ROOT.glob("docs/tutorials/*.md"))
PAGES = {page: page.read_text(encoding="utf-8") for page in MANUAL + TUTORIALS}


def examples(language):
    found = [
        code
        for text in map(PAGES.get, MANUAL)
        for code in re.findall(rf"^```{language}\n(.*?)^```", text, re.M | re.S)
    ]
    assert found
    return found


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "sample_data", tmp_path / "sample_data")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_the_shell_examples_run_one_after_another(checkout):
    blocks = re.findall(r'^```(?:sh|\w+ title=".+")\n(?s:.*?)^```', "".join(map(PAGES.get, MANUAL)), re.M)
    assert follow("\n".join(blocks))


@pytest.mark.parametrize("page", TUTORIALS, ids=lambda page: page.name)
def test_a_tutorial_can_be_followed(checkout, page):
    assert follow(PAGES[page])


def test_a_tutorial_that_misquotes_a_command_is_caught(checkout):
    with pytest.raises(AssertionError, match="is not in what was printed"):
        follow("```sh\notala --version\n```\n```text\notala 0.0\n```")


def test_the_python_examples_run(checkout):
    for code in examples("python"):
        exec(code, {})
    assert (checkout / "plan.gpkg").is_file()


@pytest.mark.parametrize("text", examples("toml"))
def test_the_pipeline_examples_are_read(text, tmp_path):
    inputs = 'parcels = "p.shp"\nairfields = "a.csv"\nfleet = "f.csv"\nrate = 10\n'
    (tmp_path / "example.toml").write_text(text if "fleet" in text else inputs + text, encoding="utf-8")
    assert read_pipeline(tmp_path / "example.toml").tables


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_command_shown_has_the_options_shown(page):
    commands = typer.main.get_command(app).commands
    for name, rest in re.findall(r"^ *otala (\w[\w-]*)( .*)$", PAGES[page], re.M):
        if flags := set(re.findall(r" (--[a-z-]+)", rest)):
            assert flags <= {flag for parameter in commands[name].params for flag in parameter.opts}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_a_file_and_a_heading(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", PAGES[page]):
        target = (page.parent / file).resolve() if file else page
        assert target.exists(), file
        headings = re.findall(r"^#+ (.*)", PAGES[target], re.M) if anchor else []
        assert not anchor or anchor in [
            re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings
        ], anchor
