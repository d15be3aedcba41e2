"""Each driver against its server, through PyVISA. The two were written apart from one another."""

from contextlib import ExitStack
from dataclasses import replace

import numpy as np
import pytest

from planrunner_hal.errors import InstrumentError
from planrunner_hal.mock.scene import Scene
from planrunner_hal.protocols import FrontEnd, Sweep, Tuning
from planrunner_hal.simulator.lab import POSITIONERS, RECEIVERS, SWITCH_PORTS
from planrunner_hal.terms import Arrangement, Detector, EutState, Polarisation, Site, Span
from tests.simulator.served import CARRIER, SCENE, served

FRONT_END = FrontEnd(attenuation=10.0)
TUNING = Tuning(frequency=CARRIER, bandwidth=120e3, dwell=1.0, front_end=FRONT_END)
SWEEP = Sweep(span=Span(30e6, 300e6), bandwidth=120e3, step=60e3, dwell=1e-4, front_end=FRONT_END)


def true_level(simulator):
    return simulator.truth.chamber.reading(TUNING, 0.0).levels[Detector.PEAK]


def peak(rig):
    return rig.receiver.read(TUNING).levels[Detector.PEAK]


@pytest.mark.parametrize("receiver", RECEIVERS)
def test_a_receiver_reads_what_the_site_gives(tmp_path, receiver):
    with served(tmp_path, receiver=receiver) as simulator, simulator.drivers() as rig:
        expected = true_level(simulator)
        abilities = rig.receiver.abilities
        assert all(identity.simulated for identity in rig.identities.values())

        detectors = tuple(sorted(abilities.detectors))
        reading = rig.receiver.read(replace(TUNING, detectors=detectors))
        assert reading.levels == pytest.approx(dict.fromkeys(detectors, expected), abs=0.3)

        for time_domain in {False, bool(abilities.time_domain_span)}:
            trace = rig.receiver.sweep(replace(SWEEP, time_domain=time_domain))
            assert trace.frequencies[trace.levels.argmax()] == pytest.approx(CARRIER, abs=60e3)
            assert expected - 1.6 < trace.levels.max() < expected + 0.3  # half a step off tune
            assert np.median(trace.levels) < expected - 30

        samples = rig.receiver.sample(TUNING, 500)
        assert len(samples.levels) == 500
        assert samples.levels == pytest.approx(expected, abs=0.5)
        assert peak(rig) == pytest.approx(expected, abs=0.3)


@pytest.mark.parametrize("receiver", RECEIVERS)
def test_overload_is_flagged_by_the_receivers_that_claim_to(tmp_path, receiver):
    loud = Scene(emitters=(replace(SCENE.emitters[0], erp=95.0),))
    with served(tmp_path, loud, receiver=receiver) as simulator, simulator.drivers() as rig:
        claims = rig.receiver.abilities.reports_overload
        bare = replace(TUNING, front_end=FrontEnd(attenuation=0.0, preamplifier=True))
        assert rig.receiver.read(bare).overloaded or not claims
        padded = FrontEnd(attenuation=rig.receiver.abilities.attenuations[-1])
        assert not rig.receiver.read(replace(TUNING, front_end=padded)).overloaded


@pytest.mark.parametrize("speed", [20.0, 5000.0])
@pytest.mark.parametrize("positioner", POSITIONERS)
def test_a_positioner_moves_the_site(tmp_path, positioner, speed):
    with served(tmp_path, positioner=positioner, speed=speed) as simulator:
        truth = simulator.truth
        with simulator.drivers() as rig:
            rig.turntable.start(22.5)
            rig.mast.start(1.255)
            rig.mast.wait()
            rig.mast.polarise(Polarisation.VERTICAL)
            assert peak(rig) < true_level(simulator) + 1  # the antenna had finished turning
            rig.turntable.wait()
            assert truth.turntable.position() == pytest.approx(22.5, abs=0.5)
            assert truth.mast.position() == pytest.approx(1.255, abs=0.005)
            assert truth.mast.orientation is rig.mast.polarisation() is Polarisation.VERTICAL


@pytest.mark.parametrize("positioner", POSITIONERS)
def test_readings_on_the_move_trace_the_lobe(tmp_path, positioner):
    with served(tmp_path, positioner=positioner) as simulator, simulator.drivers() as rig:
        top = true_level(simulator)
        rig.turntable.start(70.0)
        moving = True
        while moving:
            before = rig.turntable.position()
            level = rig.receiver.read(replace(TUNING, dwell=0.1)).levels[Detector.PEAK]
            after, moving = rig.turntable.position(), rig.turntable.moving()
            highest, lowest = (top - 12 * (angle / 60) ** 2 for angle in (before, after))
            assert lowest - 0.7 < level < highest + 0.7
        assert rig.turntable.position() == pytest.approx(70.0)


@pytest.mark.parametrize("switch", SWITCH_PORTS)
def test_a_switch_changes_the_path(tmp_path, switch):
    with served(tmp_path, switch=switch) as simulator, simulator.drivers() as rig:
        through_bilog = true_level(simulator)
        rig.switch.select(SWITCH_PORTS[switch][1])
        assert abs(peak(rig) - through_bilog) > 3
        rig.switch.select(SWITCH_PORTS[switch][0])
        assert peak(rig) == pytest.approx(through_bilog, abs=0.3)


def test_the_generator_goes_on_and_off(tmp_path):
    with served(tmp_path) as simulator, simulator.drivers() as rig:
        rig.generator.emit(433.92e6, -17.5)
        assert simulator.truth.generator.output == (433.92e6, -17.5)
        assert rig.make_safe() == []
        assert simulator.truth.generator.output is None


def test_the_supply_feeds_the_eut(tmp_path):
    with served(tmp_path, supply=12.0) as simulator, simulator.drivers() as rig:
        lit = peak(rig)
        rig.eut.apply(EutState(on=False))
        assert peak(rig) < lit - 30
        rig.eut.apply(EutState(voltage=13.2))
        assert simulator.truth.chamber.eut == EutState(voltage=13.2)


def test_the_rigs_clock_is_the_simulators_and_outlives_it(tmp_path):
    with ExitStack() as drivers:
        with served(tmp_path, speed=10_000) as simulator:
            clock = drivers.enter_context(simulator.drivers()).clock
            clock.sleep(600.0)
            last = clock.now()
            assert 600.0 <= last == pytest.approx(simulator.truth.clock.now())
        assert clock.now() == last


def test_the_stand_ins_set_up_the_chamber(tmp_path):
    state = EutState(mode="холостой ход\n", voltage=207.0)
    arrangement = Arrangement(site=Site.FAR, distance=5.0, path="horn", pad=10.0, layout="а;б")
    with served(tmp_path) as simulator, simulator.drivers() as rig:
        rig.eut.apply(state)
        rig.operator.arrange(arrangement, "Fit the horn.")
        assert simulator.truth.chamber.eut == state
        assert simulator.truth.chamber.arrangement == arrangement
        assert rig.operator.ask("Go on?", choices=("yes", "no")) == "yes"
        with pytest.raises(InstrumentError, match="no path 'dish'"):
            rig.operator.arrange(replace(arrangement, path="dish"), "")
