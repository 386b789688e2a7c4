import pytest

from otala_geo import pipeline
from tests.support.projects import otala


@pytest.mark.parametrize("error", [EOFError("Ran out of input"), OSError("Ran out of input")])
def test_an_error_is_shown_as_itself_and_never_as_aborted(tmp_path, monkeypatch, error):
    def fail(*_):
        raise error

    monkeypatch.setattr(pipeline, "make_plan", fail)
    inputs = ("p.shp", "--airfields", "a.csv", "--fleet", "f.csv", "--rate", 10)
    result = otala("plan", *inputs, "-o", tmp_path / "plan.gpkg")
    assert result.exit_code == 1
    assert "Ran out of input" in result.stderr and "Aborted" not in result.output
