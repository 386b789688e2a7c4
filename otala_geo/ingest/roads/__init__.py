"""`--roads`: the network on which trucks drive, and the launch points beside it. Start at `site.py`."""
