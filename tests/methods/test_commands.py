"""Each method as a user meets it: stored, broken off and resumed, audited, and through sockets."""

import json

import pytest

from planrunner.documents.load import load_plan
from planrunner.mocks.default_scene import scene_for
from planrunner_hal.errors import InstrumentError
from planrunner_hal.mock.receiver import MockReceiver
from tests.commands import cli
from tests.methods.lab import flat, span, write_plan
from tests.simulator.served import served

POINTS = [{"name": f"gate/{each}", "bearing": f"{each} deg"} for each in (0, 120, 240)]
VHF, MF = span("100 MHz", "110 MHz"), span("1 MHz", "1.5 MHz")
SITE, IN_SITU = {"site": "far", "distance": "3 m"}, {"distance": "30 m", "points": POINTS}
QUICK = {"reduction": {"min_frequencies": 0}}
TESTS = {
    "magnetic-field": flat(SITE | {"range": MF, "loop_angles": ["0 deg", "90 deg"]}, "20 dBuA/m"),
    "loop-system": flat({"range": MF}, "30 dBuA"),
    "apd": SITE
    | {
        "range": span("1.5 GHz", "1.7 GHz"),
        "apd": {"pairs": [{"level": "70 dBuV/m", "probability": 0.1}], "time": "20 ms"},
    },
    "substitution": flat(SITE | {"range": VHF}, "40 dBpW"),
    "in-situ": flat(IN_SITU | {"range": VHF}, "40 dBuV/m"),
    "in-situ-substitution": flat(IN_SITU | {"range": VHF}, "50 dBpW"),
}


def plan_of(folder, method, **keys):
    folder.mkdir(exist_ok=True)
    return write_plan(folder, {"method": method, **TESTS[method], **QUICK, **keys})


def assert_passed_by_3_db(out):
    result = json.loads((out / "result.json").read_text(encoding="utf-8"))
    assert result["verdict"] == "pass"
    margins = [final["margin_db"] for final in result["tests"][0]["finals"]]
    assert min(margins) == pytest.approx(3, abs=0.5)
    assert cli("verify", out).exit_code == 0


@pytest.mark.parametrize("method", TESTS)
def test_a_broken_run_resumes_to_the_default_scenes_pass(tmp_path, monkeypatch, method):
    out, read, finals = tmp_path / "run", MockReceiver.read, iter(range(5, -1, -1))

    def failing(receiver, tuning):
        if tuning.dwell >= 1 and not next(finals):
            raise InstrumentError("the receiver was lost")
        return read(receiver, tuning)

    with monkeypatch.context() as patch:
        patch.setattr(MockReceiver, "read", failing)
        assert cli("dry-run", plan_of(tmp_path, method), "--out", out).exit_code == 4
    assert "not-judged" not in (out / "result.json").read_text(encoding="utf-8")
    assert cli("resume", out).exit_code == 0
    assert_passed_by_3_db(out)
    assert cli("explain", tmp_path / "plan.yaml").exit_code == 0


@pytest.mark.parametrize(
    ("method", "change", "effect"),
    [
        ("magnetic-field", {"loop_angles": ["0 deg", "45 deg", "90 deg"]}, "strengthens"),
        ("loop-system", {"diameter": "3 m", "diameter_correction": "7 dB"}, "may weaken"),
        (
            "apd",
            {"apd": {"pairs": [{"level": "70 dBuV/m", "probability": 0.2}], "time": "20 ms"}},
            "weakens",
        ),
        ("substitution", {"polarisations": ["H", "V"]}, "strengthens"),
        ("in-situ", {"points": POINTS[:2]}, "weakens"),
        ("in-situ-substitution", {"flat_front": True}, "strengthens"),
    ],
)
def test_diff_knows_which_way_a_methods_keys_go(tmp_path, method, change, effect):
    plans = plan_of(tmp_path / "a", method), plan_of(tmp_path / "b", method, **change)
    changes = json.loads(cli("diff", *plans, "--format", "json").stdout)["changes"]
    assert {each["effect"] for each in changes} == {effect}


@pytest.mark.parametrize(("method", "receiver"), [("apd", "rs-fsv"), ("substitution", "rs-esr")])
def test_through_the_real_drivers(tmp_path, method, receiver):
    plan, out = plan_of(tmp_path, method), tmp_path / "run"
    with served(tmp_path, scene_for(load_plan(plan)), speed=20_000, receiver=receiver) as simulator:
        run = cli("run", plan, "--bench", simulator.bench_file, "--out", out)
        assert simulator.truth.generator.output is None
    assert run.exit_code == 0, run.output
    assert_passed_by_3_db(out)


def test_a_trace_is_not_judged_as_if_at_the_standard_distance(tmp_path):
    trace = tmp_path / "trace.csv"
    trace.write_text("MHz,dBuV/m\n100,20\n105,50\n110,20\n", encoding="utf-8")
    plan = plan_of(tmp_path, "in-situ")
    refused = cli("evaluate", trace, "--plan", plan, "--out", tmp_path / "run")
    assert (refused.exit_code, "where it was taken" in refused.output) == (2, True)
