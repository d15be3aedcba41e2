from dataclasses import replace

import numpy as np
import pytest

from planrunner_hal.abilities import (
    MAST,
    TURNTABLE,
    GeneratorAbilities,
    ReceiverAbilities,
    RigAbilities,
)
from planrunner_hal.errors import UnsupportedError
from planrunner_hal.mock.rig import mock_rig
from planrunner_hal.mock.scene import Scene, Signal
from planrunner_hal.protocols import Tuning
from planrunner_hal.terms import Arrangement, Detector, EutState, Polarisation, Site, Span
from tests.mock.bench import chain, giving, move, part, read, rig_of, sweep

BURSTS = Signal(kind="intermittent", period=2, duration=0.3)


def with_receiver(*emitters, **abilities):
    return rig_of(*emitters, abilities=RigAbilities(receiver=ReceiverAbilities(**abilities)))


def test_axes_move_together_and_settle():
    rig = rig_of()
    rig.turntable.start(360)
    rig.mast.start(4)
    rig.clock.sleep(10)
    assert (rig.turntable.position(), rig.mast.position()) == pytest.approx((120, 2.5))
    rig.mast.wait()
    assert rig.clock.now() == pytest.approx(20.5)
    assert (rig.turntable.moving(), rig.mast.moving()) == (True, False)
    rig.turntable.wait()
    assert (rig.clock.now(), rig.turntable.position()) == pytest.approx((30.5, 360))
    move(rig.turntable, 10)  # back the long way, for the end stop
    assert rig.clock.now() == pytest.approx(30.5 + 350 / 12 + 0.5)


def test_a_move_can_be_stopped_or_replaced():
    rig = rig_of()
    rig.turntable.start(360)
    rig.clock.sleep(5)
    move(rig.turntable, 48)
    assert rig.clock.now() == pytest.approx(6.5)
    rig.turntable.start(360)
    rig.clock.sleep(1)
    rig.turntable.stop()
    rig.turntable.wait()
    assert (rig.clock.now(), rig.turntable.position()) == pytest.approx((8, 60))


def test_the_chamber_remembers_where_an_axis_was():
    rig = rig_of(giving(70, azimuth=60, beamwidth=60))
    move(rig.turntable, 180)
    move(rig.turntable, 0)
    reading = rig.chamber.reading(Tuning(frequency=125e6, bandwidth=120e3, dwell=1e-3), start=2.5)
    assert reading.levels[Detector.PEAK] == pytest.approx(67, abs=0.02)


def test_only_a_change_takes_time():
    rig = rig_of()
    move(rig.mast, 1)
    rig.mast.polarise(Polarisation.HORIZONTAL)
    rig.eut.apply(EutState(on=False))
    assert rig.clock.now() == 0
    rig.mast.polarise(Polarisation.VERTICAL)
    assert (rig.clock.now(), rig.mast.polarisation()) == (3, Polarisation.VERTICAL)


def test_an_axis_moved_by_hand_is_never_seen_moving():
    by_hand = RigAbilities(
        turntable=replace(TURNTABLE, manual=True, speed=5), mast=replace(MAST, manual=True)
    )
    rig = rig_of(abilities=by_hand)
    rig.turntable.start(90)
    assert (rig.turntable.moving(), rig.turntable.position(), rig.clock.now()) == (False, 90, 18)
    assert rig.mast.polarisation() is None


@pytest.mark.parametrize(("at_once", "seconds"), [(4, 2.01), (2, 4.01), (1, 6.01)])
def test_a_reading_costs_its_dwells_and_10_ms(at_once, seconds):
    rig = with_receiver(giving(70), detectors_at_once=at_once)
    detectors = (Detector.PEAK, Detector.QUASI_PEAK, Detector.AVERAGE)
    tuning = Tuning(frequency=125e6, bandwidth=120e3, dwell=2, detectors=detectors)
    assert rig.receiver.read(tuning).levels == pytest.approx(dict.fromkeys(detectors, 70), abs=0.02)
    assert rig.clock.now() == pytest.approx(seconds)


@pytest.mark.parametrize(
    ("start", "stop", "bandwidth", "settings", "seconds"),
    [
        (9e3, 150e3, 200, {}, 14.1),  # table 1
        (150e3, 30e6, 9e3, {}, 2.985),
        (30e6, 1e9, 120e3, {}, 0.97),
        (9e3, 150e3, 200, {"detector": Detector.QUASI_PEAK}, 2820),
        (150e3, 30e6, 9e3, {"detector": Detector.QUASI_PEAK}, 5970),
        (30e6, 1e9, 120e3, {"detector": Detector.QUASI_PEAK}, 19400),
        (20e6, 40e6, 120e3, {}, 1.01),  # across two bands
        (100e6, 101e6, 1e3, {}, 3.0),  # equation 1
        (1e9, 6e9, 1e6, {"dwell": 1e-3}, 10.001),  # 10,001 points
    ],
)
def test_sweep_times(start, stop, bandwidth, settings, seconds):
    rig = rig_of()
    trace = sweep(rig, start, stop, bandwidth=bandwidth, step=bandwidth / 2, **settings)
    assert rig.clock.now() == pytest.approx(seconds)
    assert (trace.frequencies[0], trace.frequencies[-1]) == (start, stop)
    assert np.diff(trace.frequencies).max() <= bandwidth / 2 + 1e-6


def test_an_analyser_pays_for_each_span():
    rig = with_receiver(points_per_span=601, sweep_overhead=0.2)
    sweep(rig)  # 16,168 points
    assert rig.clock.now() == pytest.approx(0.97 + 27 * 0.2)


def test_all_the_points_of_a_time_domain_chunk_see_the_same_dwell():
    signal = Signal(kind="broadband", bandwidth=5e9, rate=0.5)
    rig = with_receiver(giving(70, 500e6, signal=signal), time_domain_span=30e6)
    trace = sweep(rig, 30e6, 630e6, dwell=0.5, time_domain=True)
    assert rig.clock.now() == pytest.approx(20 * 0.5)
    chunks = (trace.levels[:-1] > 60).reshape(20, 500)
    assert (chunks.all(axis=1) == chunks.any(axis=1)).all()
    assert chunks[:, 0].sum() == 5  # a pulse each 2 s


def test_what_is_outside_the_abilities_is_refused_at_no_cost():
    receiver = ReceiverAbilities(
        span=Span(9e3, 1.5e9),
        detectors=frozenset({Detector.PEAK}),
        has_preamplifier=False,
        max_samples=0,
    )
    rig = rig_of(abilities=RigAbilities(receiver=receiver, generator=GeneratorAbilities()))
    for request in [
        lambda: read(rig, frequency=2e9),
        lambda: read(rig, Detector.RMS),
        lambda: read(rig, bandwidth=100e3),
        lambda: read(rig, dwell=101),
        lambda: read(rig, attenuation=3),
        lambda: read(rig, preamplifier=True),
        lambda: sweep(rig, 1e9, 2e9),
        lambda: sweep(rig, time_domain=True),
        lambda: rig.receiver.sample(Tuning(frequency=1e9, bandwidth=1e6, dwell=1), 1),
        lambda: rig.turntable.start(361),
        lambda: rig.mast.start(0.9),
        lambda: rig.generator.emit(1e8, 16),
        lambda: rig.operator.arrange(Arrangement(site=Site.SAC, distance=3, path="other"), ""),
    ]:
        with pytest.raises(UnsupportedError):
            request()
    assert rig.clock.now() == 0


def test_the_switch_decides_which_path_is_heard():
    paths = [chain(part("antenna", 10 * k), id=f"path {k}", port=str(k)) for k in (1, 2)]
    rig = mock_rig(Scene(emitters=(giving(70),)), paths, RigAbilities(has_switch=True), seed=0)
    rig.operator.arrange(Arrangement(site=Site.FAR, distance=3, path="path 2"), "")
    assert read(rig, Detector.RMS) == pytest.approx(60, abs=0.01)  # nobody has thrown the switch
    rig.switch.select("2")
    assert read(rig, Detector.RMS) == pytest.approx(50, abs=0.01)
    with pytest.raises(UnsupportedError):
        rig.switch.select("3")


def test_making_safe_stops_the_axes_and_the_generator():
    rig = rig_of(abilities=RigAbilities(generator=GeneratorAbilities()))
    rig.generator.emit(1e8, -20)
    rig.turntable.start(90)
    assert rig.generator.output == (1e8, -20)
    assert rig.make_safe() == []
    assert (rig.turntable.moving(), rig.generator.output, rig.simulated) == (False, None, True)


def test_the_operator_gives_the_default_or_the_first_choice():
    ask = rig_of().operator.ask
    assert [ask("?", choices="ab", default="b"), ask("?", choices="ab"), ask("?")] == ["b", "a", ""]


def test_the_seed_decides_everything():
    def measured(seed):
        rig = rig_of(giving(70, signal=BURSTS), seed=seed)
        readings = [read(rig, dwell=0.1) for _ in range(20)]
        samples = rig.receiver.sample(Tuning(frequency=125e6, bandwidth=1e6, dwell=1), 100)
        return readings, sweep(rig).levels.tolist(), samples.levels.tolist()

    assert measured(1) == measured(1)
    assert all(one != other for one, other in zip(measured(1), measured(-1), strict=True))
    first_bursts = {np.argmax(np.array(measured(seed)[0]) > 60) for seed in range(10)}
    assert len(first_bursts) > 3


def test_a_rig_that_starts_later_keeps_the_signals_in_step():
    def bursts(rig):
        return [read(rig, dwell=0.1) > 60 for _ in range(20)]

    scene = Scene(emitters=(giving(80, signal=BURSTS),))
    early, late = (
        mock_rig(scene, [chain()], RigAbilities(), seed=3, start_time=each) for each in (0, 100.7)
    )
    early.clock.sleep(100.7)
    assert bursts(early) == bursts(late)
