"""The true field of a scene, by brute force, from the formulas in docs/scenes.md.

Nothing here calls the mock or the procedure, so an error in either can't cancel.
"""

import math
import random
from dataclasses import replace

import numpy as np

from benchmarks.weighting import quasi_peak_weight

AZIMUTHS = np.arange(0.0, 360.0, 1.0)[:, None]
POLARISATIONS = ("horizontal", "vertical")


def class_b(frequency, distance):
    """CISPR 32 class B, quasi-peak, at 3 m or 10 m."""
    return (30.0 if frequency <= 230e6 else 37.0) + (10.0 if distance == 3 else 0.0)


def class_b_average(frequency):
    """CISPR 32 class B, average, at 3 m above 1 GHz."""
    return 50.0 if frequency <= 3e9 else 54.0


def field(sources, frequency, distance, azimuth, height, polarisation, ripple=None):
    """The peak field in dBµV/m of sources that share a frequency. Positions broadcast."""
    k = 2 * math.pi * frequency / 299_792_458.0
    power = 0.0
    for source in sources:
        d = distance
        if off := source.off_centre:
            turned = np.cos(np.radians(azimuth - off.azimuth))
            d = np.sqrt(distance**2 + off.radius**2 - 2 * distance * off.radius * turned)
        r1, r2 = np.hypot(d, height - source.height), np.hypot(d, height + source.height)
        image = np.exp(-1j * k * (r2 - r1))
        if polarisation == "horizontal":
            g = np.abs(1 / r1 - image / r2)
        else:
            g = d**2 * np.abs(1 / r1**3 + image / r2**3)
        level = source.erp + 16.9 - 20 * (polarisation != source.polarisation)
        if source.beamwidth:
            offset = (azimuth - source.azimuth + 180) % 360 - 180
            level = level + np.maximum(-12 * (offset / source.beamwidth) ** 2, -20)
        power = power + g**2 * 10 ** (level / 10)
    return 10 * np.log10(power) + _ripple(ripple, frequency, height, polarisation)


def maximum(sources, frequency, distance, ripple=None, heights=(1.0, 4.0)):
    """The highest peak field at any whole degree, centimetre and polarisation."""
    source = sources[0]
    if source.pattern:  # its table's highest point is 0 dB
        return source.level
    grid = np.arange(heights[0], heights[1] + 0.005, 0.01)
    # One source on the axis is strongest when it faces the antenna.
    azimuths = AZIMUTHS if len(sources) > 1 or source.off_centre else source.azimuth
    return max(
        float(np.max(field(sources, frequency, distance, azimuths, grid, each, ripple)))
        for each in POLARISATIONS
    )


def excess(sources, distance, ripple=None):
    """How far an emission's quasi-peak maximum is over class B, at its worst frequency."""
    signal = sources[0].signal
    worst = -math.inf
    for frequency, shape, lowest in _spectrum(sources[0]):
        if 30e6 <= frequency <= 1e9:
            level = maximum(sources, frequency, distance, ripple) + shape
            worst = max(worst, level - class_b(lowest, distance))
    return worst + quasi_peak_weight(signal, sources[0].frequency) + sources[0].jitter


def at_the_step(sources, distance, ripple=None):
    """The excess at 230 MHz of a line just above it, whose skirt meets the lower limit there."""
    source, worst = sources[0], -math.inf
    for frequency, shape, lowest in _spectrum(source):
        if source.signal.kind != "broadband" and 230e6 < lowest < 230.24e6:
            skirt = -6.02 * ((lowest - 230e6) / 60e3) ** 2  # a Gaussian filter of 120 kHz
            level = maximum(sources, frequency, distance, ripple) + shape + skirt
            worst = max(worst, level - class_b(230e6, distance))
    return worst + quasi_peak_weight(source.signal, source.frequency) + source.jitter


def placed(sources, distance, over, ripple=None):
    """The same sources, all made louder or softer so that they are `over` class B by so much."""
    change = over - excess(sources, distance, ripple)
    return tuple(louder(source, change) for source in sources)


def louder(source, change):
    if source.pattern:
        return replace(source, level=source.level + change)
    return replace(source, erp=source.erp + change)


def together(emissions):
    """The most that emissions can be over the limit where they overlap: their amplitudes add.

    Each is a source and its own excess.
    """
    worst = -math.inf
    for source, _ in emissions:
        for frequency, *_ in _spectrum(source):
            shares = (over + _share(other, frequency) for other, over in emissions)
            worst = max(worst, 20 * math.log10(sum(10 ** (each / 20) for each in shares) + 1e-9))
    return worst


def _share(source, frequency):
    """A bound, in dB, on a source's excess at a frequency against its worst excess."""
    signal = source.signal
    if signal.kind == "broadband":
        width = math.hypot(120e3, signal.bandwidth)
        # Its worst frequency may lie off its centre, under a stricter limit or a higher site gain.
        off = max(abs(frequency - source.frequency) / width - 0.6, 0.0)
        return -6.02 * (2 * off) ** 2
    reach = 240e3 + signal.spread / 200 * source.frequency
    reach += abs(source.drift.frequency) if source.drift else 0.0
    orders = range(1, source.harmonics.highest + 1) if source.harmonics else (1,)
    near = any(abs(frequency - n * source.frequency) <= reach for n in orders)
    return 0.0 if near else -math.inf


def _spectrum(source):
    """Frequencies to try, each with its share in dB and the lowest frequency that it drifts to."""
    signal, centre = source.signal, source.frequency
    drift = min(source.drift.frequency, 0.0) if source.drift else 0.0
    if signal.kind == "broadband":
        width = math.hypot(120e3, signal.bandwidth)
        tried = [*(centre + width * np.linspace(-0.6, 0.6, 25)), 30e6, 230e6, 1e9]
        shapes = ((f, -6.02 * (2 * (f - centre) / width) ** 2, f) for f in tried)
        return [each for each in shapes if each[1] > -12]
    if signal.kind == "spread-spectrum":
        half = signal.spread / 200 * centre
        return [(f, 0.0, f) for f in (centre - half, centre, centre + half)]
    if harmonics := source.harmonics:
        orders = range(1, harmonics.highest + 1, 2 if harmonics.odd_only else 1)
        return [(n * centre, -harmonics.roll_off * math.log10(n), n * centre) for n in orders]
    return [(centre, 0.0, centre + drift)]


def _ripple(ripple, frequency, height, polarisation):
    if ripple is None:
        return 0.0
    draws = random.Random(ripple.seed)
    phases = [draws.random() for _ in range(4)]
    first, second = phases[:2] if polarisation == "horizontal" else phases[2:]
    slow = np.sin(2 * np.pi * (height / 1.9 + frequency / 170e6 + first))
    quick = np.sin(2 * np.pi * (height / 0.7 - frequency / 410e6 + second))
    return ripple.amplitude / 2 * (slow + quick)
