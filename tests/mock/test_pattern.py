"""An emitter whose field is a table."""

import numpy as np
import pytest

from planrunner_hal.mock.maths import ARRAYS, FLOATS
from planrunner_hal.mock.pattern import Pattern
from planrunner_hal.mock.scene import Drift, Emitter, Harmonics, Ripple, Signal, Supply
from planrunner_hal.protocols import Tuning
from planrunner_hal.terms import Arrangement, Detector, EutState, Polarisation, Site
from tests.mock.bench import FREQUENCY, move, read, rig_of, sweep

H, V = Polarisation


def pattern_of(azimuths, heights, levels):
    """Its vertical levels are 7 dB under the horizontal ones."""
    table = np.array(levels, float)
    return Pattern(np.array(azimuths, float), np.array(heights, float), {H: table, V: table - 7})


UNEVEN = pattern_of([10, 40, 250], [1, 2, 3.5], [[0, -4, -10], [-6, -2, -20], [-12, -8, 3]])


def emitter(level=80, **more):
    return Emitter(frequency=FREQUENCY, level=level, pattern=UNEVEN, **more)


@pytest.mark.parametrize(
    ("pattern", "azimuth", "height", "expected"),
    [
        (UNEVEN, 40, 2, -2),
        (UNEVEN, 25, 1.5, (0 - 4 - 6 - 2) / 4),
        (UNEVEN, 20, 2.5, 2 / 3 * -6 + 1 / 3 * -8),
        (UNEVEN, 310, 1, -6),  # half of the way from 250° to 370°
        (UNEVEN, 0, 1, -1),
        (UNEVEN, 360, 1, -1),
        (UNEVEN, -110, 3.5, 3),
        (UNEVEN, 10 - 1e-15, 1, 0),
        (UNEVEN, 40, 0.2, -6),
        (UNEVEN, 40, 9, -20),
        (pattern_of([0, 180, 360], [1], [[0], [-8], [0]]), 315, 3, -2),
        (pattern_of([-180, 0, 180], [1], [[-8], [0], [-8]]), 225, 1, -6),
        (pattern_of([90], [1, 2], [[0, -4]]), 17, 1.25, -1),
    ],
)
def test_straight_lines_in_decibels_join_the_points(pattern, azimuth, height, expected):
    assert pattern.at(H, azimuth, height, FLOATS) == pytest.approx(expected)
    many = pattern.at(V, np.full(2, azimuth), height, ARRAYS)
    assert many == pytest.approx([expected - 7] * 2)


def test_the_field_is_level_plus_pattern_whatever_the_site():
    rig = rig_of(emitter(), site=Site.SAC, distance=10, ripple=Ripple(amplitude=5))
    move(rig.turntable, 25)
    move(rig.mast, 1.5)
    assert read(rig) == pytest.approx(77, abs=0.02)
    rig.mast.polarise(V)
    assert sweep(rig, 124e6, 126e6, step=50e3).levels.max() == pytest.approx(70, abs=0.05)


def test_a_sweep_sees_the_pattern_where_the_turntable_is_at_that_instant():
    rig = rig_of(emitter())
    rig.turntable.start(360)
    # The middle one of five points of 1 s is read at 2.5 s, which is 30°.
    levels = sweep(rig, 124e6, 126e6, step=500e3, dwell=1.0, detector=Detector.AVERAGE).levels
    assert levels[2] == pytest.approx(80 - 4, abs=0.05)


def test_the_other_keys_of_an_emitter_apply():
    rig = rig_of(
        emitter(
            signal=Signal(kind="pulsed", period=0.1, duration=0.01),
            harmonics=Harmonics(highest=10, roll_off=6),
            drift=Drift(level=-2, time_constant=1),
            supply=Supply(rated=200, change=3),
            modes=("busy",),
        )
    )
    rig.eut.apply(EutState(mode="busy", voltage=220))
    move(rig.turntable, 10)
    rig.clock.sleep(60)
    assert read(rig, frequency=10 * FREQUENCY) == pytest.approx(80 - 6 - 2 + 3, abs=0.05)
    assert read(rig, Detector.AVERAGE) == pytest.approx(80 - 2 + 3 - 20, abs=0.05)
    rig.eut.apply(EutState(mode="idle"))
    assert read(rig) < 20


def test_it_overloads_the_mixer_only_where_its_field_is_strong():
    rig = rig_of(emitter(102))
    tuning = Tuning(frequency=FREQUENCY, bandwidth=120e3, dwell=0.01)
    assert not rig.receiver.read(tuning).overloaded
    move(rig.turntable, 250)
    move(rig.mast, 3.5)
    assert rig.receiver.read(tuning).overloaded  # 105 dBµV, where 103.5 is flagged


def test_in_situ_on_its_side_and_to_a_loop():
    rig = rig_of(emitter())

    def level(**keys):
        rig.operator.arrange(Arrangement(site=Site.IN_SITU, distance=30, path="path", **keys), "")
        return read(rig)

    assert level(bearing=40) == pytest.approx(74, abs=0.02)
    assert level(bearing=40, on_side=True) == pytest.approx(67, abs=0.05)
    assert level(loop_axis="x") < 20
