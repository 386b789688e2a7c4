"""Guidance systems' logs, read as flights."""
