"""Release 1, from this repository's history."""

import io
import subprocess
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

HERE = Path(__file__).resolve().parents[1]
_COMMIT = "fc907fdc3259ac83736a31775c5f57b75667c3fa"


@contextmanager
def release_1() -> Iterator[Path]:
    """A folder with its files, to put on PYTHONPATH."""
    archive = subprocess.run(["git", "archive", _COMMIT], cwd=HERE, stdout=subprocess.PIPE, check=True).stdout
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder)
        yield Path(folder)
