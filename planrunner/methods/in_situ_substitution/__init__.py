"""Radiated power by substitution at the place of installation, and the field it gives (7.5.4)."""

from collections.abc import Iterator

import numpy as np

from planrunner.documents.methods import InSituSubstitutionTest, MeasuringPoint
from planrunner.engine.steps import Evidence, Step
from planrunner.labfiles.curve import Curve
from planrunner.measure.setup.job import Job
from planrunner.measure.setup.model import Correction, Setup
from planrunner.measure.stages.procedure import USUAL_SUSPECTS, procedure, stage
from planrunner.methods.in_situ.points import records, settings_in_situ, setups_at, whereabouts
from planrunner.methods.in_situ_substitution.distances import judge_distances, read_at_distance
from planrunner.methods.method import Demand, Setting
from planrunner.methods.substitution.evaluation import judge_substitution, with_plain_places
from planrunner.methods.substitution.sightline import Sightline, grouped
from planrunner.methods.substitution.steps import substitution_steps
from planrunner.methods.substitution.transmitting import generator_fact, substitution_demands
from planrunner.results.model import TestResult
from planrunner.standard import in_situ, substitution
from planrunner.standard.heights import USUAL_SCAN
from planrunner.standard.microwave import MICROWAVE
from planrunner.units import format_length
from planrunner_hal.terms import Polarisation, Site, Span

InSituSubstitution = Job[InSituSubstitutionTest]

SPACING = 1.5  # of the calibration frequencies: few, since they go on the air


def demands(job: InSituSubstitution) -> list[Demand]:
    return substitution_demands(job, _setups(job))


def settings(job: InSituSubstitution) -> list[Setting]:
    return settings_in_situ(_setups(job))


def steps(job: InSituSubstitution) -> list[Step]:
    found = []
    for point in job.test.points:
        sightlines = _sightlines(job, point)
        found += substitution_steps(sightlines, list(_distance_steps(job, point, sightlines)))
    return found


def judge(job: InSituSubstitution, evidence: Evidence) -> TestResult:
    sightlines = [each for point in job.test.points for each in _sightlines(job, point)]
    result = judge_substitution(job, sightlines, evidence, [*records(job), *_facts(job)])
    setups = [setup for each in sightlines for setup in each.setups]
    return with_plain_places(judge_distances(result, setups, evidence))


def _farthest(job: InSituSubstitution, point: MeasuringPoint) -> list[Setup]:
    """The EUT is measured from a point's farthest distance. The rest show how its level falls."""
    return setups_at(job, point, job.test.distances_at(point)[-1])


def _setups(job: InSituSubstitution) -> list[Setup]:
    return [setup for point in job.test.points for setup in _farthest(job, point)]


def _sightlines(job: InSituSubstitution, point: MeasuringPoint) -> list[Sightline]:
    test, eut = job.test, job.plan.eut
    height = substitution.height_for(eut.base, eut.top)
    stands = "1 m in front of the EUT" if test.flat_front else "at the EUT, or within 3 m of it"
    return [
        Sightline(
            setups=group,
            height=height,
            max_power=test.max_power,
            spacing=SPACING,
            added=tuple(_beyond_the_antenna(test, group[0])),
            instruction=(
                f"With the mast {whereabouts(point, group[0].arrangement.distance)}, stand the "
                f"transmitting antenna {stands}: {group[0].polarisations[0]}, {height:g} m high, "
                "and facing the mast."
            ),
        )
        for group in grouped(_farthest(job, point))
    ]


def _beyond_the_antenna(test: InSituSubstitutionTest, setup: Setup) -> Iterator[Correction]:
    above_1ghz, polarisation = MICROWAVE.covers(setup.span), setup.polarisations[0]
    if test.flat_front and not above_1ghz:
        yield Correction("flat-front", "equation 9b", Curve.constant(substitution.FLAT_FRONT).at)
    if test.limits[0].lines[0].unit == "dBpW":
        return
    if above_1ghz or test.limit_site is Site.FAR:
        free_space = substitution.free_space_field(test.distance)
        yield Correction("field", "equation 10", Curve.constant(free_space).at)
    else:
        each = np.vectorize(substitution.ground_plane_field, otypes=[float], excluded={2})
        name = "equation 11" if polarisation is Polarisation.VERTICAL else "equation 12"
        yield Correction("field", name, lambda f: each(test.distance, f, polarisation))


def _distance_steps(
    job: InSituSubstitution, point: MeasuringPoint, sightlines: list[Sightline]
) -> Iterator[Step]:
    distances = job.test.distances_at(point)
    if len(distances) == 1:
        return
    finals = [s for each in sightlines for s in procedure(each.setups) if s.stage == "final"]
    estimate = USUAL_SUSPECTS * USUAL_SCAN.width / job.abilities.mast.speed
    for distance in reversed(distances):
        nearer = [each for group in grouped(setups_at(job, point, distance)) for each in group]
        for setup, final in zip(nearer, finals, strict=True):
            title = "Level against distance"
            yield stage(setup, "distance", title, read_at_distance, [final], estimate)


def _facts(job: InSituSubstitution) -> Iterator[tuple[str, str]]:
    test = job.test
    scan = test.maximisation.heights or USUAL_SCAN
    yield "Search", f"Height {scan.start:g} m to {scan.stop:g} m, in each polarisation."
    yield generator_fact(test.max_power)
    power = "The generator's level minus its path's losses, plus the antenna's gain over a dipole"
    power += " (equations 9a and 13)"
    if test.flat_front:
        power += ", and 4 dB up to 1 GHz for a large flat front (equation 9b)"
    yield "Radiated power", f"{power}."
    if test.limits[0].lines[0].unit != "dBpW":
        law = "in free space (equation 10)"
        if test.limit_site is not Site.FAR:
            law = f"over a ground plane to 1 GHz (equations 11 and 12), and above that {law}"
        yield "Field", f"At {format_length(test.distance)}, {law}."
    if span := test.range.overlap(Span(0.0, MICROWAVE.start)):
        near = [
            point.name
            for point in test.points
            if not in_situ.in_far_field(test.distances_at(point)[-1], job.plan.eut.largest, span)
        ]
        short = f"Equation 8 is not met at: {', '.join(near)}."
        yield "Far field to 1 GHz", short if near else "Every point meets equation 8."
