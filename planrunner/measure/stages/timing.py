"""The timing check of 8.3.1: max hold against min hold for 15 s, in each polarisation."""

from functools import partial

import numpy as np

from planrunner.engine.steps import Context
from planrunner.measure.analysis.broadband import groups, is_narrow
from planrunner.measure.analysis.intervals import watch
from planrunner.measure.analysis.noise import noise_threshold
from planrunner.measure.analysis.steadiness import is_constant, unsteady
from planrunner.measure.analysis.traces import on_grid
from planrunner.measure.control.station import Station
from planrunner.measure.records import AmbientBand, AmbientScan, Position, TimingCheck
from planrunner.measure.setup.limits import input_limit
from planrunner.measure.setup.model import Setup
from planrunner.measure.setup.pacing import quick_pace
from planrunner.measure.setup.sweeps import READING
from planrunner.measure.signals.checks import drift_sweep
from planrunner.standard.timing import WATCH
from planrunner_hal.terms import Polarisation


def check_timing(setup: Setup, context: Context) -> None:
    # The ambient scan ended in the last polarisation, and the prescan starts in the first.
    for polarisation in reversed(setup.polarisations):
        context.item(polarisation, TimingCheck, partial(_check, setup, context, polarisation))


def _check(setup: Setup, context: Context, polarisation: Polarisation) -> TimingCheck:
    (scan,) = context.inputs.all(AmbientScan)
    station = Station(context, setup, scan.front_end, "comparing max hold with min hold")
    station.positioners.go_to(Position(None, setup.rows[0].height, polarisation))
    seconds = max(WATCH, setup.job.plan.eut.cycle_time or 0.0)
    frequencies, *holds = station.receiver.hold(quick_pace(setup, setup.span).sweep, seconds, 2)
    grid = setup.grid
    high, low = (on_grid(frequencies, held, grid) for held in holds)

    threshold = np.maximum(noise_threshold(high), context.inputs.load(scan.traces)["threshold"]) + 1
    varying = (high > threshold) & unsteady(high, low, threshold)
    for ambient_band in context.inputs.all(AmbientBand):
        varying &= (grid < ambient_band.span.start) | (grid > ambient_band.span.stop)
    peaks = {run.start + int(high[run].argmax()): run for run in groups(grid, varying)}
    excess = high - input_limit(setup, grid, polarisation)
    interval = None
    if peaks:
        # The other suspects get their own intervals later. This one paces the prescan.
        strongest = max(peaks, key=lambda index: excess[index])
        frequency, level = float(grid[strongest]), float(high[strongest])
        if is_narrow(peaks[strongest]) or not _is_quick(station, frequency, level):
            interval = _interval(station, frequency, level)
    return TimingCheck(
        setup=setup.key,
        position=station.positioners.position(),
        seconds=seconds,
        front_end=station.receiver.front_end,
        traces=context.save("timing", {"frequencies": grid, "high": high, "low": low}),
        intermittent=tuple(grid[list(peaks)].tolist()),
        interval=interval,
    )


def _is_quick(station: Station, frequency: float, level: float) -> bool:
    """Noise and most impulses differ from sweep to sweep, but are in every longer reading."""
    levels = np.array([station.receiver.peak(frequency, READING) for _ in range(10)])
    return is_constant(levels) and levels.min() >= level - 3


def _interval(station: Station, frequency: float, level: float) -> float | None:
    receiver = station.receiver
    dwell = max(READING, receiver.delay)
    series = watch(
        partial(receiver.peak, frequency, dwell),
        dwell + receiver.abilities.reading_overhead,
        receiver.delay,
        level - 3,
        station.setup.job.plan.eut.cycle_time,
    )
    repeats = series.top >= level - 3 and series.seconds >= 2 * series.interval
    if not repeats or series.smooth:
        return None
    # A carrier that wanders in and out of the filter is always there for a sweep.
    sweeps = receiver.sweeps(drift_sweep(station, frequency), series.interval, 3)
    return series.interval if any(each.levels.max() < level - 6 for each in sweeps) else None
