"""Exchanges the files of one plan for those of another, so that a folder never holds some of each."""

import os
import shutil
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path

from otala_geo.errors import OutputError
from otala_geo.export.safe_write import naming_if_held, put_in_place


def exchange(old: Iterable[Path], new: Mapping[Path, Path], aside: Path) -> None:
    """Remove the `old` files, then put each draft in `new` at the path that it maps to, in order.

    After an error or Ctrl-C every file is as it was. A kill may leave files missing, but as all the old ones
    go before any new one comes, it leaves none mixed. A path of `new` that is not among `old` is replaced in
    one step, and so is never missing. `aside` is a folder to make, on the same disk.
    """
    aside.mkdir()
    drafts = {path: draft for draft, path in new.items()}
    undo: list[Callable[[], None]] = []
    try:
        for path in old:
            kept = aside / str(len(undo))
            undo.append(partial(_put_back, kept, path))
            with naming_if_held(path):
                path.rename(kept)
            if path in drafts:
                with suppress(OSError):
                    shutil.copymode(kept, drafts[path])
        for draft, path in new.items():
            kept = aside / str(len(undo))
            if os.path.lexists(path):
                with naming_if_held(path):
                    shutil.copy2(path, kept, follow_symlinks=False)
            undo.append(partial(_take_back, draft, path, kept))
            put_in_place(draft, path)
    except BaseException:
        try:
            for step in reversed(undo):
                step()
        except OSError as error:  # Going on would bring old files back beside a new one.
            raise OutputError(
                f"A change of files failed, and could not be undone: {error}. Some files are missing. "
                "Close the programs that use the folder, and try again."
            ) from error
        raise


def _put_back(kept: Path, path: Path) -> None:
    if os.path.lexists(kept):
        shutil.move(kept, path)


def _take_back(draft: Path, path: Path, kept: Path) -> None:
    if draft.exists():
        return
    if os.path.lexists(kept):
        kept.replace(path)
    else:
        path.unlink()
