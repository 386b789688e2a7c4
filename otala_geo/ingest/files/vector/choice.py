"""Choosing among a file's layers."""

from collections.abc import Sequence
from fnmatch import fnmatchcase

from otala_geo.errors import InputError
from otala_geo.ingest.files.vector.layer import Layer
from otala_geo.ingest.findings import listed, quoted
from otala_geo.settings import did_you_mean, flag

KINDS = ("points", "lines", "polygons")
OSM_LAYERS = {2: "farmland", 0: "airstrips"}  # what to take from the output of `otala osm`, by dimension


def is_osm_output(layers: Sequence[Layer]) -> bool:
    return set(OSM_LAYERS.values()) <= {layer.name for layer in layers}


def named_layers(layers: Sequence[Layer], wanted: str, option: str, origin: str) -> list[Layer]:
    """The layer of that name or else all that it matches, as a pattern or as a folder above them."""
    pattern = wanted.casefold()

    def matches(name: str) -> bool:
        return fnmatchcase(name, pattern) or f"/{pattern}/" in f"/{name}/"

    exact = [layer for layer in layers if layer.name == wanted or layer.name.startswith(wanted + "/")]
    chosen = exact or [layer for layer in layers if matches(layer.name.casefold())]
    if not chosen:
        names = [layer.name for layer in layers]
        raise InputError(
            f"{flag(option)}: {origin} has no layer {quoted(wanted)}.{did_you_mean(wanted, names)} "
            f"Its layers are: {listed(names, 30) or 'none'}."
        )
    return chosen


def choose_layers(
    layers: Sequence[Layer], dimension: int, wanted: str | None, option: str, origin: str
) -> list[Layer]:
    """The layers of points (0) or polygons (2) to read. Where the user named none, there must be just one.

    A lone layer is returned whatever it holds, for the caller to judge once it is read.
    """
    if wanted is None and is_osm_output(layers):
        wanted = OSM_LAYERS[dimension]
    candidates = list(layers) if wanted is None else named_layers(layers, wanted, option, origin)
    if len(candidates) == 1:
        return candidates
    held = [layer.dimensions() for layer in candidates]
    fitting = [layer for layer, dimensions in zip(candidates, held, strict=True) if dimension in dimensions]
    if not fitting:
        raise wrong_kind(origin, set().union(*held), dimension)
    if wanted is None and len(fitting) > 1:
        raise InputError(
            f"{origin} has several layers of {KINDS[dimension]}: "
            f"{listed((layer.name for layer in fitting), 30)}. "
            f'Choose one with {flag(option)}, or take them all with {flag(option)} "*".'
        )
    return fitting


def wrong_kind(origin: str, held: set[int], dimension: int) -> InputError:
    if not held:
        return InputError(f"{origin} holds no shapes at all. Give a layer of {KINDS[dimension]}.")
    remedy = f"Give a layer of {KINDS[dimension]}."
    if dimension == 2 and 1 in held:
        remedy = "If the lines are field boundaries, close them first (in QGIS: Lines to polygons)."
    kinds = " and ".join(KINDS[kind] for kind in sorted(held))
    return InputError(f"{origin} holds {kinds}, not {KINDS[dimension]}. {remedy}")
