"""Builds a solution block by block, for the solvers that need a start or leave blocks over."""
