"""`--weather`: a saved forecast, as a table or a reply of Open-Meteo. Nothing is downloaded."""

from otala_geo.ingest.weather.reading import read_weather

__all__ = ["read_weather"]
