"""The checker's own measurements. They word no faults."""
