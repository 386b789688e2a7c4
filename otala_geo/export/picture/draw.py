"""The page, and its file."""

import warnings
from collections.abc import Iterable
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from otala_geo.domain.plan import Plan
from otala_geo.errors import InputError
from otala_geo.export.maps.framing import map_bounds
from otala_geo.export.picture.close_up import draw_close_up
from otala_geo.export.picture.layers import draw_airfields, draw_flights, draw_ground
from otala_geo.export.picture.margins import draw_scale, write_margins
from otala_geo.export.picture.marks import blank
from otala_geo.export.safe_write import check_not_input, check_writable, followed, replacing

_FORMATS = (".png", ".jpg", ".jpeg", ".svg", ".pdf")
_MAP_INCHES, _SIDE_INCHES, _TITLE_INCHES, _FOOT_INCHES = 9.0, 3.2, 0.85, 0.4
_EDGE_INCHES, _GAP_INCHES = 0.25, 0.15
_DOTS_PER_INCH = 150


def check_map_destination(path: str | Path, inputs: Iterable[str | Path] = ()) -> None:
    """Raise InputError if the picture must not be written at `path`, and OutputError if it cannot be."""
    path = Path(path)
    if path.suffix.lower() not in _FORMATS:
        raise InputError(f"A picture's name must end in one of {', '.join(_FORMATS)}, which {path} does not.")
    check_not_input(path, inputs)
    check_writable(followed(path))


def draw_map(plan: Plan, path: str | Path) -> None:
    """Write the picture, in the format that the name's ending says."""
    check_map_destination(path)
    figure, axes, corner = _page(map_bounds(plan))
    entries = draw_flights(axes, plan) + draw_ground(axes, plan) + draw_airfields(axes, plan)
    draw_close_up(corner, axes, plan)
    draw_scale(axes, plan)
    write_margins(axes, plan, entries)
    save_picture(figure, path)


def save_picture(figure: Figure, path: str | Path) -> None:
    with replacing(path) as draft, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        figure.savefig(draft, format=Path(path).suffix[1:].lower(), dpi=_DOTS_PER_INCH)


def _page(bounds: tuple[float, float, float, float]) -> tuple[Figure, Axes, Axes]:
    """The page, its map, and a square for the close-up."""
    west, south, east, north = bounds
    width, height = _MAP_INCHES, _MAP_INCHES * min(max((north - south) / (east - west), 0.75), 1.1)
    page = (_EDGE_INCHES + width + _SIDE_INCHES, _FOOT_INCHES + height + _TITLE_INCHES)
    figure = Figure(figsize=page, facecolor="white")
    box = (_EDGE_INCHES / page[0], _FOOT_INCHES / page[1], width / page[0], height / page[1])
    axes = blank(figure.add_axes(box))
    half_m_per_inch = max((east - west) / width, (north - south) / height) / 2
    axes.set_xlim((west + east) / 2 - width * half_m_per_inch, (west + east) / 2 + width * half_m_per_inch)
    axes.set_ylim(
        (south + north) / 2 - height * half_m_per_inch, (south + north) / 2 + height * half_m_per_inch
    )
    side = _SIDE_INCHES - _EDGE_INCHES - _GAP_INCHES
    corner = ((_EDGE_INCHES + width + _GAP_INCHES) / page[0], box[1], side / page[0], side / page[1])
    return figure, axes, blank(figure.add_axes(corner))
