"""`planrunner verify`: check that a run folder is unaltered and adds up."""

import json
import sys
from pathlib import Path

import click

from planrunner.audit.outcomes import problem_fields
from planrunner.cli.exits import Exit
from planrunner.cli.options import PATH, format_option
from planrunner.cli.output import say
from planrunner.report import wording
from planrunner.runs.verify import Verification, verify
from planrunner.text import printable
from planrunner.units import format_count
from planrunner.version import RULES


@click.command()
@click.argument("folder", type=PATH)
@click.option("--digest", help="The digest that the folder must have, as its report prints it.")
@format_option("text", "json")
def command(folder: Path, digest: str | None, output_format: str) -> None:
    """Check the checksums in FOLDER, and recalculate its levels and verdict from the readings.

    Exits with 0 if all agrees, whatever the verdict, and with 1 if anything differs. For a run
    that was evaluated under other rules, it checks the arithmetic from each reading to the verdict.
    """
    found = verify(folder, digest)
    say(_as_json(found) if output_format == "json" else printable(_as_text(folder, found)))
    sys.exit(Exit.FAIL if found.problems else Exit.PASS)


def _as_json(found: Verification) -> str:
    result = found.result
    fields = {
        "verified": not found.problems,
        "digest": found.digest,
        "verdict": result and result.verdict,
        "restrictions": result and wording.restrictions(result),
        "simulated": result and result.simulated,
        "rules": result and result.rules,
        "verdict_today": found.today and found.today.verdict,
        "changes_today": found.changes,
        "read_differently": found.reread,
        "problems": [problem_fields(problem) for problem in found.problems],
    }
    return json.dumps(fields, indent=2)


def _as_text(folder: Path, found: Verification) -> str:
    result = found.result
    if found.problems or result is None:
        differences = format_count(len(found.problems), "difference")
        return "\n".join([*map(str, found.problems), f"{folder} does not verify: {differences}."])
    finals = format_count(sum(len(test.finals) for test in result.tests), "final level")
    if points := sum(len(test.deviations) for test in result.tests):
        finals = format_count(points, "point")
    ending = "" if result.status == "complete" else f" The run stopped early ({result.status})."
    verdict = wording.outcome(result, result.simulated)
    checked = [f"The readings give the same {finals} and the same verdict, {verdict}.{ending}"]
    if result.rules != RULES or found.reread:
        checked = [
            f"It was evaluated under version {result.rules} of the evaluation rules; this release "
            f"has version {RULES}.",
            f"The calculation is correct from the readings to {finals} and to {verdict}.{ending}",
            *_today(found),
        ]
    return "\n".join(
        [
            f"{folder} verifies: the journal and {found.files} files match their checksums.",
            *checked,
            f"Digest: {found.digest}",
            "Reports are not checked: 'planrunner report' writes them again from these files.",
        ]
    )


def _today(found: Verification) -> list[str]:
    reread = []
    if found.reread:
        reread = [
            "This release reads these tables differently:",
            *(f"  {each}" for each in found.reread),
            "The stored levels may be wrong. Evaluate the run again with a corrected --bench, "
            "or import its traces again.",
        ]
    if not found.changes:
        return reread or ["The current rules give the same levels and verdict."]
    return [
        *reread,
        "The current rules give a different result. 'planrunner evaluate' stores their result.",
        *(f"  {each}" for each in found.changes),
    ]
