"""Makes the QGIS plugin. Its own code is in `plugin`, which runs in QGIS's Python and never in ours."""
