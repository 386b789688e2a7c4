"""Cuts a problem into subproblems, each a group of neighbouring sorties with a share of the fleet."""
