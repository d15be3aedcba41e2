"""What the two methods at the EUT's place of installation share: points and records (7.5)."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from planrunner.documents.methods import InstalledTest, MeasuringPoint
from planrunner.measure.setup.heights import in_free_space, over_ground_plane
from planrunner.measure.setup.job import Job
from planrunner.measure.setup.model import Setup, fixed_setups, loop_paths, paths_measuring
from planrunner.methods.method import Setting
from planrunner.methods.needs import settings_of
from planrunner.standard.heights import USUAL_SCAN
from planrunner.standard.loops import AXES, BASE_HEIGHT, UNDER_30MHZ
from planrunner.standard.microwave import MICROWAVE
from planrunner.units import format_length
from planrunner_hal.terms import Arrangement, Polarisation, Site

_COVERAGE = 1.5  # metres between the prescan's heights above 1 GHz
_HEIGHTS = ("prescan", "heights")
_DIRECTIONS = {"x": "toward the EUT", "y": "horizontal, across the line to the EUT", "z": "upright"}


def setups_at(job: Job[InstalledTest], point: MeasuringPoint, distance: float) -> list[Setup]:
    """With a loop in three orientations under 30 MHz, and on a mast above."""
    return [*_on_three_axes(job, point, distance), *_on_the_mast(job, point, distance)]


def settings_in_situ(setups: Sequence[Setup]) -> list[Setting]:
    """The prescan's heights go by the distance, so no one list is the test's."""
    return [
        replace(each, value="by each point's distance", table=()) if each.keys == _HEIGHTS else each
        for each in settings_of(setups)
    ]


def whereabouts(point: MeasuringPoint, distance: float) -> str:
    return f"at '{point.name}': {distance:g} m from the EUT, on a bearing of {point.bearing:g}°"


def records(job: Job[InstalledTest]) -> Iterator[tuple[str, str]]:
    """What 7.5.5 wants in the report, beside what every report has."""
    test, missing = job.test, "Not recorded"
    yield (
        "Validity",
        "Measured in situ. The result applies only to this installation, and is not a type test.",
    )
    yield "Reason for testing in situ", test.reason or missing
    yield "Connections", test.connections or missing
    yield "Operating conditions", test.operating_conditions or missing
    yield "Standard distance", format_length(test.distance)
    for point in test.points:
        distances = ", ".join(map(format_length, test.distances_at(point)))
        yield f"Point {point.name}", f"Bearing {point.bearing:g}°, at {distances}."
    if test.metal_clearance is not None:
        yield "Nearest metal", f"{format_length(test.metal_clearance)} from the antenna."
    ambients = "Scanned at every point with the EUT off."
    if not job.plan.eut.can_switch_off:
        ambients = (
            "The EUT can't be switched off, so every level includes the ambients. A level under "
            "the limit passes (6.1.1); a level over it fails only if it falls with distance from "
            "the EUT."
        )
    yield "Ambients", ambients


def _survey(job: Job[InstalledTest], point: MeasuringPoint, distance: float) -> str:
    """7.5.1 wants finals in each emission's strongest direction, which only a person can seek."""
    if point is not job.test.points[0] or distance != job.test.distances_at(point)[-1]:
        return ""
    return (
        "Check around the EUT that each emission's strongest direction is one of the plan's "
        "points (7.5.1). If it is not, stop and add a point there. "
    )


def _on_three_axes(
    job: Job[InstalledTest], point: MeasuringPoint, distance: float
) -> Iterator[Setup]:
    for axis in AXES:
        for each in _unplaced(job, point, distance, with_loop=True):
            yield replace(
                each,
                arrangement=replace(each.arrangement, loop_axis=axis),
                place=f"{each.place}, {axis} axis",
                instruction=(
                    f"{_survey(job, point, distance) if axis == AXES[0] else ''}Stand the loop "
                    f"{whereabouts(point, distance)}, with its base "
                    f"{BASE_HEIGHT:g} m high and its axis {_DIRECTIONS[axis]}."
                ),
            )


def _on_the_mast(
    job: Job[InstalledTest], point: MeasuringPoint, distance: float
) -> Iterator[Setup]:
    scan, both = job.test.maximisation.heights or USUAL_SCAN, tuple(Polarisation)
    for each in _unplaced(job, point, distance, with_loop=False):
        if MICROWAVE.covers(each.span):
            mast = in_free_space(job, each.span, scan, _COVERAGE, both)
        else:
            mast = over_ground_plane(job, each.span, distance, scan, both)
        yield replace(
            each,
            rows=mast.rows,
            heights=mast.heights,
            sources=mast.sources,
            other_loss=mast.other_loss,
            instruction=(
                f"{_survey(job, point, distance)}Stand the mast {whereabouts(point, distance)}, "
                "over 2 m from any metal."
            ),
        )


def _unplaced(
    job: Job[InstalledTest], point: MeasuringPoint, distance: float, *, with_loop: bool
) -> list[Setup]:
    paths = loop_paths(job) if with_loop else paths_measuring(job, ["dBuV/m"])
    there = Arrangement(site=Site.IN_SITU, distance=distance, path="", bearing=point.bearing)
    found = fixed_setups(job, paths, there, f"{point.name}, {distance:g} m")
    return [each for each in found if UNDER_30MHZ.covers(each.span) == with_loop]
