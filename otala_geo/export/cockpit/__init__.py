"""Files for guidance systems and autopilots."""
