"""A plan as files: its GeoPackage, the report and the cockpit formats."""
