"""Proves a bound on the route model where its sorties are too many to list. Start at `tree`."""
