"""Rules on changes of base: that each has its move, and what the move takes and costs."""

from collections.abc import Iterator

from otala_geo.check.faults import differs, report
from otala_geo.domain.plan import Plan

_UNIT = ["aircraft_id", "unit"]


def check_bases(plan: Plan) -> Iterator[str]:
    """A unit's first sortie may follow a move from anywhere."""
    routes = plan.routes.sort_values("sortie")[["route_id", *_UNIT, "sortie", "airfield_id"]]
    routes["base"] = routes.groupby(_UNIT)["airfield_id"].shift()
    key = [*_UNIT, "sortie"]
    moves = plan.moves.rename(columns={"before_sortie": "sortie"})
    moved = routes.merge(moves[key].drop_duplicates().assign(moved=True), how="left")["moved"].notna()
    yield from report(
        routes,
        (routes["base"].notna() & (routes["base"] != routes["airfield_id"])) & ~moved.to_numpy(),
        "Route {route_id} flies from {airfield_id}, but unit {unit} of {aircraft_id} is at {base}, and no "
        "move takes it there.",
    )
    moves = moves.merge(routes.drop_duplicates(key), how="left", on=key)
    for broken, sentence in (
        (moves.duplicated(key), "is listed twice."),
        (moves["route_id"].isna(), "leads to no sortie."),
        (moves["from_id"] == moves["to_id"], "starts and ends at {to_id}."),
        (
            moves["base"].notna() & (moves["from_id"] != moves["base"]),
            "starts from {from_id}, but the unit is at {base}.",
        ),
        (
            moves["route_id"].notna() & (moves["to_id"] != moves["airfield_id"]),
            "goes to {to_id}, but that sortie flies from {airfield_id}.",
        ),
    ):
        yield from report(moves, broken, "{name} " + sentence)


def check_moves(plan: Plan) -> Iterator[str]:
    moves = plan.moves
    if moves.empty:
        return
    driven_km = moves["length_km"] * (moves["mode"] == "road")
    minutes = 60 * (moves["hours"] + driven_km / moves["road_kmh"]) + moves["move_min"]
    cost = moves["burnt_l"] * plan.summary["fuel_price"] + moves["hours"] * moves["hourly_cost"]
    cost += moves["energy_kwh"] * plan.summary.get("energy_price", 0) + driven_km * moves["road_cost_per_km"]
    cost += moves["sortie_cost"] * (moves["mode"] != "road") + moves["move_cost"]
    for broken, sentence in (
        (moves["moves_by"] == "", "is not allowed: {aircraft_id} has no moves_by, so it keeps one base."),
        (
            (moves["moves_by"] != "") & (moves["mode"] != moves["moves_by"]),
            "is by {mode}, but {aircraft_id} moves by {moves_by}.",
        ),
        (
            differs(moves["minutes"], minutes, 0.06),
            "is said to take {minutes:,.1f} minutes, but it takes {needed:,.1f}.",
        ),
        (differs(moves["cost"], cost), "is said to cost {cost:,.2f}, but it costs {due:,.2f}."),
    ):
        yield from report(moves, broken, "{name} " + sentence, needed=minutes, due=cost)
