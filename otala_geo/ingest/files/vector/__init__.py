"""GIS files of the listed formats, to shapes and attributes."""
