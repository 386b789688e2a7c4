"""QGIS's symbols, renderers and labels. Sizes are in millimetres on the screen."""

from collections.abc import Sequence
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

from otala_geo.export.maps.palette import INK
from otala_geo.export.qgis.xml import expressions, node, options

WHITE = "#ffffff"
AROUND_POINT, OVER_POINT, HORIZONTAL = 0, 1, 4  # QGIS's placements of labels


class Category(NamedTuple):
    value: str
    label: str
    symbol: Element


def rgba(colour: str, opacity: float = 1) -> str:
    return ",".join(map(str, [*bytes.fromhex(colour[1:]), round(opacity * 255)]))


def symbol(kind: str, *layers: Element, opacity: float = 1) -> Element:
    """A "fill", "line" or "marker" symbol, with its layers from the bottom up."""
    # Unclipped lines keep their arrows in place as the map pans.
    return node("symbol", *layers, type=kind, name="0", alpha=opacity, clip_to_extent=int(kind == "fill"))


def fill(
    colour: str, opacity: float, outline: str, pattern: str = "solid", *, outlined: bool = True
) -> Element:
    return _layer(
        "SimpleFill",
        color=rgba(colour, opacity),
        style=pattern,
        outline_color=rgba(outline),
        outline_width=0.15,
        outline_style="solid" if outlined else "no",
    )


def stroke(colour: str, width: float, opacity: float = 1, dashes: str = "solid") -> Element:
    return _layer(
        "SimpleLine", line_color=rgba(colour, opacity), line_width=width, line_style=dashes, capstyle="flat"
    )


def swath(colour: str, opacity: float) -> Element:
    """A band as wide on the ground as the feature's `swath_m`. Where two overlap, it is darker."""
    band = _layer(
        "SimpleLine",
        line_color=rgba(colour, opacity),
        line_width=10,
        line_width_unit="RenderMetersInMapUnits",  # true also on a map in degrees or feet
        capstyle="flat",
    )
    return varied(band, outlineWidth='"swath_m"')


def varied(layer: Element, **by_expression: str) -> Element:
    """The symbol layer, with these properties worked out for each feature."""
    layer.append(node("data_defined_properties", expressions(by_expression)))
    return layer


def marker(shape: str, size: float, colour: str, outline: str, outline_width: float = 0.3) -> Element:
    return _layer(
        "SimpleMarker",
        name=shape,
        size=size,
        color=rgba(colour),
        outline_color=rgba(outline),
        outline_width=outline_width,
    )


def arrows(colour: str, interval: float | None = None, size: float = 1.6) -> Element:
    """Arrowheads that point the way a line is drawn: at intervals, or else one at its middle."""
    head = marker("arrowhead", size, colour, colour, size / 6.4)
    if interval is None:
        return marks("centralpoint", head)
    return marks("interval", head, interval=interval, offset_along_line=interval / 2)


def marks(placement: str, mark: Element, **properties: float) -> Element:
    """A marker on a line, at the places that QGIS calls `placement`."""
    line = _layer("MarkerLine", placement=placement, **properties)
    line.append(symbol("marker", mark))
    return line


def single(only: Element) -> Element:
    return node("renderer-v2", _numbered([only]), type="singleSymbol")


def selected_only() -> Element:
    return node("renderer-v2", type="nullSymbol")


def categorized(field: str, categories: Sequence[Category]) -> Element:
    entries = (
        node("category", value=value, label=label, symbol=index, render="true")
        for index, (value, label, _) in enumerate(categories)
    )
    symbols = _numbered([category.symbol for category in categories])
    return node("renderer-v2", node("categories", *entries), symbols, type="categorizedSymbol", attr=field)


def ruled(*rules: tuple[str, Element]) -> Element:
    """Each symbol is drawn for the features that meet its condition."""
    entries = (node("rule", filter=test, symbol=index) for index, (test, _) in enumerate(rules))
    symbols = _numbered([drawn for _, drawn in rules])
    return node("renderer-v2", node("rules", *entries), symbols, type="RuleRenderer")


def _numbered(symbols: Sequence[Element]) -> Element:
    for index, drawn in enumerate(symbols):
        drawn.set("name", str(index))
        for position, layer in enumerate(drawn):
            for inner in layer.findall("symbol"):
                inner.set("name", f"@{index}@{position}")
    return node("symbols", *symbols)


def labels(expression: str, points: float, *settings: Element, bold: bool = False) -> Element:
    """Plain text with a white halo. `settings` say where and when it is drawn."""
    text = node(
        "text-style",
        node(
            "text-buffer",
            bufferDraw=1,
            bufferSize=0.4 if bold else 0.8,
            bufferSizeUnits="MM",
            bufferColor=rgba(WHITE),
            bufferOpacity=0.85,
        ),
        fieldName=expression,
        isExpression=1,
        allowHtml=0,
        fontSize=points,
        fontSizeUnit="Point",
        fontWeight=75 if bold else 50,
        textColor=rgba(INK),
        textOpacity=1,
    )
    return node("labeling", node("settings", text, node("text-format"), *settings), type="simple")


def _layer(kind: str, /, **properties: Any) -> Element:
    return node("layer", options(properties), **{"class": kind, "enabled": 1})
