"""How each layer looks. Zoomed out: blocks and ferry legs, by unit. Zoomed in: swaths and whole routes."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from xml.etree.ElementTree import Element

import numpy as np
import shapely

from otala_geo.domain.dry import stored_name
from otala_geo.domain.plan import Plan
from otala_geo.export.content.stops import STOP_ID, has_stops
from otala_geo.export.content.text import printable
from otala_geo.export.content.units import units_of
from otala_geo.export.maps import palette
from otala_geo.export.qgis.aliases import ALIASES
from otala_geo.export.qgis.symbols import (
    AROUND_POINT,
    HORIZONTAL,
    OVER_POINT,
    WHITE,
    Category,
    arrows,
    categorized,
    fill,
    labels,
    marker,
    marks,
    selected_only,
    single,
    stroke,
    swath,
    symbol,
    varied,
)
from otala_geo.export.qgis.xml import expressions, node

# Passes are drawn from the scale at which the narrowest swath is this wide on the screen.
_LEAST_SWATH_MM = 0.8
# They are numbered from the scale at which it is this wide.
_LEAST_NUMBERED_MM = 2
_NUMBER_AHEAD_MM = 3  # from the middle of a number to the start of its pass
_TURN_OPACITY = 0.5
# Parcels are labelled from the scale at which a middling one is this wide.
_LEAST_LABELLED_MM = 15
_KIND_DASHES = {"aeroplane": "dash", "helicopter": "dash dot", "drone": "dot"}


@dataclass(frozen=True)
class Style:
    title: str
    display: str  # the expression that names a feature in QGIS's lists
    renderer: Element | None = None
    labeling: Element | None = None
    scales: tuple[int, int] = (0, 0)  # shown between these denominators, near then far; 0 is no limit
    is_3d: bool = False

    def fill_in(self, layer: Element, columns: Iterable[str]) -> Element:
        """Put the style into a QML document's root, or into a project's layer."""
        near, far = self.scales
        layer.set("hasScaleBasedVisibilityFlag", str(int(any(self.scales))))
        layer.set("maxScale", str(near))
        layer.set("minScale", str(far))
        layer.set("labelsEnabled", str(int(self.labeling is not None)))
        layer.extend(part for part in (self.renderer, self.labeling) if part is not None)
        if self.is_3d:  # for the 3D view, and the elevation profile of QGIS 3.26 and later
            layer.append(node("elevation", clamping="Absolute", binding="Vertex", zscale=1, zoffset=0))
        named = (node("alias", field=name, name=ALIASES[name]) for name in columns if name in ALIASES)
        layer.extend([node("aliases", *named), node("previewExpression", self.display)])
        return layer


def flown_by(aircraft_id: str, unit: int) -> str:
    """The value of the column by which the flown layers are coloured."""
    return printable(palette.unit_label(aircraft_id, unit))


def layer_styles(plan: Plan) -> dict[str, Style]:
    """Every layer's style, from the top of the map to the bottom."""
    units = {flown_by(*unit): colour for unit, colour in palette.unit_colours(plan.routes).items()}
    detail = round(plan.passes["swath_m"].min() * 1000 / _LEAST_SWATH_MM) if len(plan.passes) else 0
    zoomed_in, zoomed_out = (0, detail), (detail, 0)

    def by_unit(draw: Callable[[str], Element]) -> Element:
        return categorized("flown_by", [Category(name, name, draw(colour)) for name, colour in units.items()])

    faint = palette.ferry_opacity(len(plan.routes))
    hazard = palette.HAZARD_COLOUR
    hazard_name = """trim(concat("kind", ' ', "name"))"""
    return {
        "airfields": _stops_style() if has_stops(plan) else airfields_style(),
        "hazard_points": Style(
            "Masts and towers",
            hazard_name,
            single(symbol("marker", marker("triangle", 2.4, hazard, WHITE, 0.2))),
        ),
        "hazard_lines": Style(
            "Power lines",
            hazard_name,
            single(symbol("line", stroke(WHITE, 0.9, 0.7), stroke(hazard, 0.45, dashes="dash dot"))),
        ),
        "moves": _moves(plan, units),
        "profiles": _profiles(plan),
        "routes": Style(
            "Routes",
            """concat("route_id", ': ', "flown_by", ', sortie ', "sortie")""",
            by_unit(
                lambda colour: symbol(
                    "line", stroke(colour, 0.15), arrows(colour, 120), opacity=_TURN_OPACITY
                )
            ),
            scales=zoomed_in,
        ),
        "ferries": Style(
            "Ferry legs",
            """concat('route ', "route_id", ', leg ', "seq")""",
            by_unit(lambda colour: symbol("line", stroke(colour, 0.3), arrows(colour), opacity=faint)),
            scales=zoomed_out,
        ),
        "passes": Style(
            "Passes",
            """concat('route ', "route_id", ', pass ', "pass_number")""",
            by_unit(lambda colour: symbol("line", swath(colour, 0.35))),
            pass_labels(round(detail * _LEAST_SWATH_MM / _LEAST_NUMBERED_MM)),
            scales=zoomed_in,
        ),
        "blocks": Style(
            "Blocks",
            """concat("block_id", ': ', "parcel_ids")""",
            by_unit(lambda colour: symbol("fill", fill(colour, 0.4, colour))),
            scales=zoomed_out,
        ),
        "zones": _zones(plan),
        "ground_profiles": Style(
            "Ground under the routes",
            """concat('ground under route ', "route_id")""",
            single(symbol("line", stroke(palette.HAZARD_COLOUR, 0.2))),
            is_3d=True,
        ),
        "downwind": Style(
            "Downwind ground",
            """concat('downwind of block ', "block_id")""",
            single(symbol("fill", fill(palette.DOWNWIND_COLOUR, 0.12, palette.DOWNWIND_COLOUR))),
        ),
        "done": Style(
            "Done, by the record",
            """concat('done: ', "product")""",
            single(symbol("fill", fill(palette.DONE_COLOUR, 0.9, palette.DONE_COLOUR))),
        ),
        "prescription": _prescription(plan),
        "parcels": parcels_style(_label_scale(plan)),
        "fleet": Style("Fleet", '"id"'),
        "products": Style("Products", '"product"'),
        "weather": Style("Weather", '"time"'),
        "summary": Style("Summary", '"key"'),
    }


def project_layers(plan: Plan, styles: Mapping[str, Style]) -> dict[str, tuple[str, Style]]:
    """The project's layers from the top, each with its table and style.

    Second views lie above the flights, for what those would hide: selected sorties, as routes are not drawn
    when zoomed out; the parcels that are not fully treated; and every parcel's outline.
    """
    layers = {}
    for name, style in styles.items():
        if name == "passes":
            outline = symbol("fill", stroke(palette.INK, 0.2, 0.7))
            layers["outlines"] = (
                "parcels",
                Style("Parcel outlines", '"parcel_id"', single(outline), scales=style.scales),
            )
        if name == "routes":
            layers["sorties"] = name, Style("Sorties (select to show)", style.display, selected_only())
            if not plan.complete:
                layers["attention"] = "parcels", _attention_style()
        layers[name] = name, style
    return layers


def pass_labels(label_scale: int) -> Element:
    """Each pass's number, just before it begins. Where they crowd, a block's first goes before the others."""
    back = "azimuth(end_point($geometry), start_point($geometry))"
    along = f"degrees({back}) % 180 - 90"
    before = f"project(start_point($geometry), {_NUMBER_AHEAD_MM / 1000} * coalesce(@map_scale, 0), {back})"
    where = {"geometryGeneratorEnabled": 1, "geometryGeneratorType": "PointGeometry"}
    return labels(
        """if("begins_pass", "pass_number", null)""",
        7,
        node("placement", placement=OVER_POINT, geometryGenerator=before, **where),
        _drawn_from(label_scale),
        node("dd_properties", expressions({"Priority": 'if("begins_block", 9, 5)', "LabelRotation": along})),
        bold=True,  # so that it is not taken for a parcel's id
    )


def _drawn_from(label_scale: int) -> Element:
    """Labels are drawn from 1:`label_scale` inwards; always, if that is 0."""
    limited = int(label_scale > 0)
    return node(
        "rendering", drawLabels=1, obstacle=0, scaleVisibility=limited, scaleMin=0, scaleMax=label_scale
    )


def move_symbol(mode: str, colour: str) -> Element:
    """A drive is cased like a road, and a move by air is dashed."""
    if mode == "road":
        return symbol("line", stroke(palette.INK, 1.1), stroke(WHITE, 0.6), stroke(colour, 0.6, 0.6))
    return symbol("line", stroke(WHITE, 1.2, 0.8), stroke(colour, 0.7, dashes="dash"), arrows(colour, size=3))


def _moves(plan: Plan, colours: Mapping[str, str]) -> Style:
    modes = {flown_by(move.aircraft_id, move.unit): move.mode for move in plan.moves.itertuples()}
    kinds = [
        Category(name, f"{name}, by {modes[name]}", move_symbol(modes[name], colour))
        for name, colour in colours.items()
        if name in modes
    ]
    title = "Drives and moves by air" if "air" in modes.values() else "Drives"
    return Style(
        title if "road" in modes.values() else "Moves to another base",
        """concat("flown_by", ': ', "from_id", ' to ', "to_id")""",
        categorized("flown_by", kinds),
    )


def _profiles(plan: Plan) -> Style:
    """A dot at each bend of a profile: red at the plan's lowest, through green, to blue at its highest."""
    z_m = shapely.get_coordinates(plan.profiles.geometry.to_numpy(), include_z=True)[:, 2]
    low_m, high_m = (z_m.min(), max(z_m.max(), z_m.min() + 1)) if len(z_m) else (0, 1)
    hue = f"scale_linear(z(point_n($geometry, @geometry_point_num)), {low_m:.1f}, {high_m:.1f}, 0, 240)"
    dot = varied(marker("circle", 1.1, palette.INK, WHITE, 0.05), fillColor=f"color_hsv({hue}, 90, 85)")
    height = units_of(plan).width.text
    return Style(
        f"Profiles (red {height(low_m)}, blue {height(high_m)})",
        """concat('profile of route ', "route_id")""",
        single(symbol("line", stroke(palette.MUTED, 0.1), marks("vertex", dot))),
        is_3d=True,
    )


def _prescription(plan: Plan) -> Style:
    """From pale at the least rate to dark at the most."""
    column = stored_name(plan, "rate_l_ha")
    rates = plan.prescription[column].to_numpy() if len(plan.prescription) else np.zeros(1)
    shade = f'scale_linear("{column}", {rates.min():g}, {max(rates.max(), rates.min() + 1e-3):g}, 92, 35)'
    ground = varied(fill(palette.MUTED, 1, WHITE, outlined=False), fillColor=f"color_hsl(35, 60, {shade})")
    rate = units_of(plan).rate.text
    return Style(
        f"Prescription (pale {rate(rates.min())}, dark {rate(rates.max())})",
        f"""concat("parcel_id", ' at ', "{column}")""",
        single(symbol("fill", ground)),
    )


def _attention_style() -> Style:
    statuses = []
    for status in palette.NEEDING_ATTENTION:
        outline = symbol("fill", stroke(WHITE, 1.4), stroke(palette.STATUS_OUTLINES[status], 0.8))
        statuses.append(Category(status, status.capitalize(), outline))
    return Style("Not fully treated", '"parcel_id"', categorized("status", statuses))


def _stops_style() -> Style:
    return Style(
        "Stops",
        '"name"',
        single(_stop_symbol()),
        labels(
            """replace("name", 'Stop ', '')""",
            8,
            node("placement", placement=AROUND_POINT, dist=1.5, distUnits="MM", priority=10),
            node("rendering", drawLabels=1, obstacle=1),
            bold=True,
        ),
    )


def _stop_symbol() -> Element:
    return symbol("marker", marker("square", 2.2, palette.INK, WHITE, 0.3))


def airfields_style(with_stops: bool = False) -> Style:
    """`with_stops` draws the launch points that otala chose small, and does not name them."""
    name = """coalesce(nullif("name", ''), "airfield_id")"""
    used = symbol(
        "marker", marker("circle", 5, palette.INK, WHITE, 0.5), marker("star", 3.4, WHITE, palette.INK, 0)
    )
    unused = symbol("marker", marker("circle", 2.8, WHITE, palette.MUTED, 0.5))
    kind, label = """if("active", 'open', 'unused')""", f"""concat({name}, if("active", '', ' (not used)'))"""
    kinds = [Category("open", "Open", used), Category("unused", "Not used", unused)]
    if with_stops:
        is_stop = f"""regexp_match("airfield_id", '{STOP_ID}')"""
        kind, label = f"if({is_stop}, 'stop', {kind})", f"if({is_stop}, null, {label})"
        kinds.append(Category("stop", "A truck's stop", _stop_symbol()))
    return Style(
        "Airfields",
        name,
        categorized(kind, kinds),
        labels(
            label,
            9,
            node("placement", placement=AROUND_POINT, dist=3, distUnits="MM", priority=10),
            node("rendering", drawLabels=1, obstacle=1),
        ),
    )


def _label_scale(plan: Plan) -> int:
    areas_m2 = plan.parcels.area.dropna()
    return round(areas_m2.median() ** 0.5 * 1000 / _LEAST_LABELLED_MM) if len(areas_m2) else 0


def _zones(plan: Plan) -> Style:
    """A zone that binds one kind of aircraft is paler, with an outline of its own."""
    bound = plan.zones.dropna(subset="aircraft_kind") if "aircraft_kind" in plan.zones else None
    kinds = []
    for kind, colour in palette.ZONE_COLOURS.items():
        layers = [fill(colour, 0.25, colour)]
        if kind == "no_fly":
            layers.append(fill(colour, 0.7, colour, "b_diagonal"))
        kinds.append(Category(kind, palette.ZONE_LABELS[kind], symbol("fill", *layers)))
        for aircraft, dashes in _KIND_DASHES.items():
            if bound is not None and ((bound["kind"] == kind) & (bound["aircraft_kind"] == aircraft)).any():
                drawn = symbol(
                    "fill", fill(colour, 0.12, colour, outlined=False), stroke(colour, 0.5, dashes=dashes)
                )
                kinds.append(
                    Category(f"{kind}{aircraft}", f"{palette.ZONE_LABELS[kind]} for {aircraft}s", drawn)
                )
    by = "kind" if bound is None else """concat("kind", "aircraft_kind")"""
    return Style("Zones", """concat("kind", ': ', "source")""", categorized(by, kinds))


def parcels_style(label_scale: int, label: str = '"parcel_id"') -> Style:
    """By status, and labelled from 1:`label_scale` inwards; always, if that is 0."""
    statuses = []
    for status, colour in palette.STATUS_COLOURS.items():
        outline = palette.STATUS_OUTLINES[status]
        layers = [fill(colour, 1, outline)]
        if status in palette.NEEDING_ATTENTION:
            layers += [fill(outline, 1, outline, "diagonal_x"), stroke(outline, 0.7)]
        statuses.append(Category(status, status.capitalize(), symbol("fill", *layers)))
    return Style(
        "Parcels",
        '"parcel_id"',
        categorized("status", statuses),
        labels(
            label,
            8,
            node("placement", placement=HORIZONTAL, priority=3),
            _drawn_from(label_scale),
        ),
    )
