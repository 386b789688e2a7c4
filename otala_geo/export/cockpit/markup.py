"""Building XML in which any text is safe."""

from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from otala_geo.export.content.text import printable


def add(parent: Element, tag: str, text: str | None = None, **attributes: str) -> Element:
    element = ElementTree.SubElement(parent, tag, attributes)
    element.text = None if text is None else printable(text)
    return element


def write_xml(root: Element, path: Path) -> None:
    for child in root:
        child.tail = "\n"
    ElementTree.ElementTree(root).write(path, encoding="UTF-8", xml_declaration=True)
