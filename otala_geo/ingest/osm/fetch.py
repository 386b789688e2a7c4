"""`otala osm`: the layers of an extract, or of a download around some parcels."""

from dataclasses import replace

from otala_geo.ingest.osm.extract.opening import read_extract
from otala_geo.ingest.osm.layers import LAYER_NAMES, OsmLayers, layers_of, roads_of
from otala_geo.ingest.osm.options import OsmOptions
from otala_geo.ingest.osm.overpass.download import download
from otala_geo.ingest.osm.overpass.query import boxes_around
from otala_geo.ingest.parcels.records import read_parcel_frame
from otala_geo.progress import Progress
from otala_geo.settings import Settings


def fetch_layers(options: OsmOptions, progress: Progress) -> OsmLayers:
    notes: list[str] = []
    if options.extract:
        with progress.stage("Reading the extract"):
            elements = read_extract(options.extract)
    else:
        with progress.stage("Reading the parcels"):
            selection = options.model_dump(include={"layer", "where", "parcels_crs"})
            parcels = read_parcel_frame(
                Settings(parcels=(options.around,), airfields=None, fleet=None, **selection)
            )
            boxes = boxes_around(parcels, options.margin)
        with progress.stage("Downloading"):
            elements, notes = download(boxes, options, progress)
    with progress.stage("Building the layers"):
        layers = replace(layers_of(elements), roads=roads_of(elements))
    if all(getattr(layers, name).empty for name in LAYER_NAMES):
        notes.append(
            "The OpenStreetMap data holds no water, settlement, hazard or farmland. "
            "That does not mean that there are no obstacles."
        )
    return replace(layers, notes=(*layers.notes, *notes))
