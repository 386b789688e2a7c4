"""The candidate airfields, and which of them are near enough to matter."""
