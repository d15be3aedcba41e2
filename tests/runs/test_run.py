"""`run`: what it refuses, and how it stops. Instruments are simulated, on loopback."""

import io
import json
import os
import re
import signal
import subprocess
import sys
from contextlib import contextmanager

import pytest

import planrunner
from planrunner.documents.fingerprint import fingerprint
from planrunner.documents.load import load_bench, load_plan
from planrunner.documents.scene import load_scene
from planrunner.problems import InputError
from planrunner.runs.locks import bench_lock, instrument_at
from planrunner_hal.errors import InstrumentError
from planrunner_hal.protocols import Identity
from planrunner_hal.rig import Rig
from tests.commands import cli
from tests.runs.lab import LOUD, PLAN, edit, events_in, fail_at, result_in, starting
from tests.simulator.served import served

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals or terminals")


def test_a_bench_of_mocks_runs_and_says_that_it_is_simulated(lab):
    done = lab.run("--format", "json", "--approved", fingerprint(load_plan(lab.plan)))
    assert done.exit_code == 0
    assert json.loads(done.stdout) == result_in(lab.out)
    assert result_in(lab.out)["simulated"]


@pytest.mark.parametrize("blank", [False, True])
def test_any_plan_but_the_approved_one_is_refused(lab, blank):
    approved = "" if blank else fingerprint(load_plan(lab.plan))
    edit(lab.plan, "class-b", "class-a")
    assert (lab.run("--approved", approved).exit_code, lab.out.exists()) == (2, False)


def test_all_reasons_not_to_start_are_listed_together(lab):
    lab.write("plan.yaml", f"{PLAN}    polarisations: [horizontal]\n")
    edit(lab.bench, "2999", "2001")
    edit(lab.bench, "mast: {driver: mock}", "mast: {driver: mock, travel: {from: 1 m, to: 2 m}}")
    refused = lab.run("--approved", "0")
    assert (refused.exit_code, lab.out.exists()) == (2, False)
    for words in ("approved", "polarisation", "expired", "travels from 1 to 2 m"):
        assert words in refused.stderr


def test_an_expired_calibration_is_overridden_only_with_a_reason_which_is_recorded(lab):
    edit(lab.bench, "2999", "2001")
    assert lab.run().exit_code == lab.run("--allow-expired", " ").exit_code == 2
    assert lab.run("--allow-expired", "Checked against the comb generator").exit_code == 0
    (warning,) = [each for each in result_in(lab.out)["warnings"] if "2001-01-01" in each]
    assert "comb generator" in warning
    assert "comb generator" in (lab.out / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("role", "task"), [("mast", "antenna"), ("turntable", "Turn the EUT"), ("eut", "power")]
)
def test_with_no_terminal_a_run_that_needs_a_person_is_refused(lab, role, task):
    edit(
        lab.bench,
        "  turntable: {driver: mock}\n  mast: {driver: mock}",
        f"  {role}: {{driver: manual}}",
    )
    refused = lab.run()
    assert (refused.exit_code, lab.out.exists()) == (2, False)
    assert "no terminal" in refused.stderr
    assert task in refused.stderr


def test_on_a_terminal_the_operator_is_asked_and_the_answer_recorded(lab, monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    edit(lab.bench, "instruments:", "instruments:\n  operator: {driver: manual}")
    lab.write("plan.yaml", f"{PLAN}    operator_steps: [{{id: rh, prompt: 'Humidity?'}}]\n")
    assert "Humidity?" in lab.run().stderr
    monkeypatch.setattr(sys, "stdin", Terminal("41 %\n"))
    assert planrunner.run(lab.plan, bench=lab.bench).result.answers[0].answer == "41 %"


def test_other_instruments_are_refused_on_resume(lab, monkeypatch):
    fail_at(monkeypatch, KeyboardInterrupt(), starting("prescan"))
    assert lab.run().exit_code == 130
    usual = Rig.identities.fget
    other = {"receiver": Identity(text="another one", simulated=True)}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Rig, "identities", property(lambda rig: usual(rig) | other))
        refused = cli("resume", lab.out)
    assert refused.exit_code == 2
    assert "the receiver is not the one" in refused.stderr
    assert cli("verify", lab.out).exit_code == 0
    assert cli("resume", lab.out).exit_code == 0


def test_an_instrument_that_cannot_be_reached_leaves_the_folder_free(lab, monkeypatch):
    def unreachable(request):
        raise InstrumentError("no answer")

    monkeypatch.setattr("planrunner_hal.opening.take_mock", unreachable)
    done = lab.run()
    assert (done.exit_code, "no answer" in done.stderr) == (4, True)
    assert not any(lab.out.iterdir())


@pytest.mark.parametrize(
    ("one", "other", "same"),
    [
        ("TCPIP::192.0.2.1::INSTR", "tcpip0::192.0.2.1::inst0::instr", True),
        ("TCPIP::192.0.2.1::hislip0", "TCPIP::192.0.2.1::5025::SOCKET", True),
        ("GPIB::8", "GPIB0::8::INSTR", True),
        ("GPIB0::8::INSTR", "GPIB1::8::INSTR", False),
        ("TCPIP::127.0.0.1::4001::SOCKET", "TCPIP::127.0.0.1::4002::SOCKET", False),
        ("TCPIP::192.0.2.1::gpib0,8::INSTR", "TCPIP::192.0.2.1::gpib0,9::INSTR", False),
    ],
)
def test_the_lock_knows_an_instrument_by_any_spelling(one, other, same):
    assert (instrument_at(one) == instrument_at(other)) is same


@contextmanager
def turning(lab, simulator):
    """A `run` in a process of its own, caught in the middle of its prescan."""
    command = [sys.executable, "-m", "planrunner", "run", lab.plan, "--out", lab.out]
    with subprocess.Popen(
        [*command, "--bench", simulator.bench_file],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        env={**os.environ, "PYTHONUTF8": "1"},
    ) as process:
        try:
            assert any(b"prescan |" in line for line in process.stdout), process.stderr.read()
            yield process
        finally:
            process.kill()


@posix_only
@pytest.mark.parametrize("how", ["SIGINT", "SIGTERM", "SIGHUP", "a closed pipe"])
def test_a_request_to_stop_halts_the_axes_then_the_generator_and_leaves_a_partial_result(lab, how):
    with (
        served(lab.root / "simulator", speed=100.0) as simulator,
        turning(lab, simulator) as process,
    ):
        if how.startswith("SIG"):
            process.send_signal(getattr(signal, how))
        else:
            process.stdout.close()
        assert process.wait(timeout=60) == 130
        assert b"Traceback" not in process.stderr.read()
    sent = re.findall(r" > (.*)", (lab.out / "traffic.log").read_text(encoding="utf-8"))
    last = sent[max(number for number, line in enumerate(sent) if "INIT" in line) :]
    assert last.index("ST") < last.index("OUTP:STAT OFF")
    result = result_in(lab.out)
    assert (result["status"], result["verdict"]) == ("interrupted", "inconclusive")
    assert cli("verify", lab.out).exit_code == 0


def test_a_bench_is_locked_until_its_run_is_killed_and_then_the_run_resumes(lab):
    scene = load_scene(lab.write("scene.yaml", LOUD))
    with served(lab.root / "simulator", scene) as simulator:
        with turning(lab, simulator) as process:
            with (
                pytest.raises(InputError, match="in use"),
                bench_lock(load_bench(simulator.bench_file)),
            ):
                pass
            process.kill()
            process.wait()
        simulator.truth.generator.emit(150e6, -30.0)
        assert cli("resume", lab.out).exit_code == 1
        assert simulator.truth.generator.output is None
    assert result_in(lab.out)["simulated"]
    assert {"traffic.log", "traffic-2.log"} <= events_in(lab.out)[-1]["files"].keys()
    assert cli("verify", lab.out).exit_code == 0
