"""What each run of annealing is after, as weights and temperatures."""

import math
from typing import NamedTuple


class Aim(NamedTuple):
    """Weights are for what an average sortie costs and takes, so they suit any fleet and currency."""

    cost: float  # for an average sortie's cost
    busy: float  # for an average sortie's time, of any unit
    late: float  # for an average sortie's time, added to the end of the campaign
    order: float  # for a kilometre between a unit's successive sorties
    late_focus: float  # the share of steps that ruin the end of a unit's work
    whole_sorties: bool  # whether sorties are only moved about, and at no cost
    first_temperature: float
    last_temperature: float
    effort: float  # its steps, as a share of those of CHEAP
    most_premium: float = math.inf  # the most that it may count to give a sortie to the dearest type


# The least cost. The other weights only break ties.
CHEAP = Aim(1, 0, 0.01, 2e-4, 0.0, False, 0.02, 0.001, 1.0)
# The earliest finish. Time that any unit saves counts too, since another sortie may then fit into its day.
# Cost guides it to good sorties, but must not keep a dear aircraft on the ground.
FAST = Aim(0.5, 0.3, 1, 2e-4, 0.1, False, 0.3, 0.02, 1.0, most_premium=0.25)
# The earliest finish at the same cost.
EARLY = Aim(1000, 0, 1, 2e-4, 0.5, True, 0.1, 0.005, 0.25)
# At the same cost and finish, each unit works through neighbouring ground, and seldom changes product.
TIDY = Aim(1000, 0, 0.5, 0.1, 0.0, True, 0.1, 0.005, 0.25)
