"""Sampling each emission's envelope at its maximum, frequency by frequency."""

import math
from collections import Counter
from functools import partial

import numpy as np
from msgspec.structs import replace

from planrunner.documents.methods import ApdSettings
from planrunner.engine.steps import Context, Evidence, TraceFile
from planrunner.measure.control.receiver import spares_the_mixer, uneven
from planrunner.measure.control.station import Station
from planrunner.measure.records import Measurement, Observation, Position
from planrunner.measure.setup.limits import terms
from planrunner.measure.setup.model import Setup
from planrunner.measure.setup.sweeps import more_attenuation
from planrunner.methods.apd.carriers import Carrier, average_detector, find_carrier
from planrunner.results.model import Term
from planrunner.standard import apd
from planrunner.units import format_frequency
from planrunner_hal.protocols import FrontEnd, Tuning
from planrunner_hal.terms import Detector, Span

CYCLES = 10  # of a repeating emission that the sampling covers at least
_CAPTURES = Span(10, 200)  # at one frequency
_LEAST_SAMPLES = 100_000
_HIDES = 1.0  # dB over a limit; a carrier under a lower peak is within the error of a search


class Sampled(Observation, frozen=True, kw_only=True, tag="apd"):
    """The envelope at one frequency. Arrays: levels, in hundredths of a dB, and their counts."""

    emission: float  # the frequency of the final that it belongs to
    frequency: float
    position: Position
    seconds: float
    independent: int
    overloaded: bool
    histogram: TraceFile
    of_carrier: bool = False  # taken where the average is highest, and not the peak


def distribution(evidence: Evidence, record: Sampled) -> apd.Distribution:
    """Of the readings."""
    arrays = evidence.load(record.histogram)
    return apd.Distribution(arrays["levels"] / 100, arrays["counts"], record.independent)


def terms_at(setup: Setup, frequency: float, position: Position) -> list[Term]:
    """From a reading to a level at 3 m. The method puts its own line last among the limits."""
    return terms(setup, frequency, position.polarisation, setup.job.test.limits[-1].lines[0])


def whole_steps(setup: Setup, settings: ApdSettings, measured: Measurement) -> list[float]:
    """Frequencies a bandwidth apart, over the plan's span and all that the emission wandered."""
    centre, step = measured.frequency, setup.bandwidth
    below = max(settings.span / 2, centre - measured.wandered.start - step / 4)
    above = max(settings.span / 2, measured.wandered.stop - centre - step / 4)
    numbers = range(-math.ceil(below / step), math.ceil(above / step) + 1)
    return [centre + number * step for number in numbers if centre + number * step in setup.span]


def half_steps(
    setup: Setup, settings: ApdSettings, evidence: Evidence, records: list[Sampled]
) -> list[float]:
    """The frequencies between the whole steps, beside those within 6 dB of a limit."""
    covered = Span(records[0].frequency, records[-1].frequency)
    halves = {
        round(record.frequency + side * setup.bandwidth / 2, 3)
        for record in records
        if _is_near(setup, settings, evidence, record)
        for side in (-1, 1)
    }
    return sorted(each for each in halves if each in covered)


def sample_emissions(settings: ApdSettings, setup: Setup, context: Context) -> None:
    emissions = {each.frequency: each for each in context.inputs.all(Measurement)}
    least = settings.selection_level - (apd.NEAR_LIMIT if settings.threshold is None else 0.0)
    for measured in emissions.values():
        added = sum(term.db for term in terms_at(setup, measured.frequency, measured.position))
        if measured.readings[Detector.PEAK] + added <= least:
            continue
        sample = partial(_sampled, setup, settings, context, measured)
        records = [sample(each) for each in whole_steps(setup, settings, measured)]
        for frequency in half_steps(setup, settings, context.inputs, records):
            sample(frequency)
        detector = average_detector(setup)
        if detector and may_hide_a_carrier(setup, settings, context.inputs, measured, records):
            find = partial(find_carrier, setup, context, measured, detector)
            carrier = context.item(f"{measured.frequency:.0f}/carrier", Carrier, find)
            again = partial(_sample_carrier, setup, settings, context, measured, carrier)
            context.item(f"{measured.frequency:.0f}/carrier-apd", Sampled, again)


def may_hide_a_carrier(
    setup: Setup,
    settings: ApdSettings,
    evidence: Evidence,
    measured: Measurement,
    records: list[Sampled],
) -> bool:
    """Whether an emission meets a limit with its peak over it, so a failure could lie under."""
    added = sum(term.db for term in terms_at(setup, measured.frequency, measured.position))
    found = [distribution(evidence, each) for each in records]
    return any(
        measured.readings[Detector.PEAK] + added > pair.level + _HIDES
        and all(each.level_at(pair.probability) + added <= pair.level for each in found)
        for pair in settings.pairs
    )


def _sample_carrier(
    setup: Setup, settings: ApdSettings, context: Context, measured: Measurement, carrier: Carrier
) -> Sampled:
    there = replace(measured, position=carrier.position)
    return replace(_sample(setup, settings, context, there, carrier.frequency), of_carrier=True)


def _is_near(setup: Setup, settings: ApdSettings, evidence: Evidence, record: Sampled) -> bool:
    added = sum(term.db for term in terms_at(setup, record.frequency, record.position))
    found = distribution(evidence, record)
    return any(
        found.level_at(pair.probability) + added >= pair.level - apd.NEAR_LIMIT
        for pair in settings.pairs
    )


def _sampled(
    setup: Setup,
    settings: ApdSettings,
    context: Context,
    measured: Measurement,
    frequency: float,
) -> Sampled:
    sample = partial(_sample, setup, settings, context, measured, frequency)
    return context.item(f"{measured.frequency:.0f}/{frequency:.0f}", Sampled, sample)


def _sample(
    setup: Setup,
    settings: ApdSettings,
    context: Context,
    measured: Measurement,
    frequency: float,
) -> Sampled:
    activity = f"sampling {format_frequency(frequency)}"
    station = Station(context, setup, measured.front_end, activity)
    station.positioners.go_to(measured.position)
    front_end = _with_headroom(station, measured.readings[Detector.PEAK])
    seconds = max(settings.time, CYCLES * measured.interval)
    counts: Counter[int] = Counter()
    spent, independent, overloaded = 0.0, 0, False
    for dwell, count in _captures(station, settings, seconds):
        tuning = Tuning(
            frequency=frequency, bandwidth=setup.bandwidth, dwell=dwell, front_end=front_end
        )
        samples = station.receiver.sample(tuning, count)
        levels, each = np.unique(np.ceil(samples.levels * 100).astype(int), return_counts=True)
        counts.update(dict(zip(levels.tolist(), each.tolist(), strict=True)))
        spent, overloaded = spent + dwell, overloaded or samples.overloaded
        independent += apd.independent_samples(count, dwell, setup.bandwidth)
    levels, each = np.array(sorted(counts.items())).T
    return Sampled(
        setup=setup.key,
        emission=measured.frequency,
        frequency=frequency,
        position=measured.position,
        seconds=spent,
        independent=independent,
        overloaded=overloaded,
        histogram=context.save("apd", {"levels": levels, "counts": each}),
    )


def _captures(station: Station, settings: ApdSettings, seconds: float) -> list[tuple[float, int]]:
    """Each capture's dwell and count. The dwells differ, or samples could keep step with pulses."""
    abilities, bandwidth = station.receiver.abilities, station.setup.bandwidth
    wanted = apd.WANTED_EVENTS / min(pair.probability for pair in settings.pairs)
    wanted = min(max(wanted, _LEAST_SAMPLES), seconds * bandwidth)
    captures = math.ceil(_CAPTURES.clamp(wanted / abilities.max_samples))
    captures = max(captures, math.ceil(seconds / abilities.dwell.stop))
    count = min(math.ceil(wanted / captures), abilities.max_samples)
    dwells = (seconds / captures * (1 + uneven(n) / 20) for n in range(1, captures + 1))
    return [(abilities.dwell.clamp(dwell), count) for dwell in dwells]


def _with_headroom(station: Station, peak: float) -> FrontEnd:
    """Leave room for levels 5 dB over the peak (7.3.6.5.1, step 5)."""
    front_end = station.receiver.front_end
    if spares_the_mixer(peak + apd.HEADROOM, front_end):
        return front_end
    attenuation = more_attenuation(station.receiver.abilities, front_end.attenuation, apd.HEADROOM)
    return FrontEnd(attenuation=attenuation, preamplifier=front_end.preamplifier)
