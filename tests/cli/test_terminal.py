import pytest

from otala_geo.cli.run_display import terminal_log
from otala_geo.cli.terminal import terminal_progress


@pytest.fixture
def terminal(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("FORCE_COLOR", "1")


def work():
    with terminal_progress() as progress, progress.stage("Searching"):
        progress.advance(0.5)
        progress.note("[/bold] is a parcel's name")


def test_without_a_terminal_there_are_plain_lines(capsys):
    work()
    assert capsys.readouterr() == ("", "Searching ...\n[/bold] is a parcel's name\n")


def test_a_terminal_gets_a_bar(terminal, capsys):
    work()
    shown = capsys.readouterr().err
    assert "50%" in shown and "[/bold] is a parcel's name" in shown


def test_a_run_shows_a_bar_for_each_job_that_is_running(terminal, capsys):
    with terminal_log() as log:
        for job in ("north", "south"):
            log.hear(job, "stage", "Searching")
        log.hear("south", "advance", 0.25)
        log.event("planned", "north", "cost 5")
    at_the_end = capsys.readouterr().out.partition("north: cost 5")[2]
    assert "south: Searching" in at_the_end and "25%" in at_the_end
    assert "north: Searching" not in at_the_end.splitlines()[-1]
