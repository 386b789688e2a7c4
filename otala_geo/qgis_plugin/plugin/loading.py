"""Adds a plan or a record to the user's project, as one group."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from qgis import core
from qgis.PyQt.QtCore import QCoreApplication, QObject, pyqtSignal, pyqtSlot
from qgis.PyQt.QtXml import QDomDocument, QDomElement

from .stored import child_text, elements, parsed, project_text

_FILE, _PLAN = "otala/file", "otala/plan"  # marks on our groups and layouts
_OUR_ID = re.compile(r"otala_[a-z_]+")


def shown_plan(project: core.QgsProject) -> str | None:
    """The file of the topmost plan in the project."""
    groups = (node for node in project.layerTreeRoot().children() if node.customProperty(_PLAN))
    return next((group.customProperty(_FILE) for group in groups), None)


def users_layers(project: core.QgsProject) -> list[core.QgsLayerTreeLayer]:
    """All but those of plans and records."""
    return [node for node in project.layerTreeRoot().findLayers() if not node.parent().customProperty(_FILE)]


def _add_plan(project: core.QgsProject, path: str) -> None:
    """With the styles, order, times and atlas of the plan's own project, whatever the file is now called."""
    stored = parsed(project_text(path) or "")
    group = _fresh_group(project, path)
    group.setCustomProperty(_PLAN, True)
    entries = {entry.attribute("id"): entry for entry in elements(stored, "layer-tree-layer")}
    new_ids = {}
    for element in elements(stored, "maplayer"):
        old_id = child_text(element, "id")
        table = re.search(r"\|layername=(\w+)$", child_text(element, "datasource"))
        if table is None or not _OUR_ID.fullmatch(old_id):
            continue  # a layer that the user has saved into that project
        layer = _layer(path, table[1], child_text(element, "layername"))
        layer.importNamedStyle(_as_style(element))
        new_ids[old_id] = layer.id()
        node = group.addLayer(project.addMapLayer(layer, False))
        node.setItemVisibilityChecked(entries[old_id].attribute("checked") == "Qt::Checked")
        node.setExpanded(False)
    group.setExpanded(False)  # the panel opens a group only on a change
    group.setExpanded(True)
    for layout in elements(stored, "Layout"):
        _add_layout(project, layout, new_ids, path)


def _add_record(project: core.QgsProject, path: str) -> None:
    group = _fresh_group(project, path)
    group.addLayer(project.addMapLayer(_layer(path, "sprayed", "Sprayed"), False))


def _fresh_group(project: core.QgsProject, path: str) -> core.QgsLayerTreeGroup:
    """It takes the place of the group that showed the file before it was written again."""
    root = project.layerTreeRoot()
    for layout in project.layoutManager().printLayouts():
        if layout.customProperty(_FILE) == path:
            project.layoutManager().removeLayout(layout)
    for old in [group for group in root.findGroups(True) if group.customProperty(_FILE) == path]:
        ours = [layer_id for layer_id in old.findLayerIds() if _shows(project.mapLayer(layer_id), path)]
        project.removeMapLayers(ours)
        if all(layer_id in ours for layer_id in old.findLayerIds()):
            old.parent().removeChildNode(old)
    group = root.insertGroup(0, _title(path))
    group.setCustomProperty(_FILE, path)
    return group


def _title(path: str) -> str:
    stem = Path(path).stem
    return "Plan (temporary)" if stem == "OUTPUT" else stem


def _shows(layer: core.QgsMapLayer | None, path: str) -> bool:
    return layer is not None and Path(layer.source().partition("|")[0]) == Path(path)


def _layer(path: str, table: str, title: str) -> core.QgsVectorLayer:
    return core.QgsVectorLayer(f"{path}|layername={table}", title, "ogr")


def _copied(element: QDomElement) -> QDomDocument:
    document = QDomDocument()
    document.appendChild(document.importNode(element, True))
    return document


def _as_style(element: QDomElement) -> QDomDocument:
    style = _copied(element)
    style.documentElement().setTagName("qgis")
    style.documentElement().setAttribute(
        "version", element.ownerDocument().documentElement().attribute("version")
    )
    return style


def _add_layout(project: core.QgsProject, element: QDomElement, new_ids: dict[str, str], path: str) -> None:
    document = parsed(_OUR_ID.sub(lambda old: new_ids.get(old[0], old[0]), _copied(element).toString()))
    layout = core.QgsPrintLayout(project)
    layout.readLayoutXml(document.documentElement(), document, core.QgsReadWriteContext())
    manager, name = project.layoutManager(), f"{layout.name()}: {_title(path)}"
    while manager.layoutByName(name):
        name += "'"
    layout.setName(name)
    layout.setCustomProperty(_FILE, path)
    manager.addLayout(layout)


class _Loader(QObject):
    """A project may be changed only in the main thread, and a model runs its steps in another."""

    wanted = pyqtSignal(object, object, str)

    def __init__(self) -> None:
        super().__init__()
        self.moveToThread(QCoreApplication.instance().thread())
        self.wanted.connect(self._load)

    @pyqtSlot(object, object, str)
    def _load(self, add: Any, project: core.QgsProject, path: str) -> None:
        add(project, path)


_loader = _Loader()


def show_plan(context: core.QgsProcessingContext, path: str) -> None:
    if context.project():
        _loader.wanted.emit(_add_plan, context.project(), path)


def show_record(context: core.QgsProcessingContext, path: str) -> None:
    if context.project():
        _loader.wanted.emit(_add_record, context.project(), path)
