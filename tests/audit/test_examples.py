"""Every document in plans/ and in the manual is valid, and every plan among them runs."""

import re
import shutil
from pathlib import Path

import pytest

from planrunner.audit.validation import validate_file
from planrunner.ci.collect import documents_in
from planrunner.ci.rehearsal import rehearse
from planrunner.engine.signals import Signals

ROOT = Path(__file__).parents[2]
PLANS = ROOT / "plans"
SHIPPED = documents_in(PLANS)
# A whole document starts with its version, after any comments. A fragment leaves that line out.
WHOLE = re.compile(r"^```yaml\n((?:#.*\n)*planrunner: 1\b(?s:.*?))^```", re.MULTILINE)
PRINTED = [
    pytest.param(block, id=f"{page.name}-{number}")
    for page in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
    if page.name != "walk-through.md"  # its documents name its own files, so it has its own test
    for number, block in enumerate(WHOLE.findall(page.read_text(encoding="utf-8")), 1)
]


def shipped(*kinds):
    chosen = (path for path, kind in SHIPPED.items() if not kinds or kind in kinds)
    return [pytest.param(path, id=path.relative_to(PLANS).as_posix()) for path in chosen]


def assert_passes(outcome):
    assert outcome.passed, "\n".join([outcome.summary, *map(str, outcome.problems)])


def dry_run(plan, folder):
    """With no scene, the emissions are 3 dB under the limit: it must pass on measured finals."""
    outcome, run = rehearse(plan, Signals(), out=folder / "run")
    assert_passes(outcome)
    assert all(test.finals or test.deviations for test in run.result.tests)


def test_no_example_is_passed_over():
    assert SHIPPED.keys() == set(PLANS.rglob("*.yaml"))
    assert PRINTED


@pytest.mark.parametrize("document", shipped())
def test_a_shipped_document_has_no_error_or_warning(document):
    assert_passes(validate_file(document).strictly())


@pytest.mark.parametrize("plan", shipped("plan"))
def test_a_shipped_plan_runs(plan, tmp_path):
    dry_run(plan, tmp_path)


@pytest.mark.parametrize("block", PRINTED)
def test_a_document_in_the_manual_is_valid_and_runs(block, tmp_path):
    # Beside the shipped examples, so that it may name them.
    document = shutil.copytree(PLANS, tmp_path / "plans") / "from-the-manual.yaml"
    document.write_text(block, encoding="utf-8")
    outcome = validate_file(document)
    assert_passes(outcome)
    if outcome.details["kind"] == "plan":
        dry_run(document, tmp_path)
