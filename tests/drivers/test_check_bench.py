import json
import socket

import pytest

from planrunner.documents.load import load_bench
from planrunner.resources import PLANS
from planrunner.runs.locks import bench_lock
from planrunner_hal.simulator.lab import RECEIVERS
from tests.commands import cli
from tests.drivers.scripted import DROP, ESR, receiver_replies
from tests.runs.lab import edit
from tests.simulator.served import served

PATHS = """paths:
  - {id: bilog, range: {from: 30 MHz, to: 1 GHz}, chain: [{kind: antenna, value: 15 dB/m}]}
"""


def check(bench, *flags):
    return cli("check-bench", bench, *flags)


@pytest.fixture
def bench(tmp_path):
    def write(top="", **instruments):
        lines = "".join(f"  {role}: {json.dumps(keys)}\n" for role, keys in instruments.items())
        file = tmp_path / "bench.yaml"
        file.write_text(f"planrunner: 1\nname: A\n{top}instruments:\n{lines}{PATHS}", "utf-8")
        return file

    return write


@pytest.fixture
def closed_port():
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held, so that nobody else listens there
        yield f"TCPIP::127.0.0.1::{ours.getsockname()[1]}::SOCKET"


@pytest.mark.parametrize("receiver", RECEIVERS)
def test_a_sound_bench_is_ready_and_nothing_moves(tmp_path, receiver):
    log = tmp_path / "traffic.log"
    with served(tmp_path, receiver=receiver, switch="rs-osp", supply=12.0) as simulator:
        result = check(simulator.bench_file, "--log", log)
    assert result.exit_code == 0, result.output
    assert result.output.endswith("The bench is ready. Its results will be SIMULATED.\n")
    sent = {line.split(" > ")[-1] for line in log.read_text("ascii").splitlines()}
    assert "*IDN?" in sent
    assert not [line for line in sent if line.endswith("GO")]
    assert [line for line in sent if line.endswith(" 200")]  # the narrowest bandwidth
    assert [line for line in sent if line.endswith(" SAMPle")]
    assert not sent & {"PH", "PV", "OUTP:STAT ON", "OUTP ON", "OUTP OFF"}


def test_with_a_plan_it_tries_what_that_plan_needs(tmp_path):
    log = tmp_path / "traffic.log"
    with served(tmp_path) as simulator:
        edit(simulator.bench_file, "coupling: dc", "coupling: ac")
        ready = check(simulator.bench_file, "--plan", PLANS / "class-b-3m.yaml", "--log", log)
        low = check(simulator.bench_file, "--plan", PLANS / "magnetic-field.yaml")
    traffic = log.read_text("ascii")
    assert (ready.exit_code, low.exit_code) == (0, 4)
    assert ("BAND 120000\n" in traffic, "BAND 9000\n" in traffic) == (True, False)
    assert "needs DC coupling under 10 MHz" in low.stderr
    assert "its input is AC-coupled" in low.stdout


def test_every_fault_is_listed_with_its_likely_cause(bench, scripted, closed_port):
    other = scripted({"*IDN?": "Rigol Technologies,DSA815\x1b[2J,1,1"})
    silent, busy = scripted({}), scripted({"*IDN?": DROP})
    file = bench(
        receiver={"driver": "rs-esr", "resource": other.resource},
        turntable={"driver": "innco-co3000", "resource": closed_port},
        mast={"driver": "ets-2090", "resource": silent.resource, "options": {"timeout": "0.1 s"}},
        generator={"driver": "scpi-generator", "resource": busy.resource},
    )
    result = check(file, "--format", "json")
    answer = json.loads(result.stdout)
    found = {each["role"]: each for each in answer["instruments"]}
    assert (result.exit_code, answer["ok"]) == (4, False)
    assert "is not an R&S ESR" in found["receiver"]["detail"]
    assert "refused. Check the port number" in found["turntable"]["detail"]
    assert "no reply to 'TYP?'" in found["mast"]["detail"]
    assert "closed the connection" in found["generator"]["detail"]
    assert found["eut"]["status"] == "manual"
    assert other.heard == ["*IDN?"]

    text = check(file).output
    assert text.endswith("Not ready: receiver, turntable, mast, generator.\n")
    assert "\x1b" not in text


def test_a_model_that_stops_short_of_the_bench_is_found(bench, scripted):
    esr = scripted(receiver_replies(ESR))
    esr.replies |= {
        "TRAC? SINGLE": lambda: ",".join("20" for _ in esr.settings["DET:REC"].split(",")),
        "FREQ:CENT?": lambda: str(min(float(esr.settings["FREQ:CENT"]), 3.6e9)),
    }
    options = {"max_frequency": "7 GHz"}
    result = check(
        bench(
            "time_scale: 100000\n",
            receiver={"driver": "rs-esr", "resource": esr.resource, "options": options},
        )
    )
    assert result.exit_code == 4
    assert "Check the bench's max_frequency" in result.output
    assert ESR in result.output


def test_a_visa_library_that_is_not_there_is_named(bench, closed_port):
    file = bench(
        "visa_library: '@absent'\n", receiver={"driver": "rs-esr", "resource": closed_port}
    )
    assert "Check the bench's visa_library" in check(file).output


def test_a_bench_in_use_is_left_alone(bench, scripted):
    esr = scripted({})
    file = bench(receiver={"driver": "rs-esr", "resource": esr.resource})
    with bench_lock(load_bench(file)):
        assert check(file).exit_code == 2
    assert esr.connections == 0


def test_bad_input_is_refused_with_its_place(bench, tmp_path):
    result = check(bench(receiver={"driver": "rs-ers"}))
    assert result.exit_code == 2
    assert "bench.yaml:4:" in result.output
    assert "Did you mean 'rs-esr'?" in result.output
    mocks = bench(receiver={"driver": "mock"}, mast={"driver": "manual"})
    assert check(mocks).exit_code == 0
    assert check(mocks, "--log", tmp_path).exit_code == 2
