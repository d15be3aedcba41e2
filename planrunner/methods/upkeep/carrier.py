"""Stepping the generator and the receiver together, with no setting changed between sweeps."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from planrunner.documents.bench import TRANSDUCERS, Element
from planrunner.documents.upkeep import PathCalibrationTest, SiteAttenuationTest
from planrunner.engine.steps import Context, Record
from planrunner.measure.control.station import Station
from planrunner.measure.setup.job import Job
from planrunner.measure.setup.model import Setup
from planrunner.measure.setup.sweeps import more_attenuation
from planrunner.methods.generator import carrier_detector, transmitting
from planrunner.methods.upkeep.steps import reading_time
from planrunner.problems import Problem
from planrunner_hal.protocols import FrontEnd
from planrunner_hal.terms import MILLIWATT, Polarisation

Stage = Literal["before", "inserted", "after"]
Transmitting = Job[PathCalibrationTest | SiteAttenuationTest]

BACK_OFF = 10.0  # dB, for the check of compression
_ATTENUATION = 10.0  # dB: it gives the receiver's input a good match
_MIXER_LEVEL = 87.0  # dBµV: 16 dB under the overload of B.2, which leaves room for a wrong table
_OWN_PREAMPLIFIER = 20.0  # dB, in a typical receiver
_AMPLIFIED_LEVEL = 97.0  # dBµV at a preamplifier's output: 20 dB under a usual compression point
_USUAL_GAIN = 40.0  # dB, for a preamplifier beyond the end of its table
_DWELL = 0.01
_SETTLING = 20.0  # times 1/bandwidth, for a narrow filter


class CarrierSweep(Record, frozen=True, tag="carrier-sweep"):
    """Readings along cables alone."""

    part: str  # of the test's range
    stage: Stage
    frequencies: tuple[float, ...]
    powers: tuple[float, ...]
    noise: tuple[float, ...]  # with the generator off
    levels: tuple[float, ...]
    backed_off: tuple[float, ...]  # empty for the sweep after
    overloaded: bool


@dataclass(frozen=True)
class Carriers:
    """The generator's frequencies and powers in one part of a test's range."""

    part: str
    setup: Setup
    frequencies: tuple[float, ...]
    powers: tuple[float, ...]

    @property
    def dwell(self) -> float:
        return max(_DWELL, _SETTLING / self.setup.bandwidth)

    def time(self, readings_each: float) -> float:
        return len(self.frequencies) * readings_each * reading_time(self.setup, self.dwell)

    def station(self, context: Context, activity: str) -> Station:
        return Station(context, self.setup, front_end(self.setup), activity)

    def read(self, station: Station, frequency: float) -> float:
        used = carrier_detector(self.setup.job)
        return station.receiver.read(frequency, self.dwell, (used,))[used]

    def overloaded(self, station: Station) -> bool:
        """Another attenuation has another error, which the difference of two sweeps would keep."""
        return station.receiver.overloaded or station.receiver.front_end != front_end(self.setup)

    def sweep(self, stage: Stage, context: Context) -> None:
        context.item(self.part, CarrierSweep, lambda: self._sweep(stage, context))

    def _sweep(self, stage: Stage, context: Context) -> CarrierSweep:
        station = self.station(context, "")
        noise = tuple(self.read(station, each) for each in self.frequencies)
        levels = tuple(self._levels(station, 0.0))
        backed_off = () if stage == "after" else tuple(self._levels(station, BACK_OFF))
        return CarrierSweep(
            part=self.part,
            stage=stage,
            frequencies=self.frequencies,
            powers=self.powers,
            noise=noise,
            levels=levels,
            backed_off=backed_off,
            overloaded=self.overloaded(station),
        )

    def _levels(self, station: Station, less: float) -> list[float]:
        levels = []
        with transmitting(station.context) as generator:
            for frequency, power in zip(self.frequencies, self.powers, strict=True):
                station.context.progress(f"{frequency / 1e6:g} MHz at {power - less:g} dBm")
                generator.emit(frequency, power - less)
                levels.append(self.read(station, frequency))
        return levels


def front_end(setup: Setup) -> FrontEnd:
    asked, receiver = setup.job.test.receiver, setup.job.abilities.receiver
    usual = more_attenuation(receiver, 0.0, _ATTENUATION)
    attenuation = usual if asked.attenuation is None else asked.attenuation
    return FrontEnd(attenuation=attenuation, preamplifier=bool(asked.preamplifier))


def highest_power(setup: Setup, chain: Sequence[Element], frequency: float) -> float:
    """The most dBm into a chain that overdrive neither a preamplifier in it nor the receiver."""
    gain, allowed = 0.0, []
    for element in (each for each in chain if each.kind not in TRANSDUCERS):
        gain += _gain(element, frequency)
        if element.kind == "preamplifier":
            allowed.append(_AMPLIFIED_LEVEL - gain)
    used = front_end(setup)
    taken_off = min(used.attenuation, _ATTENUATION) - _OWN_PREAMPLIFIER * used.preamplifier
    return min([*allowed, _MIXER_LEVEL + taken_off - gain]) - MILLIWATT


def _gain(element: Element, frequency: float) -> float:
    """By the bench's table. Where that doesn't reach, the most that is likely."""
    value = float(element.curves[Polarisation.HORIZONTAL].at(frequency))
    if element.kind == "preamplifier":
        return _USUAL_GAIN if math.isnan(value) else value
    return 0.0 if math.isnan(value) else -value


def within_ceiling(job: Transmitting, wanted: float) -> float:
    """Every power that the generator is set to comes from here, or is less than one that does."""
    generator = job.abilities.generator
    assert generator, "the preflight check refuses a bench without one"
    power = max(math.floor(wanted), generator.power.start + BACK_OFF)
    return float(min(power, job.test.max_power, generator.power.stop))


def ceiling_problems(job: Transmitting) -> Iterator[Problem]:
    generator = job.abilities.generator
    if generator and job.test.max_power < (least := generator.power.start + BACK_OFF):
        yield Problem(
            f"test {job.test.id!r} needs a level {BACK_OFF:g} dB under its `max_power`, "
            f"but the generator goes down to only {generator.power.start:g} dBm",
            f"Raise `max_power` to {least:g} dBm or more.",
            job.test.source.at("max_power"),
        )
