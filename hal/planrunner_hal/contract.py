"""The tests that every backend must pass, for pytest.

Subclass the contract of a role in a test module, and give it the fixture that it names. These
tests move axes and switch a generator on: point them only at a stand-in or at an empty chamber.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
import pytest

from planrunner_hal.clock import RealClock
from planrunner_hal.errors import InstrumentError, UnsupportedError
from planrunner_hal.opening import open_each
from planrunner_hal.protocols import (
    Axis,
    EutControl,
    FrontEnd,
    Generator,
    Mast,
    Receiver,
    Sweep,
    Switch,
    Tuning,
)
from planrunner_hal.specs import InstrumentSpec
from planrunner_hal.terms import Detector, EutState, Polarisation, Span

_BANDWIDTH = 120e3
_LEVEL_TOLERANCE = 1.0  # dB


@contextmanager
def open_instrument(role: str, spec: InstrumentSpec) -> Iterator[Any]:
    """One instrument on its own, as a bench would open it."""
    with open_each({role: spec}, RealClock()) as opened:
        if isinstance(opened[role], InstrumentError):
            raise opened[role]
        yield opened[role]


class ReceiverContract:
    """Needs `receiver`, and `carrier`: the hertz and dBµV of a steady signal at its input.

    The carrier must be 30 dB over the noise, and the only signal within 50 MHz.
    """

    @pytest.fixture
    def tuning(self, receiver: Receiver, carrier: tuple[float, float]) -> Tuning:
        front_end = FrontEnd(attenuation=receiver.abilities.attenuations[0])
        return Tuning(frequency=carrier[0], bandwidth=_BANDWIDTH, dwell=1.0, front_end=front_end)

    @pytest.fixture
    def level(self, carrier: tuple[float, float]) -> object:
        return pytest.approx(carrier[1], abs=_LEVEL_TOLERANCE)

    @pytest.fixture
    def sweep(self, tuning: Tuning) -> Sweep:
        """Too wide for one trace of an analyser, and no whole number of steps."""
        return Sweep(
            span=Span(tuning.frequency - 43.21e6, tuning.frequency + 31.7e6),
            bandwidth=_BANDWIDTH,
            step=_BANDWIDTH / 4,
            dwell=1e-4,
            front_end=tuning.front_end,
        )

    def test_it_says_what_it_is(self, receiver: Receiver) -> None:
        assert receiver.identity.text

    def test_every_detector_reads_a_carrier_alike(
        self, receiver: Receiver, tuning: Tuning, level: object
    ) -> None:
        detectors = tuple(sorted(receiver.abilities.detectors, reverse=True))
        reading = receiver.read(replace(tuning, detectors=detectors))
        assert dict(reading.levels) == dict.fromkeys(detectors, level)
        assert not reading.overloaded

    def test_a_reading_is_of_its_own_frequency(
        self, receiver: Receiver, tuning: Tuning, level: object
    ) -> None:
        beside = receiver.read(replace(tuning, frequency=tuning.frequency + 10 * _BANDWIDTH))
        on = receiver.read(tuning).levels[Detector.PEAK]
        assert on == level
        assert beside.levels[Detector.PEAK] < on - 15

    def test_levels_allow_for_the_front_end(
        self, receiver: Receiver, tuning: Tuning, level: object
    ) -> None:
        can = receiver.abilities
        front_end = FrontEnd(attenuation=can.attenuations[1], preamplifier=can.has_preamplifier)
        assert receiver.read(replace(tuning, front_end=front_end)).levels[Detector.PEAK] == level

    @pytest.mark.parametrize("kind", ["wide", "narrow", "fastest"])
    def test_a_sweep_covers_its_span_and_finds_the_carrier(
        self, receiver: Receiver, sweep: Sweep, tuning: Tuning, level: object, kind: str
    ) -> None:
        if kind == "narrow":
            sweep = replace(sweep, span=Span(tuning.frequency - 310e3, tuning.frequency + 200e3))
        if kind == "fastest":
            sweep = replace(sweep, time_domain=receiver.abilities.time_domain_span is not None)
        trace = receiver.sweep(sweep)
        gaps = np.diff(trace.frequencies)
        assert list(trace.frequencies[[0, -1]]) == [sweep.span.start, sweep.span.stop]
        assert 0 < gaps.min() <= gaps.max() <= sweep.step * (1 + 1e-6)
        assert trace.levels.shape == trace.frequencies.shape
        assert np.isfinite(trace.levels).all()
        assert trace.levels.max() == level
        assert abs(trace.frequencies[trace.levels.argmax()] - tuning.frequency) <= sweep.step

    def test_equal_sweeps_give_equal_frequencies_whatever_came_between(
        self, receiver: Receiver, sweep: Sweep, tuning: Tuning, level: object
    ) -> None:
        first = receiver.sweep(sweep)
        receiver.read(replace(tuning, bandwidth=receiver.abilities.bandwidths[0]))
        receiver.abort()
        second = receiver.sweep(sweep)
        assert np.array_equal(first.frequencies, second.frequencies)
        assert second.levels.max() == level

    def test_it_gives_as_many_samples_as_it_declares(
        self, receiver: Receiver, tuning: Tuning, level: object
    ) -> None:
        most = receiver.abilities.max_samples
        for count in {min(most, 50), min(most, 50_000)} - {0}:
            samples = receiver.sample(tuning, count)
            assert samples.levels.shape == (count,)
            assert np.median(samples.levels) == level
        with pytest.raises(UnsupportedError):
            receiver.sample(tuning, most + 1)
        assert receiver.read(tuning).levels[Detector.PEAK] == level

    def test_it_refuses_what_it_cannot_do(
        self, receiver: Receiver, tuning: Tuning, sweep: Sweep
    ) -> None:
        can = receiver.abilities
        for beyond in (
            replace(tuning, frequency=can.span.stop * 1.01),
            replace(tuning, frequency=math.nan),
            replace(tuning, bandwidth=123_456.0),
            replace(tuning, dwell=can.dwell.stop * 2),
            replace(tuning, front_end=FrontEnd(attenuation=can.attenuations[-1] + 10)),
            *(replace(tuning, detectors=(each,)) for each in set(Detector) - can.detectors),
        ):
            with pytest.raises(UnsupportedError):
                receiver.read(beyond)
        with pytest.raises(UnsupportedError):
            receiver.sweep(replace(sweep, span=Span(sweep.span.start, can.span.stop * 1.01)))


class AxisContract:
    """Needs `axis`: a turntable or a mast."""

    def test_it_arrives_at_both_ends_and_between(self, axis: Axis) -> None:
        travel = axis.abilities.travel
        for target in (travel.stop, travel.start + 0.377 * travel.width, travel.start):
            self._assert_arrives(axis, target)

    def test_a_move_to_where_it_is_ends(self, axis: Axis) -> None:
        for _ in range(2):
            self._assert_arrives(axis, axis.abilities.travel.start)

    def test_a_new_target_replaces_the_last(self, axis: Axis) -> None:
        travel = axis.abilities.travel
        axis.start(travel.stop)
        self._assert_arrives(axis, travel.start + 0.25 * travel.width)

    def test_it_can_be_stopped_at_any_moment_and_goes_on_afterwards(self, axis: Axis) -> None:
        axis.stop()
        axis.start(axis.abilities.travel.stop)
        axis.stop()
        assert not axis.moving()
        self._assert_arrives(axis, axis.abilities.travel.start)

    def test_it_is_never_sent_beyond_its_travel(self, axis: Axis) -> None:
        travel = axis.abilities.travel
        self._assert_arrives(axis, travel.start)
        for target in (travel.start - 0.01, travel.stop + 0.01, math.nan):
            with pytest.raises(UnsupportedError):
                axis.start(target)
        assert not axis.moving()

    @staticmethod
    def _assert_arrives(axis: Axis, target: float) -> None:
        axis.start(target)
        axis.wait()
        assert not axis.moving()
        assert axis.position() == pytest.approx(target, abs=axis.abilities.tolerance)


class MastContract(AxisContract):
    """Needs `axis`: a mast."""

    def test_it_turns_the_antenna_both_ways(self, axis: Mast) -> None:
        for polarisation in (*Polarisation, *reversed(Polarisation)):
            axis.polarise(polarisation)
            assert axis.polarisation() == polarisation


class GeneratorContract:
    """Needs `generator`, and `output`: a function that says whether RF is really on."""

    def test_it_is_on_only_between_emit_and_off(
        self, generator: Generator, output: Callable[[], bool]
    ) -> None:
        assert not output()
        for _ in range(2):
            generator.emit(generator.abilities.span.clamp(100e6), -50.0)
            assert output()
            generator.off()
            assert not output()

    def test_it_stays_off_when_it_refuses(
        self, generator: Generator, output: Callable[[], bool]
    ) -> None:
        span, power = generator.abilities.span, generator.abilities.power
        for beyond in ((span.stop * 1.01, power.start), (span.start, power.stop + 1)):
            with pytest.raises(UnsupportedError):
                generator.emit(*beyond)
        assert not output()


class EutContract:
    """Needs `eut`, and `powered`: a function that says whether the EUT really runs."""

    def test_it_switches_the_eut(self, eut: EutControl, powered: Callable[[], bool]) -> None:
        for on in (False, True, True, False):
            eut.apply(EutState(on=on))
            assert powered() == on


class SwitchContract:
    """Needs `switch`, two or more `ports`, and `connected`: a function giving the one in use."""

    def test_it_connects_each_port(
        self, switch: Switch, ports: Sequence[str], connected: Callable[[], str]
    ) -> None:
        for port in (*ports, *reversed(ports)):
            switch.select(port)
            assert connected() == port
