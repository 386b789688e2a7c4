"""The sun's height, by the Astronomical Almanac's short formulae, which are good to about 0.01°."""

import numpy as np

from otala_geo.domain.arrays import Floats

HORIZON_DEG = -0.833  # the height of the sun's centre at sunrise and sunset, without refraction
_NOON_2000_MIN = 15_778_800  # noon UTC on 1 January 2000


def height_deg(time_min: Floats, longitude: Floats, latitude: Floats) -> Floats:
    hour_angle, declination = _position(time_min, longitude)
    north = np.radians(latitude)
    sine = np.sin(north) * np.sin(declination) + np.cos(north) * np.cos(declination) * np.cos(hour_angle)
    return np.asarray(np.degrees(np.arcsin(sine.clip(-1, 1))))


def lowest_deg(from_min: Floats, to_min: Floats, longitude: Floats, latitude: Floats) -> Floats:
    """The sun is lowest at one end of a span of time, or at a solar midnight within it."""
    to_midnight_min = (0.5 - _position(from_min, longitude)[0] / (2 * np.pi)) % 1 * 1440
    times_min = np.array([from_min, to_min, np.minimum(from_min + to_midnight_min, to_min)])
    return np.asarray(height_deg(times_min, longitude, latitude).min(axis=0))


def _position(time_min: Floats, longitude: Floats) -> tuple[Floats, Floats]:
    """The hour angle and the declination, in radians."""
    days = (time_min - _NOON_2000_MIN) / 1440
    anomaly = np.radians(357.528 + 0.9856003 * days)
    ecliptic = np.radians(280.460 + 0.9856474 * days + 1.915 * np.sin(anomaly) + 0.020 * np.sin(2 * anomaly))
    tilt = np.radians(23.439 - 4e-7 * days)
    right_ascension = np.arctan2(np.cos(tilt) * np.sin(ecliptic), np.cos(ecliptic))
    sidereal = np.radians(280.46062 + 360.98564737 * days + longitude)
    return sidereal - right_ascension, np.arcsin(np.sin(tilt) * np.sin(ecliptic))
