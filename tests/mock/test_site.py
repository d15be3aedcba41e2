import cmath
import math
import random

import numpy as np
import pytest

from planrunner_hal.mock.chain import Table
from planrunner_hal.mock.scene import Emitter, OffCentre, Ripple, Supply
from planrunner_hal.terms import Arrangement, Detector, EutState, Polarisation, Site
from tests.mock.bench import chain, giving, move, read, rig_of, sweep

H, V = Polarisation
NOISE = 10  # no reading of noise alone gets this high

# Theoretical normalised site attenuation: source at 1 m, antenna scanned from 1 m to 4 m.
COLUMNS = ((H, 3), (H, 10), (V, 3), (V, 10))
SITE_ATTENUATION = {
    30: (15.8, 29.8, 8.2, 16.7),
    50: (7.8, 21.1, 4.0, 12.3),
    100: (-2.0, 9.7, -0.7, 6.4),
    200: (-9.6, 0.6, -3.6, 1.0),
    300: (-12.8, -3.3, -10.5, -1.5),
    500: (-17.3, -7.9, -16.4, -6.7),
    1000: (-23.5, -13.8, -22.4, -13.6),
}


def field(rig, frequency=125e6):
    return read(rig, Detector.RMS, frequency=frequency, dwell=0.01)


@pytest.mark.parametrize("megahertz", SITE_ATTENUATION)
@pytest.mark.parametrize("column", range(4))
def test_site_attenuation(megahertz, column):
    (polarisation, distance), frequency = COLUMNS[column], megahertz * 1e6
    emitter = Emitter(frequency=frequency, erp=70, height=1, polarisation=polarisation)
    rig = rig_of(emitter, site=Site.SAC, distance=distance)
    rig.mast.polarise(polarisation)
    fields = []
    for height in np.linspace(1, 4, 301):
        move(rig.mast, height)
        fields.append(field(rig, frequency))
    attenuation = 48.92 - 20 * math.log10(megahertz) - (max(fields) - 70)
    assert attenuation == pytest.approx(SITE_ATTENUATION[megahertz][column], abs=0.1)


def test_two_rays_at_random_places():
    draw = random.Random(1).uniform
    for polarisation in (H, V) * 20:
        f, d, s, h = draw(30e6, 1e9), draw(3, 30), draw(0.1, 2), draw(1, 4)
        k, r1, r2 = 2 * math.pi * f / 299792458, math.hypot(d, h - s), math.hypot(d, h + s)
        direct, bounced = cmath.exp(-1j * k * r1), cmath.exp(-1j * k * r2)
        g = {H: direct / r1 - bounced / r2, V: d**2 * (direct / r1**3 + bounced / r2**3)}
        emitter = Emitter(frequency=f, erp=80, height=s, polarisation=polarisation)
        rig = rig_of(emitter, site=Site.OATS, distance=d)
        rig.mast.polarise(polarisation)
        move(rig.mast, h)
        assert field(rig, f) == pytest.approx(
            96.9 + 20 * math.log10(abs(g[polarisation])), abs=0.01
        )


@pytest.mark.parametrize(("site", "frequency"), [(Site.FAR, 125e6), (Site.SAC, 1.001e9)])
def test_no_ground_ray_in_a_fully_anechoic_room_or_above_1_ghz(site, frequency):
    rig = rig_of(Emitter(frequency=frequency, erp=60, height=1), site=site, distance=4)
    move(rig.mast, 4)  # 5 m from the source
    assert field(rig, frequency) == pytest.approx(60 + 16.9 - 13.98, abs=0.01)


@pytest.mark.parametrize(("angle", "loss"), [(350, 0), (320, 3), (20, 3), (50, 12), (170, 20)])
def test_lobe_wraps_round_and_has_a_floor(angle, loss):
    rig = rig_of(giving(70, azimuth=350, beamwidth=60))
    move(rig.turntable, angle)
    assert field(rig) == pytest.approx(70 - loss, abs=0.01)


def test_cross_polarisation():
    assert field(rig_of(giving(70, polarisation=V))) == pytest.approx(50, abs=0.01)


@pytest.mark.parametrize("detector", Detector)
def test_emitters_at_one_frequency_add_in_power(detector):
    assert read(rig_of(giving(70), giving(70)), detector) == pytest.approx(73.01, abs=0.02)


@pytest.mark.parametrize(("angle", "distance"), [(40, 2.5), (130, math.hypot(3, 0.5)), (220, 3.5)])
def test_off_centre_source(angle, distance):
    rig = rig_of(giving(70, off_centre=OffCentre(radius=0.5, azimuth=40)))
    move(rig.turntable, angle)
    assert field(rig) == pytest.approx(70 + 20 * math.log10(3 / distance), abs=0.01)


def test_phase_centre_counts_only_in_a_fully_anechoic_room():
    behind = chain(phase_centre=Table((50e6, 200e6), (0.8, 0.0)))  # 0.4 m at 125 MHz
    assert field(rig_of(giving(70), path=behind)) == pytest.approx(70 - 1.087, abs=0.01)
    plain = field(rig_of(giving(70), site=Site.SAC))
    assert field(rig_of(giving(70), site=Site.SAC, path=behind)) == pytest.approx(plain, abs=0.01)


@pytest.mark.parametrize("run_seed", [0, 1])
def test_ripple_follows_its_own_seed(run_seed):
    draw = random.Random(7).random
    for polarisation in (H, V):
        slow = math.sin(2 * math.pi * (1 / 1.9 + 125 / 170 + draw()))
        fast = math.sin(2 * math.pi * (1 / 0.7 - 125 / 410 + draw()))
        emitter = giving(70, polarisation=polarisation)
        rig = rig_of(emitter, ripple=Ripple(amplitude=2, seed=7), seed=run_seed)
        rig.mast.polarise(polarisation)
        assert field(rig) == pytest.approx(70 + slow + fast, abs=0.01)


def test_emitters_follow_the_eut_mode_and_power():
    rig = rig_of(giving(70, modes=("traffic",)))
    assert field(rig) == pytest.approx(70, abs=0.01)  # a plan with no modes
    for state, emits in [
        (EutState(mode="idle"), False),
        (EutState(mode="traffic"), True),
        (EutState(on=False, mode="traffic"), False),
    ]:
        rig.eut.apply(state)
        assert (field(rig) > NOISE) is emits


def test_emitters_follow_the_cable_layout():
    rig = rig_of(giving(70, layouts=("draped",)))
    for layout, emits in [("bundled", False), ("draped", True)]:
        rig.operator.arrange(Arrangement(site=Site.FAR, distance=3, path="path", layout=layout), "")
        assert (field(rig) > NOISE) is emits


@pytest.mark.parametrize(("voltage", "level"), [(None, 70), (230, 70), (253, 72), (207, 68)])
def test_emitters_follow_the_supply(voltage, level):
    rig = rig_of(giving(70, supply=Supply(rated=230, change=2)))
    rig.eut.apply(EutState(voltage=voltage))
    assert field(rig) == pytest.approx(level, abs=0.01)


def test_each_point_of_a_sweep_sees_the_position_at_its_own_instant():
    frequencies = (100e6, 104e6, 109e6)
    rig = rig_of(*(giving(80, each, azimuth=0, beamwidth=120) for each in frequencies))
    rig.turntable.start(360)
    trace = sweep(rig, 100e6, 110e6, step=50e3, dwell=0.05)
    for frequency in frequencies:
        point = round((frequency - 100e6) / 50e3)
        angle = 12 * (point + 0.5) * 0.05
        assert trace.levels[point] == pytest.approx(80 - 12 * (angle / 120) ** 2, abs=0.02)


def test_a_long_dwell_sees_all_that_the_turntable_passes():
    def on_the_move(detector):
        rig = rig_of(giving(80, azimuth=30, beamwidth=40))
        rig.turntable.start(360)
        return read(rig, detector, dwell=15)

    angles = 12 * np.linspace(0.01, 15.01, 10_000)
    amplitudes = 10 ** ((80 + np.maximum(-12 * ((angles - 30) / 40) ** 2, -20)) / 20)
    assert on_the_move(Detector.PEAK) == pytest.approx(80, abs=0.02)
    assert on_the_move(Detector.AVERAGE) == pytest.approx(
        20 * np.log10(amplitudes.mean()), abs=0.02
    )
    assert on_the_move(Detector.RMS) == pytest.approx(
        10 * np.log10((amplitudes**2).mean()), abs=0.02
    )
