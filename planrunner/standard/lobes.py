"""How narrow a set-up's lobes can be, and what readings at steps of azimuth can lose by that."""

import math

import numpy as np
from numpy.typing import NDArray

from planrunner.standard.far_field import SPEED_OF_LIGHT

Floats = NDArray[np.float64]

_APERTURE = math.degrees(0.886)  # the lobe of an evenly fed line, times its length in wavelengths
_SMALL_SOURCES = 60.0  # degrees: two small dipoles in antiphase make a lobe about this wide
_SINGLE_BEAM = 15.0  # degrees: the step of 7.3.6.3 takes it that no lone beam is narrower
_CABLE_WAVELENGTHS = 2.0  # a cable radiates most of its current within this length
_LEAST_SIZE = 1.0  # metres: plugs, supplies and loads lie around even the smallest EUT
_BEHIND_A_BEAM = 20.0  # dB: a chassis scatters too much to hide a beam better than this
_RISK = 0.01  # that the highest lobe is luckier, and again that all readings are less lucky


def narrowest_lobe(
    frequencies: Floats | float, chassis: float, cables: tuple[float, ...]
) -> Floats:
    """In degrees, for a chassis so wide with cables that run out from it so far, in metres."""
    wavelength = SPEED_OF_LIGHT / np.asarray(frequencies)
    size = chassis + sum(np.minimum(run, _CABLE_WAVELENGTHS * wavelength) for run in cables)
    lobe = _APERTURE * wavelength / np.maximum(size, _LEAST_SIZE)
    return np.asarray(np.minimum(lobe, _SMALL_SOURCES))


def step_loss(step: float, lobe: Floats) -> Floats:
    """How far, in dB, the best of a turn's readings can lie under the turn's maximum.

    A reading is at most half a step off a lobe's top. But narrow lobes come from many sources,
    and so there are many of them: some reading meets one that is nearly as high.
    """
    if not step:  # nothing turns, as in situ
        return np.zeros_like(lobe)
    many = np.minimum(_half_a_step(step, lobe), sampling_loss(360 / lobe, 360 / step))
    lone = np.minimum(_half_a_step(step, np.maximum(lobe, _SINGLE_BEAM)), _BEHIND_A_BEAM)
    return np.asarray(np.maximum(many, lone))


def sampling_loss(lobes: Floats | float, readings: float) -> Floats:
    """How far, in dB, the highest of some readings can lie under the highest of all lobes.

    The power from many sources of random phase is distributed exponentially about its mean.
    """
    highest_lobe = np.log(np.asarray(lobes) / _RISK)
    highest_reading = -math.log(1 - _RISK ** (1 / max(readings, 1.0)))
    return np.asarray(10 * np.log10(np.maximum(highest_lobe / highest_reading, 1.0)))


def _half_a_step(step: float, lobe: Floats) -> Floats:
    """In dB a lobe is a parabola, 3 dB down at half its width."""
    return np.asarray(3 * (step / lobe) ** 2)
