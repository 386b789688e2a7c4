"""Flyable paths: turns of limited radius, and detours round no-fly zones."""
