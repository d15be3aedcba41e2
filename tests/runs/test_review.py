"""The review of a suspect list, as a terminal shows it and a result records it."""

import re

from planrunner_hal.mock.controls import MockOperator
from tests.runs.lab import PLAN, result_in


def review(lab, monkeypatch, *answers):
    """The test's result, and the questions. After the last answer comes Ctrl-C."""
    questions, left = [], list(answers)

    def ask(operator, question, **more):
        questions.append(question)
        if not left:
            raise KeyboardInterrupt
        return left.pop(0)

    monkeypatch.setattr(MockOperator, "ask", ask)
    lab.write("plan.yaml", PLAN + "    reduction: {review: true}\n")
    lab.dry_run()
    return result_in(lab.out)["tests"][0], questions


def test_a_drop_without_a_reason_is_recorded_as_such(lab, monkeypatch):
    test, questions = review(lab, monkeypatch, "add 138.926911 MHz", "drop 138.927 MHz", "done")
    assert re.search(r"^ +138\.927 MHz ", questions[1], re.M)
    assert "dropped by the operator: no reason given" in [each["reason"] for each in test["peaks"]]


def test_a_stop_at_the_prompt_does_not_deny_the_prescan(lab, monkeypatch):
    test, _ = review(lab, monkeypatch)
    (reason,) = (each["reason"] for each in test["doubts"] if each["code"] == "not-measured")
    assert (test["verdict"], "was prescanned" in reason) == ("inconclusive", True)
