"""Building QGIS's XML. Everything goes through ElementTree, so that a user's text stays text."""

from collections.abc import Mapping
from typing import Any
from xml.etree.ElementTree import Element, tostring

import pyproj

from otala_geo.export.content.text import printable

QGIS_VERSION = "3.22.16"  # the one tested; later ones read what it writes


def node(tag: str, /, *content: Element | str, **attributes: Any) -> Element:
    element = Element(tag, {name: printable(str(value)) for name, value in attributes.items()})
    for part in content:
        if isinstance(part, str):
            element.text = printable(part)
        else:
            element.append(part)
    return element


def options(values: Mapping[str, Any], **attributes: str) -> Element:
    """A nested mapping, as QGIS stores the properties of symbols."""
    entries = (
        options(value, name=name)
        if isinstance(value, Mapping)
        else node("Option", name=name, value=value, type="QString")
        for name, value in values.items()
    )
    return node("Option", *entries, type="Map", **attributes)


def expressions(by_property: Mapping[str, str]) -> Element:
    """Properties whose values QGIS works out for each feature or page."""
    entries = {name: {"active": "true", "type": 3, "expression": text} for name, text in by_property.items()}
    return options({"type": "collection", "properties": entries})


def quoted(text: str) -> str:
    """Text as a constant of an expression, which may itself stand between [% and %]."""
    escaped = text.replace("\\", "\\\\").replace("'", "''").replace("%", "' || char(37) || '")
    return f"'{escaped}'"


def crs_node(crs: pyproj.CRS) -> Element:
    authority = crs.to_json_dict().get("id")
    code = f"{authority['authority']}:{authority['code']}" if authority else ""
    return node(
        "spatialrefsys",
        node("wkt", crs.to_wkt()),
        node("authid", code),
        node("description", crs.name),
        nativeFormat="Wkt",
    )


def layer_id(name: str) -> str:
    return f"otala_{name}"


def document(root: Element) -> str:
    return "<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>\n" + tostring(root, encoding="unicode")
