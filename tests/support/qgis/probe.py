"""Runs under the system's Python, which has QGIS. Prints as JSON what QGIS makes of a plan.

python3 probe.py PLAN.gpkg [VIEWS]

VIEWS is a JSON list of pictures to render from the embedded project. Each has "png", and may have
"size", "centre" with "scale", "layers", "select" (route ids), "crs", and "time" (two local times).
One with "page" is that page of the atlas.
"""

import json
import os
import sys
import tempfile

os.environ["QT_QPA_PLATFORM"] = "offscreen"

from qgis import core
from qgis.PyQt.QtCore import QDateTime, QSize, Qt
from qgis.PyQt.QtGui import QImage


def layer_name(layer):
    return layer.id().removeprefix("otala_")


def describe(layer):
    found = {"valid": layer.isValid(), "features": layer.featureCount(), "file": layer.source().split("|")[0]}
    found["aliases"] = {field.name(): field.alias() for field in layer.fields()}
    found["names"] = [core.QgsVectorLayerUtils.getFeatureDisplayString(layer, f) for f in first(layer)]
    if renderer := layer.renderer():
        context = core.QgsRenderContext()
        renderer.startRender(context, layer.fields())
        found["undrawn"] = 0
        for feature in first(layer):
            context.expressionContext().setFeature(feature)
            found["undrawn"] += not renderer.willRenderFeature(feature, context)
        renderer.stopRender(context)
        found |= {
            "renderer": renderer.type(),
            "legend": [item.label() for item in renderer.legendSymbolItems()],
            "symbols": sorted(
                {part.layerType() for s in renderer.symbols(context) for part in s.symbolLayers()}
            ),
            "labelled": layer.labelsEnabled(),
            "crs": layer.crs().isValid(),
            "shown_at": [scale for scale in (5_000, 200_000) if layer.isInScaleRange(scale)],
        }
    return found


def first(layer):
    return layer.getFeatures(core.QgsFeatureRequest().setLimit(20))


def render(project, view):
    settings = core.QgsMapSettings()
    tree = project.layerTreeRoot()
    shown = view.get("layers", [layer_name(layer) for layer in tree.checkedLayers()])
    settings.setLayers(
        [layer for layer in tree.layerOrder() if layer.isSpatial() and layer_name(layer) in shown]
    )
    settings.setDestinationCrs(project.crs())
    settings.setEllipsoid(project.ellipsoid())
    settings.setSelectionColor(project.selectionColor())
    project.mapLayer("otala_sorties").selectByIds(view.get("select", []))
    width, height = view.get("size", (1000, 700))
    settings.setOutputSize(QSize(width, height))
    settings.setOutputDpi(96)
    settings.setExtent(project.viewSettings().defaultViewExtent())
    if "scale" in view:
        metres = view["scale"] * 0.0254 / 96
        centre = core.QgsPointXY(*view["centre"])
        settings.setExtent(core.QgsRectangle.fromCenterAndSize(centre, width * metres, height * metres))
    if "crs" in view:
        other = core.QgsCoordinateReferenceSystem(view["crs"])
        extent = core.QgsCoordinateTransform(project.crs(), other, project).transform(settings.extent())
        settings.setDestinationCrs(other)
        settings.setExtent(extent)
    if "time" in view:
        settings.setIsTemporal(True)
        settings.setTemporalRange(
            core.QgsDateTimeRange(*(QDateTime.fromString(t, Qt.ISODate) for t in view["time"]))
        )
    context = core.QgsExpressionContext()
    context.appendScope(core.QgsExpressionContextUtils.mapSettingsScope(settings))
    settings.setExpressionContext(context)
    job = core.QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    job.renderedImage().save(view["png"])
    labels = job.takeLabelingResults().labelsWithinRect(settings.visibleExtent())
    return {
        "errors": [e.message for e in job.errors()],
        "labels": sorted(label.labelText for label in labels),
    }


def page(project, view):
    """One page of the atlas: its text, and what its large map shows."""
    (layout,) = project.layoutManager().printLayouts()
    atlas = layout.atlas()
    atlas.beginRender()
    atlas.seekTo(view["page"] - 1)
    exporter = core.QgsLayoutExporter(layout)
    settings = core.QgsLayoutExporter.ImageExportSettings()
    settings.dpi = view.get("dpi", 100)
    with tempfile.TemporaryDirectory() as folder:  # a TIFF, as QGIS adds the map's place to the file
        failed = exporter.exportToImage(f"{folder}/page.tif", settings)
        QImage(f"{folder}/page.tif").save(view["png"])
    ground = layout.itemById("ground")
    extent = ground.extent()
    found = {
        "errors": [failed] if failed else [],
        "pages": atlas.count(),
        "text": {name: layout.itemById(name).currentText() for name in ("title", "figures", "notices")},
        "extent": [extent.xMinimum(), extent.yMinimum(), extent.xMaximum(), extent.yMaximum()],
        "labels": sorted(label.labelText for label in exporter.labelingResults()[ground.uuid()].allLabels()),
    }
    atlas.endRender()
    return found


def probe(path, views):
    listed = core.QgsProviderRegistry.instance().querySublayers(path)
    alone = {part.name(): describe(core.QgsVectorLayer(part.uri(), part.name(), "ogr")) for part in listed}
    project = core.QgsProject.instance()
    opened = project.read(f"geopackage:{path}?projectName=plan")
    layers = [entry.layer() for entry in project.layerTreeRoot().findLayers()]
    span = project.timeSettings().temporalRange()
    return {
        "alone": alone,
        "opened": opened,
        "project": {layer_name(layer): describe(layer) for layer in layers},
        "same_crs": all(layer.crs() == project.crs() for layer in layers if layer.isSpatial()),
        "clock": [time.toString(Qt.ISODate) for time in (span.begin(), span.end())],
        "credit": project.readEntry("CopyrightLabel", "/Label")[0],
        "views": [(page if "page" in view else render)(project, view) for view in views],
    }


if __name__ == "__main__":
    application = core.QgsApplication([], False)
    application.initQgis()
    warnings = []
    application.messageLog().messageReceived.connect(
        lambda text, _, level: warnings.append(text) if level != core.Qgis.Info else None
    )
    report = probe(sys.argv[1], json.loads(sys.argv[2]) if len(sys.argv) > 2 else [])
    print(json.dumps(report | {"warnings": warnings}), flush=True)
    os._exit(0)  # QGIS can crash while Python tears it down
