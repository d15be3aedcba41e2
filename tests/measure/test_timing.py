"""Emissions that come and go, drift or are modulated (6.4.1, 8.3.1)."""

import pytest

from planrunner_hal.abilities import ReceiverAbilities, RigAbilities
from planrunner_hal.mock.scene import Drift, Signal
from planrunner_hal.terms import EutState
from tests.measure.chamber import LOW_BAND, Through, V, codes, emission, run, run_with, slow_bench

BURSTS = Signal(kind="intermittent", period=2, duration=0.3)
AWKWARD = {
    "bursts": {"signal": BURSTS},
    "long bursts": {"signal": Signal(kind="intermittent", period=10, duration=5)},
    "pulses": {"signal": Signal(kind="pulsed", period=0.02, duration=0.005)},
    "slow am": {"signal": Signal(kind="am", rate=2, depth=60)},
    "spread spectrum": {"signal": Signal(kind="spread-spectrum", spread=1, rate=32e3)},
    "warming in frequency": {"drift": Drift(frequency=400e3, time_constant=200)},
    "cycling in frequency": {"drift": Drift(frequency=-300e3, period=45)},
    "warming in level": {"drift": Drift(level=6, time_constant=250)},
    "cycling in level": {"drift": Drift(level=5, period=90)},
    "cycling as fast as a scan": {"drift": Drift(level=5.6, period=31), "polarisation": V},
}


@pytest.mark.parametrize("name", AWKWARD)
@pytest.mark.parametrize(("over", "verdict"), [(1.5, "fail"), (-1.5, "pass")])
def test_an_awkward_emission_is_measured_at_its_maximum(name, over, verdict):
    test = run(emission(150, over, **AWKWARD[name]), range=LOW_BAND)
    assert test.verdict == verdict
    assert min(final.margin_db for final in test.finals) == pytest.approx(-over, abs=0.8)


def test_the_interval_is_measured_and_paces_the_prescan():
    test = run(emission(150, -2, signal=BURSTS), range=LOW_BAND)
    interval = float(test.finals[0].notes[0].split()[-2])
    assert 1.7 < interval < 2.3  # a look must outlast the 1.7 s between bursts
    account = dict(test.facts)["Intermittent emissions"]
    assert "varying signals at 150 MHz" in account
    steady = dict(run(emission(150, -2), range=LOW_BAND).facts)["Intermittent emissions"]
    assert "no varying signal" in steady
    assert "every position if it repeats at least every 1.25 s" in steady
    assert "1.25 s" not in account


def test_a_slow_receiver_does_not_make_the_gaps_look_shorter():
    slow = slow_bench(receiver="150 ms")
    test = run(emission(150, -2, signal=BURSTS), range=LOW_BAND, bench=slow)
    assert 1.7 < float(test.finals[0].notes[0].split()[-2]) < 2.3


@pytest.mark.parametrize(
    ("period", "latency"), [(0.135, "0 ms"), (0.2, "150 ms"), (0.3, "150 ms"), (0.2, "400 ms")]
)
def test_pulses_that_most_readings_of_a_watch_catch_are_no_long_bursts(period, latency):
    pulses = emission(250, 1.5, signal=Signal(kind="pulsed", period=period, duration=0.02))
    test = run(pulses, range=LOW_BAND, bench=slow_bench(receiver=latency))
    assert test.finals[0].margin_db == pytest.approx(-1.5, abs=0.5)


def test_a_stated_cycle_catches_what_the_usual_pace_misses():
    rare = emission(150, 3, signal=Signal(kind="pulsed", period=0.5, duration=2e-4))
    with_time_domain = RigAbilities(receiver=ReceiverAbilities(time_domain_span=30e6))
    keys = {"range": {"from": "140 MHz", "to": "160 MHz"}, "eut": {"cycle_time": "0.5 s"}}
    test = run(rare, abilities=with_time_domain, **keys)
    assert test.finals[0].margin_db == pytest.approx(-3, abs=0.8)


def test_a_carrier_that_wanders_over_a_transition_meets_the_lower_limit():
    wanderer = emission(230.3, 2, drift=Drift(frequency=-500e3, period=40))
    test = run(wanderer, range=LOW_BAND)
    assert (test.verdict, min(final.limit for final in test.finals)) == ("fail", 40)


def test_an_emission_that_stops_after_the_prescan_never_passes():
    class Dying(Through):
        def __init__(self, rig):
            super().__init__(rig.receiver)
            self.rig = rig

        def read(self, tuning):
            self.rig.eut.apply(EutState(on=False))
            return self.inner.read(tuning)

    result = run_with(lambda rig: {"receiver": Dying(rig)}, emission(150, 3), range=LOW_BAND)
    assert result.verdict == "inconclusive"
    assert codes(result.tests[0]) <= {"lost", "not-seen-again"}
    assert result.tests[0].doubts[0].frequency_hz == pytest.approx(150e6, abs=120e3)


def test_a_level_that_is_still_rising_at_the_end_of_the_watch_never_passes():
    rising = emission(150, 12, drift=Drift(level=40, time_constant=900))
    test = run(rising, range=LOW_BAND, final={"longest_watch": "60 s"})
    assert test.verdict != "pass"


@pytest.mark.parametrize("period", [70, 80, 95, 110])
def test_a_level_that_goes_slowly_up_and_down_is_not_passed_in_its_trough(period):
    cycling = emission(48, 1.2, polarisation=V, drift=Drift(level=2.5, period=period))
    assert run(cycling, range=LOW_BAND).verdict == "fail"


def test_a_slow_cycle_that_misleads_the_search_gets_another():
    drift = Drift(level=4.5, period=76)
    narrow = emission(190, 1.5, drift=drift, azimuth=60, beamwidth=40, height=1.6)
    wide = emission(190, -1.5, drift=drift, azimuth=140, polarisation=V)
    assert run(narrow, wide, range={"from": "150 MHz", "to": "230 MHz"}).verdict == "fail"


def test_rare_pulses_whose_main_lobe_no_sweep_met_are_sought_all_round():
    pulses = Signal(kind="pulsed", period=0.3, duration=0.01)
    weak = emission(150, -19, signal=pulses, azimuth=0, beamwidth=140)
    strong = emission(150, 2, signal=pulses, azimuth=180, beamwidth=30, polarisation=V)
    others = [emission(40 + 10 * n, -7) for n in range(6)]
    verdicts = {run(weak, strong, *others, range=LOW_BAND, seed=n).verdict for n in range(4)}
    assert verdicts == {"fail"}


def test_a_final_that_sees_a_crest_near_the_limit_is_sought_again():
    """The search took the cycle for the height pattern, and ended 1.2 dB under the maximum."""
    place = {"height": 1.565, "azimuth": 2.2, "beamwidth": 34.3, "polarisation": V}
    source = emission(519.656, 1.2, 10, drift=Drift(level=3.6352, period=34.8405), **place)
    assert run(source, distance=10, seed=2075).verdict == "fail"


def test_a_final_that_falls_short_of_the_prescan_is_sought_again_where_that_saw_it():
    """A watch from elsewhere shows only the carrier, and brief readings can miss slow crests."""
    crests = Signal(kind="am", rate=2, depth=90)
    slow = emission(40.971, 1.2, 10, signal=crests, height=1.12, azimuth=284)
    carrier = emission(40.971, -2.7, 10, azimuth=106, beamwidth=133, polarisation=V)
    assert {run(slow, carrier, distance=10, seed=seed).verdict for seed in (9, 11)} == {"fail"}
