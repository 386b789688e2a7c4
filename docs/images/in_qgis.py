"""The steps of tutorials/first-plan.md that are taken in QGIS. draw_qgis.py runs this there."""

from pathlib import Path
from typing import Any

from desktop import add_layer, dialog_of, install, press_run, wait_until
from qgis import core
from qgis.PyQt.QtWidgets import QApplication, QDockWidget
from qgis.utils import iface


def photograph(widget: Any, path: Path) -> None:
    canvas = iface.mapCanvas()
    QApplication.processEvents()
    canvas.refresh()
    wait_until(canvas.isDrawing)
    wait_until(lambda: not canvas.isDrawing())
    widget.grab().save(str(path))


def main(pictures: str) -> dict[str, str]:
    farm, window, canvas = Path.cwd(), iface.mainWindow(), iface.mapCanvas()
    install(farm / "otala.zip")
    window.resize(1100, 720)
    for panel in window.findChildren(QDockWidget):
        panel.setVisible(panel.objectName() == "Layers")
    for name in ("parcels.geojson", "airfields.csv", "fleet.csv"):
        add_layer(farm / name)

    dialog = dialog_of("otala:plan", RATE=10, OUTPUT=str(farm / "plan.gpkg"))
    dialog.resize(980, 720)
    photograph(dialog, Path(pictures, "dialog.png"))
    log = press_run(dialog)
    dialog.close()

    iface.messageBar().clearWidgets()
    canvas.zoomByFactor(2.6)
    photograph(window, Path(pictures, "map.png"))
    (passes,) = core.QgsProject.instance().mapLayersByName("Passes")
    start = core.QgsPointXY(next(passes.getFeatures('"pass_number" = 20')).geometry().vertexAt(0))
    canvas.setCenter(canvas.mapSettings().layerToMapCoordinates(passes, start))
    canvas.zoomScale(3000)
    photograph(canvas, Path(pictures, "passes.png"))
    return {"log": log + press_run(dialog_of("otala:export", OUTPUT=str(farm)))}
