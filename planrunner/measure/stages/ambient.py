"""The scan with the EUT off: sensitivity, the noise floor, and the ambients (6.1, annex A)."""

from functools import partial

import numpy as np

from planrunner.engine.steps import Context
from planrunner.measure.analysis.noise import noise_threshold
from planrunner.measure.analysis.traces import on_grid, runs
from planrunner.measure.control.station import Station
from planrunner.measure.records import AmbientScan, Mask, Pose
from planrunner.measure.setup.limits import ceiling, ceiling_over, excesses, lines_at
from planrunner.measure.setup.model import Vantage
from planrunner.measure.setup.pacing import quick_pace
from planrunner.measure.setup.sweeps import (
    SWEPT_LOOK,
    legal_sweep,
    mask_sweep,
    more_attenuation,
    sweep_time,
)
from planrunner.results.levels import Floats
from planrunner.standard.ambients import NEGLIGIBLE, UNMODULATED
from planrunner.standard.bands import swept_time
from planrunner_hal.protocols import FrontEnd, Sweep
from planrunner_hal.terms import Detector, Span

SWEEPS = 3  # in each polarisation
_WANTED_HEADROOM = 25.0  # of the limit over the noise: room for a back lobe to show
_LONGEST_LOOK = 5.0  # seconds for one narrow sweep under an ambient


def scan_ambient(vantage: Vantage, context: Context) -> None:
    scan = context.item("scan", AmbientScan, partial(_scan, vantage, context))
    if not vantage.job.plan.eut.can_switch_off:
        return
    traces = context.inputs.load(scan.traces)
    held = np.array([traces[polarisation] for polarisation in vantage.polarisations])
    occupied = held.max(axis=0) > traces["threshold"]
    for number, run in enumerate(runs(occupied, gap=8)):
        context.item(
            f"ambient-{number}", Mask, partial(_mask, vantage, context, scan.front_end, held, run)
        )


def _scan(vantage: Vantage, context: Context) -> AmbientScan:
    choices = _front_ends(vantage)
    station = Station(context, vantage, choices[0], "scanning with the EUT off")
    sweep = quick_pace(vantage, vantage.span).sweep
    held: dict[str, Floats] = {}
    for polarisation in vantage.polarisations:
        station.motion.go_to(Pose(None, vantage.rows[0].height, polarisation))
        if not held:
            _choose_front_end(station, sweep, choices)
        frequencies, high, _ = station.meter.hold(sweep, 0.0, SWEEPS)
        held[str(polarisation)] = on_grid(frequencies, high, vantage.grid)
    threshold = noise_threshold(np.max(list(held.values()), axis=0))
    return AmbientScan(
        vantage=vantage.site_key,
        front_end=station.meter.front_end,
        traces=context.save(
            "ambient", {"frequencies": vantage.grid, "threshold": threshold, **held}
        ),
        simulated=context.rig.simulated,
    )


def _front_ends(vantage: Vantage) -> list[FrontEnd]:
    """The settings that the plan and receiver allow, from the most robust to the most sensitive."""
    abilities, stated = vantage.job.abilities.receiver, vantage.job.test.receiver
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
    meter, polarisation = station.meter, station.motion.polarisation()
    best, most = meter.front_end, -np.inf
    for choice in choices:
        meter.front_end = choice
        trace = meter.sweep(sweep)
        limit = ceiling(station.vantage, trace.frequencies, polarisation)
        headroom = float((limit - noise_threshold(trace.levels)).min())
        if headroom < most + 2:
            break
        best, most = meter.front_end, headroom
        if headroom >= _WANTED_HEADROOM or meter.front_end != choice:
            break
    meter.front_end = best


def _mask(
    vantage: Vantage, context: Context, front_end: FrontEnd, held: Floats, run: slice
) -> Mask:
    grid = vantage.grid
    row, column = np.unravel_index(held[:, run].argmax(), held[:, run].shape)
    polarisation, frequency = vantage.polarisations[row], vantage.rounded(grid[run][column])
    # The filter's skirts reach past the last point that stands out of the noise.
    span = Span(float(grid[max(run.start - 2, 0)]), float(grid[min(run.stop + 1, len(grid) - 1)]))
    mask = partial(Mask, vantage=vantage.site_key, span=span, polarisation=polarisation)
    peak = float(held[:, run].max())
    loss = max(vantage.worst_loss(grid[run], each).max() for each in vantage.polarisations)
    if peak + loss + vantage.margin < ceiling_over(vantage, span, polarisation):
        return mask(frequency=frequency, readings={Detector.PEAK: peak})

    station = Station(context, vantage, front_end, "looking at an ambient")
    station.motion.go_to(Pose(None, None, polarisation))
    abilities, step = station.meter.abilities, vantage.bandwidth / 8
    sweep = legal_sweep(span, vantage.bandwidth, abilities, step=step, seconds=SWEPT_LOOK)
    frequencies, high, _ = station.meter.hold(sweep, 0.0, 3)
    frequency = vantage.rounded(float(np.median(frequencies[high >= high.max() - 1])))
    wanted = {Detector.AVERAGE, *(line.detector for _, line in lines_at(vantage, frequency))}
    detectors = sorted(wanted & abilities.detectors | {Detector.PEAK})
    readings = station.meter.read(frequency, 1.0, tuple(detectors))
    carrier = readings[Detector.PEAK] - readings.get(Detector.AVERAGE, -np.inf) < 2 * UNMODULATED
    over = max(excesses(vantage, readings, frequency, polarisation, span))
    bandwidth = _look_bandwidth(vantage, span, over, carrier)
    background = {}
    for each in sorted(vantage.polarisations, key=lambda each: each is not polarisation):
        station.motion.go_to(Pose(None, None, each))
        sweep = mask_sweep(vantage, span, bandwidth)
        background[str(each)] = station.meter.hold(sweep, 0.0, 5)[1]
    return mask(
        frequency=frequency,
        readings=readings,
        carrier=carrier,
        bandwidth=bandwidth,
        background=context.save("background", background),
    )


def _look_bandwidth(vantage: Vantage, span: Span, over: float, carrier: bool) -> float:
    """The bandwidth in which to look under an ambient that is `over` the limit by so many dB."""
    # The standard bandwidth passes every kind of emission, so it is kept while the total can be
    # judged as it is (6.1.1), or the ambient is steady enough to be taken off (A.5).
    if over <= 0 or (carrier and over <= NEGLIGIBLE):
        return vantage.bandwidth
    abilities = vantage.job.abilities.receiver
    narrower = [
        each
        for each in reversed(abilities.bandwidths)
        if each <= vantage.bandwidth / 10
        and swept_time(span.width, each) <= _LONGEST_LOOK
        and sweep_time(mask_sweep(vantage, span, each), abilities) <= 2 * _LONGEST_LOOK
    ]
    enough = (
        each for each in narrower if carrier or 10 * np.log10(vantage.bandwidth / each) > over + 6
    )
    return next(enough, narrower[-1] if narrower else vantage.bandwidth)
