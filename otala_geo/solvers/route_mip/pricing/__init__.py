"""Finds sorties for the route model: those of negative reduced cost, or all under a given one."""
