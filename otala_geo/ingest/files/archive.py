"""Opening zip files without trusting their size or their members' names."""

import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from otala_geo.errors import InputError
from otala_geo.ingest.findings import counted
from otala_geo.ingest.limits import MAX_ZIP_MEMBERS, size_text

# What zipfile raises on damage, on a password and on a compression that it lacks.
ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, RuntimeError, UnicodeDecodeError)


@contextmanager
def open_zip(path: Path, name: str, max_bytes: int) -> Iterator[zipfile.ZipFile]:
    """The stated sizes can be relied on: zipfile never yields more of a member than it states."""
    try:
        with zipfile.ZipFile(path) as archive:
            size = sum(member.file_size for member in archive.infolist())
            if size > max_bytes or len(archive.infolist()) > MAX_ZIP_MEMBERS:
                raise InputError(
                    f"{name} unzips to {size_text(size)} in {counted(len(archive.infolist()), 'file')}; "
                    f"the limit is {size_text(max_bytes)} in {MAX_ZIP_MEMBERS:,} files. "
                    "Save only the part that you need."
                )
            yield archive
    except ZIP_ERRORS as error:
        raise InputError(
            f"{name} cannot be unzipped ({error}). It may be cut short or have a password: "
            "fetch it again, or unzip it yourself."
        ) from None


def members(archive: zipfile.ZipFile) -> dict[PurePosixPath, zipfile.ZipInfo]:
    """The files in an archive by path, less the shadow copies that macOS adds."""
    paths = {
        PurePosixPath(member.filename.replace("\\", "/")): member
        for member in archive.infolist()
        if not member.is_dir()
    }
    return {
        path: member
        for path, member in paths.items()
        if "__MACOSX" not in path.parts and not path.name.startswith("._")
    }
