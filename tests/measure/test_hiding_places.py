"""Ways in which one signal, or the limit's own shape, can hide another or be taken for it."""

import pytest
from msgspec.structs import replace

from benchmarks.chamber import one_path_bench
from planrunner.measure.stages import watch
from planrunner_hal.mock.scene import Ambient, Drift, Emitter, Signal
from tests.measure.chamber import H, V, codes, emission, final_at, run

BURSTS = Signal(kind="intermittent", period=2, duration=0.6)
PULSES = Signal(kind="pulsed", period=0.01, duration=2e-5)


def band(start, stop):
    return {"from": f"{start} MHz", "to": f"{stop} MHz"}


def excluding(start, stop):
    return {"exclude": [{"range": band(start, stop), "reason": "a transmitter"}]}


def spread(percent):
    return Signal(kind="spread-spectrum", spread=percent, rate=32e3)


def worst(test):
    return min(final.margin_db for final in test.finals)


def test_a_carrier_on_the_shoulder_of_one_that_the_prescan_reads_higher():
    first = emission(795.28, -1.5, height=1.41, azimuth=197, polarisation=V)
    test = run(first, emission(795.43, 2, height=1.44, azimuth=208), range=band(780, 810))
    assert worst(test) == pytest.approx(-2, abs=0.7)


@pytest.mark.parametrize("kilohertz", [-50, -30, 40])
@pytest.mark.parametrize("azimuth", [0, 200])  # the zoom is made at 0°
def test_a_carrier_that_shares_the_filter_with_another(kilohertz, azimuth):
    other = emission(432.766, -1, height=1.74, azimuth=azimuth, polarisation=V)
    high = emission(432.766 + kilohertz / 1e3, 1.3, height=1.68, azimuth=303)
    test = run(other, high, range=band(400, 460))
    assert worst(test) == pytest.approx(-1.3, abs=0.5)


@pytest.mark.parametrize("megahertz", [229.98, 230])
def test_a_carrier_at_a_step_beside_a_stronger_one_beyond_it(megahertz):
    test = run(emission(megahertz, 3, azimuth=250), emission(230.1, -1), range=band(220, 240))
    assert worst(test) == pytest.approx(-3, abs=0.7)


def test_two_compliant_carriers_around_a_step_pass():
    test = run(emission(229.98, -3, azimuth=250), emission(230.1, -4), range=band(220, 240))
    assert test.verdict == "pass"


@pytest.mark.parametrize("signal", [PULSES, Signal(kind="broadband", bandwidth=30e6, rate=1000)])
def test_a_carrier_under_peaks_that_pass(signal):
    test = run(
        emission(150, -3, signal=signal), emission(150, 2, azimuth=280), range=band(140, 160)
    )
    assert test.verdict == "fail"


@pytest.mark.parametrize(("kilohertz", "seconds"), [(45, 150), (80, 150), (120, 600)])
def test_a_carrier_that_drifts_off_the_frequency_of_pulses_that_just_pass(kilohertz, seconds):
    pulses = Signal(kind="pulsed", period=0.1, duration=0.03)
    drift = Drift(frequency=kilohertz * 1e3, time_constant=seconds)
    test = run(
        emission(196, -0.7, azimuth=354, height=1.9, polarisation=V, signal=pulses),
        emission(196, 1.3, azimuth=11, height=1.8, drift=drift),
        range=band(181, 211),
    )
    assert worst(test) == pytest.approx(-1.3, abs=0.5)


def impulses(rate, megahertz):
    return Signal(kind="broadband", bandwidth=megahertz * 1e6, rate=rate)


@pytest.mark.parametrize(("rare", "frequent"), [(20, 1000), (100, 1000), (20, 100)])
def test_frequent_impulses_that_fail_under_rarer_and_higher_ones_that_pass(rare, frequent):
    cover = emission(150, -2.5, signal=impulses(rare, 40), polarisation=V)
    hidden = emission(153, 2, signal=impulses(frequent, 8), azimuth=280)
    assert worst(run(cover, hidden, range=band(130, 170))) == pytest.approx(-2, abs=1)


def test_frequent_impulses_with_a_null_where_the_rarer_ones_show_best():
    # At 382 MHz and 3 m, a source 0.82 m high has a null near 1.6 m, and one 1.22 m high a lobe.
    cover = emission(388, -2.7, signal=impulses(20, 33), height=1.22, azimuth=276)
    hidden = emission(382, 2, signal=impulses(100, 9), height=0.82)
    assert run(cover, hidden, range=band(340, 440)).verdict == "fail"


def test_frequent_impulses_with_a_null_at_every_height_of_the_prescan():
    # At 748 MHz, the two rays from 1.5 m differ by 2.2, 3.1 and 3.9 wavelengths at 1, 1.5 and 2 m.
    cover = emission(752, -3.3, signal=impulses(20, 37), height=1.56, azimuth=314, polarisation=V)
    hidden = emission(748, 2, signal=impulses(100, 11.5), height=1.5, azimuth=250)
    assert run(cover, hidden, range=band(714, 790)).verdict == "fail"


@pytest.mark.parametrize(
    ("cover", "hidden"),
    [
        (PULSES, Signal(kind="intermittent", period=1, duration=0.4)),
        (PULSES, Signal(kind="pulsed", period=1e-3, duration=2e-4)),
        (impulses(1000, 39), spread(1)),
        (impulses(20, 15), spread(1)),
        (Signal(kind="broadband", bandwidth=4e6), impulses(1000, 28)),
    ],
)
def test_what_fails_at_another_angle_than_a_signal_that_passes(cover, hidden):
    sources = emission(150, -3, signal=cover), emission(150, 2, signal=hidden, azimuth=280)
    assert run(*sources, range=band(130, 170)).verdict == "fail"


@pytest.mark.parametrize("rate", [20, 100, 1000])
def test_one_train_of_impulses_is_not_taken_for_two(rate):
    test = run(emission(150, -2.5, signal=impulses(rate, 40)), range=band(130, 170))
    assert test.verdict == "pass"
    assert all(note.startswith("Broadband") for final in test.finals for note in final.notes)


def test_a_carrier_over_the_average_limit_inside_a_spread_spectrum():
    clock = Emitter(frequency=2e9, erp=57 - 7.4, azimuth=100, beamwidth=60, signal=spread(2))
    carrier = Emitter(frequency=2.005e9, erp=53 - 7.4, azimuth=280, beamwidth=60)
    assert worst(run(clock, carrier, range=band(1900, 2100))) == pytest.approx(-3, abs=0.7)


def test_an_ambient_across_a_step_is_judged_on_both_sides():
    wide = Ambient(frequency=230e6, level=36, bandwidth=7e6)
    test = run(
        emission(228, 2, azimuth=280), emission(232, -4), ambient=[wide], range=band(200, 260)
    )
    assert test.verdict != "pass"


def test_a_hump_is_measured_where_its_margin_is_worst():
    limit = [{**band(140, 160), "level": {"from": "32 dBuV/m", "to": "50 dBuV/m"}}]
    test = run(emission(150, -3, signal=spread(10)), range=band(140, 160), limit=limit)
    assert test.verdict == "fail"


@pytest.mark.parametrize("seed", range(3))
def test_a_transmitter_that_compresses_the_preamplifier_only_now_and_then(seed):
    sources = emission(400, 2), emission(433.92, 68, signal=BURSTS)
    test = run(*sources, range=band(390, 450), reduction=excluding(430, 438), seed=seed)
    assert "linearity" in codes(test)


@pytest.mark.parametrize("level", [110, 120, 140])
def test_a_transmitter_outside_the_range_that_compresses_it(level):
    blocker = Ambient(frequency=98e6, level=level)
    assert run(emission(400, 3), ambient=[blocker], range=band(390, 410)).verdict != "pass"


@pytest.mark.parametrize(("loss", "sources"), [(30, ()), (24, (emission(100, -1.2),))])
def test_noise_is_never_the_euts_failure(loss, sources):
    bench = one_path_bench(
        {"kind": "antenna", "value": "18 dB/m"}, {"kind": "attenuator", "value": f"{loss} dB"}
    )
    test = run(*sources, bench=bench, range=band(90, 110), reduction={"always": ["100 MHz"]})
    assert test.verdict == "inconclusive"


def test_no_final_strays_into_an_excluded_range():
    beside = emission(435, -5, signal=Signal(kind="intermittent", period=1, duration=0.6))
    keys = {"range": band(420, 450), "reduction": excluding(433.05, 434.79)}
    test = run(emission(433.92, 20, signal=BURSTS), beside, **keys)
    assert (test.verdict, worst(test)) == ("pass", pytest.approx(5, abs=0.7))


def test_excluding_a_broadcast_band_excludes_its_stations():
    station = Ambient(frequency=87.7e6, level=70, bandwidth=200e3)
    test = run(ambient=[station], range=band(80, 120), reduction=excluding(87.5, 108))
    assert test.verdict == "pass"


@pytest.mark.parametrize("rate", [0, 100])
def test_a_pulsed_line_on_the_flank_of_a_hump(rate):
    hump = emission(295, -4, signal=Signal(kind="broadband", bandwidth=20e6, rate=rate))
    line = emission(275, 3, azimuth=280, signal=Signal(kind="pulsed", period=0.02, duration=0.005))
    assert worst(run(hump, line, range=band(240, 340))) == pytest.approx(-3, abs=0.7)


@pytest.mark.parametrize("seed", range(4))
def test_bursts_under_a_carrier_whose_period_is_that_of_two_sweeps(seed):
    bursts = emission(64, 3, signal=Signal(kind="intermittent", period=0.5, duration=0.075))
    carrier = Ambient(frequency=64.02e6, level=49)
    assert run(bursts, ambient=[carrier], range=band(55, 75), seed=seed).verdict == "fail"


@pytest.mark.parametrize("offset", [0.13, 0.15, 0.17])
def test_pulses_at_the_edge_of_a_weak_ambient(offset):
    pulses = emission(412, 1.5, signal=Signal(kind="pulsed", period=0.02, duration=0.005))
    weak = Ambient(frequency=(412 + offset) * 1e6, level=23)
    test = run(pulses, ambient=[weak], range=band(400, 420))
    assert worst(test) == pytest.approx(-1.5, abs=0.7)


@pytest.mark.parametrize("period", [2, 5])
def test_bursts_under_the_higher_peaks_of_impulses(period):
    impulses = emission(60, -6, signal=Signal(kind="broadband", bandwidth=6e6, rate=20))
    signal = Signal(kind="intermittent", period=period, duration=1.2)
    bursts = emission(60, 2, azimuth=280, polarisation=V, signal=signal)
    eut = {"cycle_time": f"{period} s", "shortest_burst": "1 s"}
    assert run(impulses, bursts, range=band(50, 70), eut=eut).verdict == "fail"


def test_rare_pulses_on_a_carrier_are_not_taken_for_a_wandering_one():
    pulses = emission(343, 3, height=1.9, signal=Signal(kind="pulsed", period=1, duration=0.01))
    eut = {"cycle_time": "1 s", "shortest_burst": "10 ms"}
    test = run(pulses, emission(343, -4, height=1.6), range=band(341, 345), eut=eut)
    assert worst(test) < -2


def test_impulses_that_miss_some_points_of_a_zoom_are_measured_at_their_top():
    hump = Signal(kind="broadband", bandwidth=31e6, rate=100)
    test = run(emission(136.7, 1.2, signal=hump), range=band(90, 180))
    assert worst(test) == pytest.approx(-1.2, abs=0.6)


@pytest.mark.parametrize("seed", range(4))
def test_an_emission_under_a_carrier_that_comes_and_goes(seed):
    gaps = Signal(kind="intermittent", period=2, duration=0.8)
    ambient = Ambient(frequency=555.465e6, level=65, signal=gaps)
    test = run(
        emission(555.445, 1.5), ambient=[ambient], site="oats", range=band(550, 560), seed=seed
    )
    assert test.verdict != "pass"


@pytest.mark.parametrize(("rate", "under"), [(20, -3), (100, -2), (0, -2)])
def test_a_pulsed_line_under_the_higher_peaks_of_impulses_or_noise(rate, under):
    """Both beam the same way, but for 25°, so the line stands clear at no angle."""
    cover = Signal(kind="broadband", bandwidth=20e6, rate=rate)
    pulses = Signal(kind="pulsed", period=0.02, duration=2e-4)
    test = run(
        emission(150, under, beamwidth=140, signal=cover),
        emission(150, 1.5, azimuth=125, beamwidth=40, signal=pulses),
        range=band(145, 155),
        eut={"cycle_time": "20 ms", "shortest_burst": "0.2 ms"},
    )
    assert worst(test) < -1


def test_carriers_under_impulses_are_watched_together(monkeypatch):
    monkeypatch.setattr(watch, "recognise", lambda _: pytest.fail("one was watched alone"))
    impulses = emission(150, -4, signal=Signal(kind="broadband", bandwidth=30e6, rate=100))
    test = run(impulses, *(emission(each, -3) for each in (146, 150, 154)), range=band(100, 200))
    assert test.verdict == "pass"
    assert [final_at(test, each).margin_db < 3.5 for each in (146, 150, 154)] == [True] * 3


@pytest.mark.parametrize(
    "drift",
    [
        Drift(frequency=-480e3, time_constant=285),
        Drift(frequency=250e3, time_constant=200),
        Drift(frequency=440e3, period=95),
        Drift(frequency=-150e3, period=41),
    ],
    ids=["far as it warms", "a little as it warms", "far and back", "a little and back"],
)
def test_a_carrier_whose_frequency_wanders_under_noise(drift):
    noise = emission(119, -2, azimuth=252, signal=Signal(kind="broadband", bandwidth=24e6))
    carrier = emission(119, 1.5, polarisation=V, drift=drift)
    assert worst(run(noise, carrier)) == pytest.approx(-1.5, abs=0.7)


@pytest.mark.parametrize("seed", range(3))
def test_a_carrier_that_wanders_quickly_under_impulses(seed):
    cover = emission(707.7, -2, height=1.97, azimuth=210, signal=impulses(1000, 177))
    drift = Drift(frequency=408e3, period=20.1)
    carrier = emission(707.7, 1.5, height=1.19, azimuth=282, polarisation=V, drift=drift)
    assert run(cover, carrier, range=band(650, 770), seed=seed).verdict == "fail"


def test_a_spread_clock_under_the_higher_peaks_of_impulses():
    impulses = emission(94, -3, signal=Signal(kind="broadband", bandwidth=12e6, rate=100))
    spread = Signal(kind="spread-spectrum", spread=2, rate=32e3)
    test = run(impulses, emission(94, 1.5, azimuth=280, signal=spread), range=band(80, 110))
    assert test.verdict == "fail"


@pytest.mark.parametrize("seed", range(3))
def test_rare_impulses_are_sought_where_the_sweeps_happened_to_miss_them(seed):
    impulses = Signal(kind="broadband", bandwidth=7e6, rate=20)
    source = emission(115, -4, height=1.7, azimuth=313, beamwidth=118, signal=impulses)
    assert worst(run(source, seed=seed)) == pytest.approx(4, abs=1)


def test_a_narrow_hump_of_bursts_is_not_lost_between_the_steps_of_a_zoom():
    noise = emission(250, -12, signal=Signal(kind="broadband", bandwidth=30e6))
    bursts = Signal(kind="intermittent", period=10, duration=2)
    hump = Ambient(frequency=255.3e6, level=55, bandwidth=600e3, polarisation=H, signal=bursts)
    eut = {"can_switch_off": False, "cycle_time": "10 s"}
    test = run(noise, ambient=[hump], site="oats", range=band(30, 300), eut=eut)
    assert final_at(test, 255.3, within=0.35).margin_db < 0


def test_a_suspect_that_the_search_has_lost_is_not_cleared(monkeypatch):
    """The study tunes it to an empty frequency, while six carriers fill the table."""
    recognise = watch.recognise
    monkeypatch.setattr(watch, "watch_together", lambda _studies: {})
    monkeypatch.setattr(watch, "recognise", lambda s: replace(recognise(s), frequency=145e6))
    others = (emission(160 + 5 * n, -4) for n in range(6))
    test = run(emission(150, 2, signal=PULSES), *others, range=band(140, 200))
    assert test.verdict in ("fail", "inconclusive")


@pytest.mark.parametrize("megahertz", [497.44, 502.56, 502.6])
@pytest.mark.parametrize("under", [3.5, 5])
def test_a_carrier_at_the_edge_of_a_spread_clock_is_read_at_its_own_frequency(megahertz, under):
    clock = emission(500, -3 - under, signal=spread(1))
    test = run(clock, emission(megahertz, -3), range=band(400, 600))
    assert (test.verdict, worst(test)) == ("pass", pytest.approx(3, abs=0.7))


@pytest.mark.parametrize("seed", range(3))
def test_a_spread_clock_is_not_taken_for_the_carrier_at_its_edge(seed):
    clock = emission(649.6, -1.5, signal=spread(2), azimuth=325)
    carrier = emission(643.225, 2, azimuth=149, polarisation=V)
    assert worst(run(clock, carrier, seed=seed)) == pytest.approx(-2, abs=0.7)


@pytest.mark.parametrize("line", [Signal(), Signal(kind="pulsed", period=0.02, duration=0.005)])
def test_a_line_under_impulses_that_pass_together_with_an_ambient(line):
    impulses = emission(114, -8, signal=Signal(kind="broadband", bandwidth=10e6, rate=100))
    hidden = emission(114.3, 2, signal=line, azimuth=280, polarisation=V)
    station = Ambient(frequency=114e6, level=37, bandwidth=2e6)
    test = run(impulses, hidden, ambient=[station], site="oats", range=band(90, 140))
    assert test.verdict == "fail"


@pytest.mark.parametrize("rate", [0, 100, 1000])
def test_a_spread_clock_on_the_tail_of_a_broadband_emission_has_a_row_of_its_own(rate):
    hump = emission(180, -5, signal=Signal(kind="broadband", bandwidth=70e6, rate=rate))
    test = run(hump, emission(255, -8, azimuth=280, signal=spread(0.5)), range=band(120, 330))
    assert final_at(test, 255, within=0.7).margin_db == pytest.approx(8, abs=1)


@pytest.mark.parametrize(("megahertz", "width", "distance"), [(148, 40, 3), (615, 95, 10)])
def test_a_spread_clock_that_fails_under_the_higher_peaks_of_noise(megahertz, width, distance):
    noise = {"signal": Signal(kind="broadband", bandwidth=width * 1e6), "polarisation": H}
    clock = {"signal": spread(2), "polarisation": V}
    test = run(
        emission(megahertz - 2, -1.7, distance, height=0.8, azimuth=356, beamwidth=110, **noise),
        emission(megahertz, 1.2, distance, height=1.9, azimuth=260, **clock),
        distance=distance,
        range=band(megahertz - width, megahertz + width),
    )
    assert worst(test) == pytest.approx(-1.2, abs=0.5)


@pytest.mark.parametrize("seed", range(3))
def test_bursts_on_the_frequency_of_a_carrier_that_the_prescan_reads_higher(seed):
    bursts = Signal(kind="intermittent", period=2, duration=0.3)
    test = run(
        emission(772.2, -1.2, height=0.9, azimuth=269, beamwidth=31, polarisation=V),
        emission(772.2, 1.2, height=1.3, azimuth=52, beamwidth=39, polarisation=H, signal=bursts),
        range=band(757, 787),
        eut={"cycle_time": "2 s", "shortest_burst": "0.3 s"},
        seed=seed,
    )
    assert worst(test) == pytest.approx(-1.2, abs=0.5)


@pytest.mark.parametrize(
    ("period", "duration", "distance", "height"),
    [(0.1, 2e-3, 3, 0.9), (1e-3, 2e-5, 10, 1.6), (0.01, 2e-4, 10, 1.9)],
)
def test_pulses_with_a_duty_of_2_percent_under_rare_impulses(period, duration, distance, height):
    impulses = Signal(kind="broadband", bandwidth=60e6, rate=10)
    pulses = Signal(kind="pulsed", period=period, duration=duration)
    test = run(
        emission(430, -3.5, distance, height=2, azimuth=160, signal=impulses),
        emission(414, 1.5, distance, height=height, azimuth=329, polarisation=V, signal=pulses),
        distance=distance,
        range=band(370, 490),
    )
    assert final_at(test, 414).verdict == "fail"


@pytest.mark.parametrize("half", [0.5, 0.6, 0.7, 0.8])
def test_a_spread_clock_that_nearly_fills_the_range(half):
    test = run(emission(400, 2, signal=spread(0.15)), range=band(400 - half, 400 + half))
    assert worst(test) == pytest.approx(-2, abs=0.5)
