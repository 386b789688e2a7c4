"""Says why a parcel is not treated, and what would cure it. Start at `parcels.py`."""
