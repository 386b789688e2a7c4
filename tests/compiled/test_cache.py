"""Machine code is kept outside the package, is shared by its copies, and can always be done without."""

import subprocess
import sys

import pytest

from otala_geo.compiled import announce_compiling, cache, kernel
from tests.support.projects import ROOT

SOURCE = "from otala_geo.compiled import kernel\n@kernel\ndef twice(x):\n    return 2 * x\n"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "kernels"))
    return tmp_path / "kernels"


def triple(x):
    return 3 * x


def has_to_compile():
    said = []
    with announce_compiling(said.append):
        assert kernel(triple)(14) == 42
    return bool(said)


@pytest.mark.parametrize(
    "damage",
    [lambda _: b"", lambda good: good[:-40], lambda good: good[:900] + bytes([good[900] ^ 1]) + good[901:]],
    ids=["empty", "cut short", "one bit"],
)
def test_a_damaged_file_is_compiled_again_and_replaced(folder, damage):
    assert has_to_compile()
    (stored,) = folder.iterdir()
    stored.write_bytes(damage(stored.read_bytes()))
    assert has_to_compile()
    assert not has_to_compile()


def test_a_cache_that_cannot_be_written_is_no_error(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setattr(cache, "cache_folders", lambda: [tmp_path / "file" / "kernels"])
    assert has_to_compile()
    assert has_to_compile()


def test_the_users_cache_stands_in_for_a_chosen_folder_that_cannot_be_written(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "file" / "kernels"))
    monkeypatch.setattr(cache, "user_cache_path", lambda _: tmp_path / "user")
    assert has_to_compile()
    assert not has_to_compile()
    assert list((tmp_path / "user").rglob("triple-*.nbc"))


def test_processes_fill_the_cache_at_once_for_any_copy_of_the_source(folder, tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))

    def start(copy, *arguments):
        (tmp_path / copy).mkdir()
        (tmp_path / copy / "sums.py").write_text(f"# {copy}\n" * len(copy) + SOURCE)
        code = f"import sums; print(*map(sums.twice, {arguments}), len(sums.twice.stats.cache_misses))"
        return subprocess.Popen([sys.executable, "-c", code], cwd=tmp_path / copy, stdout=subprocess.PIPE)

    together = [start("first", 1), start("second", 1.5)]
    assert [process.communicate()[0].split() for process in together] == [[b"2", b"1"], [b"3.0", b"1"]]
    assert start("reinstalled", 1, 1.5).communicate()[0].split() == [b"2", b"3.0", b"0"]
