from datetime import date

import pytest

from planrunner_hal.specs import InstrumentSpec
from planrunner_hal.terms import Polarisation, Span
from tests.documents.samples import BENCH, edited

REAL = """\
planrunner: 1
name: Real
instruments:
  receiver:
    driver: rs-esr
    resource: TCPIP::192.0.2.10::5025::SOCKET
    serial: 00123
    calibration_due: 30.06.2027
    options: {max_frequency: 7 GHz, time_domain: yes, timeout: 500 ms}
  mast: {driver: innco-co3000, resource: "TCPIP::192.0.2.11::5025::SOCKET", options: {axis: MA1}}
""" + BENCH[BENCH.index("paths:") :]


def test_a_bench_loads(folder):
    bench = folder.bench(BENCH)
    assert bench.specs["mast"] == InstrumentSpec(driver="mock", speed=0.15, travel=Span(1, 4))
    antenna, pad, preamplifier = bench.path("bilog").chain
    assert (antenna.serial, antenna.calibration_due) == ("A-17", date(2027, 6, 30))
    values = [each.curves[Polarisation.VERTICAL].at(1e8) for each in (antenna, pad, preamplifier)]
    assert values == [15.6, 6, 30]


def test_an_instrument_has_its_records_and_options(folder):
    bench = folder.bench(REAL)
    receiver = bench.instruments["receiver"]
    assert (receiver.serial, receiver.calibration_due) == ("00123", date(2027, 6, 30))
    assert receiver.spec.options == {"max_frequency": 7e9, "time_domain": True, "timeout": 0.5}
    assert bench.specs["mast"].options == {"axis": "MA1"}


def test_tables_are_found_from_the_folder_of_the_bench(folder):
    folder.write("таблицы/кабель 1.csv", "Frequency (MHz),Loss (dB)\n30,1\n1000,3\n")
    text = edited(BENCH, "attenuator, value: 6 dB", "cable, file: таблицы\\кабель 1.csv")
    cable = folder.bench(text).paths[0].chain[1]
    assert cable.curves[Polarisation.HORIZONTAL].at(515e6) == pytest.approx(2)


def test_a_tripod_may_have_one_height(folder):
    assert folder.bench(edited(BENCH, "to: 4 m", "to: 1 m")).specs["mast"].travel == Span(1, 1)


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("receiver: {driver: mock}", "receiver: {driver: mok}", "Did you mean 'mock'?"),
        ("receiver:", "reciever:", "Did you mean 'receiver'?"),
        ("  receiver: {driver: mock}\n", "", "'receiver' is missing"),
        ("12 deg/s", "0.15 m/s", "not a unit of angular speed"),
        ("2027-06-30", "03/04/27", "ambiguous"),
        ("15.6 dB/m", "15.6", "no unit"),
        ("antenna, value: 15.6 dB/m", "cable, value: 1 dB", "no antennas"),
        ("attenuator, value: 6 dB", "antenna, value: 6 dB/m", "2 antennas"),
        ("attenuator, value: 6 dB", "cable, file: gone.csv", "can't read"),
        ("attenuator, value: 6 dB", "cable", "needs a `value` or a `file`"),
    ],
)
def test_one_mistake_gives_one_message(folder, old, new, said):
    assert said in folder.problem(edited(BENCH, old, new), "bench")


def test_a_port_must_suit_the_switch(folder):
    switch = "  switch: {driver: rs-osp, resource: 'TCPIP::192.0.2.12::5025::SOCKET'}\npaths:"
    text = edited(REAL, "paths:", switch, "    chain:", "    switch: A=1\n    chain:")
    assert "can't be selected" in folder.problem(text, "bench")


def test_problems_of_schema_drivers_and_tables_come_together(folder):
    text = edited(BENCH, "name:", "nme:", "driver: mock", "driver: mok", "value: 6 dB", "file: x")
    assert [each.position.line for each in folder.problems(text, "bench")] == [2, 4, 12]
