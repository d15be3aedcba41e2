"""The scan with the EUT off: sensitivity, the noise floor, and the ambients (6.1, annex A)."""

from functools import partial

import numpy as np

from planrunner.engine.steps import Context
from planrunner.measure.analysis.intervals import OFF
from planrunner.measure.analysis.noise import noise_threshold
from planrunner.measure.analysis.traces import NOTHING, on_grid, runs
from planrunner.measure.control.station import Station
from planrunner.measure.records import AmbientBand, AmbientScan, Position
from planrunner.measure.setup.limits import excesses, input_limit, input_limit_over, lines_at
from planrunner.measure.setup.model import Setup
from planrunner.measure.setup.pacing import quick_pace
from planrunner.measure.setup.sweeps import (
    SWEPT_READING,
    ambient_sweep,
    legal_sweep,
    more_attenuation,
    sweep_time,
)
from planrunner.measure.signals.checks import is_steady
from planrunner.results.levels import Floats
from planrunner.standard.ambients import NEGLIGIBLE, UNMODULATED
from planrunner.standard.bands import swept_time
from planrunner.standard.timing import WATCH
from planrunner_hal.protocols import FrontEnd, Sweep
from planrunner_hal.terms import Detector, Span

SWEEPS = 3  # in each polarisation
_WANTED_HEADROOM = 25.0  # of the limit over the noise: room for a back lobe to show
_GONE = 6.0  # dB under the scan's level
_LONGEST_SWEEP = 5.0  # seconds for one narrow sweep under an ambient


def scan_ambient(setup: Setup, context: Context) -> None:
    scan = context.item("scan", AmbientScan, partial(_scan, setup, context))
    if not setup.job.plan.eut.can_switch_off:
        return
    traces = context.inputs.load(scan.traces)
    held = np.array([traces[polarisation] for polarisation in setup.polarisations])
    occupied = held.max(axis=0) > traces["threshold"]
    for number, run in enumerate(runs(occupied, gap=8)):
        context.item(
            f"ambient-{number}",
            AmbientBand,
            partial(_ambient_band, setup, context, scan.front_end, held, run),
        )


def _scan(setup: Setup, context: Context) -> AmbientScan:
    choices = _front_ends(setup)
    station = Station(context, setup, choices[0], "scanning with the EUT off")
    sweep = quick_pace(setup, setup.span).sweep
    held: dict[str, Floats] = {}
    for polarisation in setup.polarisations:
        station.positioners.go_to(Position(None, setup.rows[0].height, polarisation))
        if not held:
            _choose_front_end(station, sweep, choices)
        frequencies, high, _ = station.receiver.hold(sweep, 0.0, SWEEPS)
        held[str(polarisation)] = on_grid(frequencies, high, setup.grid)
    threshold = noise_threshold(np.max(list(held.values()), axis=0))
    return AmbientScan(
        setup=setup.site_key,
        front_end=station.receiver.front_end,
        traces=context.save("ambient", {"frequencies": setup.grid, "threshold": threshold, **held}),
        simulated=context.rig.simulated,
    )


def _front_ends(setup: Setup) -> list[FrontEnd]:
    """The settings that the plan and receiver allow, from the most robust to the most sensitive."""
    abilities, stated = setup.job.abilities.receiver, setup.job.test.receiver
    attenuations = [more_attenuation(abilities, 0.0, 10.0), abilities.attenuations[0]]
    if stated.attenuation is not None:
        attenuations = [more_attenuation(abilities, 0.0, stated.attenuation)]
    choices = [
        FrontEnd(attenuation=a, preamplifier=bool(stated.preamplifier)) for a in attenuations
    ]
    if stated.preamplifier is None and abilities.has_preamplifier:
        choices.append(FrontEnd(attenuation=attenuations[-1], preamplifier=True))
    return list(dict.fromkeys(choices))


def _choose_front_end(station: Station, sweep: Sweep, choices: list[FrontEnd]) -> None:
    """Step up the sensitivity while it is short, and while a step gains some."""
    receiver, polarisation = station.receiver, station.positioners.polarisation()
    best, most = receiver.front_end, -np.inf
    for choice in choices:
        receiver.front_end = choice
        trace = receiver.sweep(sweep)
        limit = input_limit(station.setup, trace.frequencies, polarisation)
        headroom = float((limit - noise_threshold(trace.levels)).min())
        if headroom < most + 2:
            break
        best, most = receiver.front_end, headroom
        if headroom >= _WANTED_HEADROOM or receiver.front_end != choice:
            break
    receiver.front_end = best


def _ambient_band(
    setup: Setup, context: Context, front_end: FrontEnd, held: Floats, run: slice
) -> AmbientBand:
    grid = setup.grid
    row, column = np.unravel_index(held[:, run].argmax(), held[:, run].shape)
    polarisation, frequency = setup.polarisations[row], setup.rounded(grid[run][column])
    # The filter's skirts reach past the last point that stands out of the noise.
    span = Span(float(grid[max(run.start - 2, 0)]), float(grid[min(run.stop + 1, len(grid) - 1)]))
    ambient_band = partial(AmbientBand, setup=setup.site_key, span=span, polarisation=polarisation)
    peak = float(held[:, run].max())
    loss = max(setup.worst_loss(grid[run], each).max() for each in setup.polarisations)
    as_scanned = ambient_band(frequency=frequency, readings={Detector.PEAK: peak})
    if peak + loss + setup.margin < input_limit_over(setup, span, polarisation):
        return as_scanned

    station = Station(context, setup, front_end, "measuring an ambient")
    station.positioners.go_to(Position(None, None, polarisation))
    abilities, step = station.receiver.abilities, setup.bandwidth / 8
    sweep = legal_sweep(span, setup.bandwidth, abilities, step=step, seconds=SWEPT_READING)
    frequencies, high, _ = station.receiver.hold(sweep, 0.0, 3)
    frequency = setup.rounded(float(np.median(frequencies[high >= high.max() - 1])))
    wanted = {Detector.AVERAGE, *(line.detector for _, line in lines_at(setup, frequency))}
    detectors = sorted(wanted & abilities.detectors | {Detector.PEAK})
    readings = station.receiver.read(frequency, 1.0, tuple(detectors))
    carrier = readings[Detector.PEAK] - readings.get(Detector.AVERAGE, -np.inf) < 2 * UNMODULATED
    over = max(excesses(setup, readings, frequency, polarisation, span))
    # One that comes and goes has no level that could be taken off a reading.
    level = readings[Detector.PEAK]
    if level < peak - _GONE or (
        carrier and over > 0 and not is_steady(station, frequency, NOTHING, level, WATCH)
    ):
        return as_scanned
    bandwidth = _bandwidth_under(setup, span, over, carrier)
    background = {}
    for each in sorted(setup.polarisations, key=lambda each: each is not polarisation):
        station.positioners.go_to(Position(None, None, each))
        background[str(each)] = _own_trace(station, ambient_sweep(setup, span, bandwidth), level)
    return ambient_band(
        frequency=frequency,
        readings=readings,
        carrier=carrier,
        bandwidth=bandwidth,
        background=context.save("background", background),
    )


def _own_trace(station: Station, sweep: Sweep, level: float) -> Floats:
    """An ambient's max hold. A burst that is missing from it would be taken for the EUT's."""
    _, high, low = station.receiver.hold(sweep, 0.0, 5)
    least = level - 10 * np.log10(station.setup.bandwidth / sweep.bandwidth) - OFF / 2
    if high.max() > least and (high - low)[high > least].max() < OFF:
        return high
    return np.maximum(high, station.receiver.hold(sweep, WATCH)[1])


def _bandwidth_under(setup: Setup, span: Span, over: float, carrier: bool) -> float:
    """The bandwidth in which to look under an ambient that is `over` the limit by so many dB."""
    # The standard bandwidth passes every kind of emission, so it is kept while the total can be
    # judged as it is (6.1.1), or the ambient is steady enough to be taken off (A.5).
    if over <= 0 or (carrier and over <= NEGLIGIBLE):
        return setup.bandwidth
    abilities = setup.job.abilities.receiver
    narrower = [
        each
        for each in reversed(abilities.bandwidths)
        if each <= setup.bandwidth / 10
        and swept_time(span.width, each) <= _LONGEST_SWEEP
        and sweep_time(ambient_sweep(setup, span, each), abilities) <= 2 * _LONGEST_SWEEP
    ]
    enough = (
        each for each in narrower if carrier or 10 * np.log10(setup.bandwidth / each) > over + 6
    )
    return next(enough, narrower[-1] if narrower else setup.bandwidth)
