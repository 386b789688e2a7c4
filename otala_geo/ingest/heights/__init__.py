"""What a flight must clear: the terrain and obstacles."""
