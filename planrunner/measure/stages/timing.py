"""The timing check of 8.3.1: max hold against min hold for 15 s, in each polarisation."""

from functools import partial

import numpy as np

from planrunner.engine.steps import Context
from planrunner.measure.analysis.intervals import watch
from planrunner.measure.analysis.noise import noise_threshold
from planrunner.measure.analysis.steadiness import unsteady
from planrunner.measure.analysis.traces import on_grid, runs
from planrunner.measure.control.station import Station
from planrunner.measure.records import AmbientScan, Mask, Pose, TimingCheck
from planrunner.measure.setup.limits import ceiling
from planrunner.measure.setup.model import Vantage
from planrunner.measure.setup.pacing import quick_pace
from planrunner.measure.setup.sweeps import LOOK
from planrunner.measure.signals.checks import drift_sweep
from planrunner.standard.timing import WATCH
from planrunner_hal.terms import Polarisation


def check_timing(vantage: Vantage, context: Context) -> None:
    # The ambient scan ended in the last polarisation, and the prescan starts in the first.
    for polarisation in reversed(vantage.polarisations):
        context.item(polarisation, TimingCheck, partial(_check, vantage, context, polarisation))


def _check(vantage: Vantage, context: Context, polarisation: Polarisation) -> TimingCheck:
    (scan,) = context.inputs.all(AmbientScan)
    station = Station(context, vantage, scan.front_end, "comparing max hold with min hold")
    station.motion.go_to(Pose(None, vantage.rows[0].height, polarisation))
    seconds = max(WATCH, vantage.job.plan.eut.cycle_time or 0.0)
    frequencies, *holds = station.meter.hold(quick_pace(vantage, vantage.span).sweep, seconds, 2)
    grid = vantage.grid
    high, low = (on_grid(frequencies, held, grid) for held in holds)

    threshold = np.maximum(noise_threshold(high), context.inputs.load(scan.traces)["threshold"]) + 1
    varying = (high > threshold) & unsteady(high, low, threshold)
    for mask in context.inputs.all(Mask):
        varying &= (grid < mask.span.start) | (grid > mask.span.stop)
    peaks = [run.start + int(high[run].argmax()) for run in runs(varying, gap=16)]
    excess = high - ceiling(vantage, grid, polarisation)
    interval = None
    if peaks:
        # The other suspects get their own intervals later. This one paces the prescan.
        strongest = max(peaks, key=lambda index: excess[index])
        interval = _interval(station, float(grid[strongest]), float(high[strongest]))
    return TimingCheck(
        vantage=vantage.key,
        pose=station.motion.pose(),
        seconds=seconds,
        front_end=station.meter.front_end,
        traces=context.save("timing", {"frequencies": grid, "high": high, "low": low}),
        intermittent=tuple(grid[peaks].tolist()),
        interval=interval,
    )


def _interval(station: Station, frequency: float, level: float) -> float | None:
    series = watch(
        partial(station.meter.peak, frequency, LOOK),
        LOOK + station.meter.abilities.reading_overhead,
        level - 3,
        station.vantage.job.plan.eut.cycle_time,
    )
    repeats = series.top >= level - 3 and series.seconds >= 2 * series.interval
    if not repeats or series.smooth:
        return None
    # A carrier that wanders in and out of the filter is always there for a sweep.
    sweeps = station.meter.sweeps(drift_sweep(station, frequency), series.interval, 3)
    return series.interval if any(each.levels.max() < level - 6 for each in sweeps) else None
