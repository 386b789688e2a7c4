"""Solvers. Each takes G and returns a Solution."""
