"""Whole plans through the real drivers and PyVISA's sockets, judged by the dry run."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager

import pytest
import yaml

from planrunner.documents.scene import scene_yaml
from planrunner_hal.mock.scene import Emitter, Scene
from planrunner_hal.simulator.faults import Fault, FaultKind
from planrunner_hal.terms import Polarisation
from tests.commands import cli
from tests.simulator.served import served

PLAN = """
planrunner: 1
name: A narrow range
eut: {name: R100, placement: tabletop, size: {width: 30 cm, depth: 20 cm, height: 5 cm}}
tests:
  - id: narrow
    method: field-strength
    site: sac
    distance: 3 m
    range: {from: 120 MHz, to: 140 MHz}
    limit: cispr32-class-b
"""
SCENE = Scene(
    emitters=(
        Emitter(frequency=125e6, erp=33.0, height=0.9, azimuth=70.0, beamwidth=90.0),
        Emitter(
            frequency=133.33e6,
            erp=26.0,
            height=1.2,
            polarisation=Polarisation.VERTICAL,
            azimuth=250.0,
            beamwidth=120.0,
        ),
    )
)


def result_in(folder):
    return json.loads((folder / "result.json").read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    path = tmp_path_factory.mktemp("plan") / "plan.yaml"
    path.write_text(PLAN, encoding="utf-8")
    return path


@pytest.fixture(scope="module")
def dry(plan):
    scene, out = plan.with_name("scene.yaml"), plan.with_name("dry")
    scene.write_text(scene_yaml(SCENE), encoding="utf-8")
    assert cli("dry-run", plan, "--scene", scene, "--out", out).exit_code == 1
    result = result_in(out)
    assert [final["margin_db"] > 0 for final in result["tests"][0]["finals"]] == [False, True]
    return result


def assert_agrees(folder, dry):
    result = result_in(folder)
    assert (result["verdict"], result["simulated"]) == ("fail", True)
    pairs = zip(result["tests"][0]["finals"], dry["tests"][0]["finals"], strict=True)
    for final, expected in pairs:
        assert final["frequency_hz"] == pytest.approx(expected["frequency_hz"], abs=20e3)
        assert final["level"] == pytest.approx(expected["level"], abs=1.0)
        assert final["polarisation"] == expected["polarisation"]


@contextmanager
def chamber(folder, *, timeout="5 s", **lineup):
    """A simulator with quick axes, since each second of a pass costs ten readings."""
    with served(folder, SCENE, speed=20_000, **lineup) as simulator:
        simulator.truth.turntable.speed, simulator.truth.mast.speed = 20.0, 0.4
        bench = yaml.safe_load(simulator.bench_file.read_text(encoding="utf-8"))
        instruments = bench["instruments"]
        instruments["turntable"]["speed"], instruments["mast"]["speed"] = "20 deg/s", "0.4 m/s"
        for role in ("receiver", "turntable", "mast"):
            instruments[role].setdefault("options", {})["timeout"] = timeout
        simulator.bench_file.write_text(yaml.safe_dump(bench), encoding="utf-8")
        yield simulator


@pytest.mark.parametrize(
    "lineup",
    [
        {"receiver": "rs-esr", "positioner": "ets-2090", "transport": "hislip"},
        {"receiver": "rs-esci", "positioner": "ets-emcenter"},
        {
            "receiver": "rigol-dsa800",
            "transport": "vxi11",
            "positioner": "maturo-ncd",
            "supply": 12.0,
        },
        {"receiver": "keysight-x", "positioner": "innco-co3000", "switch": "rs-osp"},
        {"receiver": "rs-fsv", "positioner": "maturo-mcu", "switch": "minicircuits-rc"},
        {"receiver": "siglent-ssa3000x", "positioner": "ets-2090"},
    ],
    ids=lambda lineup: lineup["receiver"],
)
def test_each_family_agrees_with_the_dry_run(tmp_path, plan, dry, lineup):
    with chamber(tmp_path, **lineup) as simulator:
        run = cli("run", plan, "--bench", simulator.bench_file, "--out", tmp_path / "run")
    assert run.exit_code == 1, run.output
    assert "FAIL (SIMULATED)" in run.output
    assert_agrees(tmp_path / "run", dry)


def test_passing_faults_change_no_level(tmp_path, plan, dry):
    faults = [Fault(FaultKind.FILLER, "receiver", at) for at in range(20, 5000, 101)]
    for role in ("receiver", "turntable"):
        faults += [Fault(FaultKind.DROP, role, at) for at in range(150, 5000, 602)]
        faults += [Fault(FaultKind.GARBLE, role, at) for at in range(451, 5000, 602)]
        faults += [Fault(FaultKind.LATE, role, 30)]
    with chamber(tmp_path, timeout="1 s", faults=tuple(faults)) as simulator:
        run = cli("run", plan, "--bench", simulator.bench_file, "--out", tmp_path / "run")
    assert run.exit_code == 1, run.output
    assert_agrees(tmp_path / "run", dry)
    (log,) = (tmp_path / "run").glob("*.log")
    assert "9.91e+37" in log.read_text(encoding="utf-8")


def test_a_stalled_axis_ends_in_a_fault_and_resume_finishes(tmp_path, plan, dry):
    stall = Fault(FaultKind.STALL, "mast", 2)
    with chamber(tmp_path, timeout="1 s", faults=(stall,)) as simulator:
        run = cli("run", plan, "--bench", simulator.bench_file, "--out", tmp_path / "run")
        assert run.exit_code == 4, run.output
        assert "the mast stalled" in run.output
        assert result_in(tmp_path / "run")["verdict"] == "inconclusive"
    simulator.bench_file.unlink()
    with chamber(tmp_path):  # at other addresses, and with another timeout
        assert cli("resume", tmp_path / "run").exit_code == 1
    warnings = " ".join(result_in(tmp_path / "run")["warnings"])
    assert "the mast's timeout was corrected from 1 s to 5 s" in warnings
    assert "the receiver's resource was corrected from TCPIP" in warnings
    assert_agrees(tmp_path / "run", dry)


def test_a_receiver_that_falls_silent_ends_in_a_fault(tmp_path, plan):
    mute = Fault(FaultKind.MUTE, "receiver", 500)
    with chamber(tmp_path, timeout="1 s", faults=(mute,)) as simulator:
        run = cli("run", plan, "--bench", simulator.bench_file, "--out", tmp_path / "run")
        assert not simulator.truth.turntable.moving()
    assert run.exit_code == 4, run.output
    result = result_in(tmp_path / "run")
    assert (result["verdict"], result["tests"][0]["finals"]) == ("inconclusive", [])


@pytest.mark.skipif(os.name == "nt", reason="Windows can't send these to another process")
@pytest.mark.parametrize(
    ("number", "positioner"), [(signal.SIGINT, "maturo-ncd"), (signal.SIGTERM, "ets-2090")]
)
def test_a_signal_leaves_the_chamber_safe_and_resume_finishes(
    tmp_path, plan, dry, number, positioner
):
    out = tmp_path / "run"
    with chamber(tmp_path, positioner=positioner) as simulator:
        table, generator = simulator.truth.turntable, simulator.truth.generator
        table.speed /= 100  # so that it is still turning, however slow this computer is
        command = ["run", plan, "--bench", simulator.bench_file, "--out", out]
        with subprocess.Popen(
            [sys.executable, "-m", "planrunner", *command],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
        ) as process:
            while not table.moving():
                assert process.poll() is None
                time.sleep(0.01)
            with simulator.line("generator") as line:
                assert line.ask("OUTP ON", "OUTP?") == "1"
            process.send_signal(number)
        assert process.returncode == 130
        assert not table.moving()
        assert table.position() < 300
        assert generator.output is None
        assert result_in(out)["verdict"] == "inconclusive"

        table.speed *= 100
        assert cli("resume", out).exit_code == 1
    assert_agrees(out, dry)
