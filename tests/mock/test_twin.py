import cmath
import math

import numpy as np
import pytest

from planrunner.documents.load import load_bench, load_plan
from planrunner.mocks.default_scene import scene_for
from planrunner.mocks.twin import DEFAULT_BENCH, check_scene, mock_twin
from planrunner.standard.microwave import coverage, least_coverage
from planrunner_hal.errors import UnsupportedError
from planrunner_hal.mock.scene import Scene
from planrunner_hal.protocols import FrontEnd
from planrunner_hal.terms import Arrangement, Detector, Polarisation, Site
from tests.mock.bench import giving, move, read, sweep

BENCH = """
planrunner: 1
name: Twin
instruments:
  receiver: {driver: rigol-dsa800, resource: "TCPIP::192.0.2.10::5555::SOCKET"}
  turntable: {driver: ets-2090, resource: "TCPIP::192.0.2.11::5025::SOCKET", speed: 6 deg/s}
paths:
  - id: bilog
    range: {from: 30 MHz, to: 1 GHz}
    chain:
      - kind: antenna
        value: 15.6 dB/m
        phase_centre: {reference_to_tip: 50 cm, centre_to_tip: 80 cm}
      - {kind: cable, value: 1.5 dB}
      - {kind: attenuator, value: 6 dB}
      - {kind: preamplifier, value: 30 dB}
"""


def written(tmp_path, text):
    path = tmp_path / "document.yaml"
    path.write_text(text, encoding="utf-8")
    return path


def plan_of(tmp_path, *tests, eut="{name: EUT}"):
    rows = (f"  - {{id: t{k}, method: field-strength, {each}}}\n" for k, each in enumerate(tests))
    return load_plan(
        written(tmp_path, f"planrunner: 1\nname: P\neut: {eut}\ntests:\n" + "".join(rows))
    )


def field_test(site="sac", distance=3, start="30 MHz", stop="1 GHz", limit="cispr32-class-b"):
    span = f"{{from: {start}, to: {stop}}}"
    return f"site: {site}, distance: {distance} m, range: {span}, limit: {limit}"


def true_maximum(emitter, distance, heights, ground=True):
    k, fields = 2 * math.pi * emitter.frequency / 299792458, []
    for height in heights:
        rays = [math.hypot(distance, height + sign * emitter.height) for sign in (-1, 1)]
        if emitter.polarisation is Polarisation.HORIZONTAL:
            direct, bounced = (cmath.exp(-1j * k * r) / r for r in rays)
            fields.append(abs(direct - ground * bounced))
        else:
            direct, bounced = (distance**2 * cmath.exp(-1j * k * r) / r**3 for r in rays)
            fields.append(abs(direct + ground * bounced))
    return emitter.erp + 16.9 + 20 * math.log10(max(fields))


def test_the_twin_has_the_chain_and_the_abilities_of_its_bench(tmp_path):
    rig = mock_twin(load_bench(written(tmp_path, BENCH)), Scene(emitters=(giving(60),)), seed=0)
    rig.operator.arrange(Arrangement(site=Site.FAR, distance=3, path="bilog"), "")
    move(rig.turntable, 90)
    assert rig.clock.now() == pytest.approx(15 + rig.turntable.abilities.settling)
    assert rig.mast.abilities.manual
    # 60 − 15.6 − 1.5 − 6 + 30, and 0.83 dB less for a phase centre at 3.3 m.
    assert read(rig, Detector.AVERAGE, attenuation=10) == pytest.approx(66.07, abs=0.02)
    with pytest.raises(UnsupportedError):
        read(rig, frequency=10e9, attenuation=10)


@pytest.mark.parametrize(
    ("path", "start", "stop", "bandwidth", "class_b"),
    [
        ("bilog", 30e6, 230e6, 120e3, 30),  # quasi-peak at 10 m
        ("bilog", 230e6, 1e9, 120e3, 37),
        ("horn", 1e9, 3e9, 1e6, 50),  # average at 3 m
        ("horn", 3e9, 6e9, 1e6, 54),
    ],
)
def test_the_default_floor_is_15_db_under_class_b(path, start, stop, bandwidth, class_b):
    bench = load_bench(DEFAULT_BENCH)
    rig = mock_twin(bench, Scene(), seed=0)
    rig.operator.arrange(Arrangement(site=Site.SAC, distance=3, path=path), "")
    settings = {
        "bandwidth": bandwidth,
        "step": bandwidth / 2,
        "front_end": FrontEnd(attenuation=10),
    }
    traces = [sweep(rig, start, stop, dwell=60e-6, **settings) for _ in range(30)]
    antenna, preamplifier, cable = (
        each.curves[Polarisation.HORIZONTAL].at(traces[0].frequencies)
        for each in bench.path(path).chain
    )
    held = np.max([trace.levels for trace in traces], axis=0)
    assert (held + antenna + cable - preamplifier).max() < class_b - 15


def test_the_default_bench_is_sound_and_its_horn_meets_table_2():
    bench = load_bench(DEFAULT_BENCH)
    assert bench.warnings == ()
    beamwidth = bench.path("horn").transducer.beamwidth
    for frequency in np.linspace(1e9, 18e9, 69):
        assert coverage(3, float(beamwidth.at(frequency))) >= least_coverage(frequency)


@pytest.mark.parametrize(("distance", "below_230_mhz"), [(3, 40), (10, 30)])
def test_the_default_scene_is_3_db_under_the_limit(tmp_path, distance, below_230_mhz):
    emitters = scene_for(plan_of(tmp_path, field_test(distance=distance))).emitters
    assert {each.polarisation for each in emitters} == set(Polarisation)
    for emitter in emitters:
        limit = below_230_mhz + 7 * (emitter.frequency > 230e6)
        maximum = true_maximum(emitter, distance, np.linspace(1, 4, 1000))
        assert maximum == pytest.approx(limit - 3, abs=0.02)


def test_the_default_scene_is_under_the_average_limit_above_1_ghz(tmp_path):
    emitters = scene_for(plan_of(tmp_path, field_test(stop="6 GHz"))).emitters
    maxima = [true_maximum(each, 3, [each.height], ground=False) for each in emitters[4:]]
    assert maxima == pytest.approx([47, 47, 51, 51], abs=0.02)


def test_the_default_scene_is_under_every_limit_where_tests_overlap(tmp_path):
    plan = plan_of(
        tmp_path,
        field_test(limit="cispr32-class-a"),
        field_test(distance=10),
        field_test(distance=10, start="100 MHz", stop="200 MHz"),
    )
    emitters = scene_for(plan).emitters
    assert len(emitters) > 4
    for emitter in emitters:
        maximum = true_maximum(emitter, 10, np.linspace(1, 4, 1000))
        assert maximum == pytest.approx(27 + 7 * (emitter.frequency > 230e6), abs=0.02)


def test_a_mode_that_the_plan_never_enters_is_a_warning(tmp_path):
    plan = plan_of(tmp_path, field_test(), eut="{name: EUT, modes: [idle, traffic]}")
    emitters = (giving(50, modes=("idle", "trafic"), layouts=("any",)),)
    (warning,) = check_scene(Scene(emitters=emitters), plan)
    assert (warning.severity, warning.mend) == ("warning", "Did you mean 'traffic'?")
