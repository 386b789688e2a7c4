"""Plans set side by side."""
