"""The QGIS project: the plan's layers in order, the first view, the clock, the credit and the atlas."""

import html
from collections.abc import Mapping
from xml.etree.ElementTree import Element

import pandas as pd
import pyproj

from otala_geo.domain.plan import Plan
from otala_geo.export.maps.framing import map_bounds
from otala_geo.export.qgis.atlas import atlas
from otala_geo.export.qgis.atlas_styles import atlas_layers
from otala_geo.export.qgis.styles import Style, project_layers
from otala_geo.export.qgis.xml import QGIS_VERSION, crs_node, document, layer_id, node
from otala_geo.ingest.crs.stored import as_stored

_SHOWN_IN_FLIGHT = ("routes", "ferries", "moves", "downwind")
_SHOWN_TO_THE_END = ("passes", "blocks")
_UNTICKED = ("profiles", "ground_profiles", *atlas_layers())
_FOLDED = ("attention", "routes", "ferries", "moves", "passes")  # their legends repeat another layer's
_TIMES_FROM_EXPRESSIONS = 4  # QGIS's temporal mode
_FRAME_MINUTES = 10


def project_xml(
    plan: Plan, file_name: str, styles: Mapping[str, Style], columns: Mapping[str, list[str]]
) -> str:
    """The project of a plan stored as `file_name`. QGIS has no way for a project to say "this file"."""
    crs = as_stored(plan.parcels.crs)
    layers = []
    views = project_layers(plan, styles) | (atlas_layers() if len(plan.routes) else {})
    for name, (table, style) in views.items():
        layer = _layer(name, f"./{file_name}|layername={table}", style, crs)
        if _is_timed(plan) and name in _SHOWN_IN_FLIGHT + _SHOWN_TO_THE_END:
            layer.append(_layer_times(name, columns[table], plan.routes))
        layers.append(style.fill_in(layer, columns[table]))
    bounds = dict(zip(("xmin", "ymin", "xmax", "ymax"), map_bounds(plan), strict=True))
    canvas = node(
        "mapcanvas",
        node("units", "meters"),
        node("extent", *(node(side, str(value)) for side, value in bounds.items())),
        node("destinationsrs", crs_node(crs)),
        name="theMapCanvas",
    )
    root = node(
        "qgis",
        node("projectCrs", crs_node(crs)),
        node("layer-tree-group", *map(_tree_entry, layers)),
        canvas,
        node("projectlayers", *layers),
        _properties(plan),
        node("ProjectViewSettings", node("DefaultViewExtent", crs_node(crs), **bounds)),
        version=QGIS_VERSION,
    )
    if len(plan.routes):
        root.append(node("Layouts", atlas(plan, crs, views, columns["routes"])))
    if _is_timed(plan):
        root.append(_clock(plan.routes))
    return document(root)


def _is_timed(plan: Plan) -> bool:
    return "takeoff" in plan.routes and len(plan.routes) > 0


def _layer(name: str, source: str, style: Style, crs: pyproj.CRS) -> Element:
    layer = node(
        "maplayer",
        node("id", layer_id(name)),
        node("datasource", source),
        node("layername", style.title),
        node("provider", "ogr", encoding="UTF-8"),
        type="vector",
    )
    if style.renderer is not None:
        layer.append(node("srs", crs_node(crs)))
    return layer


def _tree_entry(layer: Element) -> Element:
    own_id = layer.findtext("id", "")
    return node(
        "layer-tree-layer",
        id=own_id,
        name=layer.findtext("layername"),
        source=layer.findtext("datasource"),
        providerKey="ogr",
        checked="Qt::Unchecked" if own_id in map(layer_id, _UNTICKED) else "Qt::Checked",
        expanded=int(own_id not in map(layer_id, _FOLDED + _UNTICKED)),
    )


def _local(time: pd.Timestamp) -> str:
    return time.strftime("%Y-%m-%dT%H:%M:%S")


def _campaign_end(routes: pd.DataFrame) -> str:
    return _local(routes["landing"].max() + pd.Timedelta(minutes=_FRAME_MINUTES))


def _layer_times(name: str, columns: list[str], routes: pd.DataFrame) -> Element:
    """On the crews' own clock, wherever the map is opened. Sprayed ground stays to the end."""
    start, end = ("start", "end") if "start_local" in columns else ("takeoff", "landing")
    until = f'"{end}_local"' if name in _SHOWN_IN_FLIGHT else f"'{_campaign_end(routes)}'"
    return node(
        "temporal",
        enabled=1,
        mode=_TIMES_FROM_EXPRESSIONS,
        startExpression=f'to_datetime("{start}_local")',
        endExpression=f"to_datetime({until})",
    )


def _clock(routes: pd.DataFrame) -> Element:
    span = node(
        "TemporalRange", node("start", _local(routes["takeoff"].min())), node("end", _campaign_end(routes))
    )
    return node("ProjectTimeSettings", span, timeStep=_FRAME_MINUTES, timeStepUnit="min", frameRate=4)


def _properties(plan: Plan) -> Element:
    groups: dict[str, Mapping[str, bool | int | str]] = {
        "Paths": {"Absolute": False},
        "SpatialRefSys": {"ProjectionsEnabled": 1},
        # QGIS's yellow is lost on a pale map.
        "Gui": {f"SelectionColor{part}Part": 0 for part in ("Red", "Green", "Blue")}
        | {"SelectionColorAlphaPart": 170},
        "Measure": {"Ellipsoid": "EPSG:7030"},
        "Measurement": {"DistanceUnits": "meters", "AreaUnits": "ha"},
    }
    if credit := plan.summary.get("credit"):
        # QGIS would evaluate what stands between [% and %].
        label = html.escape(str(credit), quote=False).replace("[%", "[ %")
        groups["CopyrightLabel"] = {
            "Enabled": True,
            "Label": label,
            "Placement": 3,
            "MarginH": 2,
            "MarginV": 2,
        }
    return node(
        "properties",
        *(
            node(group, *(_property(*entry) for entry in entries.items()))
            for group, entries in groups.items()
        ),
    )


def _property(name: str, value: bool | int | str) -> Element:
    if isinstance(value, str):
        return node(name, value, type="QString")
    return node(name, str(value).lower(), type=type(value).__name__)
