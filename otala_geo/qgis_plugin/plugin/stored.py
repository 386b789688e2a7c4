"""The QGIS project that a plan carries in its GeoPackage."""

from __future__ import annotations

import io
import re
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

from qgis.core import QgsProject
from qgis.PyQt.QtXml import QDomDocument, QDomElement

_PROJECT_URI = re.compile(r"geopackage:(.*)\?projectName=plan")
_MOST_BYTES = 50_000_000


def project_text(path: str) -> str | None:
    """None if the file is not a plan."""
    try:
        with closing(sqlite3.connect(f"{Path(path).absolute().as_uri()}?mode=ro", uri=True)) as db:
            (content,) = db.execute("SELECT content FROM qgis_projects WHERE name = 'plan'").fetchone()
        with zipfile.ZipFile(io.BytesIO(bytes.fromhex(content))) as archive:
            (member,) = (member for member in archive.infolist() if member.filename.endswith(".qgs"))
            text = archive.read(member).decode("utf-8") if member.file_size < _MOST_BYTES else ""
    except (sqlite3.Error, zipfile.BadZipFile, TypeError, ValueError):
        return None
    return text if "<id>otala_parcels</id>" in text else None


def parsed(text: str) -> QDomDocument:
    document = QDomDocument()
    document.setContent(text)
    return document


def elements(document: QDomDocument | QDomElement, tag: str) -> list[QDomElement]:
    found = document.elementsByTagName(tag)
    return [found.at(index).toElement() for index in range(found.count())]


def child_text(element: QDomElement, tag: str) -> str:
    return element.firstChildElement(tag).text()


def own_file(source: str) -> str:
    """While QGIS opens a renamed plan's project, points its layers at the new name."""
    opened = _PROJECT_URI.fullmatch(QgsProject.instance().fileName()) if source.startswith("./") else None
    file, bar, layer = source.partition("|")
    if opened is None or not file.lower().endswith(".gpkg") or file == f"./{Path(opened[1]).name}":
        return source
    for stored in elements(parsed(project_text(opened[1]) or ""), "maplayer"):
        is_parcels = child_text(stored, "id") == "otala_parcels"
        if is_parcels and child_text(stored, "datasource").startswith(f"{file}|"):
            return f"./{Path(opened[1]).name}{bar}{layer}"
    return source
