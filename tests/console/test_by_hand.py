"""Measuring by hand from the page."""

import pytest

from benchmarks import truth
from planrunner.documents.scene import load_scene
from tests.commands import cli
from tests.runs.lab import PLAN, edit, events_in, result_in


def is_free(state):
    return state["hand"] and not state["hand"]["busy"]


def test_a_frequency_is_maximised_and_its_reading_kept_as_manual(lab, console):
    console.connect()
    console.state_with(is_free)
    console.order("tune", frequency="180", span="2 MHz", attenuation=0, preamplifier=True)
    console.order("maximise")
    console.state_with(is_free)
    console.order("keep", note="With the lid off")
    console.state_with(lambda state: state["finals"] and is_free(state))
    console.state_with(
        lambda state: state["plot"]["span"] == pytest.approx([179e6, 181e6], abs=2e4)
    )
    console.order("finish")
    folder = console.folder()
    result = result_in(folder)
    (final,) = result["tests"][0]["finals"]
    highest = truth.maximum(load_scene(lab.scene).emitters[1:], 180e6, 3)
    assert final["level"] == pytest.approx(highest, abs=0.5)
    assert (final["manual"], final["polarisation"]) == (True, "horizontal")
    assert "With the lid off" in final["notes"]
    assert (final["margin_db"] > 0, result["verdict"]) == (True, "inconclusive")
    assert [line["kind"] for line in events_in(folder) if line["event"] == "item"] == ["manual"]
    assert cli("verify", folder).exit_code == 0


def test_bad_orders_are_refused_and_nothing_kept_leaves_no_folder(lab, console):
    assert "no set-up" in console.refusal("connect", choice={"plan": "plan.yaml"}, setup="")
    assert "not ready" in console.refusal("move", azimuth=10)
    console.connect()
    console.state_with(is_free)
    assert "100 MHz to 200 MHz" in console.refusal("tune", frequency="2 GHz")
    assert "not a unit of frequency" in console.refusal("tune", span="3 volts")
    assert console.refusal("tune", span="0")
    assert "1 m to 4 m" in console.refusal("move", height=9)
    console.order("finish")
    assert not console.state_with(lambda state: state["phase"] == "idle")["outcome"]
    assert console.ask("/runs") == []


def test_stop_halts_a_search_and_the_operator_goes_on(console):
    console.connect(speed=5)
    console.state_with(is_free)
    console.order("maximise")
    assert "busy" in console.refusal("move", azimuth=10)
    console.state_with(lambda state: state["place"]["azimuth"] or state["place"]["height"] > 1)
    console.ask("/stop", {})
    console.ask("/stop", {})
    halted = console.state_with(is_free)["place"]
    console.order("speed", times=1000)
    console.order("keep")
    assert console.state_with(lambda state: state["finals"])["place"] == halted


def test_a_reference_stays_while_the_max_hold_starts_again(console):
    def tops(state):
        lines = state["plot"]["lines"] if state["plot"] else []
        return {line["kind"]: max(each or 0 for each in line["y"]) for line in lines}

    console.connect()
    before = tops(console.state_with(lambda state: "horizontal" in tops(state)))
    console.order("reference", on=True)
    console.order("move", polarisation="vertical")
    after = tops(console.state_with(lambda state: "vertical" in tops(state)))
    assert after["reference"] == pytest.approx(before["horizontal"], abs=0.5)
    assert after["vertical"] < after["reference"] - 10  # the scene radiates horizontally


def answer(console):
    state = console.state_with(lambda state: state["prompt"])
    console.order("answer", number=state["prompt"]["number"])
    return state


def test_the_plans_prompts_come_first_and_an_unknown_polarisation_is_not_named(lab, open_console):
    edit(lab.bench, "mast: {driver: mock}", "mast: {driver: manual}")
    lab.write("plan.yaml", PLAN + "    operator_steps: [{id: floor, prompt: Lay absorbers.}]\n")
    console = open_console(lab.bench, lab.scene.relative_to(lab.root))
    console.connect()
    assert answer(console)["prompt"]["text"] == "Lay absorbers."
    lines = console.state_with(lambda state: state["level"])["plot"]["lines"]
    assert "Max hold, polarisation unknown" in [each["name"] for each in lines]
    console.order("keep")
    console.state_with(lambda state: state["finals"] and is_free(state))
    console.order("finish")
    assert cli("verify", console.folder()).exit_code == 0
    assert console.ask("/state")["place"]["azimuth"] is None  # nothing polls it any more


def test_no_motor_runs_while_a_person_is_sent_to_the_other_axis(lab, open_console):
    edit(lab.bench, "turntable: {driver: mock}", "turntable: {driver: manual}")
    console = open_console(lab.bench, lab.scene.relative_to(lab.root))
    console.connect(speed=1)
    console.state_with(is_free)
    console.order("move", height=4)
    console.order("move", azimuth=90)
    console.state_with(lambda state: state["prompt"])
    console.order("speed", times=1000)
    answer(console)
    console.state_with(lambda state: state["place"]["azimuth"] == 90)
    console.order("keep")
    assert console.state_with(lambda state: state["finals"])["place"]["height"] < 4
