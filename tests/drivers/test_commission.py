"""`check-bench --commission` on the simulator, and the replay of what it writes."""

import json
import signal
from dataclasses import replace

import pytest
import yaml

from planrunner.mocks.twin import DEFAULT_BENCH
from planrunner.resources import PLANS
from planrunner_hal.commissioning.recording import Recording
from planrunner_hal.errors import AbortedError
from planrunner_hal.protocols import FrontEnd, Tuning
from planrunner_hal.simulator.clients import Operator
from planrunner_hal.simulator.dialects.rs_receiver import RsReceiver
from planrunner_hal.simulator.motors import Motor
from planrunner_hal.specs import InstrumentSpec
from planrunner_hal.terms import Detector, Wired
from tests.commands import cli
from tests.drivers.replay import replay
from tests.simulator.served import CARRIER, served


@pytest.fixture
def answers(monkeypatch):
    """What the operator says to a question with these words in it. Else the first choice."""
    said, ask = {}, Operator.ask

    def answering(operator, question, **more):
        answer = next((said[words] for words in said if words in question), None)
        if isinstance(answer, BaseException):
            raise answer
        return answer or ask(operator, question, **more)

    monkeypatch.setattr(Operator, "ask", answering)
    return said


def commission(simulator, *flags):
    out = simulator.bench_file.with_name("record.json")
    out.unlink(missing_ok=True)
    result = cli("check-bench", simulator.bench_file, "--commission", "--out", out, *flags)
    return result, json.loads(out.read_text("ascii"))


def found(record):
    return {f"{each['role']} {each['name']}": each for each in record["checks"]}


@pytest.mark.parametrize(
    "lineup",
    [
        {"receiver": "rs-esci", "positioner": "ets-emcenter", "switch": "minicircuits-rc"},
        {"receiver": "keysight-x", "positioner": "maturo-mcu", "transport": "vxi11"},
        {"receiver": "siglent-ssa3000x", "positioner": "ets-2090", "supply": 12.0},
    ],
    ids=lambda lineup: lineup["receiver"],
)
def test_a_sound_bench_has_no_fault_and_its_record_replays(tmp_path, lineup):
    with served(tmp_path, **lineup) as simulator:
        simulator.truth.turntable.speed = 6.0  # the bench says 12
        result, record = commission(simulator)
        truth = simulator.truth
        assert (truth.turntable.position(), truth.mast.position()) == pytest.approx(
            (0, 1), abs=0.01
        )
        assert truth.generator.output is None
    assert result.exit_code == 0, result.output
    assert "Not checked: receiver level.\n" in result.output
    speed, unit = record["values"]["turntable"]["speed"].split()
    assert (float(speed), unit) == (pytest.approx(6, rel=0.2), "deg/s")
    assert found(record)["mast stop"]["status"] == "ok"
    assert replay(record) == len(record["calls"]) - 1

    call = next(each for each in record["calls"] if each["call"] == "read")
    call["result"]["levels"]["peak"] += 1
    with pytest.raises(AssertionError, match="read"):
        replay(record)


def test_it_sends_every_command_that_a_run_does_and_keeps_the_labs_secrets(tmp_path, monkeypatch):
    monkeypatch.setattr(
        RsReceiver, "identity", "Rohde&Schwarz,ESR-26,1316.3003K26/101234,SIMULATED"
    )
    with served(tmp_path) as simulator:
        result, record = commission(simulator, "--format", "json")
    text = json.dumps(record)
    ports = [address.split("::")[2] for address in simulator.addresses.values()]
    assert not [each for each in ("127.0.0.1", "101234", "MOCK-R1", "TCPIP") if each in text]
    assert not [port for port in ports if f":{port}" in text]
    assert "Rohde&Schwarz,ESR-26,0,SIMULATED" in text
    sent = {line[2] for call in record["calls"] for line in call["traffic"] if line[1] == ">"}
    assert sent >= {"ABOR", "FREQ:MODE TDOM", "INST:SEL SAN;*OPC?", "*STB?", "BAND 200"}
    assert sent >= {"ST", "PV", "PH", "LO", "OUTP:STAT ON", "INP:GAIN:STAT ON"}
    # The values that it prints are the bench's own keys.
    bench = yaml.safe_load(simulator.bench_file.read_text("utf-8"))
    for role, keys in json.loads(result.stdout)["values"].items():
        bench["instruments"][role] |= keys
    simulator.bench_file.write_text(yaml.safe_dump(bench), "utf-8")
    assert (
        cli("validate", PLANS / "class-b-3m.yaml", "--bench", simulator.bench_file).exit_code == 0
    )


@pytest.mark.parametrize(
    ("identity", "sent"),
    [
        ("inncoCO3000/1234567/1.02.62", "inncoCO3000/0/1.02.62"),
        ("Maturo,NCD_266", "Maturo,NCD_0"),
        ("SN=11401010001", "SN=0"),
        ("Some maker X200 no. 4711047", "Some maker X200 no. 0"),
    ],
)
def test_each_makers_serial_number_is_left_out(identity, sent):
    address = "TCPIP::chamber-a.example::5025::SOCKET"
    recording = Recording({"mast": InstrumentSpec(driver="x", resource=address)}, ["M-17"])
    with recording.call("", "open"):
        recording.listen(address, ">", "*IDN?")
        recording.listen(address, "<", identity)
    assert recording.anonymous_calls()[0]["traffic"][1] == ["mast", "<", sent]
    assert recording.anonymous(f"{address}: M-17 at chamber-a.example") == "mast: 0 at 0"


def test_what_the_operator_sees_is_compared_with_what_the_drivers_say(tmp_path, answers):
    with served(tmp_path, receiver="rigol-dsa800") as simulator:
        tuning = Tuning(
            frequency=CARRIER, bandwidth=120e3, dwell=1, front_end=FrontEnd(attenuation=30)
        )
        level = simulator.truth.chamber.reading(tuning, 0.0).levels[Detector.PEAK]
        answers |= {
            "generator will": "skip",
            "its frequency": "125",
            "sway": "2,5",
            "slower": "4 s",
        }
        answers |= {"front panel": f"{level:.1f}", "source give": f"{level - 107:.1f} dBm"}
        result, record = commission(simulator)
        assert (result.exit_code, found(record)["receiver level"]["status"]) == (0, "ok")
        assert record["values"]["mast"]["settling"] == "2.5 s"
        assert record["values"]["mast"]["options"]["polarisation_time"] == "5 s"

        answers |= {"source give": f"{level + 30:.1f}", "polarised now": "horizontal"}
        answers |= {"table turn": "not at all"}
        result, record = commission(simulator)
    assert result.exit_code == 4
    assert "Not ready: receiver level, turntable direction, mast polarisation." in result.output
    assert "Look for an offset" in found(record)["receiver level"]["detail"]
    assert "turntable stop" not in found(record)


@pytest.mark.parametrize(("pads", "status"), [(0, "ok"), (5, "fault")])
def test_the_level_of_a_generator_that_it_drives_need_not_be_typed(tmp_path, answers, pads, status):
    answers |= {"cabled straight": "yes", "The mast will": "skip", "table will": "skip"}
    with served(tmp_path, receiver="rigol-dsa800") as simulator:
        chamber = simulator.truth.chamber
        chamber.arrange(replace(chamber.arrangement, wired=Wired(pads=pads, through=True)))
        level = found(commission(simulator)[1])["receiver level"]
    assert (level["status"], "gives 77.0 dBµV" in level["detail"]) == (status, True)  # −30 dBm


def test_a_stop_that_is_not_obeyed_is_a_fault_and_an_abort_keeps_the_record(
    tmp_path, answers, monkeypatch
):
    monkeypatch.setattr(Motor, "stop", lambda motor: None)
    answers["The mast will"] = AbortedError("the operator stopped the run")
    with served(tmp_path, receiver="rigol-dsa800") as simulator:
        result, record = commission(simulator)
        assert simulator.truth.mast.position() == 1
    assert (result.exit_code, record["stopped"]) == (4, "the operator stopped the run")
    assert "kept moving after it was told to stop" in found(record)["turntable stop"]["detail"]


def test_a_request_to_end_turns_the_generator_off_and_keeps_the_record(tmp_path, monkeypatch):
    outputs = []

    def ask(operator, question, choices=()):
        if "front panel" in question:
            outputs.append(simulator.truth.generator.output)
            assert callable(signal.getsignal(signal.SIGTERM)), "it would end the process at once"
            signal.raise_signal(signal.SIGTERM)
        return "yes"

    monkeypatch.setattr(Operator, "ask", ask)
    with served(tmp_path, receiver="rigol-dsa800") as simulator:
        result, record = commission(simulator)
        assert [*outputs, simulator.truth.generator.output] == [(100e6, -30), None]
    assert (result.exit_code, "SIGTERM" in record["stopped"]) == (130, True)


def test_it_refuses_mocks_and_a_file_that_exists(tmp_path):
    mocks = cli("check-bench", DEFAULT_BENCH, "--commission")
    assert (mocks.exit_code, "no instrument to check" in mocks.output) == (2, True)
    with served(tmp_path) as simulator:
        before = simulator.bench_file.read_bytes()
        flags = ("--commission", "--out", simulator.bench_file)
        assert cli("check-bench", simulator.bench_file, *flags).exit_code == 2
        assert simulator.bench_file.read_bytes() == before
