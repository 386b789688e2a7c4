"""Why the scheduler left out a block that some aircraft could fly."""

from otala_geo.assembly.campaign import cure
from otala_geo.assembly.times import local_text
from otala_geo.domain.calendar import FOREVER_S
from otala_geo.domain.site import Site
from otala_geo.graph.campaign import Campaign
from otala_geo.solvers.solution import Obstacle, Solution


def clock_reasons(solution: Solution, campaign: Campaign, site: Site) -> dict[int, str]:
    """By block. Those for which the fleet has no sorties or hours left are not among them."""
    calendar = campaign.calendar
    remedy = cure(solution.shortfall, site, calendar) if solution.shortfall else ""

    def reason(block: int, obstacle: Obstacle) -> str:
        closes_s = int(campaign.windows.closes_s[block])
        if obstacle is Obstacle.NO_UNIT and site.grounded:
            return "The units that could fly it are grounded, or stand out of its reach. Allow another on it."
        if obstacle is Obstacle.NO_UNIT:
            return "No unit that is allowed on it can fly it from its base. Allow another, or let units move."
        if obstacle is Obstacle.DEADLINE:
            return (
                f"It does not fit before the deadline, {local_text(calendar, calendar.deadline_s)}. {remedy}"
            )
        if obstacle is Obstacle.WINDOW:
            return f"It does not fit before its window closes, {local_text(calendar, closes_s)}. {remedy}"
        if closes_s <= 0:
            return f"Its window closed at {local_text(calendar, closes_s)}, before the start."
        until = f", which closes at {local_text(calendar, closes_s)}," if closes_s < FOREVER_S else ""
        return (
            f"No sortie to it fits both its window{until} and the flying hours. Widen the one or the other."
        )

    return {
        block: reason(block, why) for block, why in solution.obstacles.items() if why is not Obstacle.FLEET
    }
