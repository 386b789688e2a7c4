"""Rules on all the sorties of one unit."""

from collections.abc import Iterator

from otala_geo.check.faults import exceeds, report
from otala_geo.domain.plan import Plan


def check_units(plan: Plan) -> Iterator[str]:
    routes = plan.routes.assign(busy_h=plan.routes["hours"] + plan.routes["turnaround_min"] / 60)
    units = routes.groupby(["aircraft_id", "unit"], as_index=False).agg(
        sorties=("sortie", "size"),
        numbers=("sortie", "nunique"),
        first=("sortie", "min"),
        last=("sortie", "max"),
        busy_h=("busy_h", "sum"),
        **{limit: (limit, "first") for limit in ("count", "max_sorties", "max_hours")},
    )
    moving_min = plan.moves.groupby(["aircraft_id", "unit"])["minutes"].sum()
    units["busy_h"] += units.join(moving_min, on=["aircraft_id", "unit"])["minutes"].fillna(0) / 60
    sorties = units["sorties"]
    for broken, sentence in (
        (
            (units["unit"] < 1) | (units["unit"] > units["count"]),
            "is used, but the fleet has {count} of them.",
        ),
        (sorties > units["max_sorties"], "has {sorties} sorties, but may fly {max_sorties:g}."),
        (
            exceeds(units["busy_h"], units["max_hours"]),
            "works {busy_h:,.2f} hours, but may work {max_hours:g}.",
        ),
        (
            (units["numbers"] != sorties) | (units["first"] != 1) | (units["last"] != sorties),
            "has {sorties} sorties, but they are not numbered from 1 to {sorties}.",
        ),
    ):
        yield from report(units, broken, "Unit {unit} of {aircraft_id} " + sentence)
