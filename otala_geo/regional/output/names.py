"""Names of files and folders in the output: safe on every system, and never two alike."""

import hashlib
import re
import sys
import unicodedata
from collections.abc import Iterable, Mapping

MANIFEST = "manifest.json"
OVERVIEW = "regional.gpkg"
INDEX = "index.html"
PLAN = "plan.gpkg"
HISTORY = "history"

_FORBIDDEN = re.compile(r'[<>:"/\\|?*\x00-\x1f\x7f]+')
_DEVICE = re.compile(r"(con|prn|aux|nul|com[\d¹²³]|lpt[\d¹²³]) *(\.|$)", re.IGNORECASE)
_OURS = re.compile(r"(manifest.*\.json|regional.*\.gpkg.*|index\.html)$", re.IGNORECASE)
_MOST_BYTES = 100


def safe_name(text: str) -> str:
    """The nearest name that every file system takes, and that is neither hidden nor a path.

    >>> safe_name("Bačka North"), safe_name("../a/b"), safe_name("NUL")
    ('Bačka North', 'a-b', '_NUL')
    """
    encoding = sys.getfilesystemencoding()
    name = _FORBIDDEN.sub("-", text.encode(encoding, errors="replace").decode(encoding)).lstrip(".- ")
    if _DEVICE.match(name):
        name = "_" + name
    return name.encode()[:_MOST_BYTES].decode(errors="ignore").rstrip(". ") or "_"


def folded(name: str) -> str:
    """Names that fold alike are one file on Windows or macOS."""
    return unicodedata.normalize("NFKC", name).upper().casefold()


def assign_folders(names: Iterable[str], earlier: Mapping[str, str]) -> dict[str, str]:
    """A folder for each job. A job keeps its earlier one, so that a newcomer never takes over its plans."""
    folders = dict(earlier)
    taken = {folded(folder) for folder in folders.values()}
    for name in sorted(set(names) - set(earlier), key=lambda name: (safe_name(name) != name, name)):
        folder = safe_name(name)
        while folded(folder) in taken or _OURS.match(folder):
            tag = hashlib.sha256((name + folder).encode(errors="replace")).hexdigest()[:6]
            folder = safe_name(f"{tag}-{name}")
        folders[name] = folder
        taken.add(folded(folder))
    return folders
