import pytest

from otala_geo.export.geopackage import write_plan
from tests.support.plans import small_plan


@pytest.fixture(scope="session")
def stored_bytes(tmp_path_factory):
    return write_plan(small_plan(), tmp_path_factory.mktemp("stored") / "plan.gpkg").read_bytes()


@pytest.fixture
def stored(tmp_path, stored_bytes):
    """The small plan, as plan.gpkg in a folder of its own."""
    (tmp_path / "plan.gpkg").write_bytes(stored_bytes)
    return tmp_path / "plan.gpkg"
