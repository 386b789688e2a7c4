import re
from pathlib import Path

import typer
from typer.testing import CliRunner

from otala_geo.cli.options import model_options
from otala_geo.settings import Settings
from tests.support.projects import otala


def test_options_reach_the_model_and_the_rest_stay_unset():
    received = []
    app = typer.Typer()

    @app.command()
    @model_options(arguments=["parcels"])
    def command(settings: Settings, times: int = 1) -> None:
        received.append((settings, times))

    words = "a.shp b.shp --airfields a.csv --fleet f.csv --rate 5 --no-fly x.shp --no-fly y.shp --join-gap 0"
    assert CliRunner().invoke(app, f"{words} --times 2").exit_code == 0
    ((settings, times),) = received
    assert settings.parcels == (Path("a.shp"), Path("b.shp"))
    assert settings.no_fly == (Path("x.shp"), Path("y.shp"))
    assert (settings.join_gap, times) == (0, 2)
    assert settings.model_fields_set == {"parcels", "airfields", "fleet", "rate", "no_fly", "join_gap"}


def test_the_help_starts_with_the_few_options_of_a_first_plan():
    first, *panels = otala("plan", "--help").output.split("─ Options ─")[1].split("╭─ ")
    shown = set(re.findall(r"^│[ *]+(--[a-z-]+)", first, re.M))
    assert {"--airfields", "--fleet", "--rate", "--output"} <= shown and len(shown) <= 14
    headings = [panel.partition(" ─")[0] for panel in panels]
    assert headings == [*(group.heading for group in Settings.groups()), "For programs"]
