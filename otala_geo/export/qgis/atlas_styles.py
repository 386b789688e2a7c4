"""How the atlas's two maps look. Of the flights, each page shows only its own sortie's."""

from xml.etree.ElementTree import Element

from otala_geo.export.maps.palette import INK, MUTED, STATUS_COLOURS, STATUS_OUTLINES
from otala_geo.export.qgis.styles import Style, parcels_style, pass_labels
from otala_geo.export.qgis.symbols import (
    AROUND_POINT,
    WHITE,
    arrows,
    fill,
    labels,
    marker,
    marks,
    ruled,
    stroke,
    swath,
    symbol,
)
from otala_geo.export.qgis.xml import layer_id, node

OWN = """"route_id" = attribute(@atlas_feature, 'route_id')"""
_BLUE, _GREEN = "#1f63b5", "#1b9e3e"


def atlas_layers() -> dict[str, tuple[str, Style]]:
    """Second views of the layers that the main map hides at some scales, each with its table."""
    passes = ruled(
        (OWN, symbol("line", swath(_BLUE, 0.25), stroke(_BLUE, 0.12))),
        (f'{OWN} and "begins_pass"', symbol("line", arrows(_BLUE, size=1.2))),
        (
            f'{OWN} and "begins_block"',
            symbol("line", marks("firstvertex", marker("circle", 3, _GREEN, WHITE))),
        ),
    )
    ferries = ruled((OWN, symbol("line", stroke(INK, 0.3), arrows(INK, size=2.2))))
    blocks = ruled((OWN, symbol("fill", fill(_BLUE, 0.1, _BLUE))))
    placement = node("placement", placement=AROUND_POINT, priority=7, dist=2, distUnits="MM")
    block_names = labels("""'Block ' || "seq\"""", 9, placement, node("rendering", drawLabels=1, obstacle=0))
    return {
        "atlas_passes": ("passes", Style("Passes, for the atlas", '"seq"', passes, pass_labels(0))),
        "atlas_ferries": ("ferries", Style("Ferry legs, for the atlas", '"seq"', ferries)),
        "atlas_blocks": ("blocks", Style("Blocks, for the atlas", '"seq"', blocks, block_names)),
    }


def ground_map() -> dict[str, Style | None]:
    """The large map's layers from the top, each with a style for this map, or None to keep its own."""
    sprayed = f"""aggregate('{layer_id("blocks")}', 'concatenate', "parcel_ids", {OWN}, ', ')"""
    if_own = f"""if(strpos(', ' || {sprayed} || ', ', ', ' || "parcel_id" || ', '), "parcel_id", null)"""
    return {
        **dict.fromkeys(["airfields", "hazard_points", "hazard_lines", "atlas_passes", "atlas_ferries"]),
        "sorties": _plain(OWN, symbol("line", stroke(MUTED, 0.12))),
        "atlas_blocks": None,
        "zones": None,
        "parcels": parcels_style(0, if_own),
    }


def route_map() -> dict[str, Style | None]:
    """The same for the small map."""
    return {
        "airfields": None,
        "atlas_ferries": None,
        "atlas_blocks": _plain(OWN, symbol("fill", fill(_BLUE, 0.7, _BLUE))),
        "zones": None,
        "parcels": _plain(
            "true", symbol("fill", fill(STATUS_COLOURS["treated"], 1, STATUS_OUTLINES["skipped"]))
        ),
    }


def _plain(condition: str, drawn: Element) -> Style:
    return Style("", "", ruled((condition, drawn)))
