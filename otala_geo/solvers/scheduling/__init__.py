"""Deals a routing's sorties into duties, and mends it wherever the clock does not agree with it.

The method is ruin and recreate under simulated annealing, as in the search, but on a timetable that keeps
every rule at every step. A step takes some blocks or whole sorties out, and puts each back at its cheapest
place among those that can be timed. So the clock decides the aircraft, the airfields and the sorties, as well
as the times. Start at `strategy.py`; `kernels/insertion.py` is the heart.
"""
