"""What a schema can't say about a plan: that its parts agree, and that its size is sane."""

import math
from graphlib import CycleError, TopologicalSorter

from planrunner.documents.convert import Section
from planrunner.documents.document import Document
from planrunner.documents.plan import BandHeights, Test
from planrunner.problems import Problem, Severity, did_you_mean
from planrunner.standard.bands import BANDS
from planrunner.units import format_frequency, format_span
from planrunner_hal.terms import Polarisation

MAX_CONDITIONS = 500  # over all of a plan's tests
MAX_SCAN_POINTS = 2_000_000  # in one test's range


def check_references(document: Document) -> None:
    """Works on the sections, so that a bad value elsewhere hides nothing."""
    root = document.root
    tests: list[Section] = root.get("tests", [])
    eut: Section = root.get("eut") or Section(root.source.under("eut"), root.file)
    document.refuse_repeats(tests, "id")
    for owner in (eut, *eut.get("layouts", [])):
        document.refuse_repeats(owner.get("cables", []), "name")
    document.refuse_repeats(eut.get("layouts", []), "name")
    _check_voltages(document, eut)
    _check_needs(document, tests)
    _check_size(document, tests, eut)
    for test in tests:
        document.refuse_repeats(test.get("points", []), "name")
        _check_steps(document, test.get("operator_steps", []))
        if "matrix" in test:
            _check_voltages(document, test["matrix"])
            _check_matrix(document, test["matrix"], eut)


def check_range(document: Document, test: Test) -> bool:
    """Check a test's frequencies against its range. False if the range itself is unfit."""
    if not test.SPAN.covers(test.range):
        document.error(
            f"range: {format_span(test.range)} goes beyond {format_span(test.SPAN)}, "
            f"where the method {test.method} applies",
            "Check the units, narrow the range, or use another method.",
            test.source.at("range"),
        )
        return False
    outside = f"is outside the test's range of {format_span(test.range)}"
    for index, frequency in enumerate(test.reduction.always):
        if frequency not in test.range:
            position = test.source.at("reduction", "always", index)
            document.error(f"{format_frequency(frequency)} {outside}", "Check its unit.", position)
    for index, mark in enumerate(test.ambient.marked):
        if mark.span.stop < test.range.start or mark.span.start > test.range.stop:
            message = f"the ambient at {format_frequency(mark.frequency)} {outside}"
            position = test.source.at("ambient", "marked", index, "frequency")
            fix = "Check its unit."
            document.problems.append(Problem(message, fix, position, Severity.WARNING))
    if not test.PROVES_BENCH:
        _check_points(document, test)
        _check_bands(document, test)
    return True


def _check_points(document: Document, test: Test) -> None:
    points = sum(
        part.width / (test.prescan.step or (test.receiver.bandwidth or band.bandwidth) / 2)
        for band in BANDS
        if (part := band.span.overlap(test.range))
    )
    if points > MAX_SCAN_POINTS:
        keys = ("prescan", "step") if test.prescan.step else ("receiver", "bandwidth")
        document.error(
            f"a scan would have {points:,.0f} points, over the limit of {MAX_SCAN_POINTS:,}",
            f"Widen the {keys[1]}, or narrow the range.",
            test.source.at(*keys),
        )


def _check_bands(document: Document, test: Test) -> None:
    bands = [each for each in test.prescan.heights or () if isinstance(each, BandHeights)]
    if not bands:
        return
    for polarisation in getattr(test, "polarisations", Polarisation):
        spans = (band.range for band in bands if band.polarisation in (None, polarisation))
        if missing := test.range.gaps(spans):
            document.error(
                f"heights: no band gives {polarisation} heights from {format_span(missing[0])}",
                "Add a band, or widen one.",
                test.source.at("prescan", "heights"),
            )


def _check_voltages(document: Document, section: Section) -> None:
    voltages = section.get("voltages", [])
    if len(set(voltages)) < len(voltages):
        position = section.source.at("voltages")
        document.error("voltages: the list repeats a value", "Give each one once.", position)


def _check_needs(document: Document, tests: list[Section]) -> None:
    by_id = {test["id"]: test for test in tests if "id" in test}
    all_named = len(by_id) == len(tests)  # if not, a need may mean the one with a bad id
    for test in tests if all_named else ():
        for index, name in enumerate(test.get("needs", [])):
            if name not in by_id:
                fix = did_you_mean(name, by_id.keys() - {test["id"]})
                position = test.source.at("needs", index)
                document.error(f"needs: no test has the id {name!r}", fix, position)
    try:
        TopologicalSorter({name: test.get("needs", []) for name, test in by_id.items()}).prepare()
    except CycleError as error:
        cycle = error.args[1][::-1]
        message = f"these tests need each other in a cycle: {' -> '.join(cycle)}"
        document.error(message, "Remove one of the needs.", by_id[cycle[0]].source.at("needs"))


def _check_steps(document: Document, steps: list[Section]) -> None:
    document.refuse_repeats(steps, "id")
    for step in steps:
        if "choices" in step and "default" in step and step["default"] not in step["choices"]:
            fix = did_you_mean(step["default"], step["choices"])
            message = f"default: {step['default']!r} is not one of the choices"
            document.error(message, fix, step.source.at("default"))


def _check_matrix(document: Document, matrix: Section, eut: Section) -> None:
    layouts = [layout["name"] for layout in eut.get("layouts", []) if "name" in layout]
    for axis, known in (("modes", eut.get("modes", [])), ("layouts", layouts)):
        if not document.is_sound(eut, axis):
            continue
        names = set(known)
        unknown = [(at, name) for at, name in enumerate(matrix.get(axis, [])) if name not in names]
        for index, name in unknown[:10]:
            fix = did_you_mean(name, known) if known else f"List it under eut.{axis}."
            message = f"the EUT has no {axis.removesuffix('s')} {name!r}"
            document.error(message, fix, matrix.source.at(axis, index))


def _check_size(document: Document, tests: list[Section], eut: Section) -> None:
    conditions = 0
    for test in tests:
        matrix = test.get("matrix", {})
        axes = (matrix.get(axis) or eut.get(axis) for axis in ("modes", "voltages", "layouts"))
        conditions += math.prod(len(axis) for axis in axes if axis)
        if conditions > MAX_CONDITIONS:
            document.error(
                f"the matrix of modes, voltages and layouts makes {conditions:,} measurements "
                f"so far, over the limit of {MAX_CONDITIONS} in a plan",
                "Narrow each test's `matrix` to the conditions that matter, or split the plan.",
                test.source.at("matrix"),
            )
            return
