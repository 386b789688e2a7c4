"""The colours that QGIS, the report and the picture share, so that an aircraft looks the same in each."""

import colorsys

import pandas as pd

STATUS_COLOURS = {"treated": "#e2f0d9", "partial": "#f9d67a", "untreated": "#f19a8f", "skipped": "#dcdcdc"}
STATUS_OUTLINES = {"treated": "#587f4e", "partial": "#b8860b", "untreated": "#b3261e", "skipped": "#9a9a9a"}
NEEDING_ATTENTION = ("partial", "untreated")  # hatched, so that no aircraft's tint can pass for them
ZONE_COLOURS = {"no_spray": "#00b4d8", "no_fly": "#d7263d"}
ZONE_LABELS = {"no_spray": "No spray", "no_fly": "No fly"}
DONE_COLOUR = "#9db89a"
DOWNWIND_COLOUR = "#b58900"
HAZARD_COLOUR = "#7a3e00"
INK = "#1f2933"
MUTED = "#7b8794"

# Dark enough to read on white and on the parcels' fills.
_UNIT_COLOURS = (
    "#1f63b5",
    "#e8710a",
    "#8e44ad",
    "#00897b",
    "#d81b7a",
    "#8d5a2b",
    "#2e7d32",
    "#7a8a00",
    "#303f7a",
    "#c49a00",
)
_GOLDEN_TURN = 0.381966


def unit_colours(routes: pd.DataFrame) -> dict[tuple[str, int], str]:
    """A colour for each (aircraft_id, unit) that flies, in sorted order."""
    units = sorted({(str(a), int(u)) for a, u in zip(routes["aircraft_id"], routes["unit"], strict=True)})
    return {unit: _colour(index) for index, unit in enumerate(units)}


def unit_label(aircraft_id: str, unit: int) -> str:
    return f"{aircraft_id} #{unit}"


def ferry_opacity(sorties: int) -> float:
    """The more legs fan out from an airfield, the fainter each is, so that the ground shows through."""
    return min(max(4 / max(sorties, 1) ** 0.5, 0.2), 0.8)


def _colour(index: int) -> str:
    if index < len(_UNIT_COLOURS):
        return _UNIT_COLOURS[index]
    rgb = colorsys.hls_to_rgb(index * _GOLDEN_TURN % 1, (0.32, 0.42, 0.5)[index % 3], 0.7)
    return "#" + "".join(f"{round(part * 255):02x}" for part in rgb)
