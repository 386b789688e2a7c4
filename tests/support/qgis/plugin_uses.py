"""Installs the plugin in QGIS's desktop, uses it in each way, and reports what happened. Runs inside QGIS."""

import shutil
from pathlib import Path

from desktop import add_layer, dialog_of, groups, install, log_of, press_run, wait_until
from qgis import core, processing, utils
from qgis.PyQt.QtCore import QDateTime

PROJECT = core.QgsProject.instance()
QUICK = {"RATE": 10, "ITERATIONS": 20, "THREADS": 1, "SOLVER": "search"}
FILES = {"PARCELS": "parcels.gpkg", "AIRFIELDS": "airfields.csv", "FLEET": "fleet.csv"}
SETTING = "Processing/Configuration/OTALA_PROGRAM"


class Listener(core.QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.warnings, self.shares = [], []
        self.progressChanged.connect(self.shares.append)

    def pushWarning(self, text):
        self.warnings.append(text)


def fault(algorithm, **values):
    try:
        processing.run(algorithm, values, feedback=Listener())
    except core.QgsProcessingException as error:
        return str(error)


def running_otalas(folder):
    found = []
    for process in Path("/proc").glob("[0-9]*"):
        try:
            words = (process / "cmdline").read_bytes()
        except OSError:
            continue
        found += [process.name] if b"otala_geo" in words and str(folder).encode() in words else []
    return found


def form():
    algorithm = core.QgsApplication.processingRegistry().algorithmById("otala:plan")
    advanced = core.QgsProcessingParameterDefinition.Flag.FlagAdvanced
    return {p.name(): [p.type(), bool(p.flags() & advanced)] for p in algorithm.parameterDefinitions()}


def the_sample_in_the_dialog(folder, sample):
    """The three layers are found by their names. The run is cancelled, and then run to its end."""
    for name in ("fleet.csv", "airfields.csv", "parcels.shp"):
        add_layer(sample / name)
    PROJECT.setCrs(core.QgsCoordinateReferenceSystem("EPSG:4326"))
    canal = add_layer(sample / "canal.geojson")
    output = folder / "sample.gpkg"
    dialog = dialog_of("otala:plan", **QUICK, NO_SPRAY=[canal.id()], OUTPUT=str(output))
    seen = {}

    def cancel():
        wait_until(lambda: "Laying out passes" in log_of(dialog) or dialog.runButton().isEnabled())
        seen["running"] = len(running_otalas(folder))
        dialog.cancelButton().click()

    seen["cancelled log"] = press_run(dialog, cancel)
    seen["left"] = [running_otalas(folder), output.exists(), groups()]
    seen["log"] = press_run(dialog)
    seen["groups"] = groups()
    seen["renderers"] = {
        node.name(): node.layer().renderer().type()
        for node in PROJECT.layerTreeRoot().findGroup("sample").findLayers()
        if node.layer().isSpatial()
    }
    seen["atlases"] = {
        layout.name(): layout.atlas().updateFeatures() for layout in PROJECT.layoutManager().printLayouts()
    }
    (layout,) = PROJECT.layoutManager().printLayouts()
    seen["atlas's layers"] = [layer.name() for layer in layout.itemById("ground").layers()]
    layout.atlas().beginRender()
    layout.atlas().first()
    seen["atlas's figures"] = layout.itemById("figures").currentText()
    ground, (routes,) = layout.itemById("ground"), PROJECT.mapLayersByName("Routes")
    on_map = core.QgsCoordinateTransform(routes.crs(), ground.crs(), PROJECT).transformBoundingBox(
        routes.extent()
    )
    seen["atlas shows the plan"] = on_map.intersects(ground.extent())
    layout.atlas().endRender()
    seen["check's dialog"] = dialog_of("otala:check").createProcessingParameters()
    return seen


def unsaved_layers(folder):
    """Of four fields, two are selected, with one that is drawn but not saved. One of them crosses itself."""
    parcels = add_layer(folder / "bare.gpkg", "my: fields")
    parcels.startEditing()
    parcels.changeAttributeValue(2, parcels.fields().indexOf("crop"), "maize")
    drawn = core.QgsVectorLayerUtils.createFeature(parcels)
    corners = "415000 5050000, 415200 5050500, 415200 5050000, 415000 5050500, 415000 5050000"
    drawn.setGeometry(core.QgsGeometry.fromWkt(f"POLYGON(({corners}))"))
    drawn["crop"] = "beet"
    parcels.addFeature(drawn)
    parcels.selectByIds([2, 4, min(parcels.allFeatureIds())])
    strips = add_layer("Point?crs=EPSG:4326&field=id:string", "strips", "memory")
    strip = core.QgsVectorLayerUtils.createFeature(strips, core.QgsGeometry.fromWkt("POINT(19.85 45.59)"))
    strip["id"] = "Šid"
    strips.dataProvider().addFeature(strip)
    fleet = add_layer(folder / "fleet.csv")
    fleet.startEditing()
    fleet.changeAttributeValue(1, fleet.fields().indexOf("swath_m"), "25")
    fleet.changeAttributeValue(1, fleet.fields().indexOf("count"), "3")
    terrain = PROJECT.addMapLayer(core.QgsRasterLayer(str(folder / "terrain.tif")))
    values = QUICK | {
        "TERRAIN": [terrain.id()],
        "OBSTACLES": [str(folder / "masts.csv")],
        "GROUNDED": "plane #2\nplane #3",
        "PARCELS": core.QgsProcessingFeatureSourceDefinition(parcels.id(), True),
        "AIRFIELDS": strips,
        "FLEET": fleet.id(),
        "PRODUCT_FIELD": "crop",
        "START": QDateTime(2027, 5, 10, 6, 0),
        "CRS": core.QgsCoordinateReferenceSystem("EPSG:32634"),
        "OUTPUT": str(folder / "unsaved.gpkg"),
    }
    listener = Listener()
    results = processing.run("otala:plan", values, feedback=listener)
    parcels.removeSelection()
    seen = {"results": results, "warnings": listener.warnings, "shares": listener.shares}
    seen["none selected"] = fault("otala:plan", **values)
    seen["over its input"] = fault("otala:plan", **values | {"PARCELS": parcels, "OUTPUT": parcels.source()})
    parcels.rollBack()
    fleet.rollBack()
    return seen


def a_model(folder):
    """Plan, check, export and record, each fed by the last, run from the model's dialog."""
    model = core.QgsProcessingModelAlgorithm("week", "tests")
    model.setProvider(core.QgsApplication.processingRegistry().providerById("model"))
    Source = core.QgsProcessingModelChildParameterSource
    steps = {
        "plan": QUICK | FILES | {"OUTPUT": str(folder / "model.gpkg")},
        "check": {},
        "export": {"FORMAT": "html", "OUTPUT": str(folder / "papers")},
        "record": {"ROUTES": "1", "OUTPUT": str(folder / "record.gpkg")},
    }
    for name, values in steps.items():
        step = core.QgsProcessingModelChildAlgorithm(f"otala:{name}")
        step.setChildId(name)
        for key, value in values.items():
            step.addParameterSources(key, [Source.fromStaticValue(value)])
        if name != "plan":
            source = Source.fromChildOutput("plan" if name == "check" else "check", "OUTPUT")
            step.addParameterSources("PLAN", [source])
        model.addChildAlgorithm(step)
    return {"log": press_run(dialog_of(model)), "groups": [name for name, _ in groups()]}


def a_batch(folder):
    """Two rows. The second writes the plan that the model put on the map."""
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog

    algorithm = core.QgsApplication.processingRegistry().createAlgorithmById("otala:plan")
    dialog = BatchAlgorithmDialog(algorithm, parent=utils.iface.mainWindow())
    panel = dialog.mainWidget()
    for row, (name, where) in enumerate({"north": "district = 'north'", "model": "id = 'P3'"}.items()):
        if row == panel.batchRowCount():
            panel.addRow()
        values = QUICK | {key: str(folder / file) for key, file in FILES.items()} | {"WHERE": where}
        for wrapper in filter(None, panel.wrappers[row]):
            if (key := wrapper.parameterDefinition().name()) in values:
                wrapper.setParameterValue(values[key], core.QgsProcessingContext())
        panel.tblParameters.cellWidget(row + 1, panel.parameter_to_column["OUTPUT"]).setValue(
            str(folder / f"{name}.gpkg")
        )
    dialog.runAlgorithm()
    wait_until(lambda: "Batch execution completed" in log_of(dialog))
    shown = [group for group in PROJECT.layerTreeRoot().findGroups() if group.name() != "record"]
    counts = [
        [group.name(), len(list(node.layer().getFeatures()))]
        for group in shown
        for node in group.findLayers()
        if node.name() == "Parcels"
    ]
    return {"log": log_of(dialog), "parcels": counts}


def faults(folder):
    job = QUICK | FILES | {"OUTPUT": str(folder / "never.gpkg")}
    seen = {"no rate": fault("otala:plan", **job | {"RATE": None, "FLEET": "airfields.csv"})}
    seen["no fleet"] = fault("otala:plan", **job | {"FLEET": None})
    seen["not a plan"] = fault("otala:open", PLAN="parcels.gpkg")
    shutil.copy(folder / "north.gpkg", folder / "edited.gpkg")
    routes = core.QgsVectorLayer(f"{folder}/edited.gpkg|layername=routes")
    routes.dataProvider().changeAttributeValues({1: {routes.fields().indexOf("load_l"): 9999.0}})
    del routes
    seen["edited"] = fault("otala:check", PLAN="edited.gpkg")
    for name, program in {"moved": folder / "gone", "other Python": "/usr/bin/python3"}.items():
        core.QgsSettings().setValue(SETTING, str(program))
        seen[name] = fault("otala:plan", **job)
    core.QgsSettings().remove(SETTING)
    return seen


def a_renamed_plan(folder):
    """north.gpkg is still there, to be opened by mistake."""
    renamed = shutil.copy(folder / "north.gpkg", folder / "žito & co.gpkg")
    PROJECT.clear()
    processing.run("otala:open", {"PLAN": str(renamed)})
    seen = {"added": files_shown()}
    PROJECT.read(f"geopackage:{renamed}?projectName=plan")
    return seen | {"opened": files_shown()}


def files_shown():
    layers = PROJECT.mapLayers().values()
    return sorted({Path(layer.source().split("|")[0]).name if layer.isValid() else "" for layer in layers})


def main(plugin, sample):
    folder = Path.cwd()
    install(plugin)
    seen = {"form": form(), "dialog": the_sample_in_the_dialog(folder, Path(sample))}
    PROJECT.clear()
    for use in (unsaved_layers, a_model, a_batch, faults, a_renamed_plan):
        seen[use.__name__] = use(folder)
    utils.unloadPlugin("otala")
    return seen | {"unloaded": core.QgsApplication.processingRegistry().providerById("otala") is None}
