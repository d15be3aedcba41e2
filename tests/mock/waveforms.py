"""An independent receiver: it filters a sampled waveform and steps each detector through it."""

import math

import numpy as np

from planrunner_hal.terms import Detector


def filtered(baseband, rate, bandwidth):
    """The envelope of a periodic waveform after a Gaussian filter that is 6 dB down at ±B/2."""
    offsets = np.fft.fftfreq(len(baseband), 1 / rate)
    return abs(np.fft.ifft(np.fft.fft(baseband) * 0.5 ** ((2 * offsets / bandwidth) ** 2)))


def rectified(envelope, rate, diode, discharge):
    """A diode that charges a capacitor, with its current averaged over a cycle of the IF."""
    cycle = np.cos(np.linspace(0, math.pi, 200))
    ratios = np.linspace(0, 1, 2001)
    current = np.trapezoid(np.maximum(cycle - ratios[:, None], 0), dx=1 / 199).tolist()
    charge, charges = 0.0, []
    for level in envelope.tolist():
        inflow = level * current[round(2000 * charge / level)] if level > charge else 0.0
        charge += (inflow / diode - charge / discharge) / rate
        charges.append(charge)
    return np.array(charges)


def metered(drive, rate, constant):
    """A critically damped meter, by convolution with its impulse response."""
    time = np.arange(len(drive)) / rate
    response = time / constant**2 * np.exp(-time / constant) / rate
    size = 2 * len(drive)
    return np.fft.irfft(np.fft.rfft(drive, size) * np.fft.rfft(response, size))[: len(drive)].max()


def band_a_readings(envelope, rate):
    """Each detector's reading in dB, for a carrier of 1."""
    constants = (45e-3 / 2.94, 0.5)
    carrier = rectified(np.ones(int(rate)), rate, *constants)[-1]
    amplitudes = {
        Detector.PEAK: envelope.max(),
        Detector.QUASI_PEAK: metered(rectified(envelope, rate, *constants), rate, 0.16) / carrier,
        Detector.AVERAGE: envelope.mean(),
        Detector.CISPR_AVERAGE: metered(envelope, rate, 0.16),
        Detector.RMS: math.sqrt((envelope**2).mean()),
    }
    return {detector: 20 * math.log10(each) for detector, each in amplitudes.items()}
