"""The record's file: a GeoPackage that is changed in place, one SQLite transaction at a time."""
