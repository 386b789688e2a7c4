"""The project's print atlas: for each sortie, a page with its ground, its whole route and its figures."""

from collections.abc import Collection, Mapping
from typing import Any
from uuid import NAMESPACE_OID, uuid5
from xml.etree.ElementTree import Element

import pyproj

from otala_geo.domain.dry import stored_name
from otala_geo.domain.plan import Plan
from otala_geo.export.content.figures import notices
from otala_geo.export.content.stops import has_stops
from otala_geo.export.content.units import Unit, units_of
from otala_geo.export.maps.palette import INK
from otala_geo.export.qgis.atlas_styles import OWN, ground_map, route_map
from otala_geo.export.qgis.styles import Style
from otala_geo.export.qgis.symbols import WHITE, fill, symbol
from otala_geo.export.qgis.xml import QGIS_VERSION, crs_node, expressions, layer_id, node, quoted

_KEY = "Each block begins at a green dot. A pass's number stands where it begins, if it fits. North is up."
_PAGE, _MAP, _LABEL, _SCALE_BAR = 65638, 65639, 65641, 65646  # QGIS's types of item
_A4_MM, _LETTER_MM = (297, 210), (279.4, 215.9)
_MARGIN_MM, _GAP_MM, _SIDE_MM, _TITLE_MM, _FOOT_MM, _ROUTE_MAP_MM = 10, 4, 72, 10, 8, 62
_BLOCKS_LISTED, _HAZARDS_SHOWN = 8, 300  # so that the text fits its column; the second is in letters

Box = tuple[float, float, float, float]  # left, top, width and height on the page, in millimetres


def atlas(plan: Plan, crs: pyproj.CRS, layers: Collection[str], route_columns: list[str]) -> Element:
    """`layers` are the names of the project's."""
    is_us = plan.summary.get("units") == "us"
    width, height = _LETTER_MM if is_us else _A4_MM
    left, top = _MARGIN_MM, _MARGIN_MM + _TITLE_MM
    inner, bottom = width - 2 * _MARGIN_MM, height - _MARGIN_MM - _FOOT_MM
    side, route_top = left + inner - _SIDE_MM, bottom - _ROUTE_MAP_MM
    title = """concat('Route ', "route_id", ': ', "flown_by", ', sortie ', "sortie")"""
    ground = _map("ground", (left, top, side - _GAP_MM - left, bottom - top), ground_map(), layers)
    ground.append(_framed_on_blocks())
    route = _map("route", (side, route_top, _SIDE_MM, _ROUTE_MAP_MM), route_map(), layers)
    route.append(node("AtlasMap", atlasDriven=1, scalingMode=2, margin=0.25))
    for own in (ground, route):  # the plugin puts the atlas into projects of any CRS
        own.append(node("crs", crs_node(crs)))
    foot = quoted(" ".join([_KEY, *notices(plan)]))
    paper = symbol("fill", fill(WHITE, 1, WHITE, outlined=False))
    return node(
        "Layout",
        node("PageCollection", paper, _item(_PAGE, "page", (0, 0, width, height))),
        ground,
        route,
        _label("title", (left, _MARGIN_MM, inner, _TITLE_MM), title, 16),
        _label("figures", (side, top, _SIDE_MM, route_top - top), _figures(plan, route_columns), 9),
        _label("notices", (left, bottom + 1, inner, _FOOT_MM), foot, 7),
        _scale_bar((left + 2, bottom - 12, 50, 10), ground.get("uuid", ""), is_us),
        node(
            "Atlas",
            enabled=1,
            coverageLayer=layer_id("routes"),
            pageNameExpression=title,
            filenamePattern="""'route-' || "route_id" """,
            sortFeatures=1,
            sortKey='"route_id"',
            sortAscending=1,
        ),
        name="Sorties",
        units="mm",
        printResolution=200,
    )


def _figures(plan: Plan, route_columns: list[str]) -> str:
    """An expression for the lines of text beside the map. A line whose value is null is left out."""
    unit, load = units_of(plan), stored_name(plan, "load_l")

    def amount(value: str, of: Unit) -> str:
        scaled = f"({value}) / {of.size}"
        return f"format_number({scaled}, if({scaled} < 100, 1, 0)) || ' {of.symbol}'"

    def of_blocks(kind: str, value: str, more: str = "", only: str = "true") -> str:
        return f"aggregate('{layer_id('blocks')}', '{kind}', {value}, {OWN} and {only}{more})"

    by_column = {
        "product": """'Product: ' || nullif("product", '')""",
        "takeoff_local": """'Take-off: ' || left("takeoff_local", 16)""",
        "landing_local": """'Landing: ' || left("landing_local", 16)""",
        "provisional": """if("provisional", 'PROVISIONAL: past the end of the forecast', null)""",
        load: f"""'Load: ' || {amount(f'"{load}"', unit.load)}""",
        "energy_kwh": """'Energy: ' || format_number(nullif("energy_kwh", 0), 2) || ' kWh'""",
    }
    block = (
        """concat('Block ', "seq", ': ', "passes", if("passes" = 1, ' pass', ' passes'), ', first on ', """
        """lpad(round("heading_deg") % 360, 3, '0'), '° true')"""
    )
    hazards = of_blocks("concatenate_unique", '"hazards"', ", '; '", """"hazards" <> ''""")
    airfield = f"""get_feature('{layer_id("airfields")}', 'airfield_id', "airfield_id")"""
    name = f"attribute({airfield}, 'name')"
    in_order = """, char(10), "seq\""""
    lines = [
        f"""concat('From ', {name}, ', at ', "airfield_id")"""
        if has_stops(plan)
        else f"""concat('From airfield: ', "airfield_id", ', ' || nullif({name}, ''))""",
        *(line for column, line in by_column.items() if column in route_columns),
        f"""'Area: ' || {amount(of_blocks("sum", '"area_ha"'), unit.area)}""",
        f"""'Flight: ' || round("minutes") || ' min, ' || {amount('"length_km"', unit.distance)}""",
        of_blocks("concatenate", block, in_order, f'"seq" <= {_BLOCKS_LISTED}'),
        f"""'More blocks: ' || nullif({of_blocks("count", '"seq"', only=f'"seq" > {_BLOCKS_LISTED}')}, 0)""",
        f"with_variable('all', nullif({hazards}, ''), 'HAZARDS: ' || left(@all, {_HAZARDS_SHOWN}) "
        f"|| if(length(@all) > {_HAZARDS_SHOWN}, ' ... and more: see the sheet', ''))",
    ]
    return f"concat({', '.join(f'({line}) || char(10)' for line in lines)})"


def _item(kind: int, name: str, box: Box, *content: Element, **attributes: Any) -> Element:
    left, top, width, height = box
    return node(
        "LayoutItem",
        *content,
        type=kind,
        id=name,
        uuid=f"{{{uuid5(NAMESPACE_OID, name)}}}",
        position=f"{left},{top},mm",
        size=f"{width},{height},mm",
        referencePoint=0,
        visibility=1,
        zValue={_PAGE: 0, _MAP: 1}.get(kind, 2),
        **{"background": "false", "frame": "false"} | attributes,
    )


def _map(name: str, box: Box, styles: Mapping[str, Style | None], layers: Collection[str]) -> Element:
    """It has its own list of layers, so it prints the same whichever are ticked."""
    shown = {layer: style for layer, style in styles.items() if layer in layers}
    own_styles = (
        node("LayerStyle", style.fill_in(node("qgis", version=QGIS_VERSION), ()), layerid=layer_id(layer))
        for layer, style in shown.items()
        if style is not None
    )
    return _item(
        _MAP,
        name,
        box,
        node("Extent", xmin=0, ymin=0, xmax=box[2], ymax=box[3]),
        node("LayerSet", *(node("Layer", layer_id(layer)) for layer in shown)),
        node("LayerStyles", *own_styles),
        node("FrameColor", red=120, green=120, blue=120, alpha=255),
        keepLayerSet="true",
        frame="true",
        outlineWidthM="0.2,mm",
        labelMargin="1,mm",
    )


def _framed_on_blocks() -> Element:
    blocks = f"bounds(aggregate('{layer_id('blocks')}', 'collect', $geometry, {OWN}))"
    framed = f"with_variable('b', {blocks}, buffer(@b, 40 + max(bounds_width(@b), bounds_height(@b)) / 12))"
    sides = {
        f"dataDefinedMap{axis.upper()}{end.title()}": f"{axis}_{end}({framed})"
        for axis in "xy"
        for end in ("min", "max")
    }
    return node("LayoutObject", node("dataDefinedProperties", expressions(sides)))


def _label(name: str, box: Box, expression: str, points: float) -> Element:
    font = f"DejaVu Sans,{points},-1,5,50,0,0,0,0,0"
    red, green, blue = bytes.fromhex(INK[1:])
    return _item(
        _LABEL,
        name,
        box,
        node("LabelFont", description=font, style=""),
        node("FontColor", red=red, green=green, blue=blue, alpha=255),
        labelText=f"[%{expression}%]",
        halign=1,  # left
        valign=32,  # top
        marginX=0,
        marginY=0,
    )


def _scale_bar(box: Box, map_uuid: str, is_us: bool) -> Element:
    return _item(
        _SCALE_BAR,
        "scale",
        box,
        node("text-style", fontSize=7, fontSizeUnit="Point", textColor="0,0,0,255", textOpacity=1),
        node("BackgroundColor", red=255, green=255, blue=255, alpha=255),
        background="true",
        mapUuid=map_uuid,
        style="Line Ticks Up",
        unitType="feet" if is_us else "meters",
        unitLabel="ft" if is_us else "m",
        segmentSizeMode=1,  # round figures that fit the width
        minBarWidth=20,
        maxBarWidth=50,
        numSegments=2,
        numSegmentsLeft=0,
        height=1.5,
        labelBarSpace=1,
    )
