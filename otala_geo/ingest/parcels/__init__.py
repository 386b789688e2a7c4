"""The parcels: their records, their outlines, and the treatment that each asks for."""
