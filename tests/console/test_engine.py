"""A run from the page is the same run as one from the command line."""

import time

import numpy as np
import pytest

from planrunner.console.brake import Brake
from planrunner.console.spectrum import Spectrum
from planrunner.documents.load import load_bench
from planrunner.mocks.twin import mock_twin
from planrunner.runs.inputs import load_inputs
from planrunner.runs.spot_reading import setup_at
from planrunner_hal.errors import AbortedError
from planrunner_hal.mock.scene import Scene
from planrunner_hal.protocols import Tuning
from planrunner_hal.terms import Polarisation, Span
from tests.commands import cli
from tests.console.opened import CHOICE, FASTEST
from tests.runs.lab import PLAN, edit, events_in, levels_in, result_in


def without_times(lines):
    timeless = ({k: v for k, v in line.items() if k not in ("at", "hash")} for line in lines)
    return [line for line in timeless if line["event"] != "sealed"]


def test_it_leaves_the_same_folder_even_when_paused(lab, console):
    assert lab.run("--detail", "serial=A7").exit_code == 1
    console.start(speed=100, details={"serial": "A7"})
    console.state_with(lambda state: state["place"]["azimuth"])
    console.order("pause", on=True)
    paused = console.state_with(lambda state: state["phase"] == "paused")
    time.sleep(0.2)
    assert console.ask("/state")["place"] == paused["place"]
    console.order("speed", times=FASTEST)
    console.order("pause", on=False)
    folder = console.folder()
    names = [{each.relative_to(root) for each in root.rglob("*")} for root in (folder, lab.out)]
    assert names[0] == names[1]
    assert without_times(events_in(folder)) == without_times(events_in(lab.out))
    assert cli("verify", folder).exit_code == 0


def test_a_stopped_run_is_resumed_with_its_spectrum(lab, console, open_console):
    console.start(review=True)
    console.state_with(lambda state: state["review"])
    console.ask("/stop", {})
    folder = console.folder()
    assert (result_in(folder)["status"], result_in(folder)["verdict"]) == (
        "aborted",
        "inconclusive",
    )

    later = open_console(lab.bench)
    assert [run["can_resume"] for run in later.ask("/runs")] == [True]
    later.order("speed", times=FASTEST)
    later.order("resume", folder=str(folder))
    state = later.state_with(lambda state: state["review"] and state["prompt"])
    assert {"horizontal", "vertical", "limit"} <= {line["kind"] for line in state["plot"]["lines"]}
    assert "in it" in cli("resume", folder).stderr  # the folder's lock
    later.order("answer", number=state["prompt"]["number"], text="done")
    assert "already" in later.refusal("answer", number=state["prompt"]["number"], text="done")
    assert (later.folder(), set(levels_in(folder))) == (folder, {125, 180})
    assert cli("verify", folder).exit_code == 0


def test_a_plan_is_checked_before_it_starts(lab, console):
    assert console.ask("/check", CHOICE)["ready"]
    for bad, words in [
        ({"values": "distance"}, "NAME=VALUE"),
        ({"details": {"humidity": "damp"}}, "damp"),
        ({"test": "hihg"}, "no test"),
    ]:
        assert words in console.ask("/check", CHOICE | bad)["problems"][0]["text"]
    edit(lab.plan, "3 m", "3 MHz")
    assert "plan.yaml:11" in console.refusal("start", choice=CHOICE)
    assert not (lab.root / "runs").exists()


def test_every_prompt_of_a_bench_worked_by_hand_comes_to_the_page(lab, open_console):
    people = "".join(f"  {role}: {{driver: manual}}\n" for role in ("eut", "operator", "turntable"))
    edit(lab.bench, "  turntable: {driver: mock}\n", people)
    steps = "    operator_steps: [{id: door, prompt: 'Door shut?', choices: [shut, open]}]\n"
    lab.write("plan.yaml", PLAN + steps)
    console, asked = open_console(lab.bench), []
    console.start()
    while prompt := console.state_with(lambda s: s["prompt"] or s["phase"] == "idle")["prompt"]:
        asked.append(prompt["text"])
        if prompt["choices"]:
            assert "shut or open" in console.refusal("answer", number=prompt["number"], text="x")
        console.order("answer", number=prompt["number"], text="shut" if prompt["choices"] else "")
    for words in ("Door shut?", "Switch the EUT off", "Switch the EUT on", "Turn the EUT slowly"):
        assert any(words in text for text in asked)
    result = result_in(console.folder())
    assert (result["verdict"], result["answers"][0]["answer"]) == ("fail", "shut")


def test_after_a_stop_no_command_is_begun_and_no_reply_is_used(lab):
    rig, brake = mock_twin(load_bench(lab.bench), Scene(), seed=0), Brake(lambda: FASTEST)
    usual = rig.receiver.read

    def stopped_meanwhile(tuning):
        reading = usual(tuning)
        brake.stop()
        return reading

    rig.receiver.read = stopped_meanwhile
    with brake.interruptible():
        guarded = brake.fitted_to(rig)
        with pytest.raises(AbortedError):
            guarded.receiver.read(Tuning(frequency=125e6, bandwidth=120e3, dwell=0.01))
        with pytest.raises(AbortedError):
            guarded.turntable.start(90)
    assert not rig.turntable.moving()


def test_a_drawn_sweep_is_corrected_and_keeps_a_peak_one_point_wide(lab):
    edit(lab.plan, "from: 100 MHz, to: 200 MHz", "from: 30 MHz, to: 1 GHz")
    setup = setup_at(load_inputs(lab.plan, lab.bench), 125e6, None, None)
    frequencies, levels = np.linspace(30e6, 1e9, 16_000), np.zeros(16_000)
    levels[15_001] = 30.0
    spectrum = Spectrum(setup)
    spectrum.show((frequencies, levels), Polarisation.VERTICAL)
    spectrum.hold("max hold", (frequencies, levels), Polarisation.VERTICAL)
    spectrum.hold("max hold", (frequencies, levels * 0), Polarisation.VERTICAL)
    for within in (setup.span, Span(900e6, 950e6)):
        live, held, limit = spectrum.drawn(within)
        for line in (live, held):
            assert len(line["x"]) <= 900
            assert (min(line["y"]), max(line["y"])) == (9, 39)  # 8 dB/m and 1 dB of cable
            assert line["x"][line["y"].index(39)] == pytest.approx(frequencies[15_001], abs=30e3)
        assert set(limit["y"]) == {40, 47}
