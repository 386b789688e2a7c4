"""Files for guidance systems, which are given ground and find their own lines on it."""
