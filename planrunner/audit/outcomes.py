"""How checking or dry-running one file came out, in the forms that CI systems read."""

import json
import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from pathlib import PurePath
from typing import Any

from planrunner.problems import Position, Problem, Severity
from planrunner.text import printable
from planrunner.units import format_count


class Status(StrEnum):
    PASSED = "passed"
    FAILED = "failed"
    INCONCLUSIVE = "inconclusive"
    INVALID = "invalid"
    FAULT = "fault"


@dataclass(frozen=True, kw_only=True)
class Outcome:
    file: str
    status: Status
    summary: str
    problems: tuple[Problem, ...] = ()
    details: Mapping[str, Any] = field(default_factory=dict)  # more keys for its JSON entry

    @property
    def passed(self) -> bool:
        return self.status is Status.PASSED

    def strictly(self) -> "Outcome":
        """The outcome when a warning is as bad as an error."""
        if not (self.passed and self.problems):
            return self
        return replace(self, status=Status.INVALID, summary=f"{tally(self.problems)} (strict)")


def tally(problems: Sequence[Problem]) -> str:
    """How many there are of each severity: '2 errors, 1 warning'."""
    counts = Counter(problem.severity for problem in problems)
    return ", ".join(format_count(counts[each], each) for each in Severity if counts[each])


def problem_fields(problem: Problem) -> dict[str, Any]:
    place = problem.position
    return {
        "severity": problem.severity,
        "message": problem.message,
        "mend": problem.mend,
        "rule": problem.rule,
        "clause": problem.clause,
        "file": place and place.file,
        "line": (place and place.line) or None,
        "column": (place and place.column) or None,
    }


def as_json(outcomes: Sequence[Outcome], command: str) -> str:
    files = [
        {
            "file": outcome.file,
            "status": outcome.status,
            "summary": outcome.summary,
            "problems": [problem_fields(problem) for problem in outcome.problems],
            **outcome.details,
        }
        for outcome in outcomes
    ]
    passed = all(outcome.passed for outcome in outcomes)
    return json.dumps({"command": command, "passed": passed, "files": files}, indent=2)


def as_junit(outcomes: Sequence[Outcome], command: str) -> str:
    """One test case for each file. Nothing is 'skipped', since CI shows that as green."""
    from xml.etree import ElementTree  # slow to import

    tags = Counter(_junit_tag(outcome) for outcome in outcomes)
    counts = {
        "tests": str(len(outcomes)),
        "failures": str(tags["failure"]),
        "errors": str(tags["error"]),
    }
    root = ElementTree.Element("testsuites", counts)
    suite = ElementTree.SubElement(root, "testsuite", counts, name=f"planrunner {command}")
    for outcome in outcomes:
        case = ElementTree.SubElement(
            suite,
            "testcase",
            classname=f"planrunner.{command}",
            name=outcome.file,
            file=outcome.file,
        )
        tag = _junit_tag(outcome)
        attributes = {} if outcome.passed else {"type": outcome.status, "message": outcome.summary}
        text = "\n".join([*map(str, outcome.problems), outcome.summary])
        ElementTree.SubElement(case, tag, attributes).text = text
    ElementTree.indent(root)
    document = printable(ElementTree.tostring(root, encoding="unicode"))
    return f'<?xml version="1.0" encoding="utf-8"?>\n{document}'


def _junit_tag(outcome: Outcome) -> str:
    return {Status.PASSED: "system-out", Status.FAULT: "error"}.get(outcome.status, "failure")


def as_annotations(outcomes: Sequence[Outcome], command: str) -> str:
    """Workflow commands, which GitHub Actions shows beside the lines that they name."""
    lines = (line for outcome in outcomes for line in _annotations(outcome, command))
    return "\n".join(dict.fromkeys(lines))  # plans that share a base share its problems


def _annotations(outcome: Outcome, command: str) -> Iterator[str]:
    whole_file, title = Position(outcome.file), f"planrunner {command}"
    for problem in outcome.problems:
        yield _annotation(
            problem.severity,
            problem.position or whole_file,
            ", ".join(filter(None, (problem.rule, problem.clause and f"clause {problem.clause}")))
            or title,
            f"{problem.message}\n{problem.mend}".strip(),
        )
    if not outcome.passed and all(p.severity is Severity.WARNING for p in outcome.problems):
        yield _annotation(Severity.ERROR, whole_file, title, outcome.summary)


def _annotation(severity: Severity, place: Position, title: str, message: str) -> str:
    properties = {
        "file": PurePath(place.file).as_posix(),
        "line": place.line,
        "col": place.column,
        "title": title,
    }
    listed = ",".join(
        f"{key}={_escape(str(value), also=':,')}" for key, value in properties.items() if value
    )
    return f"::{severity} {listed}::{_escape(message)}"


def _escape(text: str, also: str = "") -> str:
    encoded = re.sub(f"[%\r\n{also}]", lambda found: f"%{ord(found[0]):02X}", text)
    return printable(encoded)


WRITERS: Mapping[str, Callable[[Sequence[Outcome], str], str]] = {
    "json": as_json,
    "junit": as_junit,
    "github": as_annotations,
}
