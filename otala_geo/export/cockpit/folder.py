"""Replacing a folder's sortie files, so that it never mixes two plans and loses nothing of the user's.

Each export leaves an index, otala-<format>.txt, with the checksum of every file it wrote. Only a file that an
index lists, and that is unchanged, is ever removed.
"""

import hashlib
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from otala_geo.errors import InputError
from otala_geo.export.content.figures import some
from otala_geo.export.exchange import exchange
from otala_geo.export.options import FOLDER_FORMATS
from otala_geo.export.safe_write import cannot_write, staging

_HEADING = re.compile(r"otala \w+ export of plan ([0-9a-f]+)$")
_SUBFOLDERS = ("DJI/Shapefile", "DJI/Rx", "[0-9]*000")  # of agras and satloc
_ENTRY = re.compile(
    r"^([0-9a-f]{64})  ((?:DJI/Shapefile/|DJI/Rx/)?\d+_[\w.-]+|(?:\d+/)?\d{3}\.job)$", re.MULTILINE | re.ASCII
)
_SORTIE_FILE = re.compile(r"\d{3,}_.+_sortie-\d+|\d{3}\.job$")


class _Index(NamedTuple):
    path: Path
    plan_code: str
    checksums: dict[str, str]


class SortieFolder:
    """The folder that one export of one plan goes to."""

    def __init__(self, path: Path, format_name: str, plan_code: str) -> None:
        self.path = path
        self._heading = f"otala {format_name} export of plan {plan_code}"
        self._index_name = f"otala-{format_name}.txt"
        self._plan_code = plan_code

    @contextmanager
    def preparing(self) -> Iterator[Path]:
        """An empty folder on the same disk to write into, before `commit`."""
        if self.path.exists() and not self.path.is_dir():
            raise InputError(
                f"{self.path} is a file, and this format writes a file per sortie. Name a folder."
            )
        self._superseded()  # Any refusal comes before the work.
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise cannot_write(self.path, error.strerror or str(error)) from error
        with staging(self.path / self._index_name if self.path.exists() else self.path) as staged:
            yield staged

    def commit(self, staged: Path, remarks: list[str]) -> list[Path]:
        """Puts the staged files in the place of the earlier export. Returns them, the index last."""
        names = _names_in(staged)
        lines = [
            *(self._heading, "", *remarks, ""),
            "Keep this list: by it the next export into this folder removes these files, and no others.",
            *(f"{_checksum(staged / name)}  {name}" for name in names),
        ]
        (staged / self._index_name).write_text("\n".join(lines) + "\n", encoding="utf-8")
        if self.path.exists():
            self._swap(staged, [self._index_name, *names])
        else:
            staged.rename(self.path)
        return [self.path / name for name in [*names, self._index_name]]

    def warnings(self) -> list[str]:
        """Of files that look like sorties and are in no index, such as copies."""
        listed = {name for index in self._indexes() for name in index.checksums}
        names = _names_in(self.path)
        strays = [name for name in names if _SORTIE_FILE.match(Path(name).name) and name not in listed]
        if not strays:
            return []
        return [
            f"{self.path} also holds {some(strays, 3)}: not of this plan, and left alone. Do not fly them."
        ]

    def _swap(self, staged: Path, names: list[str]) -> None:
        """All old files go before any new one comes, and each index outlasts its files."""
        old = self._superseded()
        leaving = {file.relative_to(self.path).as_posix().casefold() for file in old}
        if in_the_way := [n for n in names if n.casefold() not in leaving and (self.path / n).exists()]:
            raise InputError(
                f"{self.path} holds {some(in_the_way, 3)}, which no export is known to have written. "
                "Move that away, or export to another folder."
            )
        folders = {Path(name).parent for name in names} | {file.relative_to(self.path).parent for file in old}
        folders = {self.path / each for folder in folders for each in (folder, folder.parent)} - {self.path}
        try:
            for folder in sorted(folders):
                folder.mkdir(exist_ok=True)
            exchange(old, {staged / name: self.path / name for name in names}, staged.parent / "old")
        finally:
            for folder in sorted(folders, reverse=True):
                with suppress(OSError):
                    folder.rmdir()  # refused unless empty

    def _superseded(self) -> list[Path]:
        """The files of this format's last export here, and of any export of another plan."""
        files, edited = [], []
        for index in self._indexes():
            if index.path.name != self._index_name and index.plan_code == self._plan_code:
                continue
            present = [name for name in index.checksums if (self.path / name).is_file()]
            edited += [name for name in present if _checksum(self.path / name) != index.checksums[name]]
            files += [*(self.path / name for name in present), index.path]
        if edited:
            raise InputError(
                f"{self.path} holds an earlier export that has been edited since: {some(edited, 3)}. It "
                "could be flown by mistake. Move or delete what was edited, or export to another folder."
            )
        return files

    def _indexes(self) -> Iterator[_Index]:
        for format_name in FOLDER_FORMATS:
            path = self.path / f"otala-{format_name}.txt"
            text = path.read_text(encoding="utf-8-sig", errors="replace") if path.is_file() else ""
            if heading := _HEADING.match(text.partition("\n")[0]):
                yield _Index(path, heading[1], {name: checksum for checksum, name in _ENTRY.findall(text)})


def _names_in(folder: Path) -> list[str]:
    """Of its files, and those in the subfolders that exports use."""
    paths = (path for inside in (".", *_SUBFOLDERS) for path in folder.glob(f"{inside}/*") if path.is_file())
    return sorted(path.relative_to(folder).as_posix() for path in paths)


def _checksum(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()
