"""Each rule against the examples in examples/: plans that keep it, and plans that break it.

An entry has the rule's id as its key. `given` changes the plan of plans.py for all of its cases,
and each case under `keeps` or `breaks` changes it further. `antenna` adds a bench with such an
antenna, on a `site` if one is given. `at` is the text that a finding must point to.
"""

from pathlib import Path

import pytest
import yaml

from planrunner.rules.catalogue import catalogue
from planrunner.rules.check import check_plan
from tests.rules.plans import bench_with, plan_with

EXAMPLES = {
    rule: entry
    for file in sorted(Path(__file__).with_name("examples").glob("*.yaml"))
    for rule, entry in yaml.safe_load(file.read_text(encoding="utf-8")).items()
    if not rule.startswith(".")  # a block that other entries refer to
}


def cases(kind):
    return [
        pytest.param(rule, _over(entry.get("given", {}), case), id=f"{rule}-{number}")
        for rule, entry in EXAMPLES.items()
        for number, case in enumerate(entry[kind], 1)
    ]


def _over(given, case):
    """As `merged`, but a null is kept, to remove its key from the plan."""
    both = (key for key in given.keys() & case.keys() if key != "limit")
    blocks = [key for key in both if isinstance(given[key], dict) and isinstance(case[key], dict)]
    return given | case | {key: _over(given[key], case[key]) for key in blocks}


def findings(folder, rule, case):
    plan = plan_with(folder, {key: case[key] for key in case.keys() - {"antenna", "site", "at"}})
    bench = bench_with(folder, case["antenna"], case.get("site")) if "antenna" in case else None
    return [problem for problem in check_plan(plan, bench) if problem.rule == rule]


def test_every_rule_has_both_kinds_of_example():
    assert EXAMPLES.keys() == catalogue().keys()
    assert all(entry["keeps"] and entry["breaks"] for entry in EXAMPLES.values())


@pytest.mark.parametrize(("rule", "case"), cases("keeps"))
def test_a_plan_that_keeps_the_rule(tmp_path, rule, case):
    assert findings(tmp_path, rule, case) == []


@pytest.mark.parametrize(("rule", "case"), cases("breaks"))
def test_a_plan_that_breaks_the_rule(tmp_path, rule, case):
    finding, *_ = findings(tmp_path, rule, case)
    assert (finding.severity, finding.clause) == tuple(EXAMPLES[rule]["is"])
    assert finding.mend
    lines = Path(finding.position.file).read_text(encoding="utf-8").splitlines()
    assert case["at"] in lines[finding.position.line - 1]
