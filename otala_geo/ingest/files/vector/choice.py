"""Choosing among a file's layers."""

from collections.abc import Callable, Sequence
from fnmatch import fnmatchcase
from itertools import compress

from otala_geo.errors import InputError
from otala_geo.ingest.closed_lines import CLOSED_RULE
from otala_geo.ingest.files.vector.layer import Layer
from otala_geo.ingest.findings import Findings, listed, quoted
from otala_geo.settings import did_you_mean, flag

KINDS = ("points", "lines", "polygons")
USES = {0: "airfields", 2: "parcels"}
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
    layers: Sequence[Layer],
    dimension: int,
    wanted: str | None,
    option: str,
    origin: str,
    findings: Findings,
    lines_fit: Callable[[Layer], bool] = lambda _: False,
) -> list[Layer]:
    """The layers of points (0) or polygons (2) to read. Where the user named none, there must be just one.

    A lone layer is returned whatever it holds, for the caller to judge once it is read. `lines_fit` tells
    whether a layer of lines will do. It is asked where the user named layers, or no other layer fits.
    """
    if wanted is None and is_osm_output(layers):
        wanted = OSM_LAYERS[dimension]
    candidates = list(layers) if wanted is None else named_layers(layers, wanted, option, origin)
    if len(candidates) == 1:
        return candidates
    held = [layer.dimensions() for layer in candidates]
    fits = [dimension in dimensions for dimensions in held]
    if wanted is not None or not any(fits):
        fits = [fit or (1 in held[index] and lines_fit(candidates[index])) for index, fit in enumerate(fits)]
    fitting = list(compress(candidates, fits))
    if not fitting:
        raise wrong_kind(origin, set().union(*held), dimension)
    if passed := [index for index, fit in enumerate(fits) if not fit]:
        names = (f"{candidates[index].name} ({_kinds(held[index]) or 'no shapes'})" for index in passed)
        text = f"{origin}: these layers were NOT read as {USES[dimension]}: {listed(names, 30)}."
        if dimension == 2 and wanted is None and any(1 in held[index] for index in passed):
            text += f' If some of the lines are closed field boundaries, {flag(option)} "*" takes those too.'
        findings.note(text)
    if wanted is None and len(fitting) > 1:
        raise InputError(
            f"{origin} has several layers that could hold the {USES[dimension]}: "
            f"{listed((layer.name for layer in fitting), 30)}. "
            f'Choose one with {flag(option)}, or take them all with {flag(option)} "*".'
        )
    return fitting


def wrong_kind(origin: str, held: set[int], dimension: int) -> InputError:
    if not held:
        return InputError(f"{origin} holds no shapes at all. Give a layer of {KINDS[dimension]}.")
    remedy = f"Give a layer of {KINDS[dimension]}."
    if dimension == 2 and 1 in held:
        remedy = f"{CLOSED_RULE}. None of these is: if they are field boundaries, close them."
    return InputError(f"{origin} holds {_kinds(held)}, not {KINDS[dimension]}. {remedy}")


def _kinds(dimensions: set[int]) -> str:
    return " and ".join(KINDS[dimension] for dimension in sorted(dimensions))
