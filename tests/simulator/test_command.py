"""`planrunner simulate`, as a user runs it."""

import os
import signal
import subprocess
import sys

import pytest

from planrunner.documents.load import load_bench
from planrunner_hal.registry import declared
from tests.commands import cli
from tests.simulator.served import Line, served


def simulate(*arguments):
    return cli("simulate", *arguments)


@pytest.mark.skipif(os.name == "nt", reason="Windows can't send these to another process")
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_it_serves_the_bench_that_it_wrote_until_it_is_stopped(tmp_path, number):
    bench_file = tmp_path / "new folder" / "стенд.yaml"
    flags = ["--receiver", "rigol-dsa800", "--speed", "50", "--fault", "garble:receiver:2"]
    command = [sys.executable, "-m", "planrunner", "simulate", "--write-bench", bench_file, *flags]
    with subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8") as process:
        try:
            assert "SIMULATED" in process.stdout.readline()
            bench = load_bench(bench_file)
            with Line(bench.specs["receiver"].resource) as line:
                assert line.ask("*IDN?").startswith("Rigol Technologies,DSA815,SIMULATED")
                assert "~" in line.ask("*IDN?")
                process.send_signal(number)
                assert process.stdout.read().endswith("Stopped.\n")
            assert process.wait() == 0
        finally:
            process.kill()
    assert (bench.time_scale, bench.warnings) == (50, ())
    abilities = declared(bench.specs)
    assert (abilities.operator_is_person, abilities.eut_by_hand) == (False, frozenset())


def test_it_replaces_its_own_bench_and_no_other_file(tmp_path):
    for speed in (10, 20):
        with served(tmp_path, speed=speed) as simulator:
            assert load_bench(simulator.bench_file).time_scale == speed
    own = tmp_path / "chamber.yaml"
    own.write_text("planrunner: 1\n", encoding="utf-8")
    result = simulate("--write-bench", own)
    assert (result.exit_code, own.read_text(encoding="utf-8")) == (2, "planrunner: 1\n")
    assert "the simulator didn't write it" in result.output
    assert "can't be written" in simulate("--write-bench", own / "bench.yaml").output
    assert {path.name for path in tmp_path.iterdir()} == {"bench.yaml", "chamber.yaml"}


@pytest.mark.parametrize(
    ("flag", "value", "message"),
    [
        ("--speed", "0", "not from 1 to 100000"),
        ("--speed", "nan", "not from 1 to 100000"),
        ("--speed", "fast", "not a number"),
        ("--distance", "3 MHz", "length"),
        ("--supply", "1 kV", "not from 0.1 to 300 V"),
        ("--receiver", "esr", "rs-esr"),
        ("--fault", "melt:mast", "drop, late, garble, mute, filler, stall"),
        ("--fault", "drop:receiver:0", "KIND:ROLE:N"),
        ("--fault", "stall:receiver", "turntable, mast"),
        ("--fault", "drop:switch", "no instrument"),
        ("--scene", "missing.yaml", "missing.yaml"),
    ],
)
def test_bad_input_is_refused_before_anything_is_served(tmp_path, flag, value, message):
    result = simulate("--write-bench", tmp_path / "bench.yaml", flag, value)
    assert result.exit_code == 2
    assert message in " ".join(result.output.split())
    assert not list(tmp_path.iterdir())
