"""The timing check of 8.3.1: max hold against min hold for 15 s, in each polarisation."""

from functools import partial

import numpy as np

from planrunner.engine.steps import Context
from planrunner.measure.ceiling import ceiling
from planrunner.measure.intervals import LOOK, SWEPT_LOOK, watch
from planrunner.measure.meter import legal_sweep
from planrunner.measure.pacing import WATCH, quick_pace
from planrunner.measure.records import AmbientScan, Mask, Pose, TimingCheck
from planrunner.measure.station import Station
from planrunner.measure.traces import (
    Flags,
    amplitude,
    decibels,
    noise_threshold,
    on_grid,
    runs,
    spread,
)
from planrunner.measure.vantage import Vantage
from planrunner.results.levels import Floats
from planrunner_hal.protocols import Sweep
from planrunner_hal.terms import Polarisation, Span

INTERMITTENT = 2.0  # dB between max hold and min hold
DRIFT_REACH = 12.0  # bandwidths on each side of where a signal was seen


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


def unsteady(high: Floats, low: Floats, threshold: Floats) -> Flags:
    """Where max hold and min hold differ by more than 2 dB, beyond what noise can do."""
    quietest = decibels(amplitude(high) - amplitude(threshold))
    # Comparing neighbourhoods keeps a small wobble in frequency from counting, on a steep skirt.
    return quietest - spread(low, 1) > INTERMITTENT


def is_steady(station: Station, frequency: float, noise: float, level: float) -> bool:
    """Whether a dozen very brief looks agree, and reach a level that was seen before."""
    looks = [station.meter.peak(frequency, 0.002) for _ in range(12)]
    return not differ(max(level, *looks), min(looks), noise)


def differ(high: float, low: float, noise: float) -> bool:
    """Whether two peak readings differ by more than 2 dB, beyond what noise can do."""
    return bool(decibels(amplitude(high) - amplitude(noise) / 2) - low > INTERMITTENT)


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


def drift_sweep(station: Station, frequency: float) -> Sweep:
    """A sweep of all that a carrier is likely to wander over."""
    vantage = station.vantage
    span, step = vantage.around(Span(frequency, frequency), DRIFT_REACH), vantage.bandwidth / 8
    abilities = station.meter.abilities
    return legal_sweep(span, vantage.bandwidth, abilities, step=step, seconds=SWEPT_LOOK)
