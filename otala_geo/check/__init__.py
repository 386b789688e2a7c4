"""Verifies a plan from its geometry and its own tables.

Nothing here calls the code that made the plan, so that a mistake there is not repeated here.
To add a subject, declare the columns that it reads in `form/columns.py`, write a file in `rules/`, and list
its rules in `verify.py`.
"""

from otala_geo.check.form.timing import zone_of
from otala_geo.check.new_forecast import Outlook, judge_forecast
from otala_geo.check.verify import check_plan

__all__ = ["Outlook", "check_plan", "judge_forecast", "zone_of"]
