"""A clear-sky estimate of a fixed solar plant's power.

The sun's place follows Spencer's (1971) series, and the beam's strength Meinel and Meinel's (1976) rule.
"""

from __future__ import annotations

import numpy as np
from numpy import cos, sin
from numpy.typing import NDArray

from irrigation.district.pumping.electricity import Supply

DAY_S = 86400
YEAR_DAYS = 365.2425
ABOVE_THE_AIR_KW_M2 = 1.353
DIFFUSE_SHARE = 0.1  # of the beam, from the whole sky
PERFORMANCE_RATIO = 0.8  # what heat, dust, cables and the inverter leave of the rated power


def clear_sky_kw(supply: Supply, unix_s: NDArray[np.float64]) -> NDArray[np.float64]:
    """The power at each moment. The supply must give its peak power and its place."""
    assert supply.solar_peak_kw is not None and supply.latitude is not None and supply.longitude is not None
    year = 2 * np.pi * (unix_s / DAY_S - 0.5) / YEAR_DAYS
    declination = 0.006918 - 0.399912 * cos(year) + 0.070257 * sin(year) - 0.006758 * cos(2 * year)
    declination += 0.000907 * sin(2 * year) - 0.002697 * cos(3 * year) + 0.00148 * sin(3 * year)
    sundial_ahead = 0.001868 * cos(year) - 0.032077 * sin(year) - 0.014615 * cos(2 * year) - 0.040849 * sin(2 * year)
    hour_angle = 2 * np.pi * (unix_s / DAY_S - 0.5) + np.radians(supply.longitude) + sundial_ahead

    facing = 180.0 * (supply.latitude >= 0) if supply.azimuth_deg is None else supply.azimuth_deg
    latitude, tilt, azimuth = np.radians((supply.latitude, supply.tilt_deg, facing))
    east = -cos(declination) * sin(hour_angle)
    north = cos(latitude) * sin(declination) - sin(latitude) * cos(declination) * cos(hour_angle)
    up = sin(latitude) * sin(declination) + cos(latitude) * cos(declination) * cos(hour_angle)
    on_panel = sin(tilt) * (sin(azimuth) * east + cos(azimuth) * north) + cos(tilt) * up

    air_mass = 1 / np.maximum(up, 1e-3)
    beam = ABOVE_THE_AIR_KW_M2 * 0.7 ** (air_mass**0.678) * (up > 0)
    light = beam * (np.maximum(on_panel, 0.0) + DIFFUSE_SHARE * (1 + cos(tilt)) / 2)
    return supply.solar_peak_kw * PERFORMANCE_RATIO * light
