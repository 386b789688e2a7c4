import pytest

from tests.support.plans import small_plan
from tests.support.records import START


@pytest.fixture
def record(tmp_path):
    return tmp_path / "record.gpkg"


@pytest.fixture(scope="session")
def timed():
    return small_plan(START)


@pytest.fixture(scope="session")
def untimed():
    return small_plan()
