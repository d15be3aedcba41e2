"""The direct and reflected rays over a ground plane, and what a few fixed heights can miss.

The note under table 4 promises a loss of 3 dB at most. At 3 m it can reach 13 dB, so the loss is
worked out here for each frequency.
"""

from functools import cache
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from planrunner.standard.far_field import SPEED_OF_LIGHT, wavelength
from planrunner_hal.terms import Polarisation, Span

Floats = NDArray[np.float64]

AUTO_LOSS = 3.0
_FREQUENCIES = np.concatenate([np.arange(30e6, 250e6, 5e6), np.arange(250e6, 1001e6, 7.5e6)])
_AUTO_BANDS = (Span(30e6, 100e6), Span(100e6, 250e6), Span(250e6, 500e6), Span(500e6, 1e9))


def power_gain(
    frequency: ArrayLike,
    source: ArrayLike,
    antenna: ArrayLike,
    distance: float,
    polarisation: Polarisation,
) -> Floats:
    """The square of the field from a small dipole, per unit at 1 m. The arguments broadcast."""
    direct = np.hypot(distance, np.subtract(antenna, source))
    reflected = np.hypot(distance, np.add(antenna, source))
    if polarisation is Polarisation.HORIZONTAL:
        first, second = 1 / direct, -1 / reflected
    else:
        first, second = distance**2 / direct**3, distance**2 / reflected**3
    # Single precision is ample for a phase, and its cosine is many times quicker.
    lag = 2 * np.pi / SPEED_OF_LIGHT * (reflected - direct)
    phase = np.multiply(frequency, lag, dtype="float32")
    return np.asarray(first**2 + second**2 + 2 * first * second * np.cos(phase))


def fringe_spacing(frequency: float, distance: float, highest_source: float) -> float:
    """The least distance between two maxima of a height scan."""
    return wavelength(frequency) * float(np.hypot(distance, highest_source)) / (2 * highest_source)


def worst_loss(
    frequencies: Floats,
    heights: tuple[float, ...],
    *,
    distance: float,
    polarisation: Polarisation,
    scan: Span,
    sources: Span,
) -> Floats:
    """The most, in dB, that the best of `heights` reads under the best of a whole scan."""
    worst = _worst_on_grid(heights, distance, polarisation, scan, sources)
    # The loss is jagged in frequency, so each stretch of the grid takes the worse of its ends.
    stretch = np.clip(np.searchsorted(_FREQUENCIES, frequencies), 1, len(worst) - 1)
    return np.asarray(np.maximum(worst[stretch - 1], worst[stretch]))


def height_losses(
    frequency: float,
    heights: Floats,
    *,
    distance: float,
    polarisation: Polarisation,
    scan: Span,
    sources: Span,
) -> Floats:
    """In dB, against the best of a whole scan: a row for each source, a column for each height."""
    every = np.append(_grid(scan, 0.04), heights)
    gain = power_gain(frequency, _grid(sources, 0.025)[:, None], every, distance, polarisation)
    best = gain[:, : -len(heights)].max(axis=1, keepdims=True)
    return np.asarray(10 * np.log10(best / np.maximum(gain[:, -len(heights) :], 1e-12)))


@cache
def fewest_heights(
    span: Span, *, distance: float, polarisation: Polarisation, scan: Span, sources: Span
) -> list[tuple[Span, tuple[float, ...]]]:
    """The fewest heights on a 10 cm grid that lose at most 3 dB, and the bands that need each."""
    heights = _grid(scan, 0.1).round(2)
    good = _losses(heights, distance, polarisation, scan, sources) <= AUTO_LOSS

    def cases(band: Span) -> NDArray[np.bool_]:
        first, last = np.searchsorted(_FREQUENCIES, (band.start, band.stop))
        return good[max(first - 1, 0) : last + 1].reshape(-1, len(heights))

    # A rotation takes the same time however much it sweeps, so heights are chosen for the whole
    # span. Each band then leaves out those that it can do without.
    chosen = _smallest_cover(cases(span))
    bands = [band for each in _AUTO_BANDS if (band := each.overlap(span))]
    return [
        (band, tuple(heights[chosen][_smallest_cover(cases(band)[:, chosen])].tolist()))
        for band in bands
    ]


def _smallest_cover(good: NDArray[np.bool_]) -> list[int]:
    """The fewest columns that leave no row without a True."""
    # One integer for each column, with a bit for each row, makes the exhaustive search quick.
    rows = np.unique(good[good.any(axis=1)], axis=0)
    masks = [int.from_bytes(np.packbits(column).tobytes()) for column in rows.T]
    everything = int.from_bytes(np.packbits(np.ones(len(rows), bool)).tobytes())
    for count in range(1, len(masks)):
        for columns in combinations(range(len(masks)), count):
            covered = 0
            for column in columns:
                covered |= masks[column]
            if covered == everything:
                return list(columns)
    return list(range(len(masks)))


@cache
def _worst_on_grid(
    heights: tuple[float, ...],
    distance: float,
    polarisation: Polarisation,
    scan: Span,
    sources: Span,
) -> Floats:
    losses = _losses(np.array(heights), distance, polarisation, scan, sources)
    return np.asarray(np.maximum(losses.min(axis=2).max(axis=1), 0.0))


def _losses(
    heights: Floats, distance: float, polarisation: Polarisation, scan: Span, sources: Span
) -> Floats:
    """The loss at each frequency, source height and antenna height."""
    gain = _gains(heights, distance, polarisation, sources)
    best = _best_of_scan(distance, polarisation, scan, sources)
    return np.asarray(10 * np.log10(best / np.maximum(gain, 1e-12)))


@cache
def _best_of_scan(distance: float, polarisation: Polarisation, scan: Span, sources: Span) -> Floats:
    gain = _gains(_grid(scan, 0.04), distance, polarisation, sources)
    return np.asarray(gain.max(axis=2, keepdims=True))


def _gains(heights: Floats, distance: float, polarisation: Polarisation, sources: Span) -> Floats:
    source = _grid(sources, 0.025)[:, None]
    return power_gain(_FREQUENCIES[:, None, None], source, heights, distance, polarisation)


def _grid(span: Span, step: float) -> Floats:
    return np.linspace(span.start, span.stop, round(span.width / step) + 1)
