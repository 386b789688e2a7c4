"""Works QGIS's desktop as a user does. Runs inside QGIS."""

import time
from pathlib import Path

import pyplugin_installer
from qgis import core, processing
from qgis.PyQt.QtWidgets import QApplication, QTextEdit


def install(plugin):
    pyplugin_installer.instance().installFromZipFile(str(plugin))


def add_layer(source, name=None, provider="ogr"):
    layer = core.QgsVectorLayer(str(source), name or Path(source).stem, provider)
    return core.QgsProject.instance().addMapLayer(layer)


def wait_until(is_done, most_s=500):
    began = time.monotonic()
    while not is_done():
        assert time.monotonic() - began < most_s
        QApplication.processEvents()
        time.sleep(0.02)


def dialog_of(algorithm, **values):
    dialog = processing.createAlgorithmDialog(algorithm, values)
    dialog.show()
    QApplication.processEvents()
    return dialog


def log_of(dialog):
    return dialog.findChild(QTextEdit, "txtLog").toPlainText()


def press_run(dialog, while_running=lambda: None):
    """Returns the dialog's log."""
    dialog.clearLog()
    dialog.runButton().click()
    assert log_of(dialog), "The dialog refused its values."
    while_running()
    wait_until(dialog.runButton().isEnabled)
    return log_of(dialog)


def groups():
    """The names of the layers in each group of the project."""
    found = core.QgsProject.instance().layerTreeRoot().findGroups()
    return [[group.name(), [node.name() for node in group.findLayers()]] for group in found]
