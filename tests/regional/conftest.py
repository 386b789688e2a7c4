import pytest

from otala_geo.errors import InputError
from otala_geo.progress import Progress
from otala_geo.regional.workers import pool
from otala_geo.regional.workers.child import JobError


class _SameProcess:
    """Stands in for a Child, whose start takes longer than a tiny job."""

    alive = True

    def call(self, function, listen, timeout_s):
        progress = Progress()
        progress.note = lambda text: listen("note", text)
        try:
            return function(progress)
        except InputError as error:
            raise JobError(*error.faults) from error

    def kill(self):
        pass

    close = kill


@pytest.fixture
def same_process(monkeypatch):
    monkeypatch.setattr(pool, "Child", _SameProcess)
