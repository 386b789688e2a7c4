import errno
import io
import os
import tempfile
from types import SimpleNamespace

import pytest

from otala_geo.errors import OutputError
from otala_geo.export.safe_write import check_writable, replacing, staging


def test_the_file_changes_only_when_the_block_ends(tmp_path):
    path = tmp_path / "loads.csv"
    path.write_text("old")
    with replacing(path) as draft:
        draft.write_text("new")
        assert (draft.name, path.read_text()) == (path.name, "old")
    assert (path.read_text(), list(tmp_path.iterdir())) == ("new", [path])


def test_a_new_file_has_the_usual_permissions(tmp_path):
    (tmp_path / "plain").write_text("")
    with replacing(tmp_path / "safe") as draft:
        draft.write_text("")
    assert (tmp_path / "safe").stat().st_mode == (tmp_path / "plain").stat().st_mode


def test_a_full_disk_is_named_and_harms_nothing(tmp_path):
    path = tmp_path / "loads.csv"
    path.write_text("old")
    with pytest.raises(OutputError, match=r"loads\.csv: No space left"), replacing(path) as draft:
        draft.write_text("half")
        raise OSError(errno.ENOSPC, "No space left on device")
    assert (path.read_text(), list(tmp_path.iterdir())) == ("old", [path])


def test_a_dead_writers_draft_is_swept_and_a_live_ones_is_not(tmp_path):
    (tmp_path / ".otala-dead.part" / "new").mkdir(parents=True)
    with replacing(tmp_path / "a") as first:
        first.write_text("a")
        with replacing(tmp_path / "b") as second:
            second.write_text("b")
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {"a": "a", "b": "b"}


def test_a_folder_that_denies_writing_is_tried_once(tmp_path, monkeypatch):
    """On Windows `os.access` calls such a folder writable, and `tempfile` then tries name after name."""
    tries = []

    def deny(path, *_, **__):
        tries.append(path)
        raise PermissionError(errno.EACCES, "Access is denied")

    with monkeypatch.context() as windows:
        for module, name in ((os, "open"), (os, "mkdir"), (io, "open")):
            windows.setattr(module, name, deny)
        windows.setattr(tempfile, "_os", SimpleNamespace(**vars(os) | {"name": "nt"}))
        with pytest.raises(OutputError, match="Access is denied"):
            check_writable(tmp_path / "plan.gpkg")
        with pytest.raises(OutputError, match="Access is denied"), staging(tmp_path / "plan.gpkg"):
            pass
    assert len(tries) == 2


def test_drafts_are_made_in_a_folder_with_the_usual_permissions(tmp_path):
    """On Windows a file keeps the permissions of the folder that it was made in."""
    (tmp_path / "plain").mkdir()
    with staging(tmp_path / "plan.gpkg") as folder:
        assert folder.stat().st_mode == folder.parent.stat().st_mode == (tmp_path / "plain").stat().st_mode
