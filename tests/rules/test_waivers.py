import pytest

from planrunner import dry_run
from planrunner.problems import InputError
from planrunner.rules.check import can_run, check_plan, unmeasured
from tests.rules.plans import plan_with, write, write_plan

SHORT_DWELL = {"final": {"dwell_near_limit": "5 s"}}


def waiver(rule="near-limit-dwell", reason="A screening run on a steady EUT."):
    return {"waivers": [{"rule": rule, "reason": reason}]}


def found(folder, changes):
    return [(each.severity, each.message) for each in check_plan(plan_with(folder, changes))]


def test_defaults_break_no_rule(tmp_path):
    assert found(tmp_path, {}) == []
    assert found(tmp_path, "test: {site: far}") == []
    assert found(tmp_path, "test: {site: oats, distance: 10 m}") == []
    assert found(tmp_path, "test: {range: {to: 6 GHz}}") == []


def test_a_plans_waiver_covers_every_test(tmp_path):
    assert found(tmp_path, {"test": SHORT_DWELL, "more": [{"id": "other"}], **waiver()}) == []


def test_a_tests_waiver_covers_only_that_test(tmp_path):
    changes = {"test": SHORT_DWELL | waiver(), "more": [{"id": "other", "waivers": None}]}
    plan = plan_with(tmp_path, changes)
    (problem,) = check_plan(plan)
    assert problem.position == plan.tests[1].source.at("final", "dwell_near_limit")


@pytest.mark.parametrize("reason", ["", "   ", None])
def test_a_waiver_with_no_reason_is_refused(tmp_path, reason):
    with pytest.raises(InputError, match="reason"):
        plan_with(tmp_path, {"test": SHORT_DWELL, **waiver(reason=reason)})


def test_a_reason_without_words_excuses_nothing(tmp_path):
    messages = [
        message for _, message in found(tmp_path, {"test": SHORT_DWELL, **waiver(reason="-")})
    ]
    assert any("gives no reason" in message for message in messages)
    assert any("less than 15 s" in message for message in messages)


def test_an_unknown_rule_is_an_error_with_a_suggestion(tmp_path):
    (problem,) = check_plan(plan_with(tmp_path, waiver("near-limit-dwel")))
    assert problem.severity == "error"
    assert problem.mend == "Did you mean 'near-limit-dwell'?"


def test_an_unused_waiver_warns(tmp_path):
    ((severity, message),) = found(tmp_path, waiver())
    assert severity == "warning"
    assert "unused" in message


def test_a_waiver_about_the_bench_is_not_unused_on_another_bench(tmp_path):
    assert found(tmp_path, waiver("beam-coverage")) == []


def test_a_test_that_does_not_exist_cannot_be_waived(tmp_path):
    at_5m = {
        "distance": "5 m",
        "limit": {"from": "30 MHz", "to": "1 GHz", "level": "35 dBuV/m"},
        "prescan": {"heights": "table-4"},
    }
    plan = plan_with(tmp_path, {"test": at_5m, **waiver("table-4")})
    assert not can_run(plan)
    assert {problem.rule for problem in check_plan(plan)} == {"table-4", None}


def test_a_waived_gap_is_still_unmeasured_and_a_waived_deviation_is_not(tmp_path):
    plan = plan_with(tmp_path, {"test": {"polarisations": ["H"]}, **waiver("polarisations")})
    assert check_plan(plan) == []
    assert [gap.rule for gap in unmeasured(plan, plan.tests[0])] == ["polarisations"]
    plan = plan_with(tmp_path, {"test": SHORT_DWELL, **waiver()})
    assert unmeasured(plan, plan.tests[0]) == []


def test_a_fault_of_the_eut_is_told_once_for_all_tests(tmp_path):
    changes = "{eut: {support_height: 1 m}, more: [{id: other}]}"
    assert found(tmp_path, changes) == [("error", "the table is 1 m high, not 80 cm")]


@pytest.mark.parametrize(
    ("rule", "test", "verdict"),
    [
        ("near-limit-dwell", SHORT_DWELL, "pass"),
        ("polarisations", {"polarisations": ["H"]}, "inconclusive"),
        (
            "height-scan",
            {"maximisation": {"heights": {"from": "1 m", "to": "2 m"}}},
            "inconclusive",
        ),
    ],
)
def test_what_a_waiver_does_to_a_run(tmp_path, rule, test, verdict):
    quiet = write(tmp_path / "scene.yaml", {"planrunner": 1, "emitters": []})
    changes = {"test": {"range": {"to": "100 MHz"}, **test}}
    with pytest.raises(InputError, match=rule):
        dry_run(write_plan(tmp_path / "plan.yaml", changes), scene=quiet, out=tmp_path / "run")
    plan = write_plan(tmp_path / "plan.yaml", changes | waiver(rule))
    run = dry_run(plan, scene=quiet, out=tmp_path / "run")
    assert run.result.verdict == verdict
    assert "A screening run on a steady EUT." in (run.folder / "report.html").read_text("utf-8")
