"""Missions for ArduPilot and PX4. Start at `files.py`."""
