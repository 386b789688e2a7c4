"""Writes G as GraphML, with every arc, for drawing or studying small cases."""

from pathlib import Path
from xml.etree.ElementTree import Element, ElementTree, SubElement, indent

import numpy as np

from otala_geo.errors import InputError
from otala_geo.graph.arcs import arcs_km
from otala_geo.graph.model import Graph

MOST_ARCS = 500_000
_TEXT_KEYS = ("role", "name", "aircraft")
_NUMBER_KEYS = ("x", "y", "exit_x", "exit_y", "length_km", "load_l", "activation_cost")


def write_graphml(graph: Graph, path: Path) -> None:
    """Nodes are the airfields and ways. `length_km` is the paper's d on a node, and its b on an arc."""
    sizes = (graph.ways.first[:, -1] - graph.ways.first[:, 0]).tolist()
    arcs = sum(size * (size + 2 * len(graph.airfield_ids)) for size in sizes)
    if arcs > MOST_ARCS:
        raise InputError(
            f"G has about {arcs:,} arcs, and GraphML is written for at most {MOST_ARCS:,}. "
            "Choose fewer parcels with --where, or write an instance file (.json), which lists no arcs."
        )
    root = Element("graphml", xmlns="http://graphml.graphdrawing.org/xmlns")
    for owner, names, sort in (
        ("node", _TEXT_KEYS, "string"),
        ("node", _NUMBER_KEYS, "double"),
        ("edge", ("length_km",), "double"),
    ):
        for name in names:
            SubElement(
                root, "key", {"id": f"{owner}_{name}", "for": owner, "attr.name": name, "attr.type": sort}
            )
    body = SubElement(root, "graph", id="G", edgedefault="directed")
    _add_nodes(body, graph)
    _add_arcs(body, graph)
    indent(root)
    ElementTree(root).write(path, encoding="utf-8", xml_declaration=True)


def _add(body: Element, tag: str, ends: dict[str, str], **values: str | float) -> None:
    element = SubElement(body, tag, ends)
    for name, value in values.items():
        # XML has no way to write most control characters.
        SubElement(element, "data", key=f"{tag}_{name}").text = "".join(filter(str.isprintable, str(value)))


def _add_nodes(body: Element, graph: Graph) -> None:
    for at, (name, (x, y)) in enumerate(zip(graph.airfield_ids, graph.airfield_xy, strict=True)):
        cost = graph.activation_cost[at]
        _add(
            body,
            "node",
            {"id": f"l{at}"},
            role="airfield",
            name=name,
            x=x,
            y=y,
            length_km=0,
            activation_cost=cost,
        )
    ways = graph.ways
    for way, (aircraft_type, block) in enumerate(zip(ways.aircraft_type, ways.block, strict=True)):
        _add(
            body,
            "node",
            {"id": f"v{way}"},
            role="way",
            name=graph.block_ids[block],
            aircraft=graph.aircraft_ids[aircraft_type],
            x=ways.entry[way, 0],
            y=ways.entry[way, 1],
            exit_x=ways.exit[way, 0],
            exit_y=ways.exit[way, 1],
            length_km=ways.length_km[way],
            load_l=graph.load_l[aircraft_type, block],
        )


def _add_arcs(body: Element, graph: Graph) -> None:
    for aircraft_type, (first, end) in enumerate(graph.ways.first[:, [0, -1]]):
        ways = np.arange(first, end)
        tails, heads = np.repeat(ways, len(ways)), np.tile(ways, len(ways))
        between = zip(tails, heads, arcs_km(graph.ways, graph.arcs, tails, heads), strict=True)
        legs = [(f"v{tail}", f"v{head}", km) for tail, head, km in between]
        for at in np.flatnonzero(graph.fleet.may_use[aircraft_type]):
            legs += [(f"l{at}", f"v{way}", graph.out_km[at, way]) for way in ways]
            legs += [(f"v{way}", f"l{at}", graph.home_km[at, way]) for way in ways]
        for source, target, km in legs:
            if np.isfinite(km):
                _add(body, "edge", {"source": source, "target": target}, length_km=km)
