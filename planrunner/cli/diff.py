"""`planrunner diff`: what a change of plan means for the test."""

import json
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

import click

from planrunner.audit.diff.comparison import Change, compare
from planrunner.audit.diff.directions import Effect
from planrunner.cli.exits import Exit
from planrunner.cli.options import PATH, format_option, plan_options
from planrunner.cli.output import say
from planrunner.documents.fingerprint import fingerprint
from planrunner.documents.load import load_plan
from planrunner.documents.plan import Plan
from planrunner.problems import InputError, Problem
from planrunner.text import one_line
from planrunner.units import format_count

_TO_REVIEW = (Effect.WEAKENS, Effect.UNSURE)


@click.command()
@click.argument("first", metavar="A", type=PATH)
@click.argument("second", metavar="B", type=PATH)
@plan_options
@click.option(
    "--strict", is_flag=True, help="Exit with 1 if a change weakens or may weaken the test."
)
@format_option("text", "json")
def command(
    first: Path,
    second: Path,
    parameters: dict[str, str],
    product: Path | None,
    strict: bool,
    output_format: str,
) -> None:
    """Compare what two plans measure, and mark each change from A to B that weakens the test.

    --set and --product apply to both.
    """
    plans = _load_both([first, second], parameters, product)
    changes = compare(*plans)
    if output_format == "json":
        say(_as_json(changes, plans))
    else:
        say("\n".join(_lines(changes, plans)))
    to_review = any(change.effect in _TO_REVIEW for change in changes)
    sys.exit(Exit.FAIL if strict and to_review else Exit.PASS)


def _load_both(paths: list[Path], parameters: dict[str, str], product: Path | None) -> list[Plan]:
    plans: list[Plan] = []
    problems: list[Problem] = []
    for path in paths:
        try:
            plans.append(load_plan(path, parameters=parameters, product=product))
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*dict.fromkeys(problems))
    return plans


def _lines(changes: Sequence[Change], plans: Sequence[Plan]) -> Iterator[str]:
    for change in changes:
        mark = change.effect.upper() if change.effect in _TO_REVIEW else change.effect
        yield f"{mark:12} {one_line(f'{change.key}: {change.description} ({change.position})')}"
    counts = Counter(change.effect for change in changes)
    listed = ", ".join(f"{effect}: {count}" for effect, count in counts.items())
    total = format_count(len(changes), "change")
    yield f"\n{total} ({listed})" if changes else "No change in meaning."
    old, new = map(fingerprint, plans)
    yield f"Both have the fingerprint {old}." if old == new else f"Fingerprint {old} → {new}"


def _as_json(changes: Sequence[Change], plans: Sequence[Plan]) -> str:
    entries = [
        {
            "effect": change.effect,
            "key": change.key,
            "description": change.description,
            "position": change.position and str(change.position),
        }
        for change in changes
    ]
    return json.dumps({"fingerprints": list(map(fingerprint, plans)), "changes": entries}, indent=2)
