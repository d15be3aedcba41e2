"""The facts of the day, as a run's first line records them."""

from datetime import datetime

from msgspec.structs import replace

from planrunner.documents.details import Details
from planrunner.documents.plan import Plan
from planrunner.engine.events import Started
from planrunner.measure.setup.shielded import shielded_run
from planrunner.problems import InputError, Problem
from planrunner.results.modifications import kinds_of, modifications_of, restriction_for

_OF_ONE_DAY = ("operator", "temperature", "humidity", "pressure", "conditions")


def check_sample(plan: Plan, details: Details) -> None:
    """A shielded-room run vouches only for the sample that it measured, as it was then."""
    serial = details.serial or plan.eut.serial
    for test in plan.tests:
        if not (run := shielded_run(plan, test)):
            continue
        then, position = run.result, test.source.at("ambient", "shielded_run")
        fix = "Name a run of this sample, with the same serial number and modifications."
        if (other := then.serial or run.plan.eut.serial) != serial:
            message = f"the shielded run has the serial number {other!r}, and this run {serial!r}"
            raise InputError(Problem(message, fix, position))
        if kinds_of(modifications_of(then)) != kinds_of(details.modifications):
            message = "the shielded run measured the EUT with other modifications"
            raise InputError(Problem(message, fix, position))


def with_details(first_line: Started, plan: Plan, details: Details) -> Started:
    warnings = first_line.warnings
    if details.serial and plan.eut.serial not in ("", details.serial):
        warnings += (
            f"The plan names the serial number {plan.eut.serial}, but {details.serial} was tested.",
        )
    today = datetime.fromisoformat(first_line.at).date()
    if details.received and details.received > today:
        warnings += (f"The run was given a date of receipt after the test: {details.received}.",)
    if details.issued and details.issued < today:
        warnings += (f"The run was given a date of issue before the test: {details.issued}.",)
    restrictions = (*first_line.restrictions, *restriction_for(details.modifications))
    return replace(first_line, details=details.stated, warnings=warnings, restrictions=restrictions)


def continued(then: Started, now: Started, serial: str) -> dict[str, object]:
    """A remeasurement is of the same sample, on a day of its own."""
    earlier, given = Details.of(then.details), Details.of(now.details)
    if given.serial not in ("", serial):
        message = f"the stored run's serial number is {serial!r}, not {given.serial!r}"
        raise InputError(Problem(message, "Leave it out. For another sample, run the whole test."))
    if given.modifications and kinds_of(given.modifications) != kinds_of(earlier.modifications):
        message = "the details give other modifications than the stored run has"
        raise InputError(
            Problem(message, "Leave them out, and give a new one with --modification.")
        )
    return {key: each for key, each in then.details.items() if key not in _OF_ONE_DAY} | now.details
